package provision

import (
	"context"
	"maps"
	"sync"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// A sign-in to the console is a signed cookie, which every node can check by itself.
// The store is told only what a cookie cannot say: that it was signed out, and that the
// identity server's response which began it is spent. Neither is in the audit trail.

// signInSlack is how long a record outlives its sign-in, for nodes whose clocks are behind.
const signInSlack = time.Hour

// ErrSignInSpent refuses a response of the identity server that has begun a sign-in before.
var ErrSignInSpent = Refuse(CodeUnauthenticated, "this answer of the identity server has been used before; sign in again")

// unsavedSignIns are the records that this node could not store yet.
type unsavedSignIns struct {
	mu   sync.Mutex
	byID map[store.Hash]store.SignIn
	// saving is set while a worker waits for the store.
	saving bool
}

// SignedOut reports whether a sign-in has been ended, at any node.
func (s *Service) SignedOut(ctx context.Context, id store.Hash) bool {
	// In this order, since a record leaves the unsaved ones after it has entered the snapshot.
	unsaved, _ := s.unsaved.get(id)
	stored, _ := s.catalog.Fresh(ctx).SignIn(id)
	return unsaved.Ended || stored.Ended
}

// BeginSignIn records a person's sign-in, and returns ErrSignInSpent if it has begun
// before. While the store is down it knows only of this node's, and staff still get in.
func (s *Service) BeginSignIn(ctx context.Context, signIn store.SignIn) error {
	if _, spent := s.unsaved.get(signIn.ID); spent {
		return ErrSignInSpent
	}
	err := s.writeSignIns(ctx, func(d *draft) error {
		if _, spent := d.base.SignIn(signIn.ID); spent {
			return ErrSignInSpent
		}
		d.putSignIn(signIn)
		return nil
	})
	if !isOutage(err) {
		return err
	}
	// The write may have been made, with an outcome that was unknown.
	if _, spent := s.catalog.Current().SignIn(signIn.ID); spent || !s.saveSignInLater(signIn) {
		return ErrSignInSpent
	}
	return nil
}

// SignOut ends a sign-in. It reports false if the store is down: the sign-in has then
// ended at this node, and ends at the others once the store is back.
func (s *Service) SignOut(ctx context.Context, signIn store.SignIn) (everywhere bool) {
	signIn.Ended = true
	// A browser that goes away must not leave its sign-in open.
	err := s.writeSignIns(context.WithoutCancel(ctx), func(d *draft) error {
		d.putSignIn(signIn)
		return nil
	})
	if err != nil {
		s.cfg.Log.Warn("a sign-out could not be stored yet; until it is, it holds only at this node", zap.Error(err))
		s.saveSignInLater(signIn)
	}
	return err == nil
}

// writeSignIns makes a change to sign-ins, and forgets those that are over. It does not wait for a store that is known to be down.
func (s *Service) writeSignIns(ctx context.Context, edit func(*draft) error) error {
	if failure := s.catalog.Link().Failure; isOutage(failure) {
		return failure
	}
	_, err := s.write(ctx, system, WriteOptions{}, func(d *draft) error {
		for signIn := range d.base.SignIns() {
			if time.Since(signIn.Until) > signInSlack {
				d.change.RemovedSignIns = append(d.change.RemovedSignIns, signIn.ID)
			}
		}
		return edit(d)
	})
	return err
}

// putSignIn adds a record to the change, unless it would say nothing new.
func (d *draft) putSignIn(signIn store.SignIn) {
	stored, found := d.base.SignIn(signIn.ID)
	if !found || (signIn.Ended && !stored.Ended) {
		d.change.SignIns = append(d.change.SignIns, signIn)
		d.plan.Changed = true
	}
}

// endSignInsOf signs a person out everywhere, and reports whether they were signed in.
func (d *draft) endSignInsOf(person string) bool {
	for signIn := range d.base.SignIns() {
		if signIn.Person == person && time.Now().Before(signIn.Until) {
			signIn.Ended = true
			d.putSignIn(signIn)
		}
	}
	return len(d.change.SignIns) > 0
}

// saveSignInLater keeps a record until the store takes it, and reports whether it is new.
func (s *Service) saveSignInLater(signIn store.SignIn) (isNew bool) {
	u := &s.unsaved
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.byID == nil {
		u.byID = map[store.Hash]store.SignIn{}
	}
	earlier, found := u.byID[signIn.ID]
	signIn.Ended = signIn.Ended || earlier.Ended
	u.byID[signIn.ID] = signIn
	if !u.saving {
		u.saving = true
		s.workers.Go(s.saveSignInsWhenBack)
	}
	return !found
}

func (s *Service) saveSignInsWhenBack() {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-s.background.Done():
			return
		case <-ticker.C:
		}
		waiting := s.unsaved.all()
		err := s.writeSignIns(s.background, func(d *draft) error {
			for _, signIn := range waiting {
				d.putSignIn(signIn)
			}
			return nil
		})
		if err == nil && s.unsaved.drop(waiting) {
			return
		}
	}
}

func (u *unsavedSignIns) get(id store.Hash) (store.SignIn, bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	signIn, found := u.byID[id]
	return signIn, found
}

func (u *unsavedSignIns) all() map[store.Hash]store.SignIn {
	u.mu.Lock()
	defer u.mu.Unlock()
	return maps.Clone(u.byID)
}

// drop forgets the records that were saved as they are, and reports whether none is left.
func (u *unsavedSignIns) drop(saved map[store.Hash]store.SignIn) bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	maps.DeleteFunc(u.byID, func(id store.Hash, signIn store.SignIn) bool { return saved[id] == signIn })
	u.saving = len(u.byID) > 0
	return !u.saving
}
