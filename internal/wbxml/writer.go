package wbxml

import "strings"

// version12 rather than 1.3, which Android's DM client refuses.
const version12 = 0x02

// Writer builds a WBXML 1.2 document in UTF-8. A copy of a Writer is a
// checkpoint: assigning it back undoes what was written since.
//
// Tag names come from the program, never from input; one that is not on its
// page is a bug, and panics.
type Writer struct {
	out  []byte
	page Page
}

// NewSyncML starts a SyncML 1.2 message.
func NewSyncML() Writer {
	out := appendUint(append(make([]byte, 0, 1024), version12), syncMLNumber)
	return Writer{out: append(out, charsetUTF8, 0)}
}

func newDDF() Writer {
	out := appendUint([]byte{version12, 0, 0, charsetUTF8}, len(ddfID)+1)
	return Writer{out: append(append(out, ddfID...), 0)}
}

// Start opens an element.
func (w *Writer) Start(p Page, name string) { w.tag(p, name, hasContent) }

// Empty writes an element without content.
func (w *Writer) Empty(p Page, name string) { w.tag(p, name, 0) }

// End closes the innermost open element.
func (w *Writer) End() { w.out = append(w.out, end) }

// Text writes an inline string, or opaque data if s holds the NUL that would end one.
func (w *Writer) Text(s string) {
	if strings.IndexByte(s, 0) >= 0 {
		w.Opaque(s)
		return
	}
	w.out = append(append(append(w.out, inlineString), s...), 0)
}

// Opaque writes bytes that are not text.
func (w *Writer) Opaque(s string) {
	w.out = append(appendUint(append(w.out, opaque), len(s)), s...)
}

// Bytes returns what has been written.
func (w *Writer) Bytes() []byte { return w.out }

func (w *Writer) tag(p Page, name string, bits byte) {
	token, ok := tagTokens[p][name]
	if !ok {
		panic("wbxml: no tag " + name + " on its code page")
	}
	if p != w.page {
		w.out, w.page = append(w.out, switchPage, byte(p)), p
	}
	w.out = append(w.out, token|bits)
}

// appendUint writes an mb_u_int32: big-endian, seven bits a byte.
func appendUint(b []byte, n int) []byte {
	for shift := 28; shift > 0; shift -= 7 {
		if n>>shift != 0 {
			b = append(b, byte(n>>shift)|0x80)
		}
	}
	return append(b, byte(n)&0x7F)
}
