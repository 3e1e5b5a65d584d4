package provision

import (
	"context"
	"iter"
	"maps"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// TACInfo is a type allocation code, and the templates that claim some of it.
type TACInfo struct {
	TAC       uint32
	Templates []Ref
}

// TACs lists the type allocation codes that have claims, in order. Its cost follows
// their number and that of the templates, not the claims.
func (s *Service) TACs(ctx context.Context, who auth.Principal, domain string) ([]TACInfo, error) {
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, domain)
	if err != nil {
		return nil, err
	}
	templates := map[uint32][]Ref{}
	for doc := range sn.OfKinds(mcs.UEKinds...) {
		if !inScope(scope, doc.Key.Domain) {
			continue
		}
		for tac := range tacsOf(sn.Claims.Of(doc.Key)) {
			templates[tac] = append(templates[tac], RefOf(doc.Key))
		}
	}
	var list []TACInfo
	for _, tac := range slices.Sorted(maps.Keys(templates)) {
		list = append(list, TACInfo{tac, templates[tac]})
	}
	return list, nil
}

// tacsOf leaps from each TAC of some claims to the next.
func tacsOf(claims sorted.Set[store.Claim]) iter.Seq[uint32] {
	const lastTAC = 99_999_999
	return func(yield func(uint32) bool) {
		for from := uint32(0); from <= lastTAC; {
			cursor := claims.Seek(store.Claim{Range: ueid.WholeTAC(from)})
			claim, ok := cursor.Next()
			if !ok || !claim.Range.IsIMEI() || !yield(claim.Range.TAC()) {
				return
			}
			from = claim.Range.TAC() + 1
		}
	}
}

// Coverage is who gets what of one kind in a window of serial numbers.
type Coverage struct {
	*match.Survey
	// Default is what the unclaimed get, if the reader's scope is one domain and it has one.
	Default *Ref
}

type surveyOf struct {
	epoch, version uint64
	kind           mcs.Kind
	scope          string
	window         ueid.Range
}

type surveys = memo[surveyOf, *match.Survey]

// Coverage surveys some serial numbers of one TAC. The first look after a
// change reads that TAC's claims; the result is shared, and must not be modified.
func (s *Service) Coverage(ctx context.Context, who auth.Principal, domain string, kind mcs.Kind, window ueid.Range) (Coverage, error) {
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, domain)
	if err != nil {
		return Coverage{}, err
	}
	if !slices.Contains(mcs.UEKinds, kind) || !window.IsIMEI() {
		return Coverage{}, Refuse(CodeInvalidRequest, "only %s have ranges, and only IMEIs have serial numbers", mcs.Names(mcs.UEKinds))
	}
	var c Coverage
	c.Survey, err = s.surveyed.get(surveyOf{sn.Epoch, sn.Version, kind, scope, window}, func() (*match.Survey, error) {
		return sn.Claims.Survey(func(k store.Key) bool { return k.Kind == kind && inScope(scope, k.Domain) }, window), nil
	})
	if scope == "" && len(sn.Domains) == 1 {
		scope = sn.Domains[0]
	}
	if doc := sn.Default(kind, scope); doc != nil {
		c.Default = new(RefOf(doc.Key))
	}
	return c, err
}
