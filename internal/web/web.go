// Package web is what the protocol fronts share: how a refusal becomes a status,
// how conditions are read, and how prepared bytes are sent.
package web

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/provision"
)

// RetryAfter is the number of seconds that a 503 asks a client to wait.
const RetryAfter = "5"

// Status returns the HTTP status of a refusal. XCAP has its own for documents.
func Status(code provision.Code) int {
	switch code {
	case provision.CodeInvalidRequest, provision.CodeInvalidDevice, provision.CodeInvalidName, provision.CodeAmbiguous:
		return http.StatusBadRequest
	case provision.CodeUnauthenticated:
		return http.StatusUnauthorized
	case provision.CodeForbidden, provision.CodeBlocked:
		return http.StatusForbidden
	case provision.CodeNotFound:
		return http.StatusNotFound
	case CodeMethod:
		return http.StatusMethodNotAllowed
	case provision.CodeClaimConflict, provision.CodeHasRanges, provision.CodeConflict, provision.CodePlanChanged:
		return http.StatusConflict
	case provision.CodePrecondition:
		return http.StatusPreconditionFailed
	case provision.CodeTooLarge:
		return http.StatusRequestEntityTooLarge
	case provision.CodeInvalidDocument, provision.CodeInvalidRanges, provision.CodeInvalidRadios, provision.CodeInvalidUsers:
		return http.StatusUnprocessableEntity
	case CodeTooManyFailures:
		return http.StatusTooManyRequests
	case provision.CodeUnavailable, provision.CodeOutcomeUnknown, CodeIdentityServer:
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

// Condition returns a request's If-Match and If-None-Match.
func Condition(r *http.Request) provision.Condition {
	return provision.Condition{IfMatch: joined(r, "If-Match"), IfNoneMatch: joined(r, "If-None-Match")}
}

func joined(r *http.Request, header string) string { return strings.Join(r.Header[header], ",") }

var noCache = []string{"no-cache"}

// Send answers a GET or HEAD with a body, or with 304 or 412 if the request's
// conditions say so. A cache must ask again each time (RFC 4825 9).
func Send(w http.ResponseWriter, r *http.Request, body catalog.Body) {
	// One allocation holds the three header values.
	values := []string{body.ETag, body.MediaType, strconv.Itoa(len(body.Bytes))}
	h := w.Header()
	h["Etag"], h["Cache-Control"] = values[0:1:1], noCache
	switch {
	case failsIfMatch(r, body):
		w.WriteHeader(http.StatusPreconditionFailed)
	case provision.TagListed(joined(r, "If-None-Match"), body.ETag, true):
		w.WriteHeader(http.StatusNotModified)
	default:
		h["Content-Type"], h["Content-Length"] = values[1:2:2], values[2:3:3]
		w.WriteHeader(http.StatusOK)
		writeBody(w, r, body.Bytes)
	}
}

// Delivers reports whether Send leaves the client with a body: whether it answers
// a GET with 200 or 304. Only that is recorded as a delivery.
func Delivers(r *http.Request, body catalog.Body) bool {
	return r.Method == http.MethodGet && !failsIfMatch(r, body)
}

func failsIfMatch(r *http.Request, body catalog.Body) bool {
	tags := joined(r, "If-Match")
	return tags != "" && !provision.TagListed(tags, body.ETag, false)
}

// ReadBody reads a request's body, and refuses one over limit bytes without reading it all.
func ReadBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	tooLarge := &provision.Error{Code: provision.CodeTooLarge, Message: fmt.Sprintf("the body is over %d MiB; send a smaller one", limit>>20)}
	if r.ContentLength > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	} else if err != nil {
		return nil, &provision.Error{Code: provision.CodeInvalidRequest, Message: fmt.Sprintf("the body did not arrive whole (%v); send it again", err)}
	}
	return data, nil
}
