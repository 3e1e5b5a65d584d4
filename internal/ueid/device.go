// Package ueid reads and writes the identities of radios: IMEIs (TS 23.003
// 6.2), instance IDs (TS 23.003 13.8, RFC 7254), and ranges of them.
package ueid

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
)

// SerialsPerTAC is how many serial numbers one type allocation code holds.
const SerialsPerTAC = 1_000_000

// form is part of the binary encodings.
type form uint8

const (
	formNone form = iota
	formIMEI
	formUUID
)

// Device is one radio, the same value for every spelling of its identity. The
// zero Device is a caller that named no radio; it sorts before all others.
type Device struct {
	a, b uint64 // an IMEI's first 14 digits in a, or a UUID's two halves
	form form
}

// IMEI returns the device with a type allocation code and a serial number.
func IMEI(tac, snr uint32) Device {
	return Device{a: uint64(tac)*SerialsPerTAC + uint64(snr), form: formIMEI}
}

// UUID returns the device whose instance ID is a UUID.
func UUID(id [16]byte) Device {
	return Device{a: binary.BigEndian.Uint64(id[:8]), b: binary.BigEndian.Uint64(id[8:]), form: formUUID}
}

// IsZero reports whether d names no radio.
func (d Device) IsZero() bool { return d.form == formNone }

// IsIMEI reports whether d is known by an IMEI.
func (d Device) IsIMEI() bool { return d.form == formIMEI }

// TAC is the type allocation code of an IMEI.
func (d Device) TAC() uint32 { return uint32(d.a / SerialsPerTAC) }

// SNR is the serial number of an IMEI.
func (d Device) SNR() uint32 { return uint32(d.a % SerialsPerTAC) }

// Compare orders devices: IMEIs by number, then UUIDs.
func (d Device) Compare(o Device) int {
	switch {
	case d.form != o.form:
		return cmp.Compare(d.form, o.form)
	case d.a != o.a:
		return cmp.Compare(d.a, o.a)
	}
	return cmp.Compare(d.b, o.b)
}

// AppendURN appends the canonical instance ID, which needs no escaping in XML,
// JSON or a URL path. The zero Device appends nothing.
func (d Device) AppendURN(dst []byte) []byte {
	switch d.form {
	case formIMEI:
		dst = appendDigits(append(dst, imeiPrefix...), uint64(d.TAC()), 8)
		dst = appendDigits(append(dst, '-'), uint64(d.SNR()), 6)
		return append(dst, "-0"...)
	case formUUID:
		var id [16]byte
		binary.BigEndian.PutUint64(id[:8], d.a)
		binary.BigEndian.PutUint64(id[8:], d.b)
		dst = hex.AppendEncode(append(dst, uuidPrefix...), id[:4])
		for _, group := range [][]byte{id[4:6], id[6:8], id[8:10], id[10:]} {
			dst = hex.AppendEncode(append(dst, '-'), group)
		}
	}
	return dst
}

// String returns the canonical instance ID.
func (d Device) String() string { return string(d.AppendURN(nil)) }

// Label returns what is printed on the radio: the IMEI's 15 digits with the
// check digit, or else the instance ID.
func (d Device) Label() string {
	if d.form != formIMEI {
		return d.String()
	}
	return string(append(appendDigits(nil, d.a, 14), '0'+d.CheckDigit()))
}

// CheckDigit is the Luhn digit of an IMEI (TS 23.003 annex B).
func (d Device) CheckDigit() byte {
	var sum uint64
	for n, double := d.a, true; n > 0; n, double = n/10, !double {
		digit := n % 10
		if double {
			digit = digit*2/10 + digit*2%10
		}
		sum += digit
	}
	return byte((10 - sum%10) % 10)
}

// MarshalText implements encoding.TextMarshaler.
func (d Device) MarshalText() ([]byte, error) { return d.AppendURN(nil), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Device) UnmarshalText(text []byte) (err error) {
	*d, err = Parse(string(text))
	return err
}

// DeviceSize is the length of a Device's binary form.
const DeviceSize = 17

// AppendBinary appends the stored form, whose byte order is that of Compare.
func (d Device) AppendBinary(dst []byte) ([]byte, error) {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(append(dst, byte(d.form)), d.a), d.b), nil
}

// UnmarshalBinary reads what AppendBinary wrote.
func (d *Device) UnmarshalBinary(data []byte) error {
	if len(data) != DeviceSize || form(data[0]) > formUUID {
		return errors.New("not a stored device identity")
	}
	*d = Device{form: form(data[0]), a: binary.BigEndian.Uint64(data[1:]), b: binary.BigEndian.Uint64(data[9:])}
	return nil
}

func appendDigits(dst []byte, n uint64, width int) []byte {
	dst = append(dst, "00000000000000"[:width]...)
	for i := len(dst) - 1; i >= len(dst)-width; i, n = i-1, n/10 {
		dst[i] = '0' + byte(n%10)
	}
	return dst
}
