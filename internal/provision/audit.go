package provision

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

// mostDetails bounds the lines of one audit entry; revisions and undo have the rest.
const mostDetails = 50

// AuditEntry says who changed what.
type AuditEntry struct {
	ID      uint64    `json:"id"`
	At      time.Time `json:"at"`
	Actor   string    `json:"actor"`
	Action  string    `json:"action"`
	Summary string    `json:"summary"`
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
	if err := NeedAdmin(who); err != nil {
		return none, err
	}
	scope, err := s.current.Load().scope(who, filter.Domain)
	if err != nil {
		return none, err
	}
	if !isPlainText(filter.Actor + filter.Document) {
		return none, Refuse(CodeInvalidRequest, "the filter holds a control character; type the name again")
	}
	chosen := store.AuditFilter{Since: filter.Since, Until: filter.Until, Actor: filter.Actor, Domain: scope, Limit: page.limit() + 1}
	if filter.Document != "" {
		ref, err := ParseRef(filter.Document, scope)
		if err != nil {
			return none, err
		}
		if index, ok := ProfileIndex(ref.Kind, ref.Name); ok && ref.Kind.IsProfile() {
			ref.Name = ProfileName(ref.Kind, index)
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
	for _, key := range e.Documents[:min(len(e.Documents), mostDetails)] {
		e.Details = append(e.Details, key.String())
	}
	return e
}

func showAudit(e store.AuditEntry) AuditEntry {
	shown := AuditEntry{ID: e.ID, At: e.At, Actor: e.Actor, Action: e.Action, Summary: e.Summary, Documents: []Ref{}, Details: append([]string{}, e.Details...)}
	for _, key := range e.Documents[:min(len(e.Documents), mostDetails)] {
		shown.Documents = append(shown.Documents, RefOf(key))
	}
	return shown
}

// account adds to the change its audit entry, and the means to undo it.
func (d *draft) account() (err error) {
	if d.action == "" {
		return nil
	}
	entry := &store.AuditEntry{ID: d.change.Version, At: now(), Actor: d.who.Name, Action: d.action, Summary: d.plan.Summary, Domains: d.domains}
	var more int
	detail := func(line func() string) {
		if len(entry.Details) < mostDetails {
			entry.Details = append(entry.Details, line())
		} else {
			more++
		}
	}
	for _, doc := range d.changedDocuments() {
		entry.Documents = append(entry.Documents, doc.Key())
		detail(func() string { return d.describe(doc) })
		for _, leaf := range doc.Leaves {
			detail(func() string { return LeafLine(leaf) })
		}
	}
	for _, c := range d.change.Claims {
		entry.Documents = append(entry.Documents, c.Template)
		for i, list := range [][]store.Claim{c.Remove, c.Put} {
			for _, claim := range list {
				detail(func() string { return fmt.Sprintf("%c %s for %s", "-+"[i], claim.Range, d.base.label(c.Template)) })
			}
		}
	}
	if more > 0 {
		entry.Details = append(entry.Details, "and "+Count(more, "more line"))
	}
	entry.Documents = sorted.Order(entry.Documents)
	for _, key := range entry.Documents {
		if !slices.Contains(entry.Domains, key.Domain) {
			entry.Domains = append(entry.Domains, key.Domain)
		}
	}
	d.change.Audit = entry
	if len(entry.Documents) > 0 {
		d.change.Undo, err = d.inverse()
	}
	return err
}

func (d *draft) changedDocuments() []DocumentChange {
	return slices.DeleteFunc(slices.Clone(d.plan.Documents), func(c DocumentChange) bool { return c.Action == Unchanged })
}

func (d *draft) describe(doc DocumentChange) string {
	return fmt.Sprintf("%s %s, revision %d", doc.Action, d.base.label(doc.Key()), doc.Revision)
}

// summarize says in one line what the change does.
func (d *draft) summarize() string {
	var parts []string
	if d.summary != "" {
		parts = append(parts, d.summary)
	}
	changed := d.changedDocuments()
	if len(changed) <= 3 {
		for _, doc := range changed {
			parts = append(parts, d.describe(doc))
		}
	} else {
		for _, action := range []Action{Created, Updated, Removed} {
			if n := len(slices.DeleteFunc(slices.Clone(changed), func(c DocumentChange) bool { return c.Action != action })); n > 0 {
				parts = append(parts, fmt.Sprintf("%s %s", action, Count(n, "document")))
			}
		}
	}
	var where string
	if len(changed) == 0 && len(d.change.Claims) == 1 {
		where = " for " + d.base.label(d.change.Claims[0].Template)
	} else if len(changed) == 0 {
		where = " in " + Count(len(d.change.Claims), "template")
	}
	var ranges []string
	for _, count := range []struct {
		verb, noun string
		n          int
	}{{"added", "range", d.plan.Ranges.Added}, {"removed", "range", d.plan.Ranges.Removed}, {"changed", "note", d.plan.Ranges.NotesChanged}} {
		if count.n > 0 {
			ranges = append(ranges, count.verb+" "+Count(count.n, count.noun))
		}
	}
	if len(ranges) > 0 {
		parts = append(parts, strings.Join(ranges, ", ")+where)
	}
	if len(parts) == 0 {
		return "no change"
	}
	return strings.Join(parts, "; ")
}
