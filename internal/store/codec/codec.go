// Package codec is the binary form of stored records, as docs/storage.md gives
// it. Each record has one layout, a function that lists its fields in order and
// serves both to write and to read.
package codec

import (
	"encoding/binary"
	"errors"
	"time"
)

// ErrMalformed is returned for bytes that no layout wrote.
var ErrMalformed = errors.New("a record is malformed")

// Coder writes fields to its buffer or reads them from it. Writing never
// assigns to a field, since records are shared between goroutines.
type Coder struct {
	buf     []byte
	reading bool
	failed  bool
}

// Append appends the binary form of v.
func Append[T any](dst []byte, layout func(*Coder, *T), v T) []byte {
	c := Coder{buf: dst}
	layout(&c, &v)
	return c.buf
}

// Read returns the record whose binary form is data. It shares no memory with data.
func Read[T any](data []byte, layout func(*Coder, *T)) (T, error) {
	var v T
	c := Coder{buf: data, reading: true}
	if layout(&c, &v); c.failed || len(c.buf) > 0 {
		return v, ErrMalformed
	}
	return v, nil
}

func (c *Coder) fail() { c.failed, c.buf = true, nil }

func (c *Coder) take(n uint64) []byte {
	if n > uint64(len(c.buf)) {
		c.fail()
		return nil
	}
	taken := c.buf[:n]
	c.buf = c.buf[n:]
	return taken
}

// Uint is the layout of an unsigned number.
func Uint(c *Coder, v *uint64) {
	if !c.reading {
		c.buf = binary.AppendUvarint(c.buf, *v)
		return
	}
	n, size := binary.Uvarint(c.buf)
	if size <= 0 {
		c.fail()
		return
	}
	*v, c.buf = n, c.buf[size:]
}

// Int is the layout of a signed number.
func Int[T int | int64](c *Coder, v *T) {
	zigzag := uint64(int64(*v)<<1 ^ int64(*v)>>63)
	if Uint(c, &zigzag); c.reading {
		*v = T(int64(zigzag>>1) ^ -int64(zigzag&1))
	}
}

// enum refuses a number above most, which would have no name.
func enum[T ~uint8](c *Coder, v *T, most T) {
	if !c.reading {
		c.buf = append(c.buf, byte(*v))
	} else if b := c.take(1); len(b) == 1 && T(b[0]) <= most {
		*v = T(b[0])
	} else {
		c.fail()
	}
}

func (c *Coder) bool(v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	if enum(c, &b, 1); c.reading {
		*v = b == 1
	}
}

func (c *Coder) fixed(v []byte) {
	if c.reading {
		copy(v, c.take(uint64(len(v))))
	} else {
		c.buf = append(c.buf, v...)
	}
}

func text(c *Coder, v *string) {
	n := uint64(len(*v))
	if Uint(c, &n); c.reading {
		*v = string(c.take(n))
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// Bytes is the layout of a byte string, which keeps nil apart from empty.
func Bytes(c *Coder, v *[]byte) {
	var n uint64
	if *v != nil {
		n = uint64(len(*v)) + 1
	}
	if Uint(c, &n); !c.reading {
		c.buf = append(c.buf, *v...)
	} else if n > 0 {
		*v = append([]byte{}, c.take(n-1)...)
	}
}

func (c *Coder) time(v *time.Time) {
	ms := v.UnixMilli()
	if Int(c, &ms); c.reading {
		*v = time.UnixMilli(ms).UTC()
	}
}

func list[T any](c *Coder, v *[]T, layout func(*Coder, *T)) {
	n := uint64(len(*v))
	if Uint(c, &n); c.reading && n > 0 {
		if n > uint64(len(c.buf)) {
			c.fail()
			return
		}
		*v = make([]T, n)
	}
	for i := range *v {
		layout(c, &(*v)[i])
	}
}
