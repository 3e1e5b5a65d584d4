package rangefile

import (
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"

	"github.com/xuri/excelize/v2"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const radiosTitle = "Radios"

// radiosHeader is how the header of an export of radios begins.
var radiosHeader = []string{"imei", DomainHeader, NameHeader, BlockedHeader}

// What the column BlockedHeader says of a blocked radio.
const (
	Blocked      = "yes"
	BlockedWiped = "wipe"
)

// WriteRadiosCSV writes records as WriteCSV writes ranges, with a column for each
// label and own value. It goes through them twice.
func WriteRadiosCSV(w io.Writer, radios iter.Seq[store.Radio]) error {
	table, err := radiosTable(radios, spell)
	if err != nil {
		return err
	}
	return table.writeCSV(w)
}

// WriteRadiosXLSX is WriteRadiosCSV for a workbook of text cells.
func WriteRadiosXLSX(w io.Writer, radios iter.Seq[store.Radio]) error {
	table, err := radiosTable(radios, spellForCell)
	if err != nil {
		return err
	}
	return table.writeXLSX(w, excelize.TotalRows)
}

func radiosTable(radios iter.Seq[store.Radio], identity func(ueid.Range) string) (exportTable, error) {
	labelColumns, valueColumns := map[string]int{}, map[string]int{}
	for radio := range radios {
		for key := range radio.Labels.All() {
			labelColumns[key] = 0
		}
		for key := range radio.Values.All() {
			valueColumns[key] = 0
		}
	}
	header := slices.Clone(radiosHeader)
	for _, key := range slices.Sorted(maps.Keys(labelColumns)) {
		labelColumns[key], header = len(header), append(header, LabelPrefix+key)
	}
	for _, key := range slices.Sorted(maps.Keys(valueColumns)) {
		valueColumns[key], header = len(header), append(header, key)
	}
	if len(header) > maxColumns {
		return exportTable{}, fmt.Errorf("%w: these radios' labels and own values need more than %d columns; export fewer radios", ErrTooLarge, maxColumns)
	}
	rows := func(yield func([]string) bool) {
		cells := make([]string, len(header))
		for radio := range radios {
			clear(cells)
			copy(cells, []string{identity(asLabelled(radio.Device)), radio.Domain, radio.Name, blockText(radio)})
			for key, value := range radio.Labels.All() {
				cells[labelColumns[key]] = value
			}
			for key, value := range radio.Values.All() {
				cells[valueColumns[key]] = value
			}
			if !yield(cells) {
				return
			}
		}
	}
	return exportTable{title: radiosTitle, header: header, rows: rows}, nil
}

// asLabelled returns the range that is spelled as the radio's label is.
func asLabelled(device ueid.Device) ueid.Range {
	if device.IsIMEI() {
		return ueid.Serials(device.TAC(), device.SNR(), device.SNR())
	}
	return ueid.Instance(device)
}

func blockText(radio store.Radio) string {
	switch {
	case radio.Wipe:
		return BlockedWiped
	case radio.Blocked:
		return Blocked
	}
	return ""
}
