package rangefile

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// role is what a column's name says that it holds.
type role int

const (
	roleNone role = iota
	roleIMEI
	roleInstance
	roleFirst
	roleLast
	roleTAC
	roleSNR
	roleLow
	roleHigh
	roleRange
	roleTemplate
	roleNote

	// These names mean one of the above only in the right company.
	roleSerial
	roleSerialFrom
	roleSerialTo
	roleFrom
	roleTo
	roleProfile
	roleDescription
	roleNewIMEI

	// These columns are not read.
	roleOthers // radios that are old, replaced or returned
	roleSIM    // IMSIs and the like, which resemble IMEIs
	roleIgnored
	roleQuantity
	roleModel

	roleCount
)

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

// unaccented takes letters apart, and drops their accents.
func unaccented(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(s))
}

// vocabulary is names.go, compiled when a file is first read.
type vocabulary struct {
	roles []*regexp.Regexp // as in roleNames
	other *regexp.Regexp
}

var words = sync.OnceValue(func() vocabulary {
	v := vocabulary{other: whole(unaccented(otherWord))}
	for _, name := range roleNames {
		v.roles = append(v.roles, whole(unaccented(name.pattern)))
	}
	return v
})

var (
	// aside matches a hint such as "(15 digits)", but not "(old)", which changes the meaning.
	aside   = regexp.MustCompile(`[(\[][^)\]]*(?:\d|optional|required|text)[^)\]]*[)\]]`)
	byWord  = whole(`by|with|durch|par|por|da|door`)
	simName = regexp.MustCompile(`imsi|icc|msisdn|supi|^eid$|^sim(?:card|karte)?(?:no|nr|number|nummer|serial|id)?$`)
)

// wordsOf returns the runs of letters in a name, in lower case and with no accents.
func wordsOf(name string) []string {
	return strings.FieldsFunc(aside.ReplaceAllString(strings.ToLower(unaccented(name)), ""), func(r rune) bool { return !unicode.IsLetter(r) })
}

// mentions reports whether a name's letters hold some word.
func mentions(name, word string) bool { return strings.Contains(strings.Join(wordsOf(name), ""), word) }

// namesOthers reports whether a column or a sheet is said to hold other radios than those to register.
// "Replaced by" holds the new ones.
func namesOthers(name string) bool {
	parts := wordsOf(name)
	return slices.ContainsFunc(parts, words().other.MatchString) && !slices.ContainsFunc(parts, byWord.MatchString)
}

func roleOf(name string) role {
	// "IMEI 2" is a name; "IMEI 35875" is a damaged value.
	if len(name) > 120 || strings.ContainsAny(name, ",;|") || countDigits(aside.ReplaceAllString(name, "")) > 2 {
		return roleNone
	}
	key := strings.Join(wordsOf(name), "")
	if key == "" {
		return roleNone
	}
	for i, pattern := range words().roles {
		if pattern.MatchString(key) {
			return roleNames[i].role
		}
	}
	switch {
	case simName.MatchString(key) && !strings.Contains(key, "imei"):
		return roleSIM
	case namesOthers(name):
		return roleOthers
	}
	return roleNone
}

// roleOf remembers its answers, since every bad row is tried as a header.
func (r *reader) roleOf(name string) role {
	found, known := r.roles[name]
	if !known {
		found = roleOf(name)
		if len(r.roles) < 1<<16 && len(name) <= 120 {
			r.roles[strings.Clone(name)] = found
		}
	}
	return found
}

// namesRadios reports whether a name says by itself that its column holds radios.
func (r role) namesRadios() bool {
	return r == roleIMEI || r == roleInstance || r == roleFirst || r == roleLast || r == roleRange || r == roleNewIMEI
}
