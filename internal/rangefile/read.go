// Package rangefile reads the lists of radios that suppliers send (CSV, TSV,
// xlsx, one identity to a line) and writes exports that read back unchanged.
// Where digits may be lost or a cell has two meanings, it reports the row and
// does not guess. docs/reference/range-files.md has the rules.
package rangefile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/ueid"
	"mcprov/internal/xlsx"
)

// The limits of a file.
const (
	MaxRows     = 2_000_000        // rows of data
	MaxSize     = 256 << 20        // bytes
	MaxUnpacked = xlsx.MaxUnpacked // bytes of a workbook once unpacked

	maxColumns = 16_384
	maxInvalid = 100_000
)

// AllSheets as Options.Sheet reads every visible sheet. No sheet can have this name.
const AllSheets = "*"

// ErrTooLarge is in the error for a file that exceeds a limit.
var ErrTooLarge = errors.New("the file is too large")

var (
	errTooManyRows = fmt.Errorf("%w: it has more than %d rows; split it", ErrTooLarge, MaxRows)
	errNoRadios    = advised(remedy.MapColumn, "found no radios; give one IMEI on each line, or a header row that names a column IMEI, First IMEI and Last IMEI, TAC and SNR, Instance ID or Range")
	errOnlyTitles  = errors.New("the file has a header and other text, but no row with a radio; check that it is the right file, or for an empty list keep the header alone")
)

// Error says why a whole file was refused.
type Error struct {
	Cause error
	// Remedy is set where what to do depends on the front.
	Remedy remedy.Remedy
	// File is what had been understood by then.
	File *File
}

func (e *Error) Error() string { return e.Cause.Error() }
func (e *Error) Unwrap() error { return e.Cause }

func advised(r remedy.Remedy, format string, args ...any) error {
	return &Error{Cause: fmt.Errorf(format, args...), Remedy: r}
}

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
	Columns      []Mapping      // what columns hold, whatever their names say
	KeepCells    bool           // make File.Entries, for radios' records
	Progress     func(rows int) // called now and then with the rows read so far
}

// File is what was read, in the file's order, repeated rows included.
type File struct {
	Rows    []Row
	Entries []Entry // with Options.KeepCells
	Invalid []RowError
	Notices []string // how the file was read, in sentences for its user
	// RowCount counts the rows of data, good and bad. It is 0 for ranges that were typed.
	RowCount int
	Columns  []Column
}

func (f *File) notice(format string, args ...any) {
	f.Notices = append(f.Notices, fmt.Sprintf(format, args...))
}

// Read tells the format from the content. It fails, with an *Error, only when
// the whole file is unusable. The result holds no reference to data.
func Read(data []byte, opt Options) (*File, error) {
	r := &reader{Options: opt, texts: map[string]string{}, roles: map[string]role{}, mapped: map[Mapping]bool{}, hiddenSheets: map[string]bool{}}
	file, err := r.readFile(data)
	if err == nil {
		file.RowCount = r.rows
		err = r.check(file)
	} else {
		file = &File{}
		if r.notices != nil {
			file.Notices = *r.notices
		}
	}
	file.Notices, file.Columns = append(r.encodingNotices, file.Notices...), r.columns
	if err != nil {
		refusal := &Error{Cause: err, File: file}
		if inner, ok := errors.AsType[*Error](err); ok {
			refusal.Remedy = inner.Remedy
		}
		return nil, refusal
	}
	if opt.Progress != nil {
		opt.Progress(r.rows)
	}
	return file, nil
}

func (r *reader) readFile(data []byte) (*File, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("%w: it has more than %d MiB; split it", ErrTooLarge, MaxSize>>20)
	}
	if err := refuseForeign(data); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return r.readWorkbook(data)
	}
	return r.readText(data)
}

// check judges what can be judged only once all of a file is read.
func (r *reader) check(file *File) error {
	if err := r.checkMappings(); err != nil {
		return err
	}
	if err := r.account(file); err != nil {
		return err
	}
	if len(file.Rows)+len(file.Invalid) == 0 && r.hasContent {
		return errOnlyTitles
	}
	return nil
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
	texts        map[string]string
	roles        map[string]role

	// What was understood.
	encodingNotices []string
	notices         *[]string // of the table being read
	columns         []Column
	mapped          map[Mapping]bool

	// What was not read.
	unread       []*unread
	sightings    int
	hiddenSheets map[string]bool
	hasContent   bool // other than headers and comments
	uncalculated bool
}

func (r *reader) countRow() error {
	r.rows++
	if r.rows > MaxRows {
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
