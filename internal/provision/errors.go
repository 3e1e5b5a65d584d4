package provision

import (
	"errors"
	"fmt"

	"mcprov/internal/rangefile"
	"mcprov/internal/remedy"
	"mcprov/internal/schema"
	"mcprov/internal/store"
)

// Code names a cause of refusal. Programs rely on these words.
type Code string

// The causes of refusal.
const (
	CodeInvalidRequest  Code = "invalid-request"
	CodeInvalidDevice   Code = "invalid-device"
	CodeInvalidName     Code = "invalid-name"
	CodeInvalidDocument Code = "invalid-document" // Problems says why
	CodeInvalidRanges   Code = "invalid-ranges"   // Rows says why
	CodeInvalidRadios   Code = "invalid-radios"   // Rows says why
	CodeInvalidUsers    Code = "invalid-users"    // of a staff list; Rows says why
	CodeBlocked         Code = "blocked"
	CodeAmbiguous       Code = "ambiguous-name"
	CodeUnauthenticated Code = "unauthenticated"
	CodeForbidden       Code = "forbidden"
	CodeNotFound        Code = "not-found"
	CodeClaimConflict   Code = "claim-conflict" // Conflicts says which
	CodeHasRanges       Code = "has-ranges"
	CodeConflict        Code = "conflict"
	CodePrecondition    Code = "precondition-failed"
	CodePlanChanged     Code = "plan-changed" // Plan is the new one
	CodeTooLarge        Code = "too-large"
	CodeUnavailable     Code = "store-unavailable"
	CodeOutcomeUnknown  Code = "outcome-unknown"
	CodeInternal        Code = "internal"
)

// These bound each list of an Error or a Plan that could be as long as a fleet.
const (
	maxListed     = 1000
	MaxListedRows = 10_000
)

// Error is a refusal. Nothing was changed, unless its code is CodeOutcomeUnknown.
type Error struct {
	Code      Code                 `json:"code"`
	Message   string               `json:"detail"`
	Remedy    remedy.Remedy        `json:"remedy,omitempty"`
	Plan      *Plan                `json:"plan,omitempty"`
	Problems  []Problem            `json:"problems,omitempty"`
	Conflicts []Conflict           `json:"conflicts,omitempty"`
	Rows      []rangefile.RowError `json:"rows,omitempty"`
	// Notices and Columns say how a file of radios was read.
	Notices []string           `json:"notices,omitempty"`
	Columns []rangefile.Column `json:"-"`
}

func (e *Error) Error() string { return e.Message }

// Problem is an error or a warning in a document.
type Problem struct {
	File string `json:"file,omitempty"`
	schema.Problem
}

// Refuse returns a refusal. Its message says where, what and what to do, and
// names no flag, command or page: those belong in its Remedy.
func Refuse(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) with(r remedy.Remedy) *Error {
	e.Remedy = r
	return e
}

// AsError returns the refusal that err is, or the one that stands for it.
func AsError(err error) *Error {
	var refusal *Error
	switch {
	case errors.As(err, &refusal):
		return refusal
	case errors.Is(err, store.ErrOutcomeUnknown):
		return Refuse(CodeOutcomeUnknown, "the store did not confirm the change, so it may or may not have been made; it is safe to repeat it (%v)", err)
	case errors.Is(err, store.ErrUnavailable):
		return Refuse(CodeUnavailable, "%v; nothing was changed and devices are still served; try again when it is back", err)
	case errors.Is(err, rangefile.ErrTooLarge):
		return Refuse(CodeTooLarge, "%v", err)
	}
	return Refuse(CodeInternal, "%v", err)
}

// Count returns "1 range" or "1,200 ranges".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " " + noun
}
