package console

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"mcprov/internal/provision"
)

func audit(r *request) error {
	since, sinceErr := r.day("since")
	until, err := r.day("until")
	if !until.IsZero() {
		until = until.AddDate(0, 0, 1)
	}
	var list provision.Page[provision.AuditEntry]
	err = cmp.Or(sinceErr, err)
	if err == nil {
		list, err = r.service.Audit(r.ctx, r.who, provision.AuditFilter{
			Since: since, Until: until, Domain: r.form.Get("domain"),
			Actor: strings.TrimSpace(r.form.Get("actor")), Document: strings.TrimSpace(r.form.Get("document")),
		}, r.page())
	}
	r.refused(err)
	return show(r, "audit", "Audit", list)
}

// day reads a date as its first moment in UTC; the zero time if it is absent.
func (r *request) day(name string) (time.Time, error) {
	text := r.form.Get(name)
	day, err := time.Parse(time.DateOnly, text)
	if err != nil && text != "" {
		return day, provision.Refuse(provision.CodeInvalidRequest, "%.40q is not a date; write it as 2025-12-31", text)
	}
	return day, nil
}

// undoable reports whether a change was to documents, ranges or radios' records.
func undoable(e provision.AuditEntry) bool {
	return len(e.Documents) > 0 || strings.HasPrefix(e.Action, "device.") || e.Action == "undo" || e.Action == "apply"
}

func undo(r *request) error {
	formErr := r.readForm(maxSmallForm)
	id, err := r.number("id")
	if err := cmp.Or(formErr, err); err != nil {
		return err
	}
	return r.review(change{
		Title: fmt.Sprintf("Undo change %d", id), Button: "Undo", Back: "/audit",
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.Undo(r.ctx, r.who, uint64(id), opt)
		},
	})
}
