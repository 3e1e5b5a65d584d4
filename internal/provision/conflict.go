package provision

import (
	"fmt"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Conflict is two claims, or two defaults, that cannot stand together.
type Conflict struct {
	Template Ref        `json:"template"`
	Range    ueid.Range `json:"range,omitzero"` // zero for a default
	// Other has only a kind, and OtherRange is zero, if they are of a domain beyond the writer's token.
	Other      Ref        `json:"other"`
	OtherRange ueid.Range `json:"other_range,omitzero"`
	Message    string     `json:"message"`
	// File, Line and Selector say where the claim is, if it is in a template that is being saved.
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
	Selector string `json:"-"` // an XCAP node selector
}

// conflicts refuses a change that would leave it open which template a device gets.
func (d *draft) conflicts(next *catalog.Snapshot) error {
	found := d.secondDefaults(next)
	for _, c := range d.change.Claims {
		var stated map[ueid.Range]mcs.Claim
		for _, claim := range c.Put {
			other, clash := next.Claims.Conflict(c.Template, claim.Range)
			if !clash || len(found) >= maxListed {
				continue
			}
			conflict := Conflict{
				Template: RefOf(c.Template), Range: claim.Range, Other: RefOf(other.Template), OtherRange: other.Range,
				Message: conflictMessage(next, d.who, c.Template, claim.Range, other),
			}
			if !mayKnowOf(d.who, other.Template.Domain) {
				conflict.Other, conflict.OtherRange = Ref{Kind: c.Template.Kind}, ueid.Range{}
			}
			if from := d.saved[c.Template]; from != nil && claim.Source == store.FromTemplate {
				if stated == nil {
					stated = from.byRange()
				}
				conflict.File, conflict.Line, conflict.Selector = from.file, stated[claim.Range].Line, stated[claim.Range].Selector
			}
			found = append(found, conflict)
		}
	}
	if len(found) == 0 {
		return nil
	}
	if d.traceConflicts != nil && found[0].File == "" {
		if err := d.traceConflicts(next); err != nil {
			return err
		}
	}
	err := Refuse(CodeClaimConflict, "%s", found[0].Message)
	err.Conflicts = found
	if len(found) > 1 {
		err.Message += " (and " + Count(len(found)-1, "more conflict") + ")"
	}
	return err
}

func (o *origin) byRange() map[ueid.Range]mcs.Claim {
	claims := make(map[ueid.Range]mcs.Claim, len(o.claims))
	for _, c := range o.claims {
		claims[c.Range] = c
	}
	return claims
}

func (d *draft) secondDefaults(next *catalog.Snapshot) (found []Conflict) {
	for _, r := range d.change.Documents {
		if !r.Default {
			continue
		}
		for other := range next.OfKinds(r.Key.Kind) {
			if other.Default && other.Key.Domain == r.Key.Domain && other.Key != r.Key {
				found = append(found, Conflict{
					Template: RefOf(r.Key), Other: RefOf(other.Key), File: d.saved[r.Key].file, Selector: r.Key.Kind.Root(),
					Message: fmt.Sprintf("%s and %s both lack a UE-id element, so both would be the default of %s; only one may be. Make the other an ordinary template first: give it that element, even an empty one",
						r.Key, other.Key, r.Key.Domain),
				})
				break
			}
		}
	}
	return found
}

func conflictMessage(sn *catalog.Snapshot, who auth.Principal, key store.Key, r ueid.Range, other match.Hit) string {
	ours, theirs := sn.Label(key), sn.Label(other.Template)
	switch {
	case !mayKnowOf(who, other.Template.Domain):
		return fmt.Sprintf("%s for %s overlaps a claim of another domain; a device belongs to one domain, so ask an administrator of all domains", r, ours)
	case key.Domain != other.Template.Domain:
		return fmt.Sprintf("%s for %s overlaps %s of %s; a device belongs to one domain, so that claim must go first", r, ours, other.Range, theirs)
	case r == other.Range && other.Source == store.FromTemplate:
		return fmt.Sprintf("%s is claimed for both %s and %s, which has it in its UE-id element; edit that template first", r, ours, theirs)
	case r == other.Range:
		return fmt.Sprintf("%s is claimed for both %s and %s; take it from one of them", r, ours, theirs)
	}
	return fmt.Sprintf("%s for %s partly overlaps %s of %s; make one lie inside the other, or keep them apart", r, ours, other.Range, theirs)
}
