package provision

import (
	"context"
	"iter"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// RangeInfo is one claim.
type RangeInfo struct {
	Range    ueid.Range `json:"range"`
	Level    ueid.Level `json:"level"`
	Size     int        `json:"size"`
	Kind     mcs.Kind   `json:"kind"`
	Domain   string     `json:"domain"`
	Template string     `json:"template"`
	Source   string     `json:"source"` // "template" or "registered"
	Note     string     `json:"note,omitempty"`
}

func rangeInfo(h match.Hit) RangeInfo {
	return RangeInfo{
		Range: h.Range, Level: h.Range.Level(), Size: h.Range.Size(), Kind: h.Template.Kind,
		Domain: h.Template.Domain, Template: h.Template.Name, Source: h.Source.String(), Note: h.Note,
	}
}

// RangeFilter chooses claims. A zero field chooses all.
type RangeFilter struct {
	Domain   string
	Template string      // as ParseRef reads it
	TAC      string      // eight digits
	Device   ueid.Device // the claims that hold it
	Search   string      // part of a note or of a template's name, in any case
}

// Ranges lists claims in order of their first device.
func (s *Service) Ranges(ctx context.Context, who auth.Principal, filter RangeFilter, page PageRequest) (Page[RangeInfo], error) {
	var after match.Hit
	if err := page.position(&after); err != nil {
		return Page[RangeInfo]{}, err
	}
	hits, err := rangeHits(s.freshSnapshot(ctx, who), who, filter, after)
	if err != nil {
		return Page[RangeInfo]{}, err
	}
	return paged(hits, page, rangeInfo, func(h match.Hit) match.Hit {
		h.Note = ""
		return h
	}), nil
}

// ExportRanges returns the registered ranges that pass a filter, as rows that import again.
func (s *Service) ExportRanges(ctx context.Context, who auth.Principal, filter RangeFilter) (iter.Seq[rangefile.Row], error) {
	if err := NeedAdmin(who); err != nil {
		return nil, err
	}
	return registeredRows(s.freshSnapshot(ctx, who), who, filter)
}

func registeredRows(sn *catalog.Snapshot, who auth.Principal, filter RangeFilter) (iter.Seq[rangefile.Row], error) {
	hits, err := rangeHits(sn, who, filter, match.Hit{})
	return func(yield func(rangefile.Row) bool) {
		for h := range hits {
			if h.Source == store.Registered && !yield(rangefile.Row{Range: h.Range, Template: sn.Label(h.Template), Note: h.Note}) {
				return
			}
		}
	}, err
}

// templatesChosen returns the test for the templates that a domain and a name choose.
func templatesChosen(sn *catalog.Snapshot, who auth.Principal, domain, name string) (func(store.Key) bool, error) {
	scope, err := scopeOf(sn, who, domain)
	if err != nil || name == "" {
		return func(k store.Key) bool { return inScope(scope, k.Domain) }, err
	}
	ref, err := ParseRef(name, domain, sn.Domains...)
	if err != nil {
		return nil, err
	}
	keys, err := findKeys(sn, who, ref)
	return func(k store.Key) bool { return slices.Contains(keys, k) }, err
}

func rangeHits(sn *catalog.Snapshot, who auth.Principal, filter RangeFilter, after match.Hit) (iter.Seq[match.Hit], error) {
	chosen, err := templatesChosen(sn, who, filter.Domain, filter.Template)
	if err != nil {
		return nil, err
	}
	var within ueid.Range
	if filter.TAC != "" {
		tac, err := ueid.ParseTAC(filter.TAC)
		if err != nil {
			return nil, Refuse(CodeInvalidRequest, "%v", err)
		}
		within = ueid.WholeTAC(tac)
		if after.Range.Compare(within) < 0 {
			after = match.Hit{Claim: store.Claim{Range: within}}
		}
	}
	hits := sn.Claims.List(chosen, after)
	if !filter.Device.IsZero() {
		var holding []match.Hit
		for _, kind := range mcs.UEKinds {
			holding = append(holding, sn.Claims.All(kind, filter.Device)...)
		}
		slices.SortFunc(holding, match.Hit.Compare)
		hits = slices.Values(slices.DeleteFunc(holding, func(h match.Hit) bool { return !chosen(h.Template) || h.Compare(after) <= 0 }))
	}
	search := strings.ToLower(tidyText(filter.Search))
	isFound := func(h match.Hit) bool {
		return search == "" || strings.Contains(strings.ToLower(h.Note), search) || strings.Contains(strings.ToLower(h.Template.Name), search)
	}
	return func(yield func(match.Hit) bool) {
		for h := range hits {
			beyond := !within.IsZero() && !within.Covers(h.Range)
			if beyond || (isFound(h) && !yield(h)) {
				return
			}
		}
	}, nil
}
