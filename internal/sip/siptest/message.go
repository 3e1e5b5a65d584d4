// Package siptest is a SIP subscriber for tests, on loopback. It reads and writes
// plain text, and shares no code with the server or with sipgo.
package siptest

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"net/textproto"
	"strconv"
	"strings"
)

// Message is a request or a response that a Phone received.
type Message struct {
	Line   string // the first
	Header textproto.MIMEHeader
	Body   string
	ByTCP  bool

	reply func(text string)
}

func readMessage(r *bufio.Reader) (m Message, err error) {
	text := textproto.NewReader(r)
	for m.Line == "" && err == nil {
		m.Line, err = text.ReadLine()
	}
	if err != nil {
		return m, err
	}
	m.Header, err = text.ReadMIMEHeader()
	if err != nil {
		return m, err
	}
	length, err := strconv.Atoi(m.Header.Get("Content-Length"))
	if err != nil {
		return m, err
	}
	body := make([]byte, length)
	_, err = io.ReadFull(r, body)
	m.Body = string(body)
	return m, err
}

// Status is 0 for a request.
func (m Message) Status() int {
	status, _ := strconv.Atoi(strings.Fields(m.Line)[1])
	return status
}

// CSeq returns the number in that header.
func (m Message) CSeq() int {
	number, _, _ := strings.Cut(m.Header.Get("CSeq"), " ")
	cseq, _ := strconv.Atoi(number)
	return cseq
}

// State returns a NOTIFY's Subscription-State.
func (m Message) State() string { return m.Header.Get("Subscription-State") }

// Answer responds to a request, the way that it came.
func (m Message) Answer(status int) {
	text := fmt.Sprintf("SIP/2.0 %d Answer\r\n", status)
	for _, name := range []string{"Via", "From", "To", "Call-ID", "CSeq"} {
		for _, value := range m.Header.Values(name) {
			text += name + ": " + value + "\r\n"
		}
	}
	m.reply(text + "Content-Length: 0\r\n\r\n")
}

// Diff is the body of a NOTIFY.
type Diff struct {
	XMLName   xml.Name   `xml:"urn:ietf:params:xml:ns:xcap-diff xcap-diff"`
	Root      string     `xml:"xcap-root,attr"`
	Documents []Document `xml:"document"`
}

// Document is one line of a Diff.
type Document struct {
	Sel      string `xml:"sel,attr"`
	Previous string `xml:"previous-etag,attr"`
	New      string `xml:"new-etag,attr"`
}

// Diff reads the body. It is empty if that is no xcap-diff document.
func (m Message) Diff() (diff Diff) {
	if xml.Unmarshal([]byte(m.Body), &diff) != nil {
		return Diff{}
	}
	return diff
}

// Sels lists the documents' selectors.
func (d Diff) Sels() (sels []string) {
	for _, doc := range d.Documents {
		sels = append(sels, doc.Sel)
	}
	return sels
}

// Changed lists the selectors of the documents that have a previous tag.
func (d Diff) Changed() (sels []string) {
	for _, doc := range d.Documents {
		if doc.Previous != "" {
			sels = append(sels, doc.Sel)
		}
	}
	return sels
}
