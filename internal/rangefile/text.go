package rangefile

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// separators are those that a file may have, the least likely to be part of a value first.
const separators = "\t;,|"

var errEmpty = errors.New("the file is empty; for a list with no radios, give a header alone")

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t -~])"?[,;\t]*(?:\r\n|\r|\n|$)`)

func (r *reader) readText(data []byte) (*File, error) {
	s, err := r.textSheet(data)
	if err != nil {
		return nil, err
	}
	t, err := r.readTable(s)
	if err != nil {
		return nil, err
	}
	file := t.File // a copy, since t refers to the text
	return &file, nil
}

// textSheet decodes a text file and finds its separator.
func (r *reader) textSheet(data []byte) (sheet, error) {
	s, err := r.openText(data)
	if err != nil {
		return sheet{}, err
	}
	if s.separator == 0 {
		s.separator = r.likeliestSeparator(s)
	}
	if s.hasTooManyRows() {
		return sheet{}, errTooManyRows
	}
	return sheet{length: min(strings.Count(s.text, "\n")+1, len(s.text)/len("12345678\n")), records: s.records()}, nil
}

// openText decodes a text file. The separator is 0 unless its first line names one.
func (r *reader) openText(data []byte) (splitter, error) {
	text, notices, err := decode(data, r.Encoding)
	if err != nil {
		return splitter{}, err
	}
	r.encodingNotices = notices
	if strings.TrimSpace(text) == "" {
		return splitter{}, errEmpty
	}
	if m := separatorLine.FindStringSubmatch(text[:min(len(text), 1024)]); m != nil {
		return splitter{text: text[len(m[0]):], line: 2, separator: m[1][0]}, nil
	}
	return splitter{text: text, line: 1}, nil
}

// splitter cuts delimited text into records. encoding/csv will not do: it
// refuses ="353…" unless quotes are lazy, and then one unclosed quote swallows
// the rows after it; it also rewrites line ends inside a note.
type splitter struct {
	text      string
	line      int
	separator byte
}

// likeliestSeparator is the one that uncovers the most column names and
// identities. A tie goes to the one least likely to be part of a value.
func (r *reader) likeliestSeparator(s splitter) byte {
	if strings.HasPrefix(s.text, strings.Join(exportHeader, ",")) || strings.HasPrefix(s.text, strings.Join(radiosHeader, ",")) {
		return ','
	}
	best, bestScore, bestWidth := byte(0), -1, 0
	for _, s.separator = range []byte(separators) {
		score, seen, width, headed := 0, 0, 0, false
		for rec, err := range s.records() {
			if err != nil {
				return s.separator // so that reading reports it
			}
			seen++
			if seen > headerWindow {
				break
			}
			if seen == 1 && (countDigits(rec.text()) < 8 || len(r.Columns) > 0) {
				width = len(rec.cells)
			}
			if slices.ContainsFunc(rec.cells, looksLikeIdentity) {
				score++
			} else if !headed && r.isHeader(rec) {
				score, headed = score+headerWindow*r.layoutOf(rec, record{}).known(), true
			}
		}
		// With no name and no identity to go by, a plain table still splits into columns.
		if score > bestScore || (score == 0 && bestScore == 0 && width > bestWidth) {
			best, bestScore, bestWidth = s.separator, score, width
		}
	}
	return best
}

// hasTooManyRows spares a file far over the limit the work of being parsed.
func (s splitter) hasTooManyRows() bool {
	const most = MaxRows + headerWindow
	if max(strings.Count(s.text, "\n"), strings.Count(s.text, "\r")) <= most {
		return false
	}
	rows := 0
	for _, err := range s.records() {
		rows++
		if err == nil && rows > most {
			return true
		}
	}
	return false
}

// records yields the rows that are not blank.
func (s splitter) records() iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		var cells []string
		for s := s; s.text != ""; s.line++ {
			line := s.line
			cells = append(cells[:0], s.cell())
			for s.text != "" && s.text[0] == s.separator {
				if len(cells) == maxColumns {
					yield(record{}, fmt.Errorf("%w: line %d has more than %d columns; put each radio on its own line", ErrTooLarge, line, maxColumns))
					return
				}
				s.text = s.text[1:]
				cells = append(cells, s.cell())
			}
			s.text = strings.TrimPrefix(strings.TrimPrefix(s.text, "\r"), "\n")
			if rec := (record{line: line, cells: cells}); rec.filled() > 0 && !yield(rec, nil) {
				return
			}
		}
	}
}

func (s *splitter) endsCell(rest string) bool {
	return rest == "" || rest[0] == s.separator || rest[0] == '\n' || rest[0] == '\r'
}

func (s *splitter) cell() string {
	if cell, ok := s.quotedCell(); ok {
		return cell
	}
	end := 0
	for !s.endsCell(s.text[end:]) {
		end++
	}
	cell := s.text[:end]
	s.text = s.text[end:]
	return cell
}

// quotedCell reads a cell of RFC 4180. A quote that is not closed at the end of
// a cell is left to be read as an ordinary character.
func (s *splitter) quotedCell() (string, bool) {
	body, ok := strings.CutPrefix(s.skipSpaces(s.text), `"`)
	for end := 0; ok; end += 2 {
		i := strings.IndexByte(body[end:], '"')
		if i < 0 {
			break
		}
		end += i
		if strings.HasPrefix(body[end:], `""`) {
			continue
		}
		cell, rest := body[:end], s.skipSpaces(body[end+1:])
		if !s.endsCell(rest) {
			break
		}
		s.text = rest
		s.line += strings.Count(cell, "\n") + strings.Count(cell, "\r") - strings.Count(cell, "\r\n")
		return strings.ReplaceAll(cell, `""`, `"`), true
	}
	return "", false
}

func (s *splitter) skipSpaces(text string) string {
	if s.separator == ' ' {
		return text
	}
	return strings.TrimLeft(text, " ")
}
