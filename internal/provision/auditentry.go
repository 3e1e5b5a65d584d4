package provision

import (
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

// writeAudit adds to the change its audit entry, and the means to undo it.
func (d *draft) writeAudit(reason string) (err error) {
	if d.action == "" {
		return nil
	}
	entry := &store.AuditEntry{ID: d.change.Version, At: now(), Actor: d.who.Name, Action: d.action, Summary: d.plan.Summary, Domains: d.domains}
	entry.Reason, entry.Details = tidyText(reason), d.details()
	if values := d.namedValues(); values != "" {
		entry.Summary += ": " + values
	}
	for _, doc := range d.changedDocuments() {
		entry.Documents = append(entry.Documents, doc.Key())
	}
	for _, c := range d.change.Claims {
		entry.Documents = append(entry.Documents, c.Template)
	}
	entry.Documents = sorted.Order(append(entry.Documents, d.rolloutTemplates()...))
	for _, key := range entry.Documents {
		if !slices.Contains(entry.Domains, key.Domain) {
			entry.Domains = append(entry.Domains, key.Domain)
		}
	}
	d.change.Audit, entry.Trace = entry, d.trace().Bytes()
	if len(entry.Documents)+len(d.plan.RadioChanges) == 0 {
		return nil
	}
	var longTrace []byte
	if len(entry.Trace) > maxTraceInEntry {
		longTrace, entry.Trace = entry.Trace, nil
	}
	d.change.Undo, err = d.inverse(longTrace)
	return err
}

// details lists the documents of the change, and then its radios, each with its values, and then the ranges.
func (d *draft) details() (lines []string) {
	var named, values, omitted int
	lines = d.revokedTokenLines()
	for _, doc := range d.changedDocuments() {
		listed := doc.Leaves[:min(len(doc.Leaves), maxValueLines-values)]
		omitted += len(doc.Leaves) - len(listed)
		if named >= maxDetails && len(listed) == 0 {
			omitted++
			continue
		}
		lines = append(lines, d.describe(doc))
		for _, value := range listed {
			lines = append(lines, LeafLine(value))
		}
		named++
		values += len(listed)
	}
	omitted += len(d.change.Radios) + len(d.change.RemovedRadios)
	for _, radio := range d.plan.RadioChanges[:min(len(d.plan.RadioChanges), max(maxDetails-named, 0))] {
		lines = append(lines, radio.String())
		for _, field := range radio.Fields {
			lines = append(lines, LeafLine(field))
		}
		named++
		omitted--
	}
	listRanges := func(sign string, template store.Key, claims []store.Claim) {
		listed := claims[:min(len(claims), max(maxDetails-named, 0))]
		for _, claim := range listed {
			lines = append(lines, fmt.Sprintf("%s %s for %s", sign, claim.Range, d.base.Label(template)))
		}
		named += len(listed)
		omitted += len(claims) - len(listed)
	}
	for _, c := range d.change.Claims {
		listRanges("-", c.Template, c.Remove)
		listRanges("+", c.Template, c.Put)
	}
	if omitted > 0 {
		lines = append(lines, "and "+Count(omitted, "more line"))
	}
	return lines
}

func (d *draft) changedDocuments() []DocumentChange {
	return slices.DeleteFunc(slices.Clone(d.plan.Documents), func(c DocumentChange) bool { return c.Action == Unchanged })
}

func (d *draft) describe(doc DocumentChange) string {
	return fmt.Sprintf("%s %s, revision %d", doc.Action, d.base.Label(doc.Key()), doc.Revision)
}

// summarize says in one line what the change does.
func (d *draft) summarize(say tense) string {
	var parts []string
	if d.rolloutSummary != "" {
		parts = append(parts, say(d.rolloutSummary))
	}
	if d.summary != "" {
		parts = append(parts, say(d.summary))
	} else if radios := d.summarizeRadios(say); radios != "" {
		parts = append(parts, radios)
	}
	if d.summaryEnd != "" {
		parts = append(parts, say(d.summaryEnd))
	}
	changed := d.changedDocuments()
	if len(changed) <= 3 {
		for _, doc := range changed {
			parts = append(parts, say(d.describe(doc)))
		}
	} else {
		for _, action := range []Action{Created, Updated, Tried, Removed} {
			if n := len(slices.DeleteFunc(slices.Clone(changed), func(c DocumentChange) bool { return c.Action != action })); n > 0 {
				parts = append(parts, say(fmt.Sprintf("%s %s", action, Count(n, "document"))))
			}
		}
	}
	if d.origin != "" && len(changed) > 0 {
		parts[len(parts)-1] += ", " + d.origin
	}
	var where string
	if len(changed) == 0 && len(d.change.Claims) == 1 {
		where = " for " + d.base.Label(d.change.Claims[0].Template)
	} else if len(changed) == 0 {
		where = " in " + Count(len(d.change.Claims), "template")
	}
	var ranges []string
	for _, count := range []struct {
		verb, noun string
		n          int
	}{{"added", "range", d.plan.DistinctRanges.Added}, {"removed", "range", d.plan.DistinctRanges.Removed}, {"changed", "note", d.plan.DistinctRanges.NotesChanged}} {
		if count.n > 0 {
			ranges = append(ranges, say(count.verb+" "+Count(count.n, count.noun)))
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
