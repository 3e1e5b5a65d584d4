package codec

import (
	"encoding/binary"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// The layouts here are of values that never gain a field. Every format shares
// them, so they never change. Each writes its zero value, and no other, as zero bytes.

// Uint is the layout of an unsigned number.
func Uint(c *Coder, v *uint64) {
	if !c.reading {
		c.buf = binary.AppendUvarint(c.buf, *v)
		return
	}
	n, size := binary.Uvarint(c.buf)
	if size <= 0 {
		c.fail(ErrMalformed)
		return
	}
	*v, c.buf = n, c.buf[size:]
}

// Int is the layout of a signed number.
func Int[T int | int64](c *Coder, v *T) {
	zigzag := uint64(int64(*v)<<1 ^ int64(*v)>>63)
	Uint(c, &zigzag)
	if c.reading {
		*v = T(int64(zigzag>>1) ^ -int64(zigzag&1))
	}
}

// Enum is the layout of a number that has a name. It refuses one above most.
func Enum[T ~uint8](c *Coder, v *T, most T) {
	if !c.reading {
		c.buf = append(c.buf, byte(*v))
		return
	}
	b := c.take(1)
	if len(b) == 0 || T(b[0]) > most {
		c.fail(ErrMalformed)
		return
	}
	*v = T(b[0])
}

// Bool is the layout of a flag.
func Bool(c *Coder, v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	Enum(c, &b, 1)
	if c.reading {
		*v = b == 1
	}
}

func fixed(c *Coder, v []byte) {
	if c.reading {
		copy(v, c.take(uint64(len(v))))
	} else {
		c.buf = append(c.buf, v...)
	}
}

// Hash is the layout of a content hash.
func Hash(c *Coder, h *store.Hash) { fixed(c, h[:]) }

// SHA256 is the layout of a whole SHA-256.
func SHA256(c *Coder, h *[32]byte) { fixed(c, h[:]) }

// Text is the layout of a string.
func Text(c *Coder, v *string) {
	n := uint64(len(*v))
	Uint(c, &n)
	if c.reading {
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
	Uint(c, &n)
	if !c.reading {
		c.buf = append(c.buf, *v...)
	} else if n > 0 {
		*v = append([]byte{}, c.take(n-1)...)
	}
}

// Time is the layout of a time, in milliseconds since the zero time.
func Time(c *Coder, v *time.Time) {
	zero := time.Time{}.UnixMilli()
	ms := v.UnixMilli() - zero
	Int(c, &ms)
	if c.reading {
		*v = time.UnixMilli(ms + zero).UTC()
	}
}

// List returns the layout of a list.
func List[T any](item func(*Coder, *T)) func(*Coder, *[]T) {
	return func(c *Coder, v *[]T) {
		n := uint64(len(*v))
		Uint(c, &n)
		if c.reading && n > 0 {
			if n > uint64(len(c.buf)) {
				c.fail(ErrMalformed)
				return
			}
			*v = make([]T, n)
		}
		for i := range *v {
			item(c, &(*v)[i])
		}
	}
}

// Optional returns the layout of a pointer that may be nil.
func Optional[T any](value func(*Coder, *T)) func(*Coder, **T) {
	return func(c *Coder, p **T) {
		present := *p != nil
		Bool(c, &present)
		if !present {
			return
		}
		if c.reading {
			*p = new(T)
		}
		value(c, *p)
	}
}

// Shared returns the layout of pointers to a few values, good for one list. Each
// is a number: 0 is nil, and the first use of a number is followed by its value.
func Shared[T comparable](value func(*Coder, *T)) func(*Coder, **T) {
	known := []*T{nil}
	numbers := map[T]uint64{}
	return func(c *Coder, p **T) {
		var n uint64
		if *p != nil {
			n = numbers[**p]
			if n == 0 {
				n = uint64(len(known))
				numbers[**p] = n
			}
		}
		Uint(c, &n)
		switch {
		case n > uint64(len(known)):
			c.fail(ErrMalformed)
		case n == uint64(len(known)):
			if c.reading {
				*p = new(T)
			}
			value(c, *p)
			known = append(known, *p)
		case c.reading:
			*p = known[n]
		}
	}
}

// Kind is the layout of a kind, or of none.
func Kind(c *Coder, k *mcs.Kind) {
	Enum(c, k, ^mcs.Kind(0))
	if c.reading && *k != 0 && !k.Valid() {
		c.fail(ErrMalformed)
	}
}

// Device is the layout of a device's ID.
func Device(c *Coder, d *ueid.Device) {
	if !c.reading {
		c.buf, _ = d.AppendBinary(c.buf)
	} else if d.UnmarshalBinary(c.take(ueid.DeviceSize)) != nil {
		c.fail(ErrMalformed)
	}
}

// Range is the layout of a range of devices.
func Range(c *Coder, r *ueid.Range) {
	if !c.reading {
		c.buf, _ = r.AppendBinary(c.buf)
	} else if r.UnmarshalBinary(c.take(ueid.RangeSize)) != nil {
		c.fail(ErrMalformed)
	}
}

// Key is the layout of a document's key.
func Key(c *Coder, k *store.Key) {
	Kind(c, &k.Kind)
	Text(c, &k.User)
	Text(c, &k.Domain)
	Text(c, &k.Name)
}

// Keys is the layout of a list of documents.
func Keys(c *Coder, keys *[]store.Key) { List(Key)(c, keys) }

// Texts is the layout of a list of strings.
func Texts(c *Coder, texts *[]string) { List(Text)(c, texts) }
