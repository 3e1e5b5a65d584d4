package xcap

import (
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/beevik/etree"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// The application usages whose documents the server writes: RFC 4825 12, and OMA XDM's directory.
const (
	capsAUID           = "xcap-caps"
	capsNamespace      = "urn:ietf:params:xml:ns:xcap-caps"
	directoryAUID      = "org.openmobilealliance.xcap-directory"
	directoryNamespace = "urn:oma:xml:xdm:xcap-directory"
)

var capsBody = sync.OnceValue(func() catalog.Body {
	doc, root := newDocument("xcap-caps", capsNamespace)
	auids, namespaces := root.CreateElement("auids"), root.CreateElement("namespaces")
	list := func(auid, namespace string) {
		auids.CreateElement("auid").SetText(auid)
		namespaces.CreateElement("namespace").SetText(namespace)
	}
	list(capsAUID, capsNamespace)
	list(directoryAUID, directoryNamespace)
	for _, kind := range mcs.Kinds {
		list(kind.AUID(), kind.Namespace())
	}
	return generated(doc, "application/xcap-caps+xml")
})

// capabilities needs no credential: it is the same on every server, and a client reads it first.
func capabilities(u *uri) (catalog.Body, error) {
	if u.XUI != "" || u.Folder != "" || u.Name != "index" {
		return catalog.Body{}, &statusError{http.StatusNotFound, "the capabilities are at xcap-caps/global/index"}
	}
	return capsBody(), nil
}

func (f *Front) directory(r *http.Request, who auth.Principal, u *uri) (catalog.Body, error) {
	if u.XUI == "" || u.Name != "directory.xml" {
		return catalog.Body{}, &statusError{http.StatusNotFound, "a user's directory is at " + directoryAUID + "/users/XUI/directory.xml"}
	}
	list, err := f.service.Directory(r.Context(), who, u.XUI)
	if err != nil {
		return catalog.Body{}, err
	}
	root := url.URL{Scheme: "http", Host: r.Host, Path: f.root}
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		root.Scheme = "https"
	}
	doc, directory := newDocument("xcap-directory", directoryNamespace)
	folders := make(map[mcs.Kind]*etree.Element)
	for _, kind := range mcs.Kinds {
		if !kind.IsService() {
			folders[kind] = directory.CreateElement("folder")
			folders[kind].CreateAttr("auid", kind.AUID())
		}
	}
	for _, found := range list {
		entry := folders[found.Document.Key.Kind].CreateElement("entry")
		entry.CreateAttr("uri", root.String()+found.Document.Key.Kind.AUID()+"/users/"+url.PathEscape(u.XUI)+"/"+url.PathEscape(found.Document.Key.Name))
		entry.CreateAttr("etag", found.Tag())
		entry.CreateAttr("last-modified", found.Document.At.Format(time.RFC3339))
	}
	return generated(doc, "application/vnd.oma.xcap-directory+xml"), nil
}

func generated(doc *etree.Document, mediaType string) catalog.Body {
	text := serialize(doc)
	return catalog.Body{Bytes: text, MediaType: mediaType, ETag: `"` + store.HashOf(text).String() + `"`}
}
