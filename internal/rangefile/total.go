package rangefile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var totalWord = regexp.MustCompile(`(?i)^(?:\d{1,7} (?:in )?total$|` + totalName + `)(?:$|[ :：(])`)

// isTotal reports whether a row that could not be read says that it is a total, and has no identity.
func isTotal(rec record) bool {
	return !slices.ContainsFunc(rec.cells, longRun.MatchString) && !slices.ContainsFunc(rec.cells, looksLikeIdentity) &&
		totalWord.MatchString(rec.text())
}

func saysTotal(rec record) bool {
	i := slices.IndexFunc(rec.cells, func(cell string) bool { return trim(cell) != "" })
	return !isDigits(rec.cells[i]) && totalWord.MatchString(trim(rec.cells[i]))
}

// sum adds up a column as a spreadsheet would, to know a total that looks like an IMEI.
type sum struct {
	all, sinceTotal           float64
	allCount, sinceTotalCount int
}

// equals allows for the 15 digits that a spreadsheet keeps.
func (s *sum) equals(value float64, leastCount int) bool {
	near := func(total float64, count int) bool { return count >= leastCount && math.Abs(total-value) < value*1e-13 }
	return near(s.all, s.allCount) || near(s.sinceTotal, s.sinceTotalCount)
}

// isSum reports whether a cell of the row is the total of its column, and otherwise adds it to that.
func (t *table) isSum(column int) bool {
	s := clean(t.rec.cell(column))
	isWhole := len(s) >= 14 && isDigits(s)
	isScientific := len(s) > 2 && (s[1] == '.' || s[1] == ',') && scientific.MatchString(s)
	if !isWhole && !isScientific {
		return false
	}
	value, _ := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	total := t.layout.sums[column]
	if total == nil {
		total = &sum{}
		t.layout.sums[column] = total
	}
	// A total may be over other rows than those above it, but then it says what it is.
	noIMEI := value >= 1e16 || (value >= 1e15 && !isCommonTAC(digitsOf(s)+"00"))
	if total.equals(value, 2) || ((noIMEI || total.equals(value, 1)) && saysTotal(t.rec)) {
		total.sinceTotal, total.sinceTotalCount = 0, 0
		return true
	}
	*total = sum{total.all + value, total.sinceTotal + value, total.allCount + 1, total.sinceTotalCount + 1}
	return false
}

// passSums passes over a row that adds up IMEIs, and reports whether it was one.
func (t *table) passSums() bool {
	var rest record
	for _, column := range t.layout.identities {
		if t.isSum(column) {
			if rest.cells == nil {
				rest = t.rec.clone()
			}
			rest.cells[column] = ""
		}
	}
	if rest.cells == nil {
		return false
	}
	t.listPassed(t.rec)
	t.lookAtTitle(rest)
	return true
}
