package schema

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// Type is a set of values.
type Type struct {
	Format mo.Format
	Unit   string // such as "seconds"
	Range  string // such as "0 to 255"
	// Read judges a value, which has no white space around it.
	Read func(text string) Reading
	// Words are all the values, if they are few.
	Words []string

	isDuration bool
}

var (
	plainSeconds = regexp.MustCompile(`^\d+(\.\d+)?$`)
	// Not 1.000, which is a thousand in much of the world.
	wholeWithPoint = regexp.MustCompile(`^\d+\.00?$`)
	onlySeconds    = regexp.MustCompile(`^PT(\d+(?:\.\d+)?)S$`)
)

// Choices returns all the values of a type that has few, or nil.
func (t *Type) Choices() []string {
	if t.Format == mo.Bool {
		return []string{"true", "false"}
	}
	return t.Words
}

// Written returns what a document holds for a value that a person or a spreadsheet gave.
// A duration may be given as its leaf shows it, in seconds.
func (t *Type) Written(typed string) string {
	switch {
	case t.isDuration && plainSeconds.MatchString(typed):
		return "PT" + typed + "S"
	case t.Format == mo.Bool && (strings.EqualFold(typed, "true") || strings.EqualFold(typed, "false")):
		return strings.ToLower(typed)
	case t.Format == mo.Int && wholeWithPoint.MatchString(typed):
		return typed[:strings.IndexByte(typed, '.')]
	}
	return typed
}

// Plain returns a document's value as a person would give it. Written turns it into the same value.
func (t *Type) Plain(text string) string {
	if !t.isDuration {
		return text
	}
	if m := onlySeconds.FindStringSubmatch(text); m != nil {
		return m[1]
	}
	if r := t.Read(text); r.Want == "" && !strings.Contains(text, ".") {
		return r.Leaf
	}
	return text
}

// ReadTyped is Read for what Written has returned. It asks for a duration as people give it.
func (t *Type) ReadTyped(text string) Reading {
	r := t.Read(text)
	if t.isDuration && r.Want != "" && !strings.HasPrefix(text, "P") {
		r.Want = "be a number of seconds, such as 30 or 0.5"
	}
	return r
}

// Reading is a Type's view of one value.
type Reading struct {
	Text string // for the device's copy
	Leaf string // for the MO
	// Want is set for a faulty value, and completes "it must …".
	Want string
	// Tolerated makes the fault a warning. If there is no Leaf, the value
	// reaches the device as it is, and the MO as chr.
	Tolerated bool
	Phrase    string // replaces the row's
}

// Accept is the reading of a good value.
func Accept(text string) Reading { return Reading{Text: text, Leaf: text} }

// Refuse is the reading of a bad value.
func Refuse(want string) Reading { return Reading{Want: want} }

// Tolerate is the reading of a value that deserves a warning.
func Tolerate(text, want string) Reading {
	return Reading{Text: text, Leaf: text, Want: want, Tolerated: true}
}

// Chr returns a type of text.
func Chr(read func(text string) Reading) *Type { return &Type{Format: mo.Chr, Read: read} }

var (
	// String is any text.
	String = Chr(Accept)

	// Token is any text, with each run of white space read as one space.
	Token = Chr(func(text string) Reading {
		words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(xmldoc.Whitespace, r) })
		return Accept(strings.Join(words, " "))
	})

	// Bool is xs:boolean. Devices get true or false, since some read 1 as false.
	Bool = &Type{Format: mo.Bool, Range: "true or false", Read: func(text string) Reading {
		switch text {
		case "true", "1":
			return Accept("true")
		case "false", "0":
			return Accept("false")
		}
		return Refuse("be true or false")
	}}

	// Presence is an empty element, which says true by being there.
	Presence = &Type{Format: mo.Bool, Read: func(text string) Reading {
		if text != "" {
			return Refuse("be empty; remove the element to say no")
		}
		return Reading{Leaf: "true"}
	}}
)

// Int is the whole numbers from low to high. The unit may be empty.
func Int(low, high int64, unit string) *Type {
	span := fmt.Sprintf("%d to %d", low, high)
	return &Type{Format: mo.Int, Unit: unit, Range: span, Read: func(text string) Reading {
		return readInt(text, low, high, strings.TrimSpace(span+" "+unit))
	}}
}

// AtLeast is the whole numbers from low up. The MO's int has 32 bits, so a
// larger number is a warning, and the MO holds the largest that fits.
func AtLeast(low int64, unit string) *Type {
	span := fmt.Sprintf("%d or more", low)
	return &Type{Format: mo.Int, Unit: unit, Range: span, Read: func(text string) Reading {
		if n, _ := strconv.ParseInt(text, 10, 64); n > math.MaxInt32 && strings.Trim(text[1:], "0123456789") == "" {
			largest := strconv.Itoa(math.MaxInt32)
			return Reading{Text: text, Leaf: largest, Want: "be at most " + largest + ", which the MO holds instead", Tolerated: true}
		}
		return readInt(text, low, math.MaxInt32, strings.TrimSpace(span+" "+unit))
	}}
}

// Unbounded is the whole numbers from low up, for a value that no MO holds.
func Unbounded(low int64) *Type {
	span := fmt.Sprintf("%d or more", low)
	return &Type{Format: mo.Int, Range: span, Read: func(text string) Reading {
		if _, err := strconv.ParseUint(text, 10, 63); errors.Is(err, strconv.ErrRange) && strings.Trim(text, "0123456789") == "" {
			return Tolerate(text, "have at most 18 digits, which is all that XML Schema demands of a reader")
		}
		return readInt(text, low, math.MaxInt64, span)
	}}
}

func readInt(text string, low, high int64, span string) Reading {
	n, err := strconv.ParseInt(text, 10, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return Refuse("be a whole number, " + span)
	case err != nil || n < low || n > high:
		return Refuse("be " + span)
	case n >= 0 && (text[0] == '+' || text[0] == '-'):
		return Tolerate(strconv.FormatInt(n, 10), "have no sign") // the unsigned types of XML Schema 1.0 have none
	}
	return Accept(strconv.FormatInt(n, 10))
}

// Pattern is the texts that a regular expression matches whole. What names them for people.
func Pattern(expr, what string) *Type {
	re := regexp.MustCompile(`^(?:` + expr + `)$`)
	return &Type{Format: mo.Chr, Range: what, Read: func(text string) Reading {
		if !re.MatchString(text) {
			return Refuse("be " + what)
		}
		return Accept(text)
	}}
}

// Enum is a list of words.
func Enum(words ...string) *Type {
	quoted := make([]string, len(words))
	for i, w := range words {
		quoted[i] = regexp.QuoteMeta(w)
	}
	t := Pattern(strings.Join(quoted, "|"), list(words, "or"))
	t.Words = words
	return t
}

// OrEmpty returns a type of text that also allows the empty value.
func (t Type) OrEmpty() *Type {
	read := t.Read
	t.Read = func(text string) Reading {
		if text == "" {
			return Accept("")
		}
		return read(text)
	}
	return &t
}

// Tolerant returns a type whose faults are all warnings.
func (t Type) Tolerant() *Type {
	read := t.Read
	t.Read = func(text string) Reading {
		r := read(text)
		r.Tolerated = true
		return r
	}
	return &t
}
