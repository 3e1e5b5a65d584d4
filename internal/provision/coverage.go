package provision

import (
	"context"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// TACInfo is a type allocation code, and the templates that claim some of it.
type TACInfo struct {
	TAC       uint32
	Templates []Ref
}

// TACs lists the type allocation codes that have claims. Its cost follows the
// page and the number of templates, not the claims.
func (s *Service) TACs(ctx context.Context, who auth.Principal, domain string, page PageRequest) (Page[TACInfo], error) {
	sn := s.freshSnapshot(ctx, who)
	after := -1
	scope, err := scopeOf(sn, who, domain)
	if err == nil {
		err = page.position(&after)
	}
	if err != nil {
		return Page[TACInfo]{}, err
	}
	list := func(yield func(TACInfo) bool) {
		for info := nextTAC(sn, scope, after); info.Templates != nil && yield(info); {
			info = nextTAC(sn, scope, int(info.TAC))
		}
	}
	return paged(list, page, func(t TACInfo) TACInfo { return t }, func(t TACInfo) uint32 { return t.TAC }), nil
}

func nextTAC(sn *catalog.Snapshot, scope string, after int) (next TACInfo) {
	const lastTAC = 99_999_999
	if after >= lastTAC {
		return next
	}
	for doc := range sn.OfKinds(mcs.UEKinds...) {
		cursor := sn.Claims.Of(doc.Key).Seek(store.Claim{Range: ueid.WholeTAC(uint32(max(after, -1) + 1))})
		switch claim, ok := cursor.Next(); {
		case !ok || !claim.Range.IsIMEI() || !inScope(scope, doc.Key.Domain):
		case next.Templates == nil || claim.Range.TAC() < next.TAC:
			next = TACInfo{claim.Range.TAC(), []Ref{RefOf(doc.Key)}}
		case claim.Range.TAC() == next.TAC:
			next.Templates = append(next.Templates, RefOf(doc.Key))
		}
	}
	return next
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
