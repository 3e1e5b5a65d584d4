package xcap

import (
	"net/http"
	"strconv"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/web"
	"mcprov/internal/xmldoc"
)

// mostWarnings keeps the headers of an answer within what proxies pass on.
const mostWarnings = 5

// reasonHeader gives the reason for a write, for the audit trail. RFC 4825 has no place for one, and its queries bind prefixes.
const reasonHeader = "Mcprov-Reason"

func writeOptions(r *http.Request) provision.WriteOptions {
	return provision.WriteOptions{Reason: r.Header.Get(reasonHeader)}
}

func (f *Front) put(w http.ResponseWriter, r *http.Request, who auth.Principal, u *uri) error {
	body, err := web.ReadBody(w, r, xmldoc.MaxSize)
	if err != nil {
		return err
	}
	if err := checkType(r, u, body); err != nil {
		return f.blameUsage(r, who, u, body, err)
	}
	var plan *provision.Plan
	var created bool
	if u.selector == nil {
		plan, err = f.service.PutAt(r.Context(), who, u.Location, body, web.Condition(r), writeOptions(r))
	} else {
		plan, err = f.service.EditAt(r.Context(), who, u.Location, web.Condition(r), func(text []byte) (result []byte, err error) {
			result, created, err = u.selector.Put(text, body)
			return result, err
		}, writeOptions(r))
	}
	if err != nil {
		return f.blameUsage(r, who, u, body, asNoParent(err))
	}
	acknowledge(w, plan.Documents[0], created)
	return nil
}

// checkType refuses a body that does not belong under the URI's AUID, or that is labelled as something else.
func checkType(r *http.Request, u *uri, body []byte) error {
	want := u.Kind.MediaType()
	if u.selector != nil {
		want = u.selector.Target.MediaType()
	}
	got, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";")
	if u.Kind != 0 && strings.EqualFold(strings.TrimSpace(got), want) {
		return nil
	}
	if err := provision.WrongUsage(u.Kind, body); err != nil {
		return err
	}
	if u.Kind == 0 {
		return unknownAUID(u.auid)
	}
	return &statusError{http.StatusUnsupportedMediaType, "the Content-Type must be " + want}
}

func (f *Front) delete(w http.ResponseWriter, r *http.Request, who auth.Principal, u *uri) error {
	if u.selector == nil {
		if err := f.service.RemoveAt(r.Context(), who, u.Location, web.Condition(r), writeOptions(r)); err != nil {
			return err
		}
		w.WriteHeader(http.StatusOK)
		return nil
	}
	plan, err := f.service.EditAt(r.Context(), who, u.Location, web.Condition(r), u.selector.Delete, writeOptions(r))
	if err != nil {
		return err
	}
	acknowledge(w, plan.Documents[0], false)
	return nil
}

// acknowledge puts warnings in headers, since the answer may have no body (RFC 4825 8.2.7).
func acknowledge(w http.ResponseWriter, change provision.DocumentChange, newNode bool) {
	w.Header().Set("ETag", change.ETag)
	for _, warning := range change.Warnings[:min(len(change.Warnings), mostWarnings)] {
		w.Header().Add("Warning", "299 mcprov "+strconv.QuoteToASCII(clip(atLine(warning.Line, warning.Message))))
	}
	if newNode || change.Action == provision.Created {
		w.WriteHeader(http.StatusCreated)
	} else {
		w.WriteHeader(http.StatusOK)
	}
}

func clip(s string) string {
	const limit = 400
	if len(s) <= limit {
		return s
	}
	return strings.ToValidUTF8(s[:limit], "") + "..."
}
