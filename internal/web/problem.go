package web

import (
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/remedy"
)

// Codes of refusals that only HTTP has.
const (
	CodeTooManyFailures provision.Code = "too-many-failures"
	CodeIdentityServer  provision.Code = "identity-server-unavailable"
	CodeMethod          provision.Code = "method-not-allowed"
)

// Problem is the body of an error, by RFC 9457.
type Problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	provision.Error
	// Cause is the detail without the words for its remedy, for a client that has its own.
	Cause string `json:"cause,omitempty"`
}

// SendProblem answers with the problem that an error stands for, and returns its status.
func SendProblem(w http.ResponseWriter, a *auth.Authenticator, err error) int {
	return SendAdvisedProblem(w, a, err, nil)
}

// SendAdvisedProblem is SendProblem for a front that has words for remedies.
func SendAdvisedProblem(w http.ResponseWriter, a *auth.Authenticator, err error, words remedy.Words) int {
	refusal := provision.AsError(err)
	p := Problem{Type: "about:blank", Error: *Advise(refusal, words)}
	if refusal.Remedy != "" {
		p.Cause = refusal.Message
	}
	p.Status = Status(p.Code)
	failure, isFailure := errors.AsType[*auth.Failure](err)
	if isFailure {
		p.Status, p.Message = failure.Status, failure.Message
		p.Code = map[int]provision.Code{
			http.StatusUnauthorized:       provision.CodeUnauthenticated,
			http.StatusTooManyRequests:    CodeTooManyFailures,
			http.StatusServiceUnavailable: CodeIdentityServer,
		}[failure.Status]
	}
	if isFailure || p.Status == http.StatusUnauthorized {
		a.Challenge(w.Header(), err)
	} else if p.Status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", RetryAfter)
	}
	p.Title = http.StatusText(p.Status)
	w.Header().Set("Content-Type", "application/problem+json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(p) // a client that hung up needs no answer
	return p.Status
}

// StaffTimeout is how long one request of an administrator or technician may take.
const StaffTimeout = 30 * time.Minute

// LiftTimeouts lifts the server's short time-outs for one request, whose sender is
// known: an import or a backup can take minutes.
func LiftTimeouts(w http.ResponseWriter) {
	controller, deadline := http.NewResponseController(w), time.Now().Add(StaffTimeout)
	// These fail only where there is no deadline to lift.
	_ = controller.SetReadDeadline(deadline)
	_ = controller.SetWriteDeadline(deadline)
}
