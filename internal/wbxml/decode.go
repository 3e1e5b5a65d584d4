package wbxml

import (
	"fmt"
	"unicode/utf8"
)

// Element is a decoded element.
type Element struct {
	Name     string
	Text     string // its strings, entities and opaque data, joined
	Children []*Element
}

// Limits bounds the work and memory that a document can cost.
type Limits struct {
	Depth    int
	Elements int
	Text     int // bytes in all, once string-table references are expanded
}

// Decode reads one document of any WBXML 1.x version. The public ID is checked
// for form only: callers know a document by its root element.
func Decode(data []byte, limits Limits) (*Element, error) {
	d := decoder{reader: reader{data: data}, limits: limits}
	root, err := d.document()
	if err != nil {
		return nil, fmt.Errorf("WBXML byte %d: %w", d.pos, err)
	}
	return root, nil
}

type decoder struct {
	reader
	limits   Limits
	page     Page
	elements int
	text     int
}

func (d *decoder) document() (*Element, error) {
	if err := d.header(); err != nil {
		return nil, err
	}
	token, err := d.token()
	if err != nil {
		return nil, err
	}
	root, err := d.element(token, 1)
	if err == nil && d.pos < len(d.data) {
		err = fmt.Errorf("%d bytes follow the root element", len(d.data)-d.pos)
	}
	return root, err
}

// token returns the next token that is not a page switch.
func (d *decoder) token() (byte, error) {
	for {
		token, err := d.byte()
		if err != nil || token != switchPage {
			return token, err
		}
		page, err := d.byte()
		if err != nil {
			return 0, err
		}
		if int(page) >= len(tagNames) {
			return 0, fmt.Errorf("code page %d is not one of OMA DM's", page)
		}
		d.page = Page(page)
	}
}

func (d *decoder) element(token byte, depth int) (*Element, error) {
	name, ok := d.page.name(token)
	d.elements++
	switch {
	case !ok:
		return nil, fmt.Errorf("token 0x%02X is not a tag on code page %d", token, d.page)
	case token&hasAttributes != 0:
		return nil, fmt.Errorf("%s has attributes, which OMA DM does not use", name)
	case depth > d.limits.Depth:
		return nil, fmt.Errorf("elements are nested more than %d deep", d.limits.Depth)
	case d.elements > d.limits.Elements:
		return nil, fmt.Errorf("there are more than %d elements", d.limits.Elements)
	}
	e := &Element{Name: name}
	if token&hasContent == 0 {
		return e, nil
	}
	return e, d.content(e, depth)
}

func (d *decoder) content(e *Element, depth int) error {
	var short [64]byte
	text := short[:0]
	for {
		token, err := d.token()
		if err != nil {
			return err
		}
		switch token {
		case end:
			e.Text = string(text)
			return nil
		case inlineString, tableString, entity, opaque:
			part, err := d.textPart(token)
			if err != nil {
				return err
			}
			if d.text += len(part); d.text > d.limits.Text {
				return fmt.Errorf("there are more than %d bytes of text", d.limits.Text)
			}
			text = append(text, part...)
		default:
			child, err := d.element(token, depth+1)
			if err != nil {
				return err
			}
			e.Children = append(e.Children, child)
		}
	}
}

func (d *decoder) textPart(token byte) ([]byte, error) {
	if token == inlineString {
		return d.terminated()
	}
	n, err := d.uint()
	switch {
	case err != nil:
		return nil, err
	case token == opaque:
		return d.take(n)
	case token == tableString:
		return d.fromTable(n)
	case n == 0 || !utf8.ValidRune(rune(n)):
		return nil, fmt.Errorf("entity 0x%X is not a character", n)
	}
	return utf8.AppendRune(nil, rune(n)), nil
}
