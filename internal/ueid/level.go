package ueid

import (
	"fmt"
	"slices"
)

// Level says how specifically a device is named. The lower level wins. Its
// number is part of the stored format.
type Level uint8

// The levels, most specific first.
const (
	LevelInstance Level = iota + 1 // an instance ID
	LevelSerial                    // one serial number
	LevelRange                     // a range of serial numbers
	LevelTAC                       // every serial number of a TAC
	LevelDefault                   // no claim: the domain's default
)

var levelNames = []string{"", "instance-id", "snr", "snr-range", "tac", "default"}

func (l Level) String() string { return levelNames[l] }

// Title names the level in a sentence.
func (l Level) Title() string {
	return [...]string{"", "instance ID", "serial number", "serial-number range", "TAC", "default"}[l]
}

// MarshalText implements encoding.TextMarshaler.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (l *Level) UnmarshalText(text []byte) error {
	i := slices.Index(levelNames, string(text))
	if i < 0 {
		return fmt.Errorf("%q is not a level of match", text)
	}
	*l = Level(i)
	return nil
}
