// Package xcap is the XCAP server of RFC 4825 for the documents of TS 24.484.
// It reads URIs and writes statuses; package provision says what is where and
// who may have it, and package node works on elements and attributes.
package xcap

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/xcap/node"
)

// DefaultRoot is the path of the XCAP root unless configured.
const DefaultRoot = "/xcap-root"

// Config is what a Front needs beside the service.
type Config struct {
	Root string // "" is DefaultRoot; it may be "/"
	Log  *zap.Logger
}

// Front serves everything below the XCAP root.
type Front struct {
	service       *provision.Service
	authenticator *auth.Authenticator
	root          string // with a slash at each end
	log           *zap.Logger
}

// New returns the front of a service.
func New(service *provision.Service, authenticator *auth.Authenticator, cfg Config) *Front {
	root := "/"
	if path := strings.Trim(cmp.Or(cfg.Root, DefaultRoot), "/"); path != "" {
		root += path + "/"
	}
	return &Front{service: service, authenticator: authenticator, root: root, log: cmp.Or(cfg.Log, zap.NewNop())}
}

// Owns reports whether a request is for Handle. Where the root is "/", that is
// only a path that starts with an AUID and one of its two trees.
func (f *Front) Owns(r *http.Request) bool {
	rest, below := strings.CutPrefix(r.URL.Path, f.root)
	if !below || f.root != "/" {
		return below
	}
	auid, rest, _ := strings.Cut(rest, "/")
	tree, _, _ := strings.Cut(rest, "/")
	return (tree == "users" || tree == "global") && (auid == capsAUID || strings.Contains(auid, "."))
}

// Handle serves a request that the front Owns.
func (f *Front) Handle(c *gin.Context) {
	if err := f.serve(c.Writer, c.Request); err != nil {
		f.refuse(c.Writer, c.Request, err)
	}
	// Otherwise gin writes its own text into an empty answer from a NoRoute handler.
	c.Writer.WriteHeaderNow()
}

// serve makes its checks in the order of RFC 4825 8.
func (f *Front) serve(w http.ResponseWriter, r *http.Request) error {
	u, err := parseURI(r, f.root)
	if err != nil {
		return err
	}
	switch r.Method {
	case http.MethodGet, http.MethodHead:
		return f.read(w, r, &u)
	case http.MethodPut, http.MethodDelete:
	default:
		return u.notAllowed(w)
	}
	who, err := f.authenticator.Request(r)
	if err != nil {
		return err
	}
	if err := provision.NeedEditor(who); err != nil {
		return err
	}
	switch {
	case u.unbound != nil:
		return u.unbound
	case u.readOnly():
		return u.notAllowed(w)
	case r.Method == http.MethodPut:
		return f.put(w, r, who, &u)
	}
	return f.delete(w, r, who, &u)
}

func (u *uri) readOnly() bool {
	return u.auid == capsAUID || u.auid == directoryAUID || (u.selector != nil && u.selector.Target == node.Namespaces)
}

func (u *uri) notAllowed(w http.ResponseWriter) error {
	allowed := "GET, HEAD, PUT, DELETE"
	if u.readOnly() {
		allowed = "GET, HEAD"
	}
	w.Header().Set("Allow", allowed)
	return &statusError{http.StatusMethodNotAllowed, "this URI takes only " + allowed}
}
