package ueid

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

// Range is the set of devices that a claim names: an instance ID, or serial
// numbers within one TAC. Equal sets at one level are equal values.
type Range struct {
	a, b  uint64 // the first and last IMEI, or a UUID's two halves
	form  form
	level Level
}

// Instance returns the range that names d by its instance ID.
func Instance(d Device) Range {
	if d.form == formIMEI {
		d.b = d.a
	}
	return Range{a: d.a, b: d.b, form: d.form, level: LevelInstance}
}

// Serials returns the serial numbers low to high of a TAC, both included. A
// range of one number is that number, and 000000 to 999999 is the TAC.
func Serials(tac, low, high uint32) Range {
	r := Range{a: IMEI(tac, low).a, b: IMEI(tac, high).a, form: formIMEI, level: LevelRange}
	switch high - low {
	case 0:
		r.level = LevelSerial
	case SerialsPerTAC - 1:
		r.level = LevelTAC
	}
	return r
}

// WholeTAC returns every serial number of a TAC.
func WholeTAC(tac uint32) Range { return Serials(tac, 0, SerialsPerTAC-1) }

// Between returns the serial numbers from one IMEI to another of the same TAC.
func Between(first, last Device) (Range, error) {
	switch {
	case !first.IsIMEI() || !last.IsIMEI():
		return Range{}, errors.New("both ends of a range must be IMEIs; give each instance ID by itself")
	case first.TAC() != last.TAC():
		return Range{}, fmt.Errorf("the range runs from TAC %08d to TAC %08d; give one range for each TAC", first.TAC(), last.TAC())
	case first.SNR() > last.SNR():
		return Range{}, fmt.Errorf("the range runs backwards, from serial number %06d to %06d; put the lower one first", first.SNR(), last.SNR())
	}
	return Serials(first.TAC(), first.SNR(), last.SNR()), nil
}

// ParseRange reads an IMEI, an instance ID, a TAC, TAC-LOW..HIGH or IMEI..IMEI.
// A URN or UUID claims at the instance-ID level, IMEI digits at the
// serial-number level.
func ParseRange(text string, checkDigit bool) (Range, error) {
	text = ASCIIDigits(text)
	low, high, isSpan := strings.Cut(text, "..")
	if !isSpan {
		return parseSingle(text, checkDigit)
	}
	first, err := ParseTyped(low, checkDigit)
	if err != nil {
		return Range{}, fmt.Errorf("the start of %s: %w", quote(text), err)
	}
	last, err := ParseTyped(high, checkDigit)
	if snr, ok := fixedDigits(high, 6); ok && first.IsIMEI() {
		last = IMEI(first.TAC(), snr)
	} else if err != nil {
		return Range{}, fmt.Errorf("the end of %s must be a 6-digit serial number or an IMEI: %w", quote(text), err)
	}
	r, err := Between(first, last)
	if err != nil {
		return Range{}, fmt.Errorf("%s: %w", quote(text), err)
	}
	return r, nil
}

func parseSingle(text string, checkDigit bool) (Range, error) {
	if tac, ok := fixedDigits(text, 8); ok {
		return WholeTAC(tac), nil
	}
	d, err := parse(text, checkDigit)
	switch {
	case err != nil:
		return Range{}, err
	case d.IsZero():
		return Range{}, fmt.Errorf("%s is not a range; give an IMEI, an instance ID, an 8-digit TAC, TAC-LOW..HIGH or IMEI..IMEI", quote(text))
	case d.IsIMEI() && !isURN(text):
		return Serials(d.TAC(), d.SNR(), d.SNR()), nil
	}
	return Instance(d), nil
}

// ParseTAC reads the eight digits of a type allocation code.
func ParseTAC(text string) (uint32, error) {
	tac, ok := fixedDigits(ASCIIDigits(text), 8)
	if !ok {
		return 0, fmt.Errorf("%s is not a TAC; a TAC is the first 8 digits of an IMEI", quote(text))
	}
	return tac, nil
}

// fixedDigits reads exactly n digits, with any separators between them.
func fixedDigits(text string, n int) (uint32, bool) {
	digits := strings.Map(func(r rune) rune {
		if isSeparator(r) {
			return -1
		}
		return r
	}, text)
	if len(digits) != n {
		return 0, false
	}
	return number(digits)
}

