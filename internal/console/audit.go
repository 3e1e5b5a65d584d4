package console

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"strings"

	"go.uber.org/zap"

	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

type auditView struct {
	provision.Page[provision.AuditEntry]
	// Radio is the one that was searched for, or zero.
	Radio ueid.Device
	// Export is the address of the same changes as CSV.
	Export string
}

func audit(r *request) error {
	filter, err := r.auditFilter()
	query := maps.Clone(r.form)
	query.Del("cursor")
	v := auditView{Radio: filter.Device, Export: strings.TrimSuffix("/audit/export?"+query.Encode(), "?")}
	if err == nil {
		v.Page, err = r.service.Audit(r.ctx, r.who, filter, r.page())
	}
	r.refused(err)
	return show(r, "audit", "Audit", v)
}

func exportAudit(r *request) error {
	filter, err := r.auditFilter()
	if err != nil {
		return err
	}
	write, err := r.service.ExportAudit(r.ctx, r.who, filter, 0)
	if err != nil {
		return err
	}
	r.attach("audit.csv", "text/csv; charset=utf-8")
	if err := write(r.gin.Writer); err != nil {
		// Only a broken connection can still tell the browser that the file lacks some changes.
		r.cfg.Log.Warn("an export of the audit trail failed midway", zap.Error(err))
		panic(http.ErrAbortHandler)
	}
	return nil
}

func (r *request) auditFilter() (provision.AuditFilter, error) {
	since, sinceErr := r.localTime("since")
	until, untilErr := r.localTime("until")
	if !until.IsZero() {
		until = until.AddDate(0, 0, 1)
	}
	filter := provision.AuditFilter{
		Since: since, Until: until, Domain: r.form.Get("domain"),
		Actor: strings.TrimSpace(r.form.Get("actor")), Document: strings.TrimSpace(r.form.Get("document")),
	}
	var deviceErr error
	if typed := strings.TrimSpace(r.form.Get("device")); typed != "" {
		filter.Device, deviceErr = r.service.FindDevice(r.ctx, r.who, filter.Domain, typed, true)
	}
	return filter, cmp.Or(sinceErr, untilErr, deviceErr)
}

// undoable reports whether a change was to documents, ranges or radios' records.
// Of a rollout's changes, only the one that finished it is.
func undoable(e provision.AuditEntry) bool {
	if strings.HasPrefix(e.Action, "rollout.") {
		return e.Action == "rollout.finish"
	}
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
