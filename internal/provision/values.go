package provision

import (
	"context"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/mo"
)

// Compare returns the values of one kind that differ between what two devices would
// get. Secrets are masked, and only an administrator learns whether two of them differ.
func (s *Service) Compare(ctx context.Context, who auth.Principal, kind mcs.Kind, devices [2]PreviewRequest) ([]mcs.ValueChange, error) {
	sn := s.freshSnapshot(ctx, who)
	var answers [2]catalog.Answer
	var holdsSecret bool
	for i, req := range devices {
		domain, err := s.previewDomain(ctx, sn, who, req)
		if err != nil {
			return nil, err
		}
		answers[i] = sn.AnswerIfUnblocked(kind, req.Device, domain)
		holdsSecret = holdsSecret || answers[i].HoldsSecret()
	}
	if catalog.Changed(answers[0], answers[1]) == 0 {
		return nil, nil
	}
	changes := mcs.Changes(answerValues(answers[0]), answerValues(answers[1]))
	if holdsSecret && who.Role != auth.Admin {
		changes = slices.DeleteFunc(changes, func(c mcs.ValueChange) bool { return c.Op == mo.Changed && c.Old == c.New })
	}
	return changes, nil
}

// revisionValues returns as much of a revision as mcs.Changes compares. Its MO is
// the stored one, whatever rules rendered that.
func (s *Service) revisionValues(ctx context.Context, r store.Revision) (*mcs.Document, error) {
	tree, err := s.catalog.Tree(ctx, &store.Served{Key: r.Key, Revision: r.Number, Tree: r.Tree})
	return &mcs.Document{Kind: r.Key.Kind, Copy: r.Copy, Tree: tree}, err
}

// answerValues is revisionValues for what a device gets. It is nil for nothing.
func answerValues(answer catalog.Answer) *mcs.Document {
	if answer.Document == nil {
		return nil
	}
	return &mcs.Document{Kind: answer.Kind, Copy: answer.Copy(), Tree: answer.OurTree()}
}

// holding is what a device was left with by one channel.
type holding struct {
	served  *store.Served
	channel store.Channel
	own     []mo.Leaf
	copy    []byte // only for XCAP
}

// holdingAfter returns what a delivery by XCAP or bootstrap carried. Of own values only a
// fingerprint is recorded, so it is false if those in the radio's record give another.
func (s *Service) holdingAfter(ctx context.Context, d store.Delivery, radio *store.Radio) (holding, bool, error) {
	has := holding{served: d.Served, channel: d.Channel}
	if d.Own == 0 && d.Channel != store.ChannelXCAP {
		return has, true, nil
	}
	r, err := s.revision(ctx, d.Served.Key, d.Served.Revision)
	if err != nil {
		return has, false, err
	}
	has.copy = r.Copy
	if d.Own == 0 {
		return has, true, nil
	}
	then, err := s.catalog.EarlierAnswer(ctx, d.Served, r, radio)
	if err != nil {
		return has, false, err
	}
	has.own, has.copy = then.OwnLeaves(), then.Copy()
	return has, then.Own(d.Channel) == d.Own, nil
}

// lacks returns the values by which a channel's answer differs from what a device got by it.
func (s *Service) lacks(ctx context.Context, has holding, now catalog.Answer) ([]mcs.ValueChange, error) {
	// Once the node names have changed, it is the nodes as they are sent that it lacks.
	if has.served.Names != now.Served().Names && has.channel != store.ChannelXCAP {
		sent, err := s.catalog.Tree(ctx, has.served, has.own...)
		return mcs.Changes(&mcs.Document{Tree: sent}, &mcs.Document{Tree: now.Tree()}), err
	}
	tree, err := s.catalog.OurTree(ctx, has.served, has.own...)
	if err != nil || has.channel != store.ChannelXCAP {
		return mcs.Changes(&mcs.Document{Tree: tree}, &mcs.Document{Tree: now.OurTree()}), err
	}
	return mcs.Changes(&mcs.Document{Kind: has.served.Key.Kind, Copy: has.copy, Tree: tree}, answerValues(now)), nil
}
