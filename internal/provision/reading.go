package provision

import (
	"errors"
	"fmt"
	"slices"

	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// ReadRanges is rangefile.Read with its failure as a refusal.
func ReadRanges(data []byte, opt rangefile.Options) (*rangefile.File, error) {
	file, err := rangefile.Read(data, opt)
	failure, ok := errors.AsType[*rangefile.Error](err)
	if !ok {
		return file, err
	}
	refusal := Refuse(CodeInvalidRanges, "%v", err).with(failure.Remedy)
	if errors.Is(err, rangefile.ErrTooLarge) {
		refusal.Code = CodeTooLarge
	}
	refusal.Notices, refusal.Columns = understood(failure.File), failure.File.Columns
	return nil, refusal
}

// withReading adds to a refusal how its file was read.
func withReading(err error, file *rangefile.File) error {
	if refusal, ok := errors.AsType[*Error](err); ok && file != nil && refusal.Plan == nil {
		refusal.Notices, refusal.Columns = understood(file), file.Columns
	}
	return err
}

func sortRows(rows []rangefile.Row) {
	slices.SortFunc(rows, func(a, b rangefile.Row) int {
		if n := a.Range.Compare(b.Range); n != 0 {
			return n
		}
		return a.Line - b.Line
	})
}

// understood returns a file's notices and its counts. It sorts the file's rows.
func understood(file *rangefile.File) []string {
	if file.RowCount == 0 {
		return file.Notices
	}
	sortRows(file.Rows)
	radios, repeats := countRadios(file.Rows)
	counts := fmt.Sprintf("Read %s: %s, %s", Count(file.RowCount, "row"), Count(radios, "radio"), Count(repeats, "repeat"))
	if len(file.Invalid) > 0 {
		counts += ", " + Count(len(file.Invalid), "bad row")
	}
	return append(slices.Clip(file.Notices), counts+".")
}

// countRadios counts each radio of sorted rows once. A repeat is a range that another row has too.
func countRadios(rows []rangefile.Row) (radios, repeats int) {
	var reach ueid.Range // of those so far, the one that ends last
	for i, row := range rows {
		r := row.Range
		switch {
		case i > 0 && r == rows[i-1].Range:
			repeats++
		case i > 0 && reach.Covers(r):
		case i > 0 && reach.Overlaps(r):
			radios += int(r.Last().SNR() - reach.Last().SNR())
			reach = r
		default:
			radios += r.Size()
			reach = r
		}
	}
	return radios, repeats
}
