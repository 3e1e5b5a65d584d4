package ueid

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
)

// The vector of TS 23.003 annex B: 26053179311383 has the check digit 7.
const (
	vectorURN = "urn:gsma:imei:26053179-311383-0"
	someUUID  = "urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
)

func TestEverySpellingIsOneDevice(t *testing.T) {
	for want, spellings := range map[string][]string{
		vectorURN: {
			vectorURN, "URN:GSMA:IMEI:26053179-311383-0", "urn:gsma:imei:26053179-311383-4",
			vectorURN + ";svn=42", vectorURN + ";vers=0", vectorURN + ";SVN=01;vers=0",
			"26053179311383", "260531793113837", "2605317931138399", "IMEI:260531793113837", "imei: 260531793113837",
			"sip:260531793113837@example.org", "sip:" + vectorURN, "<" + vectorURN + ">", "<sip:" + vectorURN + ">", "sip:<" + vectorURN + ">", `"<` + vectorURN + `>"`,
			"26 053179 311383 7", "26-053179-311383-7", "260531/79/311383/7", " 260531793113837\r\n", "\u202a26053179\u2013311383\u00a07\u202c",
		},
		"urn:gsma:imei:01234567-000001-0": {"01234567000001"},
		someUUID:                          {someUUID, strings.ToUpper(someUUID), someUUID[9:], "sip:" + someUUID[9:], "<" + someUUID + ">"},
	} {
		for _, s := range spellings {
			if d, err := ParseTyped(s, true); err != nil || d.String() != want {
				t.Errorf("ParseTyped(%q) = %v, %v; want %s", s, d, err, want)
			}
		}
	}
}

func TestMalformedNeverFallsThrough(t *testing.T) {
	for name, want := range map[string]string{
		"2605317931138":                        "13 digits",
		"26053179311383777":                    "17 digits",
		"260531793113837.json":                 "goes on after",
		"123":                                  "3 digits",
		"26O531793113837":                      "holds 'O'",
		"IMEI:abc":                             "holds 'a'",
		"IMEI:":                                "0 digits",
		"urn:gsma:imei:2605317-311383-0":       "IMEI URN",
		"urn:gsma:imei:26053179-311383":        "IMEI URN",
		"urn:gsma:imei:260531793113837":        "IMEI URN",
		vectorURN + ";svn=1":                   "IMEI URN",
		vectorURN + ";vers=0;svn=01":           "IMEI URN",
		"urn:imei:260531793113837":             "not an instance ID",
		"urn:uuid:nonsense":                    "not a UUID",
		"f81d4fae-7dec-11d0-a765-00a0c91e6bf":  "not a UUID",
		"g81d4fae-7dec-11d0-a765-00a0c91e6bf6": "not a UUID",
		"f81d4fae7dec11d0a76500a0c91e6bf6":     "not a UUID",
	} {
		if _, err := Parse(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v; want an error with %q", name, err, want)
		}
	}
}

func TestOtherNamesAreNoDevice(t *testing.T) {
	for _, name := range []string{"mcptt_UE_id", "", "fire", "sip:alice@example.org", "station-12", "cafe"} {
		if d, err := Parse(name); err != nil || !d.IsZero() {
			t.Errorf("Parse(%q) = %v, %v", name, d, err)
		}
		if _, err := ParseTyped(name, true); err == nil {
			t.Errorf("ParseTyped(%q) took it for a device", name)
		}
	}
}

func TestCheckDigitIsOnlyForPeople(t *testing.T) {
	const asSent = "260531793113830"
	if _, err := ParseTyped(asSent, true); !errors.Is(err, ErrCheckDigit) || !strings.Contains(err.Error(), "give 7") {
		t.Errorf("typed: %v", err)
	}
	if _, err := ParseTyped(asSent, false); err != nil {
		t.Errorf("overridden: %v", err)
	}
	if d, err := Parse(asSent); err != nil || d.Label() != "260531793113837" {
		t.Errorf("from a device: %v, %v", d.Label(), err)
	}
}

func TestParseRange(t *testing.T) {
	for _, c := range []struct {
		text, want string
		level      Level
	}{
		{"260531793113837", "260531793113837", LevelSerial},
		{"26053179-311383", "260531793113837", LevelSerial},
		{vectorURN, vectorURN, LevelInstance},
		{someUUID[9:], someUUID, LevelInstance},
		{"01234567", "01234567", LevelTAC},
		{"01234567-000100..000199", "01234567-000100..000199", LevelRange},
		{"26053179000001 .. 260531793113837", "26053179-000001..311383", LevelRange},
		{"26053179-311383..311383", "260531793113837", LevelSerial},
		{"01234567-000000..999999", "01234567", LevelTAC},
	} {
		if r, err := ParseRange(c.text, true); err != nil || r.String() != c.want || r.Level() != c.level {
			t.Errorf("ParseRange(%q) = %v (%v), %v; want %s (%v)", c.text, r, r.Level(), err, c.want, c.level)
		}
	}
	for text, want := range map[string]string{
		"01234567-000200..000100":        "backwards",
		"01234567000001..01234568000001": "one range for each TAC",
		"01234567-000100..199":           "6-digit",
		someUUID + ".." + someUUID:       "must be IMEIs",
		"260531793113830":                "check digit",
		"1234567":                        "7 digits",
		"fire":                           "not a range",
	} {
		if _, err := ParseRange(text, true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseRange(%q) = %v; want an error with %q", text, err, want)
		}
	}
}

func TestStoredFormsKeepValueAndOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() Range {
		tac, low := rng.Uint32N(2), rng.Uint32N(3)
		return []Range{
			Instance(IMEI(tac, low)), Serials(tac, low, low+rng.Uint32N(3)), WholeTAC(tac),
			Instance(UUID([16]byte{0: byte(tac), 15: byte(low)})),
		}[rng.IntN(4)]
	}
	for range 2000 {
		r, o := random(), random()
		rb, _ := r.AppendBinary(nil)
		ob, _ := o.AppendBinary(nil)
		db, _ := r.Device().AppendBinary(nil)
		eb, _ := o.Device().AppendBinary(nil)
		if bytes.Compare(rb, ob) != r.Compare(o) || bytes.Compare(db, eb) != r.Device().Compare(o.Device()) {
			t.Fatalf("%v and %v sort differently when stored", r, o)
		}
		var fromBinary, fromText Range
		var d Device
		err := errors.Join(fromBinary.UnmarshalBinary(rb), fromText.UnmarshalText([]byte(r.String())), d.UnmarshalBinary(db))
		if err != nil || fromBinary != r || fromText != r || d != r.Device() {
			t.Fatalf("%v came back as %v, %v and %v: %v", r, fromBinary, fromText, d, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range []string{vectorURN + ";svn=01", someUUID, "<sip:26 053179 311383 7>", "01234567-000100..000199"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if d, err := Parse(s); err == nil {
			if again, err := Parse(d.String()); err != nil || again != d {
				t.Fatalf("%q is %v, which reads as %v, %v", s, d, again, err)
			}
		}
		if r, err := ParseRange(s, false); err == nil {
			if again, err := ParseRange(r.String(), true); err != nil || again != r {
				t.Fatalf("%q is %v, which reads as %v, %v", s, r, again, err)
			}
		}
	})
}
