package xcap

import (
	"net/http"
	"sync"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/web"
)

// buffers hold a device's copy while it is sent.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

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

// document returns the whole document at a URI. It may lie in buffer.
func (f *Front) document(r *http.Request, who auth.Principal, u *uri, buffer *[]byte) (provision.Body, error) {
	switch u.auid {
	case capsAUID:
		return capabilities(u)
	case directoryAUID:
		return f.directory(r, who, u)
	}
	deliver := r.Method == http.MethodGet && u.selector == nil && u.unbound == nil
	found, err := f.service.Fetch(r.Context(), who, u.Location, deliver)
	if err != nil {
		return provision.Body{}, err
	}
	body := provision.Body{Bytes: found.Copy, MediaType: u.Kind.MediaType(), ETag: found.Tag()}
	if found.Original {
		original, err := f.service.Original(r.Context(), who, provision.RefOf(found.Key), found.Number)
		if err != nil {
			return provision.Body{}, err
		}
		body.Bytes = original.Text
	} else if !found.Device.IsZero() {
		*buffer = found.AppendCopy((*buffer)[:0], found.Device)
		body.Bytes = *buffer
	}
	return body, nil
}
