package syncml

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"mcprov/internal/wbxml"
)

// writer spells elements in either encoding, and keeps its first error. A copy
// is a checkpoint: assigning it back undoes what was written since.
type writer struct {
	enc    Encoding
	xml    []byte
	binary wbxml.Writer
	err    error
}

// newWriter opens the root element.
func newWriter(enc Encoding) writer {
	w := writer{enc: enc}
	if enc == WBXML {
		w.binary = wbxml.NewSyncML()
		w.binary.Start(wbxml.SyncML, "SyncML")
	} else {
		w.xml = append(make([]byte, 0, 2048), `<?xml version="1.0" encoding="UTF-8"?><SyncML xmlns="SYNCML:SYNCML1.2">`...)
	}
	return w
}

func (w *writer) bytes() []byte {
	if w.enc == WBXML {
		return w.binary.Bytes()
	}
	return w.xml
}

func (w *writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *writer) tag(before, name, after string) {
	w.xml = append(append(append(w.xml, before...), name...), after...)
}

func (w *writer) start(name string) { w.startOn(wbxml.SyncML, name) }

func (w *writer) startOn(page wbxml.Page, name string) {
	switch {
	case w.enc == WBXML:
		w.binary.Start(page, name)
	case page == wbxml.MetInf:
		// Android's client drops the session if this is missing or has a prefix.
		w.tag("<", name, ` xmlns="syncml:metinf">`)
	default:
		w.tag("<", name, ">")
	}
}

func (w *writer) end(name string) {
	if w.enc == WBXML {
		w.binary.End()
	} else {
		w.tag("</", name, ">")
	}
}

func (w *writer) flag(name string, set bool) {
	switch {
	case !set:
	case w.enc == WBXML:
		w.binary.Empty(wbxml.SyncML, name)
	default:
		w.tag("<", name, "/>")
	}
}

func (w *writer) element(page wbxml.Page, name, text string) {
	w.startOn(page, name)
	switch {
	case !isText(text):
		w.fail(fmt.Errorf("%s is %.40q, which is not text; send bytes in the format b64", name, text))
	case w.enc == WBXML:
		w.binary.Text(text)
	case text != strings.TrimSpace(text) && !strings.Contains(text, "]]>"):
		// Clients drop leading space outside CDATA.
		w.tag("<![CDATA[", text, "]]>")
	default:
		w.xml = appendEscaped(w.xml, text)
	}
	w.end(name)
}

func (w *writer) text(name, text string) { w.element(wbxml.SyncML, name, text) }

func (w *writer) number(name string, n int) { w.text(name, strconv.Itoa(n)) }

func (w *writer) optional(name, text string) {
	if text != "" {
		w.text(name, text)
	}
}

func (w *writer) metInf(name, text string) {
	if text != "" {
		w.element(wbxml.MetInf, name, text)
	}
}

func (w *writer) metInfNumber(name string, n int) {
	if n != 0 {
		w.metInf(name, strconv.Itoa(n))
	}
}

// data uses opaque only for bytes: Android's client does not take it for all text.
func (w *writer) data(value string) {
	if w.enc == XML || isText(value) {
		w.text("Data", value)
		return
	}
	w.start("Data")
	w.binary.Opaque(value)
	w.end("Data")
}

// appendEscaped writes no numeric reference and no &apos;: Android's client
// stores them wrongly, and libdmclient crashes on the former.
func appendEscaped(b []byte, text string) []byte {
	for i := range len(text) {
		switch c := text[i]; {
		case c == '&':
			b = append(b, "&amp;"...)
		case c == '<':
			b = append(b, "&lt;"...)
		case c == '>' && strings.HasSuffix(text[:i], "]]"):
			b = append(b, "&gt;"...)
		default:
			b = append(b, c)
		}
	}
	return b
}

// isText reports whether XML 1.0 can carry s.
func isText(s string) bool {
	for _, r := range s {
		if (r < ' ' && r != '\t' && r != '\n' && r != '\r') || r == 0xFFFE || r == 0xFFFF {
			return false
		}
	}
	return utf8.ValidString(s)
}
