package xlsx

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

const maxMerges = 2_000_000

// area is merged cells. Rows count from 1, and columns from 0.
type area struct {
	top, bottom, left, right int
	value                    *Cell
}

var mergeTag = regexp.MustCompile(`^(?:[\w.-]+:)?mergeCell\s[^>]*?ref\s*=\s*["']([$\w]+):([$\w]+)`)

// survey counts the rows and finds the merged cells, which are listed after
// them. It looks at tags alone, at nearly the speed of unpacking.
func (s *Sheet) survey(r *bufio.Reader) error {
	for {
		tag, err := r.ReadSlice('<')
		switch {
		case errors.Is(err, io.EOF):
			slices.SortFunc(s.merges, func(a, b area) int { return a.top - b.top })
			return nil
		case err != nil && !errors.Is(err, bufio.ErrBufferFull):
			return err
		case tag[0] == '/':
			if bytes.HasPrefix(tag, []byte("/row>")) || bytes.Contains(tag, []byte(":row>")) {
				s.Length++
			}
		case bytes.Contains(tag, []byte("mergeCell")):
			if err := s.addMerge(tag); err != nil {
				return err
			}
		}
	}
}

func (s *Sheet) addMerge(tag []byte) error {
	match := mergeTag.FindSubmatch(tag)
	if match == nil {
		return nil
	}
	if len(s.merges) == maxMerges {
		return LimitError(fmt.Sprintf("a sheet has more than %d merged cells; save it as CSV", maxMerges))
	}
	left, top, startErr := parseReference(string(match[1]))
	right, bottom, endErr := parseReference(string(match[2]))
	s.merges = append(s.merges, area{top: min(top, bottom), bottom: max(top, bottom), left: min(left, right), right: max(left, right)})
	return errors.Join(startErr, endErr)
}

// merger gives each merged cell the value of its area's first, row after row.
type merger struct{ ahead, open []area }

// fill returns the number of cells that it looked at.
func (m *merger) fill(row *Row) (work int) {
	for len(m.ahead) > 0 && m.ahead[0].top <= row.Number {
		a := m.ahead[0]
		a.value = &Cell{}
		if a.top == row.Number && a.left < len(row.Cells) {
			*a.value = row.Cells[a.left]
		}
		m.ahead, m.open = m.ahead[1:], append(m.open, a)
	}
	m.open = slices.DeleteFunc(m.open, func(a area) bool { return a.bottom < row.Number })
	for _, a := range m.open {
		row.extend(a.right + 1)
		for column := a.left; column <= a.right; column++ {
			row.Cells[column] = *a.value
			row.Cells[column].FromLeft = column > a.left
			row.Cells[column].FromAbove = row.Number > a.top
		}
		work += a.right - a.left + 1
		if work > maxCells {
			break
		}
	}
	return work
}
