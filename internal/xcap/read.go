package xcap

import (
	"net/http"
	"sync"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/web"
)

// buffers hold a device's copy while it is sent.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

func (f *Front) read(w http.ResponseWriter, r *http.Request, u *uri) error {
	var reader auth.Principal
	err := web.AsReader(f.authenticator, r, func(who auth.Principal) error {
		reader = who
		return f.get(w, r, who, u)
	})
	if err != nil {
		f.service.RecordRefusal(provision.Ask{Who: reader, Device: u.Radio(), Kind: u.Kind, XUI: u.XUI, Host: u.Host}, err)
	}
	return err
}

func (f *Front) get(w http.ResponseWriter, r *http.Request, who auth.Principal, u *uri) error {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	body, err := f.document(r, who, u, buffer)
	switch {
	case err != nil:
		return err
	case u.unbound != nil:
		return u.unbound
	case u.selector != nil:
		// A node is cut from the very bytes that the caller may have whole.
		if body.Bytes, err = u.selector.Get(body.Bytes); err != nil {
			return err
		}
		body.MediaType = u.selector.Target.MediaType()
	}
	web.Send(w, r, body)
	return nil
}

// document returns the whole document at a URI, and records it if sending it is a
// delivery. It may lie in buffer.
func (f *Front) document(r *http.Request, who auth.Principal, u *uri, buffer *[]byte) (catalog.Body, error) {
	switch u.auid {
	case capsAUID:
		return capabilities(u)
	case directoryAUID:
		return f.directory(r, who, u)
	}
	found, err := f.service.Fetch(r.Context(), who, u.Location)
	if err != nil {
		return catalog.Body{}, err
	}
	if found.Original {
		original, err := f.service.Original(r.Context(), who, provision.RefOf(found.Document.Key), found.Document.Number)
		if err != nil {
			return catalog.Body{}, err
		}
		return catalog.Body{Bytes: original.Text, MediaType: u.Kind.MediaType(), ETag: found.Tag()}, nil
	}
	recordable := found.ForRadio && u.selector == nil && u.unbound == nil
	body, ok := found.Body(catalog.FormatXML, buffer)
	if !ok {
		// That it asked is recorded, so that a radio which nobody registered can be found.
		if recordable && r.Method == http.MethodGet {
			f.service.Record(who, found.Answer, store.ChannelXCAP)
		}
		return body, provision.NothingFor(found.Answer)
	}
	if recordable && web.Delivers(r, body) {
		f.service.Record(who, found.Answer, store.ChannelXCAP)
	}
	return body, nil
}
