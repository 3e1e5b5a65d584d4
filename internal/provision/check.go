package provision

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

// Verdict is the result of a check. A sound store has no problems.
type Verdict struct {
	Change    uint64   `json:"change"` // the last one
	Documents int      `json:"documents"`
	Ranges    int      `json:"ranges"`
	Problems  []string `json:"problems"`
	// Warnings name the templates that may go to more radios than their authors meant. The store is sound all the same.
	Warnings []string `json:"warnings"`
}

// Check verifies the store of a running server.
func (s *Service) Check(ctx context.Context, who auth.Principal) (*Verdict, error) {
	if err := NeedAllDomains(who); err != nil {
		return nil, err
	}
	return CheckStore(ctx, s.store)
}

// CheckStore runs the store's own check, and then verifies that each current or tried
// revision's text gives its stored tree, copy and claims, and that no two claims
// or defaults conflict. It also warns of each template with an ignored claim.
func CheckStore(ctx context.Context, st store.Store) (*Verdict, error) {
	problems, err := st.Check(ctx)
	v := &Verdict{Problems: append([]string{}, problems...), Warnings: []string{}}
	if err != nil || len(problems) > 0 {
		return v, err
	}
	state, err := st.Load(ctx)
	if err != nil {
		return nil, err
	}
	claims := (&match.Index{}).With(state.Claims)
	v.Change, v.Documents, v.Ranges = state.Version, len(state.Documents), claims.Len()
	defaults := map[store.Key]store.Key{} // by kind and domain
	for _, r := range state.Documents {
		slot := store.Key{Kind: r.Key.Kind, Domain: r.Key.Domain}
		if other, taken := defaults[slot]; r.Default && taken {
			v.found(r.Key, "is a second default beside %s", other)
		} else if r.Default {
			defaults[slot] = r.Key
		}
		whole, err := st.Revision(ctx, r.Key, r.Number)
		if err != nil {
			return nil, err
		}
		doc := mcs.Read(whole.Text, mcs.Options{Kind: r.Key.Kind})
		v.warnOfIgnoredClaims(r.Key, doc)
		// Other rules may render otherwise; a server does that again when it starts.
		if state.RenderVersion == mcs.RenderVersion {
			v.checkRendering(whole, doc, claims)
		}
	}
	for _, r := range state.Tried {
		whole, err := st.Revision(ctx, r.Key, r.Number)
		if err != nil {
			return nil, err
		}
		if state.RenderVersion == mcs.RenderVersion {
			v.checkRendering(whole, mcs.Read(whole.Text, mcs.Options{Kind: r.Key.Kind}), claims)
		}
	}
	for _, c := range state.Claims {
		for _, claim := range c.Put {
			if other, clash := claims.Conflict(c.Template, claim.Range); clash {
				v.found(c.Template, "claims %s, which conflicts with %s of %s", claim.Range, other.Range, other.Template)
			}
		}
	}
	return v, nil
}

func (v *Verdict) found(key store.Key, format string, args ...any) {
	if len(v.Problems) < maxListed {
		v.Problems = append(v.Problems, fmt.Sprintf("%s in %s ", key, key.Domain)+fmt.Sprintf(format, args...))
	}
}

// warnOfIgnoredClaims names a template once, with the first of them.
func (v *Verdict) warnOfIgnoredClaims(key store.Key, doc *mcs.Document) {
	ignored := slices.DeleteFunc(slices.Clone(doc.Problems), func(p schema.Problem) bool { return !isIgnoredClaim(p) })
	if len(ignored) == 0 {
		return
	}
	warning := fmt.Sprintf("%s in %s, line %d: %s", key, key.Domain, ignored[0].Line, ignored[0].Message)
	if len(ignored) > 1 {
		warning += fmt.Sprintf(" (and %d more in this template)", len(ignored)-1)
	}
	v.Warnings = append(v.Warnings, warning)
}

func (v *Verdict) checkRendering(r store.Revision, doc *mcs.Document, claims *match.Index) {
	if doc.Tree == nil {
		return // a stored document stays in service even if it can no longer be read
	}
	tree, err := json.Marshal(doc.Tree)
	if err != nil || store.HashOf(tree) != r.Tree || !bytes.Equal(doc.Copy, r.Copy) || doc.Default != r.Default || doc.Secret != r.Secret {
		v.found(r.Key, "is not rendered as the text of revision %d says", r.Number)
	}
	var stated []store.Claim
	for _, c := range doc.Claims {
		stated = append(stated, store.Claim{Range: c.Range, Source: store.FromTemplate})
	}
	stored := slices.DeleteFunc(slices.Collect(claims.Of(r.Key).All()), func(c store.Claim) bool { return c.Source != store.FromTemplate })
	if !slices.Equal(sorted.Order(stated), stored) {
		v.found(r.Key, "does not have the claims of its UE-id element")
	}
}
