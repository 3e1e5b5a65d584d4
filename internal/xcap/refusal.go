package xcap

import (
	"errors"
	"net/http"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/schema"
	"mcprov/internal/web"
	"mcprov/internal/xcap/node"
	"mcprov/internal/xmldoc"
)

// statusError is a refusal by HTTP's own rules.
type statusError struct {
	status  int
	message string
}

func (e *statusError) Error() string { return e.message }

// refuse answers with a conflict report where RFC 4825 11 has one, else with a line of text.
func (f *Front) refuse(w http.ResponseWriter, r *http.Request, err error) {
	err = withAdvice(err)
	status, conflict := classify(err)
	message := err.Error()
	switch status {
	case http.StatusConflict:
		conflict.send(w)
		return
	case http.StatusUnauthorized, http.StatusTooManyRequests:
		f.authenticator.Challenge(w.Header(), err)
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", web.RetryAfter)
		message = provision.AsError(err).Message
	case http.StatusInternalServerError:
		f.log.Error("an XCAP request failed", zap.String("method", r.Method), zap.String("path", r.URL.Path), zap.Error(err))
		message = "the server failed; its log says why"
	}
	// A cached 404 would outlast the template that ends it.
	w.Header().Set("Cache-Control", "no-cache")
	http.Error(w, message, status)
}

// classify returns the status of an error and, for 409, its report.
func classify(err error) (int, report) {
	if e, ok := errors.AsType[*statusError](err); ok {
		return e.status, report{}
	}
	if e, ok := errors.AsType[*auth.Failure](err); ok {
		return e.Status, report{}
	}
	if e, ok := errors.AsType[*node.Error](err); ok {
		switch e.Reason {
		case node.NotFound:
			return http.StatusNotFound, report{}
		case node.BadBinding:
			return http.StatusBadRequest, report{}
		}
		return http.StatusConflict, report{element: string(e.Reason), phrase: e.Message}
	}
	if e, ok := errors.AsType[*xmldoc.Error](err); ok {
		return http.StatusConflict, report{element: schema.ConstraintFailure, phrase: e.Message}
	}
	e := provision.AsError(err)
	switch {
	case len(e.Problems) > 0:
		return http.StatusConflict, problemReport(e.Problems)
	case len(e.Conflicts) > 0:
		return http.StatusConflict, uniquenessReport(e)
	case e.Code == provision.CodeInvalidName, e.Code == provision.CodeAmbiguous, e.Code == provision.CodeInvalidDocument:
		return http.StatusConflict, report{element: schema.ConstraintFailure, phrase: e.Message}
	}
	return web.Status(e.Code), report{element: schema.ConstraintFailure, phrase: e.Message}
}
