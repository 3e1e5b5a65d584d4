package schema

import (
	"math"
	"math/big"
	"regexp"
	"strings"

	"mcprov/mo"
)

var (
	durationShape = regexp.MustCompile(`^(-?)PT(?:([^HMS]*)(H))?(?:([^HMS]*)(M))?(?:([^HMS]*)(S))?$`)
	durationCount = regexp.MustCompile(`^(\d{1,18}(\.\d{0,18})?|\.\d{1,18})$`)
	// strictDuration is what XML Schema allows of these: only seconds have decimals.
	strictDuration = regexp.MustCompile(`^PT(\d+H)?(\d+M)?(\d+(\.\d+)?S)?$`)
	secondsIn      = map[string]int64{"H": 3600, "M": 60, "S": 1}
)

// Duration is an xs:duration of hours, minutes and seconds, with one phrase for
// another shape and one for a count that is negative, too large or no number.
// The MO holds whole seconds, rounded up.
func Duration(badFormat, badValue string) *Type {
	return &Type{Format: mo.Int, Unit: "seconds", isDuration: true, Read: func(text string) Reading {
		m := durationShape.FindStringSubmatch(text)
		if m == nil || strings.HasSuffix(text, "PT") {
			return Reading{Want: "be PT and then hours, minutes or seconds, such as PT30S, PT0.3S or PT1H30M", Phrase: badFormat}
		}
		total, ok := sumSeconds(m[2:])
		if !ok || m[1] != "" || total.Cmp(big.NewRat(math.MaxInt32, 1)) > 0 {
			return Reading{Want: "count from 0 to 2147483647 seconds in digits, such as PT30S", Phrase: badValue}
		}
		whole := new(big.Int).Quo(total.Num(), total.Denom())
		if !total.IsInt() {
			whole.Add(whole, big.NewInt(1))
		}
		r := Reading{Text: text, Leaf: whole.String()}
		if !strictDuration.MatchString(text) {
			decimals, _ := total.FloatPrec()
			r.Text = "PT" + total.FloatString(decimals) + "S"
			r.Want, r.Tolerated = "be "+r.Text+", which devices get, since validators reject it as it is", true
		}
		return r
	}}
}

var calendarDuration = regexp.MustCompile(`^(-?)P(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?((\d+(\.\d*)?|\.\d+)S)?)?$`)

// AnyDuration is every xs:duration, with days, months and years, for a value that no MO holds.
var AnyDuration = &Type{Format: mo.Chr, Range: "a duration such as PT30S or P1D", Read: func(text string) Reading {
	m := calendarDuration.FindStringSubmatch(text)
	switch {
	case m == nil || strings.HasSuffix(text, "P") || strings.HasSuffix(text, "T"):
		return Refuse("be a duration such as PT30S, PT1H30M or P1D")
	case m[1] != "":
		return Tolerate(text, "not be negative")
	}
	return Accept(text)
}}

// sumSeconds adds up pairs of a count and its unit, exactly.
func sumSeconds(pairs []string) (*big.Rat, bool) {
	total := new(big.Rat)
	for i := 0; i < len(pairs); i += 2 {
		count, unit := pairs[i], pairs[i+1]
		if unit == "" {
			continue
		}
		if !durationCount.MatchString(count) {
			return nil, false
		}
		n, _ := new(big.Rat).SetString(count)
		total.Add(total, n.Mul(n, big.NewRat(secondsIn[unit], 1)))
	}
	return total, true
}
