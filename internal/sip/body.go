package sip

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"slices"
	"strings"

	"github.com/beevik/etree"
	"github.com/emiago/sipgo/sip"

	"mcprov/internal/xmldoc"
)

const (
	mediaList      = "application/resource-lists+xml"
	mediaMultipart = "multipart/mixed"
	mediaKeys      = "application/mikey"
	listNamespace  = "urn:ietf:params:xml:ns:resource-lists"
)

// body is what a SUBSCRIBE carries.
type body struct {
	token   string
	hasList bool
	uris    []string
}

func parseBody(contentType string, data []byte) (b body, err error) {
	if len(bytes.TrimSpace(data)) == 0 {
		return b, nil
	}
	mediaType, params, _ := mime.ParseMediaType(contentType) // a faulty one is no type that we take
	switch {
	case mediaType == mediaMultipart:
		err = b.readParts(multipart.NewReader(bytes.NewReader(data), params["boundary"]))
	case mediaType == mediaList || isInfo(mediaType):
		err = b.readPart(mediaType, data)
	default:
		err = unsupported("the body must be " + mediaList + ", alone or within " + mediaMultipart)
	}
	return b, err
}

func unsupported(message string) *refusal {
	return refuse(sip.StatusUnsupportedMediaType, "%s", message).with("Accept", mediaList+", "+mediaMultipart)
}

func errEncrypted() *refusal {
	return unsupported("this server has no keys for protected XML; turn confidentiality and integrity protection off for it")
}

// isInfo reports whether a part is mcptt-info, or its like in another service.
func isInfo(mediaType string) bool {
	return strings.HasPrefix(mediaType, "application/vnd.3gpp.mc") && strings.HasSuffix(mediaType, "-info+xml")
}

func (b *body) readParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextRawPart()
		if err == io.EOF { //nolint:errorlint // a wrapped one means that the body was cut short
			return nil
		}
		var data []byte
		if err == nil {
			data, err = io.ReadAll(part)
		}
		if err != nil {
			return refuse(sip.StatusBadRequest, "the parts of the body cannot be told apart; check its boundary against the Content-Type")
		}
		mediaType, _, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
		if err := b.readPart(mediaType, data); err != nil {
			return err
		}
	}
}

// readPart skips a part of a type that it does not know.
func (b *body) readPart(mediaType string, data []byte) error {
	if mediaType == mediaKeys {
		return errEncrypted()
	}
	if mediaType != mediaList && !isInfo(mediaType) {
		return nil
	}
	doc, err := xmldoc.Parse(bytes.TrimLeft(data, xmldoc.Whitespace))
	if fault, ok := errors.AsType[*xmldoc.Error](err); ok {
		// Its message could quote the token.
		return refuse(sip.StatusBadRequest, "the XML of a part is refused at line %d, column %d: %s", fault.Line, fault.Column, fault.Code)
	}
	if mediaType == mediaList {
		return b.readList(doc)
	}
	return b.readToken(doc.Root())
}

// readToken takes mcptt-Params/mcptt-access-token/mcpttString, or its like in another service.
func (b *body) readToken(root *etree.Element) error {
	for _, params := range root.ChildElements() {
		for _, e := range params.ChildElements() {
			if !strings.HasSuffix(e.Tag, "-access-token") {
				continue
			}
			if strings.EqualFold(e.SelectAttrValue("type", ""), "Encrypted") {
				return errEncrypted()
			}
			if children := e.ChildElements(); len(children) > 0 {
				e = children[0]
			}
			b.token = strings.TrimSpace(e.Text())
			return nil
		}
	}
	return nil
}

// readList takes the entries of a flat list, and skips other markup (RFC 5875 4.4).
func (b *body) readList(doc *xmldoc.Document) error {
	is := func(e *etree.Element, name string) bool {
		namespace := doc.Source(e).Namespace
		return e.Tag == name && (namespace == listNamespace || namespace == "")
	}
	if !is(doc.Root(), "resource-lists") {
		return refuse(sip.StatusBadRequest, "the root of the list must be resource-lists, in the namespace %s", listNamespace)
	}
	b.hasList = true
	for _, list := range doc.Root().ChildElements() {
		for _, entry := range list.ChildElements() {
			uri := strings.TrimSpace(entry.SelectAttrValue("uri", ""))
			if is(list, "list") && is(entry, "entry") && uri != "" && !slices.Contains(b.uris, uri) {
				b.uris = append(b.uris, uri)
			}
		}
	}
	if len(b.uris) > maxEntries || totalLength(b.uris...) > maxListBytes {
		return refuse(sip.StatusRequestEntityTooLarge, "a list may have %d entries, with %d bytes of URIs in all; name collections, or make several subscriptions", maxEntries, maxListBytes)
	}
	return nil
}

func totalLength(texts ...string) (length int) {
	for _, text := range texts {
		length += len(text)
	}
	return length
}
