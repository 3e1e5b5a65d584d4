package syncml

import "mime"

// Encoding is one of the two ways to spell a message.
type Encoding int

// The encodings.
const (
	XML Encoding = iota
	WBXML
)

func (e Encoding) String() string {
	if e == WBXML {
		return "wbxml"
	}
	return "xml"
}

// MediaType returns the Content-Type of a DM message in this encoding.
func (e Encoding) MediaType() string { return "application/vnd.syncml.dm+" + e.String() }

// EncodingOf returns the encoding that a Content-Type names. It accepts the
// types without ".dm", which libdmclient posts.
func EncodingOf(contentType string) (Encoding, bool) {
	mediaType, _, _ := mime.ParseMediaType(contentType)
	for _, e := range []Encoding{XML, WBXML} {
		if mediaType == e.MediaType() || mediaType == "application/vnd.syncml+"+e.String() {
			return e, true
		}
	}
	return XML, false
}
