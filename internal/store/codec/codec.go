// Package codec is the binary form of stored records, as docs/contributing/stored-formats.md gives
// it. Each record has one layout, a function that lists its fields by number and
// serves both to write and to read.
package codec

import (
	"errors"
	"fmt"
	"slices"
)

var (
	// ErrMalformed is returned for bytes that no layout wrote.
	ErrMalformed = errors.New("a record is malformed")
	// ErrUnknownField is the ErrMalformed of a record with a field that its layout
	// lacks. To skip the field could give a wrong answer, and lose it at the next write.
	ErrUnknownField = fmt.Errorf("%w, or has a field that only a newer mcprov knows", ErrMalformed)
)

// Coder writes fields to its buffer or reads them from it. Writing never
// assigns to a field, since records are shared between goroutines.
type Coder struct {
	buf     []byte
	reading bool
	err     error
	// field is the number of the last field of the record that is being written.
	field byte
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
	layout(&c, &v)
	if len(c.buf) > 0 {
		c.fail(ErrMalformed)
	}
	return v, c.err
}

// Reading reports whether the layout is to fill in its record.
func (c *Coder) Reading() bool { return c.reading }

func (c *Coder) fail(err error) {
	if c.err == nil {
		c.err, c.buf = err, nil
	}
}

func (c *Coder) take(n uint64) []byte {
	if n > uint64(len(c.buf)) {
		c.fail(ErrMalformed)
		return nil
	}
	taken := c.buf[:n]
	c.buf = c.buf[n:]
	return taken
}

// Field is one field of a record. Its number is from 1 to 255, above that of the
// field before it, and never given to another. A zero value is not stored, so a
// record from before the field existed reads as zero, and its bytes stay the same.
func Field[T any](c *Coder, number byte, layout func(*Coder, *T), v *T) {
	if c.reading {
		if len(c.buf) > 0 && c.buf[0] == number {
			c.buf = c.buf[1:]
			layout(c, v)
		}
		return
	}
	if number <= c.field {
		panic(fmt.Sprintf("codec: field %d follows field %d", number, c.field))
	}
	start := len(c.buf)
	c.buf, c.field = append(c.buf, number), 0
	layout(c, v)
	c.field = number
	if !slices.ContainsFunc(c.buf[start+1:], func(b byte) bool { return b != 0 }) {
		c.buf = c.buf[:start]
	}
}

// End follows the last field of a record.
func End(c *Coder) {
	if !c.reading {
		c.buf, c.field = append(c.buf, 0), 0
		return
	}
	next := c.take(1)
	if len(next) == 1 && next[0] != 0 {
		c.fail(ErrUnknownField)
	}
}
