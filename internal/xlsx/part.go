package xlsx

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// read gives a part to parse. XML in UTF-16 arrives as UTF-8.
func (b *Book) read(name string, parse func(*bufio.Reader) error) error {
	part, err := b.parts[name].Open()
	if err != nil {
		return damaged(fmt.Errorf("%.80s: %w", name, err))
	}
	defer part.Close()
	r := bufio.NewReaderSize(part, 64<<10)
	switch start, _ := r.Peek(2); string(start) {
	case "\xff\xfe", "<\x00":
		r = bufio.NewReader(transform.NewReader(r, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()))
	case "\xfe\xff", "\x00<":
		r = bufio.NewReader(transform.NewReader(r, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()))
	}
	err = parse(r)
	if _, overLimit := errors.AsType[LimitError](err); err != nil && !overLimit {
		return damaged(fmt.Errorf("%.80s: %w", name, err))
	}
	return err
}

func newDecoder(r *bufio.Reader) *xml.Decoder {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(name string, input io.Reader) (io.Reader, error) {
		if strings.HasPrefix(strings.ToLower(name), "utf") {
			return input, nil
		}
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(input), nil
	}
	return decoder
}

func decodePart[T any](b *Book, name string, into *T) error {
	if b.parts[name].UncompressedSize64 > maxResident {
		return LimitError(fmt.Sprintf("the workbook has more than %d MiB of styles, names and the like; save it as CSV", maxResident>>20))
	}
	return b.read(name, func(r *bufio.Reader) error { return newDecoder(r).Decode(into) })
}

// eachElement calls visit at the start of every element that visit itself does not consume.
func eachElement(d *xml.Decoder, visit func(xml.StartElement) error) error {
	for depth := 0; ; {
		token, err := d.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			err := visit(token)
			if errors.Is(err, errEnter) {
				depth++
			} else if err != nil {
				return err
			}
		case xml.EndElement:
			if depth == 0 {
				return nil
			}
			depth--
		}
	}
}

// errEnter is how a visitor says that it did not consume an element.
var errEnter = errors.New("visit the element's children")

// eachInPart is eachElement for all that a part's root holds.
func (b *Book) eachInPart(name string, visit func(*xml.Decoder, xml.StartElement) error) error {
	return b.read(name, func(r *bufio.Reader) error {
		d := newDecoder(r)
		for {
			token, err := d.Token()
			if err != nil {
				return err
			}
			if _, isRoot := token.(xml.StartElement); isRoot {
				break
			}
		}
		return eachElement(d, func(e xml.StartElement) error { return visit(d, e) })
	})
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}
