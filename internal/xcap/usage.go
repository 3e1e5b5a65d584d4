package xcap

import (
	"cmp"
	"errors"
	"net/http"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/xcap/node"
	"mcprov/internal/xmldoc"
)

// unknownAUID is the refusal of an AUID that no kind has.
func unknownAUID(auid string) error {
	if why := mcs.Unsupported(auid); why != nil {
		return &statusError{http.StatusNotFound, why.Error()}
	}
	return errAUID
}

// blameUsage returns "invalid application id used" in place of the failure of a node's PUT
// to find its place, if the node is of another kind than the URI's AUID.
func (f *Front) blameUsage(r *http.Request, who auth.Principal, u *uri, body []byte, failure error) error {
	nodeError, isOfNode := errors.AsType[*node.Error](failure)
	foundNoPlace := isOfNode && (nodeError.Reason == node.NoParent || nodeError.Reason == node.CannotInsert)
	if u.selector == nil || (u.Kind != 0 && !foundNoPlace) {
		return failure
	}
	var bodySpace string
	if doc, err := xmldoc.Parse(body); err == nil {
		bodySpace = doc.Source(doc.Root()).Namespace
	}
	return cmp.Or(f.service.WrongNodeUsage(r.Context(), who, u.Location, u.selector.Root(), bodySpace), failure)
}

// asNoParent words a missing folder or document as RFC 4825 8.2.1 does.
func asNoParent(err error) error {
	if e, ok := errors.AsType[*provision.Error](err); ok && e.Code == provision.CodeNotFound {
		return &node.Error{Reason: node.NoParent, Message: e.Message}
	}
	return err
}
