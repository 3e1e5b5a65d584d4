package syncml

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"mcprov/internal/wbxml"
)

// MaxSize is the largest message that Decode reads, in bytes.
const MaxSize = 1 << 20

// ErrTooLarge is Decode's error for a message over MaxSize.
var ErrTooLarge = errors.New("the message is over 1 MiB; split the package into several messages")

var limits = wbxml.Limits{Depth: 64, Elements: 150_000, Text: 4 * MaxSize}

// Decode reads a DM 1.2 message. It does not insist on the order of elements,
// and skips those in a header, command or item that DM has no use for.
func Decode(enc Encoding, data []byte) (*Message, error) {
	if len(data) > MaxSize {
		return nil, ErrTooLarge
	}
	var root *element
	var err error
	if enc == WBXML {
		root, err = wbxml.Decode(data, limits)
	} else {
		root, err = readXML(data)
	}
	if err != nil {
		return nil, err
	}
	if root.Name != "SyncML" {
		return nil, fmt.Errorf("the root element is %.40q; a DM message has SyncML", root.Name)
	}
	var d decoder
	m := &Message{Header: d.header(d.required(root, "SyncHdr"))}
	body := d.required(root, "SyncBody")
	for _, e := range body.Children {
		if e.Name == "Final" {
			m.Final = true
		} else {
			m.Commands = append(m.Commands, d.command(e))
		}
	}
	if d.err != nil {
		return nil, d.err
	}
	return m, nil
}

// decoder keeps the first error, so that reading a field takes one line.
type decoder struct{ err error }

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// absent stands for any element that is not there.
var absent = &element{}

func child(e *element, name string) *element {
	for _, c := range e.Children {
		if c.Name == name {
			return c
		}
	}
	return absent
}

func has(e *element, name string) bool { return child(e, name) != absent }

func (d *decoder) required(e *element, name string) *element {
	c := child(e, name)
	if c == absent {
		d.fail(fmt.Errorf("%s has no %s", e.Name, name))
	}
	return c
}

// text refuses what XML could not carry, so whatever is read can be echoed.
func (d *decoder) text(e *element) string {
	if !isText(e.Text) {
		d.fail(fmt.Errorf("%s is %.40q; it must be UTF-8 text without control characters", e.Name, e.Text))
	}
	return strings.TrimSpace(e.Text)
}

func (d *decoder) requiredText(e *element, name string) string {
	s := d.text(d.required(e, name))
	if s == "" {
		d.fail(fmt.Errorf("%s has an empty %s", e.Name, name))
	}
	return s
}

func (d *decoder) number(e *element) int {
	if e == absent {
		return 0
	}
	n, err := strconv.ParseUint(strings.TrimSpace(e.Text), 10, 31)
	if err != nil {
		d.fail(fmt.Errorf("%s is %.40q; it must be a number from 0 to 2147483647", e.Name, e.Text))
	}
	return int(n)
}

// sizeLimit reads a limit in bytes. Clients that have none state the largest number that they know.
func (d *decoder) sizeLimit(e *element) int {
	n, err := strconv.ParseUint(strings.TrimSpace(e.Text), 10, 64)
	if err == nil && n > math.MaxInt32 {
		return math.MaxInt32
	}
	return d.number(e)
}

func (d *decoder) header(e *element) Header {
	dtd, proto := d.requiredText(e, "VerDTD"), d.requiredText(e, "VerProto")
	if dtd != "1.2" || (proto != "DM/1.2" && proto != "DM/1.3") {
		d.fail(fmt.Errorf("VerDTD is %.40q and VerProto %.40q; only 1.2, with DM/1.2 or DM/1.3, is supported", dtd, proto))
	}
	h := Header{
		SessionID:  d.requiredText(e, "SessionID"),
		MsgID:      d.number(d.required(e, "MsgID")),
		Target:     d.location(d.required(e, "Target")),
		Source:     d.location(d.required(e, "Source")),
		RespURI:    d.text(child(e, "RespURI")),
		NoResp:     has(e, "NoResp"),
		MaxMsgSize: d.sizeLimit(child(metaOf(e), "MaxMsgSize")),
		MaxObjSize: d.sizeLimit(child(metaOf(e), "MaxObjSize")),
	}
	if cred := child(e, "Cred"); cred != absent {
		h.Cred = &Cred{Scheme: d.scheme(cred), Data: d.text(d.required(cred, "Data"))}
	}
	return h
}

func (d *decoder) location(e *element) Location {
	return Location{URI: d.requiredText(e, "LocURI"), Name: d.text(child(e, "LocName"))}
}

// metaOf looks through the MetInf wrapper, which is optional.
func metaOf(e *element) *element {
	meta := child(e, "Meta")
	if wrapper := child(meta, "MetInf"); wrapper != absent {
		return wrapper
	}
	return meta
}

func (d *decoder) scheme(e *element) Scheme {
	if s := d.text(child(metaOf(e), "Type")); s != "" {
		return Scheme(s)
	}
	return Basic // SyncML's default
}

func (d *decoder) chal(e *element) *Chal {
	if e == absent {
		return nil
	}
	c := &Chal{Scheme: d.scheme(e)}
	nonce := child(metaOf(e), "NextNonce").Text
	if nonce == "" {
		return c
	}
	if format := d.text(child(metaOf(e), "Format")); format != "" && format != "b64" {
		c.Nonce = []byte(nonce)
		return c
	}
	var err error
	if c.Nonce, err = base64.StdEncoding.AppendDecode(nil, []byte(strings.TrimSpace(nonce))); err != nil {
		d.fail(fmt.Errorf("NextNonce is %.40q; it must be base64", nonce))
	}
	return c
}
