package provision

import (
	"context"
	"fmt"
	"slices"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/store"
	"mcprov/internal/trail"
	"mcprov/internal/ueid"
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
	// Concerns says what the change did to the radio that was searched for, if one was.
	Concerns []string `json:"concerns,omitempty"`
}

// AuditFilter chooses audit entries. A zero field chooses all.
type AuditFilter struct {
	Since, Until time.Time
	Actor        string
	Domain       string
	Document     string // as ParseRef reads it; it need not exist any more
	// Device chooses the changes to a radio's record or DM account, to a range that holds
	// it, to a document that it gets, and to one that it got at the time.
	Device ueid.Device
}

// Audit lists changes, newest first.
func (s *Service) Audit(ctx context.Context, who auth.Principal, filter AuditFilter, page PageRequest) (Page[AuditEntry], error) {
	var none Page[AuditEntry]
	if err := NeedAuditor(who); err != nil {
		return none, err
	}
	sn := s.freshSnapshot(ctx, who)
	chosen, err := storeFilter(sn, who, filter, page)
	if err != nil {
		return none, err
	}
	var entries []store.AuditEntry
	var found *trail.Found
	if filter.Device.IsZero() {
		entries, err = s.store.Audit(ctx, chosen)
	} else {
		found, err = s.changesConcerning(ctx, sn, who, PreviewRequest{Device: filter.Device, Domain: filter.Domain})
		if err == nil {
			entries, err = s.foundEntries(ctx, found, chosen)
		}
	}
	show := func(e store.AuditEntry) AuditEntry {
		if who.Domain != "" && len(e.Domains) > 1 {
			e = shareOf(e, who.Domain)
		}
		shown := showAudit(e)
		if found != nil {
			shown.Concerns = concernLines(sn, found.Events(e.ID))
		}
		return shown
	}
	return paged(slices.Values(entries), page, show, func(e store.AuditEntry) uint64 { return e.ID }), err
}

// storeFilter returns what to ask the store for: a page, and one entry more.
func storeFilter(sn *catalog.Snapshot, who auth.Principal, filter AuditFilter, page PageRequest) (store.AuditFilter, error) {
	scope, err := scopeOf(sn, who, filter.Domain)
	chosen := store.AuditFilter{Since: filter.Since, Until: filter.Until, Actor: filter.Actor, Domain: scope, Limit: page.limit() + 1}
	if err != nil {
		return chosen, err
	}
	if !isPlainText(filter.Actor + filter.Document) {
		return chosen, Refuse(CodeInvalidRequest, "the filter holds a control character; type the name again")
	}
	if filter.Document != "" {
		ref, err := ParseRef(filter.Document, scope, sn.Domains...)
		if err != nil {
			return chosen, err
		}
		if index, ok := ProfileIndex(ref.Kind, ref.Name); ok && ref.Kind.IsProfile() {
			ref.Name = ref.Kind.DocumentName(index)
		} else if ref.Name != "" {
			ref.Name = withXML(ref.Name)
		}
		chosen.Document = ref.Key()
	}
	err = page.position(&chosen.Before)
	return chosen, err
}

// shareOf returns what one domain's staff may know of a change to several.
func shareOf(e store.AuditEntry, domain string) store.AuditEntry {
	e.Documents = slices.DeleteFunc(e.Documents, func(k store.Key) bool { return k.Domain != domain })
	e.Summary, e.Details = fmt.Sprintf("changed %s or their ranges, as part of a change to several domains", Count(len(e.Documents), "document")), nil
	if len(e.Documents) == 0 {
		e.Summary = "changed radios' records, as part of a change to several domains"
	}
	for _, key := range e.Documents[:min(len(e.Documents), maxDetails)] {
		e.Details = append(e.Details, key.String())
	}
	return e
}

func showAudit(e store.AuditEntry) AuditEntry {
	shown := AuditEntry{ID: e.ID, At: e.At, Actor: e.Actor, Action: e.Action, Summary: e.Summary, Reason: e.Reason, Documents: []Ref{}, Details: make([]string, len(e.Details))}
	for i, line := range e.Details {
		shown.Details[i] = maskLine(line)
	}
	for _, key := range e.Documents[:min(len(e.Documents), maxDetails)] {
		shown.Documents = append(shown.Documents, RefOf(key))
	}
	return shown
}
