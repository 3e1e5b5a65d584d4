// Package rangefile reads the lists of radios that suppliers send (CSV, TSV,
// xlsx, one identity to a line) and writes exports that read back unchanged.
// Where digits may be lost or a cell has two meanings, it reports the row and
// does not guess. docs/range-files.md has the rules.
package rangefile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/ueid"
)

// The limits of a file.
const (
	MaxRows     = 2_000_000 // rows of data
	MaxSize     = 256 << 20 // bytes
	MaxUnpacked = 1 << 30   // bytes of a workbook once unpacked

	maxColumns = 16_384
	maxInvalid = 100_000
)

// AllSheets as Options.Sheet reads every visible sheet. No sheet can have this name.
const AllSheets = "*"

// ErrTooLarge is in the error for a file that exceeds a limit.
var ErrTooLarge = errors.New("the file is too large")

var (
	errTooManyRows = fmt.Errorf("%w: it has more than %d rows; split it", ErrTooLarge, MaxRows)
	errNoRadios    = errors.New("found no radios; give one IMEI on each line, or a header row that names a column IMEI, First IMEI and Last IMEI, TAC and SNR, Instance ID or Range")
)

// Row is one claim. A row of the file with two IMEI columns gives two.
type Row struct {
	Line           int // the line of a text file, or the row of a sheet, from 1
	Range          ueid.Range
	Template, Note string
}

// RowError says why a row was refused. Message names the value and the remedy,
// but not the line or the column.
type RowError struct {
	Line    int    `json:"line"`
	Column  string `json:"column,omitempty"`
	Value   string `json:"value,omitempty"`
	Code    string `json:"code"`
	Message string `json:"message"`
	// Remedy is set where what to do depends on the front.
	Remedy remedy.Remedy `json:"remedy,omitempty"`
	// Cause is what Message was before a front added its words for Remedy.
	Cause string `json:"cause,omitempty"`
}

// The values of RowError.Code, which programs rely on.
const (
	codeInvalid     = "invalid-value"
	codeMissing     = "missing-value"
	codeCheckDigit  = "check-digit"
	codeDigitsLost  = "digits-lost"
	codeLeadingZero = "leading-zero"
	codeAmbiguous   = "ambiguous"
	codeBadRange    = "invalid-range"
	codeMisplaced   = "misplaced-value"
)

// Options settle what a file cannot say for itself.
type Options struct {
	NoCheckDigit bool           // accept 15 digits that fail the Luhn check
	Sheet        string         // the sheet to read, or AllSheets
	Encoding     string         // the code page of text with no byte-order mark
	Progress     func(rows int) // called now and then with the rows read so far
}

// File is what was read, in the file's order, repeated rows included.
type File struct {
	Rows    []Row
	Invalid []RowError
	Notices []string // how the file was read, in sentences for its user
}

// Read tells the format from the content. It fails only when the whole file is
// unusable. The result holds no reference to data.
func Read(data []byte, opt Options) (*File, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("%w: it has more than %d MiB; split it", ErrTooLarge, MaxSize>>20)
	}
	if err := refuseForeign(data); err != nil {
		return nil, err
	}
	r := &reader{Options: opt, texts: map[string]string{}}
	read := r.readText
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		read = r.readWorkbook
	}
	file, err := read(data)
	if err == nil && opt.Progress != nil {
		opt.Progress(r.rows)
	}
	return file, err
}

// refuseForeign names the formats that are often sent in place of a spreadsheet.
func refuseForeign(data []byte) error {
	start := bytes.ToLower(bytes.TrimLeft(data[:min(len(data), 64)], "\ufeff \t\r\n"))
	begins := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	var what string
	switch {
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("this is an old Excel workbook (.xls) or one with a password; save it as .xlsx with no password")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return errors.New("this file is compressed with gzip; unpack it first")
	case begins("%pdf-"):
		what = "a PDF document"
	case begins("<?xml"), begins("<!doctype"), begins("<html"), begins("<table"):
		what = "an XML or HTML document, whatever its name"
	default:
		return nil
	}
	return fmt.Errorf("this is %s; save the list as .xlsx or CSV", what)
}

// reader holds what the sheets of one file share.
type reader struct {
	Options
	workbook     bool
	rows, claims int
	expected     int // rows, where the file tells
	texts        map[string]string
}

func (r *reader) countRow() error {
	if r.rows++; r.rows > MaxRows {
		return errTooManyRows
	}
	if r.claims > 2*MaxRows {
		return fmt.Errorf("%w: it has more than %d IMEIs; split it", ErrTooLarge, 2*MaxRows)
	}
	if r.Progress != nil && r.rows%10_000 == 0 {
		r.Progress(r.rows)
	}
	return nil
}

// intern returns a copy of s that equal texts share. The table is emptied when
// full, since notes that all differ would only double their cost in it.
func (r *reader) intern(s string) string {
	kept, ok := r.texts[s]
	if !ok {
		if len(r.texts) >= 1<<16 {
			clear(r.texts)
		}
		kept = strings.Clone(strings.ToValidUTF8(s, "\ufffd"))
		r.texts[kept] = kept
	}
	return kept
}

// excerpt returns a copy of s that is short enough for a message.
func excerpt(s string) string {
	const most = 80
	if len(s) > most {
		return strings.ToValidUTF8(s[:most], "") + "…"
	}
	return strings.Clone(strings.ToValidUTF8(s, "\ufffd"))
}
