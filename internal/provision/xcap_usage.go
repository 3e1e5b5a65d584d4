package provision

import (
	"context"
	"encoding/xml"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
)

// WrongNodeUsage explains why a node cannot be put at a location, if the reason is that
// its AUID is not that of the document meant (TS 24.484 7.2.2.6). Otherwise it returns nil.
// root is the first step of the node selector, whose Space is "" unless a prefix gives one,
// and bodySpace is the namespace that the body declares, if any.
func (s *Service) WrongNodeUsage(ctx context.Context, who auth.Principal, at Location, root xml.Name, bodySpace string) error {
	meant := mcs.KindsOfElement(root.Space, root.Local)
	if declared := mcs.KindsOfElement(bodySpace, ""); len(declared) == 1 && (meant == nil || slices.Contains(meant, declared[0])) {
		meant = declared
	}
	// Where the names leave it open, the kind is one that has such a document while the AUID's has none.
	fitsItsAUID := at.namesService() && slices.Contains(meant, at.Kind)
	if len(meant) != 1 && !fitsItsAUID && !s.holds(ctx, who, at) {
		for _, kind := range mcs.Kinds {
			other := at
			other.Kind = kind
			if (meant == nil || slices.Contains(meant, kind)) && s.holds(ctx, who, other) {
				meant = []mcs.Kind{kind}
				break
			}
		}
	}
	if meant == nil || slices.Contains(meant, at.Kind) {
		return nil
	}
	return constraint("wrong-kind", "invalid application id used",
		Refuse(CodeInvalidDocument, "the node is one of a document of the kind %s; put it under %s", meant[0], meant[0].AUID()))
}

func (s *Service) holds(ctx context.Context, who auth.Principal, at Location) bool {
	_, err := s.storedAt(ctx, who, at)
	return err == nil
}
