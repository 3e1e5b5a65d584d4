package catalog

import (
	"slices"

	"mcprov/internal/overlay"
	"mcprov/internal/store"
)

// Format is a form in which a device can have an answer.
type Format string

// The formats. All but FormatXML are forms of the managed object.
const (
	FormatTNDS  Format = "tnds"
	FormatJSON  Format = "json"
	FormatWBXML Format = "wbxml"
	FormatXML   Format = "xml" // the device's copy
)

// IsMO reports whether the format is one of a managed object.
func (f Format) IsMO() bool { return f == FormatTNDS || f == FormatJSON || f == FormatWBXML }

// The media types of a managed object.
const (
	MediaTNDS  = "application/vnd.syncml.dmtnds+xml"
	MediaWBXML = "application/vnd.syncml.dmtnds+wbxml"
	MediaJSON  = "application/json"
)

// Body is a prepared response. Its bytes may be shared: never modify them.
type Body struct {
	Bytes     []byte
	MediaType string
	ETag      string
}

// Body returns the answer in a format, and false if it has no such form. What
// is made for one device is built in *scratch, which grows as needed and can be
// used again once the body is sent; nil allocates.
func (a Answer) Body(format Format, scratch *[]byte) (Body, bool) {
	if format == FormatXML && a.Document != nil {
		return Body{Bytes: a.copyBytes(scratch), MediaType: a.Kind.MediaType(), ETag: a.CopyTag()}, true
	}
	o := a.object()
	if o == nil || !format.IsMO() {
		return Body{}, false
	}
	body := o.body(format.form())
	if a.own != nil && a.own.Alters(format.form()) {
		body.Bytes = a.appendOwn(scratch, format.form())
		body.ETag = `"` + a.Fingerprint(store.ChannelBootstrap).String() + "-" + string(format) + `"`
	}
	return body, true
}

func (f Format) form() overlay.Form {
	switch f {
	case FormatTNDS:
		return overlay.TNDS
	case FormatWBXML:
		return overlay.WBXML
	case FormatJSON:
		return overlay.JSON
	}
	return overlay.Copy
}

func (a Answer) appendOwn(scratch *[]byte, form overlay.Form) []byte {
	if scratch == nil {
		return a.own.Append(nil, form)
	}
	*scratch = a.own.Append((*scratch)[:0], form)
	return *scratch
}

// Copy returns the device's copy with its own values, and without its Instance-ID-URN.
// The answer must have a document.
func (a Answer) Copy() []byte {
	if a.own == nil {
		return a.Document.Copy
	}
	return a.own.Append(nil, overlay.Copy)
}

// CopyTag is the strong entity tag of the device's copy, quoted. The answer must have a document.
func (a Answer) CopyTag() string {
	shared := a.Document.copyTag
	if a.own != nil {
		shared = quoted(a.own.hash(overlay.Copy))
	}
	if !a.copyNamesDevice() {
		return shared
	}
	tag := append(make([]byte, 0, 96), shared[:len(shared)-1]...)
	tag = a.Device.AppendURN(append(tag, '-'))
	return string(append(tag, '"'))
}

func (a Answer) copyNamesDevice() bool { return a.Document.IDAt != 0 && !a.Device.IsZero() }

func (a Answer) copyBytes(scratch *[]byte) []byte {
	if !a.copyNamesDevice() {
		return a.Copy()
	}
	if scratch == nil {
		scratch = new([]byte)
	}
	if a.own != nil {
		a.appendOwn(scratch, overlay.Copy)
	} else {
		*scratch = append((*scratch)[:0], a.Document.Copy...)
	}
	// No own value stands before IDAt, which is in the root's start tag.
	id := append(make([]byte, 0, 96), ` Instance-ID-URN="`...)
	id = append(a.Device.AppendURN(id), '"')
	*scratch = slices.Insert(*scratch, a.Document.IDAt, id...)
	return *scratch
}
