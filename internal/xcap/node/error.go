// Package node reads and changes the elements and attributes of a document by
// RFC 4825's node selectors. A change splices bytes into the document's text,
// so all that it does not touch stays as it was.
package node

import (
	"errors"
	"fmt"
)

// Reason says why an operation failed.
type Reason string

// The reasons that have a status of their own.
const (
	// NotFound: the selector is not one that we know, or selects no one node.
	NotFound Reason = "not-found"
	// BadBinding: the query is malformed, or leaves a prefix unbound.
	BadBinding Reason = "bad-binding"
)

// The reasons that are error elements of RFC 4825 11.
const (
	NoParent       Reason = "no-parent"
	CannotInsert   Reason = "cannot-insert"
	CannotDelete   Reason = "cannot-delete"
	NotXMLFrag     Reason = "not-xml-frag"
	NotXMLAttValue Reason = "not-xml-att-value"
	NotUTF8        Reason = "not-utf-8"
)

// Error is a refusal by RFC 4825. The only other error of this package is an
// *xmldoc.Error, for a document that is or would be beyond the limits.
type Error struct {
	Reason  Reason
	Message string
}

func (e *Error) Error() string { return e.Message }

func fail(reason Reason, format string, args ...any) error {
	return &Error{reason, fmt.Sprintf(format, args...)}
}

func isNotFound(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Reason == NotFound
}
