package wbxml

import (
	"bytes"
	"errors"
	"fmt"
	"math"
)

var errTruncated = errors.New("the document ends too soon")

// reader reads the header and the primitive types, never past the data's end.
type reader struct {
	data  []byte
	pos   int
	table []byte
}

func (r *reader) header() error {
	version, err := r.byte()
	if err != nil {
		return err
	}
	if version>>4 != 0 {
		return fmt.Errorf("0x%02X is not a WBXML 1.x version", version)
	}
	number, err := r.uint()
	if err != nil {
		return err
	}
	var idOffset uint32
	if number == 0 {
		if idOffset, err = r.uint(); err != nil {
			return err
		}
	}
	if version > 0 { // WBXML 1.0 has no character set
		if err := r.charset(); err != nil {
			return err
		}
	}
	length, err := r.uint()
	if err != nil {
		return err
	}
	if r.table, err = r.take(length); err == nil && number == 0 {
		_, err = r.fromTable(idOffset)
	}
	return err
}

func (r *reader) charset() error {
	mib, err := r.uint()
	if err == nil && mib != charsetUTF8 && mib != charsetASCII && mib != charsetUnknown {
		return fmt.Errorf("character set %d is not supported; send UTF-8 (106)", mib)
	}
	return err
}

func (r *reader) byte() (byte, error) {
	if r.pos == len(r.data) {
		return 0, errTruncated
	}
	r.pos++
	return r.data[r.pos-1], nil
}

func (r *reader) uint() (uint32, error) {
	var n uint64
	for range 5 {
		b, err := r.byte()
		if err != nil {
			return 0, err
		}
		if n = n<<7 | uint64(b&0x7F); b < 0x80 && n <= math.MaxUint32 {
			return uint32(n), nil
		}
	}
	return 0, errors.New("a number does not fit in 32 bits")
}

func (r *reader) take(n uint32) ([]byte, error) {
	rest := r.data[r.pos:]
	if uint64(n) > uint64(len(rest)) {
		return nil, errTruncated
	}
	r.pos += int(n)
	return rest[:n], nil
}

func (r *reader) terminated() ([]byte, error) {
	s, _, ok := bytes.Cut(r.data[r.pos:], []byte{0})
	if !ok {
		return nil, errTruncated
	}
	r.pos += len(s) + 1
	return s, nil
}

// fromTable lets the table's end close a string: Android's DM client sends its
// public ID without the NUL.
func (r *reader) fromTable(offset uint32) ([]byte, error) {
	if uint64(offset) >= uint64(len(r.table)) {
		return nil, fmt.Errorf("offset %d is outside the string table of %d bytes", offset, len(r.table))
	}
	s, _, _ := bytes.Cut(r.table[offset:], []byte{0})
	return s, nil
}
