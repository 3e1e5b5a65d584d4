package provision

import (
	"context"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// readValues reads a revision's text, to compare its values with
// another's. Its MO is the stored one, whatever rules rendered that.
func (s *Service) readValues(ctx context.Context, r store.Revision) (doc *mcs.Document, err error) {
	doc = mcs.Read(r.Text, mcs.Options{Kind: r.Key.Kind})
	doc.Tree, err = s.catalog.Tree(ctx, &store.Served{Key: r.Key, Revision: r.Number, Tree: r.Tree})
	return doc, err
}

// readOriginal is readValues for the text of a current document.
func (s *Service) readOriginal(ctx context.Context, doc *catalog.Document) (*mcs.Document, error) {
	r, err := s.store.Revision(ctx, doc.Key, doc.Number)
	if err != nil {
		return nil, err
	}
	return s.readValues(ctx, r)
}

// answerValues reads what a device gets, to compare its values with another's. It is nil for nothing.
func answerValues(answer catalog.Answer) *mcs.Document {
	body, ok := answer.Body(catalog.FormatXML, nil)
	if !ok {
		return nil
	}
	doc := mcs.Read(body.Bytes, mcs.Options{Kind: answer.Kind})
	doc.Tree = answer.Tree()
	return doc
}

// lacks returns the values by which a channel's answer differs from what a device got by it.
func (s *Service) lacks(ctx context.Context, got *store.Served, now catalog.Answer, channel store.Channel) ([]mcs.ValueChange, error) {
	tree, err := s.catalog.Tree(ctx, got)
	if err != nil || channel != store.ChannelXCAP {
		return MaskedDiff(tree, now.Tree()), err
	}
	r, err := s.revision(ctx, got.Key, got.Revision)
	if err != nil {
		return nil, err
	}
	before := mcs.Read(r.Copy, mcs.Options{Kind: r.Key.Kind})
	before.Tree = tree
	now.Device = ueid.Device{} // the stored copy names none either
	return mcs.Changes(before, answerValues(now)), nil
}

// MaskedDiff returns the leaves that differ between two MOs, with the values of
// secrets masked. A secret that changed is still listed.
func MaskedDiff(before, after *mo.Tree) []mcs.ValueChange {
	return mcs.Changes(&mcs.Document{Tree: before}, &mcs.Document{Tree: after})
}
