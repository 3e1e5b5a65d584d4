package provision

import (
	"cmp"
	"context"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
)

// Across is one value in all the documents of a kind.
type Across struct {
	// Path is the whole path, or "" if none was asked for.
	Path string
	// Row describes the value; it is nil for an extension that no table knows.
	Row              *schema.Row
	Secret, Required bool
	// Values are those of the first MaxAcross documents, of Total.
	Values []ValueIn
	Total  int
	// Known are the values that the documents have, in their order, to choose from.
	Known []KnownValue
}

// ValueIn is what one document says.
type ValueIn struct {
	DocumentInfo
	Value string // masked
	Has   bool
}

// KnownValue is a value's path, and its row's help.
type KnownValue struct{ Path, Help string }

// MaxAcross bounds the documents that are read for one value.
const MaxAcross = 2000

// maxSurveyed bounds the documents whose values are offered to choose from. Any other path can still be typed.
const maxSurveyed = 50

// Across returns one value of the documents that pass a filter of one kind, with secrets masked. With an error about the path it still returns the known ones.
func (s *Service) Across(ctx context.Context, who auth.Principal, filter DocumentFilter, typed string) (*Across, error) {
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, filter.Domain)
	if err != nil {
		return nil, err
	}
	var docs []*catalog.Document
	for doc := range sn.OfKinds(filter.Kinds...) {
		if inScope(scope, doc.Key.Domain) && filter.finds(doc) {
			docs = append(docs, doc)
		}
	}
	across := &Across{Total: len(docs), Known: knownValues(docs[:min(len(docs), maxSurveyed)])}
	if typed == "" {
		return across, nil
	}
	var pathErr error
	for _, doc := range docs[:min(len(docs), MaxAcross)] {
		in := ValueIn{DocumentInfo: documentInfo(sn, doc)}
		part, path, err := findValue(doc, cmp.Or(across.Path, typed))
		pathErr = cmp.Or(pathErr, err)
		if err == nil && (across.Path == "" || path == across.Path) {
			across.Path, across.Row, across.Secret, across.Required = path, part.Row, part.Secret(), part.Required()
			in.Value, in.Has = part.Type().Plain(mcs.MaskPart(part)), part.Node != nil
		}
		across.Values = append(across.Values, in)
	}
	if across.Path == "" && pathErr != nil {
		across.Values = nil
		return across, Refuse(CodeInvalidName, "in %s, %v", mcs.Names(filter.Kinds), pathErr)
	}
	return across, nil
}

func findValue(doc *catalog.Document, typed string) (*schema.Part, string, error) {
	e, err := mcs.Open(doc.Copy, doc.Key.Kind)
	if err != nil {
		return nil, "", err
	}
	return e.Resolve(typed, false)
}

func knownValues(docs []*catalog.Document) (known []KnownValue) {
	seen := map[string]bool{}
	for _, doc := range docs {
		e, err := mcs.Open(doc.Copy, doc.Key.Kind)
		if err != nil {
			continue // a stored document is served even if it can no longer be read
		}
		e.Root.Walk(func(p *schema.Part) bool {
			if p.Node != nil && p.TakesValue() && mcs.IsSetting(p) && !seen[p.ValuePath()] {
				seen[p.ValuePath()] = true
				known = append(known, KnownValue{p.ValuePath(), p.Help()})
			}
			return p.Node != nil
		})
	}
	return slices.Clip(known)
}
