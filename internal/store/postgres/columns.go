package postgres

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgtype"

	"mcprov/internal/mcs"
	"mcprov/internal/store/codec"
)

// The types here tie a field to a column, both to write and to read.

// text is a string in a text column. PostgreSQL takes neither NUL nor what is
// not UTF-8, so such a byte becomes the mark and two hexadecimal digits, and
// the mark itself is doubled.
type text struct{ p *string }

const mark = string(utf8.RuneError)

func (t text) TextValue() (pgtype.Text, error) {
	s := *t.p
	if utf8.ValidString(s) && !strings.Contains(s, "\x00") && !strings.Contains(s, mark) {
		return pgtype.Text{String: s, Valid: true}, nil
	}
	var escaped []byte
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == 0 || r == utf8.RuneError {
			escaped = append(escaped, mark...)
		}
		if r == 0 || (r == utf8.RuneError && size == 1) {
			escaped = hex.AppendEncode(escaped, []byte{s[0]})
		} else {
			escaped = append(escaped, s[:size]...)
		}
		s = s[size:]
	}
	return pgtype.Text{String: string(escaped), Valid: true}, nil
}

func (t text) ScanBytes(src []byte) error {
	var plain []byte
	for {
		before, after, found := bytes.Cut(src, []byte(mark))
		if !found {
			break
		}
		plain = append(plain, before...)
		var doubled bool
		src, doubled = bytes.CutPrefix(after, []byte(mark))
		if doubled {
			plain = append(plain, mark...)
			continue
		}
		var err error
		plain, err = hex.AppendDecode(plain, src[:min(2, len(src))])
		if err != nil || len(src) < 2 {
			return errors.New("a text holds a broken escape")
		}
		src = src[2:]
	}
	if plain != nil {
		src = append(plain, src...)
	}
	// Rows in a run often repeat a value, and then share it.
	if *t.p != string(src) {
		*t.p = string(src)
	}
	return nil
}

// blob is a byte string, with nil as NULL.
type blob struct{ p *[]byte }

func (b blob) BytesValue() ([]byte, error) { return *b.p, nil }

func (b blob) ScanBytes(src []byte) error {
	*b.p = bytes.Clone(src)
	return nil
}

// fixed is an array of bytes.
type fixed struct{ array []byte }

func (f fixed) BytesValue() ([]byte, error) { return f.array, nil }

func (f fixed) ScanBytes(src []byte) error {
	copy(f.array, src)
	if len(src) != len(f.array) {
		return errors.New("a hash has the wrong length")
	}
	return nil
}

// identity is a device or a range, in the binary form that sorts as they do.
type identity struct {
	p interface {
		encoding.BinaryAppender
		encoding.BinaryUnmarshaler
	}
}

func (i identity) BytesValue() ([]byte, error) { return i.p.AppendBinary(make([]byte, 0, 24)) }
func (i identity) ScanBytes(src []byte) error  { return i.p.UnmarshalBinary(src) }

// coded is a list that no query looks into, in the form of package codec.
type coded[T any] struct {
	p      *T
	layout func(*codec.Coder, *T)
}

func code[T any](p *T, layout func(*codec.Coder, *T)) coded[T] { return coded[T]{p, layout} }

func (c coded[T]) BytesValue() ([]byte, error) { return codec.Append(nil, c.layout, *c.p), nil }

func (c coded[T]) ScanBytes(src []byte) (err error) {
	*c.p, err = codec.Read(src, c.layout)
	return err
}

// moment is a time, to the millisecond.
type moment struct{ p *time.Time }

func (m moment) TimestamptzValue() (pgtype.Timestamptz, error) {
	return pgtype.Timestamptz{Time: m.p.Truncate(time.Millisecond), Valid: true}, nil
}

func (m moment) ScanTimestamptz(v pgtype.Timestamptz) error {
	*m.p = v.Time.UTC()
	return nil
}

// integer is a number or an enumeration.
type integer[T ~uint8 | ~int | ~int64 | ~uint64] struct{ p *T }

func number[T ~uint8 | ~int | ~int64 | ~uint64](p *T) integer[T] { return integer[T]{p} }

func (n integer[T]) Int64Value() (pgtype.Int8, error) {
	return pgtype.Int8{Int64: int64(*n.p), Valid: true}, nil
}

func (n integer[T]) ScanInt64(v pgtype.Int8) error {
	*n.p = T(v.Int64)
	return nil
}

// kindColumn is a kind, or none.
type kindColumn struct{ integer[mcs.Kind] }

func kind(p *mcs.Kind) kindColumn { return kindColumn{number(p)} }

func (k kindColumn) ScanInt64(v pgtype.Int8) error {
	*k.p = mcs.Kind(v.Int64)
	if v.Int64 != 0 && !k.p.Valid() {
		return fmt.Errorf("%d is the number of no kind that this mcprov knows", v.Int64)
	}
	return nil
}

type flag struct{ p *bool }

func (f flag) BoolValue() (pgtype.Bool, error) { return pgtype.Bool{Bool: *f.p, Valid: true}, nil }

func (f flag) ScanBool(v pgtype.Bool) error {
	*f.p = v.Bool
	return nil
}
