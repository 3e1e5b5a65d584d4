package sip

import (
	"fmt"

	"github.com/emiago/sipgo/sip"
)

const statusBadEvent = 489 // RFC 6665 8.3.2

var reasons = map[int]string{
	sip.StatusOK:                           "OK",
	sip.StatusBadRequest:                   "Bad Request",
	sip.StatusForbidden:                    "Forbidden",
	sip.StatusMethodNotAllowed:             "Method Not Allowed",
	sip.StatusRequestEntityTooLarge:        "Request Entity Too Large",
	sip.StatusUnsupportedMediaType:         "Unsupported Media Type",
	sip.StatusBadExtension:                 "Bad Extension",
	sip.StatusCallTransactionDoesNotExists: "Call/Transaction Does Not Exist",
	statusBadEvent:                         "Bad Event",
	sip.StatusInternalServerError:          "Server Internal Error",
	sip.StatusServiceUnavailable:           "Service Unavailable",
	sip.StatusMessageTooLarge:              "Message Too Large",
}

// refusal is an answer other than 200. Its message goes into a Warning header and
// into the log, so it never quotes the request.
type refusal struct {
	status  int
	message string
	headers []sip.Header
}

func refuse(status int, format string, args ...any) *refusal {
	return &refusal{status: status, message: fmt.Sprintf(format, args...)}
}

func unavailable(format string, args ...any) *refusal {
	return refuse(sip.StatusServiceUnavailable, format, args...).with("Retry-After", "30")
}

func (r *refusal) Error() string { return r.message }

func (r *refusal) with(header, value string) *refusal {
	r.headers = append(r.headers, sip.NewHeader(header, value))
	return r
}
