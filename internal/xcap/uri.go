package xcap

import (
	"errors"
	"net/http"
	"net/url"
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/xcap/node"
)

// uri is an XCAP URI (RFC 4825 6), decoded.
type uri struct {
	provision.Location
	auid     string
	selector *node.Selector // nil for a whole document
	// unbound is the fault of the selector's prefixes, told only to a caller who is let in.
	unbound error
}

var (
	errShape = &statusError{http.StatusNotFound, "an XCAP URI is ROOT/AUID/users/XUI/NAME or ROOT/AUID/global/NAME"}
	errAUID  = &statusError{http.StatusNotFound, "this server does not know that AUID; xcap-caps/global/index lists those it does"}
	errQuery = &statusError{http.StatusBadRequest, "the query has a % that starts no escape; write %25 for the character itself"}

	plainTildes = strings.NewReplacer("%7E", "~", "%7e", "~")
)

func parseURI(r *http.Request, root string) (uri, error) {
	// net/http has decoded the path once, keeping +. Only an escaped slash makes
	// that differ from splitting first and decoding each segment.
	path, decode := r.URL.Path, func(s string) string { return s }
	if raw := r.URL.RawPath; strings.Contains(raw, "%2F") || strings.Contains(raw, "%2f") {
		path, decode = plainTildes.Replace(raw), unescape
	}
	for range strings.Count(root, "/") {
		_, path, _ = strings.Cut(path, "/")
	}
	path, selector, hasSelector := strings.Cut(path, "/~~/")
	at, auid, inTree := provision.Locate(path, decode)
	at.Host = r.Host
	u := uri{auid: auid, Location: at}
	if !inTree || at.Name == "" || at.Name == "~~" {
		return u, errShape
	}
	// A PUT under an unknown AUID is answered by what it holds (TS 24.484 7.2.2.6).
	namespace := u.namespace()
	if namespace == "" && r.Method != http.MethodPut {
		return u, unknownAUID(u.auid)
	}
	if !hasSelector {
		return u, nil
	}
	query, err := url.PathUnescape(r.URL.RawQuery)
	if err != nil {
		return u, errQuery
	}
	u.selector, err = node.Parse(decode(selector), query, namespace)
	if e, ok := errors.AsType[*node.Error](err); ok && e.Reason == node.BadBinding {
		u.unbound, err = err, nil
	}
	return u, err
}

// unescape decodes part of a path whose escapes net/http has checked.
func unescape(s string) string {
	decoded, _ := url.PathUnescape(s)
	return decoded
}

// namespace is the default document namespace of the URI's application usage, or "".
func (u *uri) namespace() string {
	switch u.auid {
	case capsAUID:
		return capsNamespace
	case directoryAUID:
		return directoryNamespace
	}
	return u.Kind.Namespace()
}
