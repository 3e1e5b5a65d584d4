package rangefile

import (
	"regexp"
	"strings"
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

	roleCount
)

// Names are matched as their letters alone, in lower case and with no accents.
const (
	owner      = `(?:device|radio|ue|terminal|handset|modem|lte|gerate?|geraete?|primary|second(?:ary)?|main)?`
	numberWord = `(?:n|no|nr|num|number|nummer|numero|code)`
	imeiName   = owner + `(?:` + numberWord + `(?:de?)?)?imei(?:sv)?(?:range|bereich)?` + numberWord + `?s?`
	snrName    = `snr(?:range)?s?`
	serialName = `(?:sn|serial` + numberWord + `?s?|serien` + numberWord + `|` + numberWord + `?(?:de)?serie)`
	fromWord   = `(?:range)?(?:first|start|starting|begin|from|low|lower|lowest|min|von|ab|erste|anfang|de|du|debut|premier)`
	toWord     = `(?:range)?(?:last|end|ending|stop|to|high|higher|highest|upper|max|bis|letzte|ende|a|au|fin|dernier)`
)

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

func bound(end, name string) *regexp.Regexp { return whole(end + name + `|` + name + `(?:de)?` + end) }

var roleNames = []struct {
	role role
	name *regexp.Regexp
}{
	{roleRange, whole(`(?:imei)?(?:ranges?|bereich)|plage(?:d?imei)?`)},
	{roleIMEI, whole(imeiName + `|imeimeid|imei(?:slot|sim)`)},
	{roleInstance, whole(owner + `(?:(?:sip)?instance(?:id)?(?:urn)?|instanzid|(?:id|identifiant)d?instance|uuid|(?:imei)?urn)`)},
	{roleFirst, bound(fromWord, imeiName)},
	{roleLast, bound(toWord, imeiName)},
	{roleTAC, whole(`(?:imei|code)?tac` + numberWord + `?s?|typeallocationcode(?:tac)?|tactypeallocationcode`)},
	{roleSNR, whole(`(?:imei)?snr|serialnumbersnr|snrserialnumber`)},
	{roleLow, bound(fromWord, snrName)},
	{roleHigh, bound(toWord, snrName)},
	{roleTemplate, whole(`(?:config|configuration)?template(?:name|id)?|vorlage|gabarit|modeledeconfiguration`)},
	{roleNote, whole(`notes?|comments?|remarks?|notiz(?:en)?|(?:be|an)merkung(?:en)?|kommentare?|remarques?|commentaires?`)},
	{roleSerial, whole(serialName)},
	{roleSerialFrom, bound(fromWord, serialName)},
	{roleSerialTo, bound(toWord, serialName)},
	{roleFrom, whole(fromWord)},
	{roleTo, whole(toWord)},
	{roleProfile, whole(`profile?`)},
	{roleDescription, whole(`description|beschreibung`)},
}

// aside matches a hint such as "(15 digits)", but not "(old)", which changes the meaning.
var aside = regexp.MustCompile(`[(\[][^)\]]*(?:\d|optional|required|text)[^)\]]*[)\]]`)

func roleOf(name string) role {
	if len(name) > 80 || strings.ContainsAny(name, ",;|") {
		return roleNone
	}
	digits := 0
	key := strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			digits++
		}
		if unicode.IsLetter(r) {
			return r
		}
		return -1
	}, aside.ReplaceAllString(strings.ToLower(norm.NFKD.String(name)), ""))
	// "IMEI 2" is a name; "IMEI 35875" is a damaged value.
	if key == "" || digits > 2 {
		return roleNone
	}
	for _, known := range roleNames {
		if known.name.MatchString(key) {
			return known.role
		}
	}
	return roleNone
}
