package catalog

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

// Body returns the answer in a format, and false if it has no such form. A copy
// that names its device is built in *scratch, which grows as needed and can be
// used again once the body is sent; nil allocates.
func (a Answer) Body(format Format, scratch *[]byte) (Body, bool) {
	if format == FormatXML && a.Document != nil {
		return Body{Bytes: a.copyBytes(scratch), MediaType: a.Kind.MediaType(), ETag: a.CopyTag()}, true
	}
	if o := a.object(); o != nil {
		switch format {
		case FormatTNDS:
			return o.tnds, true
		case FormatJSON:
			return o.json, true
		case FormatWBXML:
			return o.wbxml, true
		}
	}
	return Body{}, false
}

// CopyTag is the strong entity tag of the device's copy, quoted. The answer must have a document.
func (a Answer) CopyTag() string {
	shared := a.Document.copyTag
	if !a.copyNamesDevice() {
		return shared
	}
	tag := append(make([]byte, 0, 96), shared[:len(shared)-1]...)
	tag = a.Device.AppendURN(append(tag, '-'))
	return string(append(tag, '"'))
}

func (a Answer) copyNamesDevice() bool { return a.Document.IDAt != 0 && !a.Device.IsZero() }

func (a Answer) copyBytes(scratch *[]byte) []byte {
	doc := a.Document
	if !a.copyNamesDevice() {
		return doc.Copy
	}
	if scratch == nil {
		scratch = new([]byte)
	}
	text := append((*scratch)[:0], doc.Copy[:doc.IDAt]...)
	text = append(text, ` Instance-ID-URN="`...)
	text = append(a.Device.AppendURN(text), '"')
	*scratch = append(text, doc.Copy[doc.IDAt:]...)
	return *scratch
}