// IsZero reports whether r is the zero Range, which names nothing.
func (r Range) IsZero() bool { return r.form == formNone }

// Level says how specifically r names its devices.
func (r Range) Level() Level { return r.level }

// Device returns the first device of r: for an instance ID or a single serial
// number, the only one.
func (r Range) Device() Device {
	if r.form == formIMEI {
		return Device{a: r.a, form: formIMEI}
	}
	return Device{a: r.a, b: r.b, form: r.form}
}

// Last returns the last device of r.
func (r Range) Last() Device {
	if r.form == formIMEI {
		return Device{a: r.b, form: formIMEI}
	}
	return r.Device()
}

// IsIMEI reports whether r names IMEIs and not a UUID.
func (r Range) IsIMEI() bool { return r.form == formIMEI }

// TAC is the type allocation code of a range of IMEIs.
func (r Range) TAC() uint32 { return r.Device().TAC() }

// SNRs are the lowest and highest serial numbers of a range of IMEIs.
func (r Range) SNRs() (low, high uint32) { return r.Device().SNR(), r.Last().SNR() }

// Size is the number of devices in r.
func (r Range) Size() int {
	if r.form == formIMEI {
		return int(r.b-r.a) + 1
	}
	return 1
}

// Contains reports whether d is one of r's devices.
func (r Range) Contains(d Device) bool {
	return r.Device().Compare(d) <= 0 && d.Compare(r.Last()) <= 0
}

// Covers reports whether every device of o is one of r's.
func (r Range) Covers(o Range) bool { return r.Contains(o.Device()) && r.Contains(o.Last()) }

// Overlaps reports whether r and o share a device.
func (r Range) Overlaps(o Range) bool { return r.Contains(o.Device()) || o.Contains(r.Device()) }

// Compare orders ranges by their first device, and a range before those inside it.
func (r Range) Compare(o Range) int {
	switch {
	case r.form != o.form:
		return cmp.Compare(r.form, o.form)
	case r.a != o.a:
		return cmp.Compare(r.a, o.a)
	case r.b != o.b && r.form == formIMEI:
		return cmp.Compare(o.b, r.b)
	case r.b != o.b:
		return cmp.Compare(r.b, o.b)
	}
	return cmp.Compare(o.level, r.level)
}

// String returns the spelling that ParseRange reads back as r.
func (r Range) String() string {
	low, high := r.SNRs()
	switch r.level {
	case LevelSerial:
		return r.Device().Label()
	case LevelRange:
		return fmt.Sprintf("%08d-%06d..%06d", r.TAC(), low, high)
	case LevelTAC:
		return fmt.Sprintf("%08d", r.TAC())
	}
	return r.Device().String()
}

// MarshalText implements encoding.TextMarshaler.
func (r Range) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Range) UnmarshalText(text []byte) (err error) {
	*r = Range{}
	if len(text) > 0 {
		*r, err = ParseRange(string(text), true)
	}
	return err
}

// RangeSize is the length of a Range's binary form.
const RangeSize = 18

// AppendBinary appends the stored form, whose byte order is that of Compare.
func (r Range) AppendBinary(dst []byte) ([]byte, error) {
	if r.form == formIMEI {
		r.b = ^r.b
	}
	dst = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(append(dst, byte(r.form)), r.a), r.b)
	return append(dst, ^byte(r.level)), nil
}

// UnmarshalBinary reads what AppendBinary wrote.
func (r *Range) UnmarshalBinary(data []byte) error {
	if len(data) == RangeSize {
		*r = Range{form: form(data[0]), a: binary.BigEndian.Uint64(data[1:]), b: binary.BigEndian.Uint64(data[9:]), level: Level(^data[17])}
		if r.form == formIMEI {
			r.b = ^r.b
		}
		if (r.form == formIMEI || r.form == formUUID) && *r == Instance(r.Device()) {
			return nil
		}
		if serials, err := Between(r.Device(), r.Last()); err == nil && serials == *r {
			return nil
		}
	}
	return errors.New("not a stored range")
}
