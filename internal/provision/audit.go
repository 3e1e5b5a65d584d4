package provision

import (
	"context"
	"fmt"
	"slices"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/store"
)

// These bound one audit entry; revisions and undo have the rest.
const (
	maxDetails    = 50   // the documents and ranges that it names
	maxValueLines = 2000 // the values that it lists
)

// AuditEntry says who changed what.
type AuditEntry struct {
	ID      uint64    `json:"id"`
	At      time.Time `json:"at"`
	Actor   string    `json:"actor"`
	Action  string    `json:"action"`
	Summary string    `json:"summary"`
	// Reason is what its writer gave as one.
	Reason string `json:"reason,omitempty"`
	// Documents are the first of those whose text or ranges changed.
	Documents []Ref    `json:"documents"`
	Details   []string `json:"details"`
}

// AuditFilter chooses audit entries. A zero field chooses all.
type AuditFilter struct {
	Since, Until time.Time
	Actor        string
	Domain       string
	Document     string // as ParseRef reads it; it need not exist any more
}

// Audit lists changes, newest first.
func (s *Service) Audit(ctx context.Context, who auth.Principal, filter AuditFilter, page PageRequest) (Page[AuditEntry], error) {
	var none Page[AuditEntry]
	if err := NeedAuditor(who); err != nil {
		return none, err
	}
	scope, err := scopeOf(s.freshSnapshot(ctx, who), who, filter.Domain)
	if err != nil {
		return none, err
	}
	if !isPlainText(filter.Actor + filter.Document) {
		return none, Refuse(CodeInvalidRequest, "the filter holds a control character; type the name again")
	}
	chosen := store.AuditFilter{Since: filter.Since, Until: filter.Until, Actor: filter.Actor, Domain: scope, Limit: page.limit() + 1}
	if filter.Document != "" {
		ref, err := ParseRef(filter.Document, scope, s.cfg.Domains...)
		if err != nil {
			return none, err
		}
		if index, ok := ProfileIndex(ref.Kind, ref.Name); ok && ref.Kind.IsProfile() {
			ref.Name = ref.Kind.DocumentName(index)
		} else if ref.Name != "" {
			ref.Name = withXML(ref.Name)
		}
		chosen.Document = ref.Key()
	}
	if err := page.position(&chosen.Before); err != nil {
		return none, err
	}
	entries, err := s.store.Audit(ctx, chosen)
	for i, e := range entries {
		if who.Domain != "" && len(e.Domains) > 1 {
			entries[i] = shareOf(e, who.Domain)
		}
	}
	return paged(slices.Values(entries), page, showAudit, func(e store.AuditEntry) uint64 { return e.ID }), err
}

// shareOf returns what one domain's administrator may know of a change to several.
func shareOf(e store.AuditEntry, domain string) store.AuditEntry {
	e.Documents = slices.DeleteFunc(e.Documents, func(k store.Key) bool { return k.Domain != domain })
	e.Summary, e.Details = fmt.Sprintf("changed %s or their ranges, as part of a change to several domains", Count(len(e.Documents), "document")), nil
	for _, key := range e.Documents[:min(len(e.Documents), maxDetails)] {
		e.Details = append(e.Details, key.String())
	}
	return e
}

func showAudit(e store.AuditEntry) AuditEntry {
	shown := AuditEntry{ID: e.ID, At: e.At, Actor: e.Actor, Action: e.Action, Summary: e.Summary, Reason: e.Reason, Documents: []Ref{}, Details: append([]string{}, e.Details...)}
	for _, key := range e.Documents[:min(len(e.Documents), maxDetails)] {
		shown.Documents = append(shown.Documents, RefOf(key))
	}
	return shown
}
