package provision

import (
	"slices"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/internal/store"
)

// An earlier release accepted templates with an ignored claim in their UE-id element.

// excuseStoredSlips makes warnings of those errors where the text is one that was stored
// before and gives the template to no further radio. So applying an export goes on working, and so
// does a rollback in a hurry; a new text must be correct.
func (d *draft) excuseStoredSlips(p Put, doc *mcs.Document) {
	if !doc.Kind.IsTemplate() || !slices.ContainsFunc(doc.Problems.Errors(), isIgnoredClaim) {
		return
	}
	current := d.base.Document(store.Key{Kind: doc.Kind, Domain: doc.Domain, Name: withXML(p.Name)})
	if current == nil || !reaches(d.who, doc.Domain) {
		return
	}
	isRollback := p.note != ""
	storedBefore := isRollback || current.TextHash == store.HashOf(p.Text)
	if !storedBefore || !d.hasClaims(current, doc.Claims) {
		return
	}
	for i, problem := range doc.Problems {
		if isIgnoredClaim(problem) {
			doc.Problems[i].Severity, doc.Problems[i].Element = schema.Warning, ""
		}
	}
}

func isIgnoredClaim(p schema.Problem) bool { return p.Code == mcs.IgnoredClaim }

// hasClaims reports whether a template's UE-id element makes all of the claims already.
func (d *draft) hasClaims(template *catalog.Document, claims []mcs.Claim) bool {
	held := d.base.Claims.Of(template.Key)
	return !slices.ContainsFunc(claims, func(c mcs.Claim) bool {
		_, has := held.Get(store.Claim{Range: c.Range, Source: store.FromTemplate})
		return !has
	})
}
