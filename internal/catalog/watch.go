package catalog

import (
	"context"
	"sync"

	"mcprov/internal/store"
)

// Update is the step from one published snapshot to a later one. It says where to
// look; comparing the two snapshots' answers says who is affected.
type Update struct {
	Before, After *Snapshot
	// Reloaded is set if the store was loaded anew, as after a restore. Anything
	// may differ then, whatever the other fields say.
	Reloaded bool
	// Documents are those that were saved or removed, or whose rollout changed.
	Documents map[store.Key]bool
	// Claims, Radios and Tokens are set if any of those changed.
	Claims, Radios, Tokens bool
}

func (u *Update) add(next *Snapshot, change *store.Change) {
	u.After = next
	u.Reloaded = next.Epoch != u.Before.Epoch
	if u.Reloaded {
		return
	}
	for _, r := range change.Documents {
		u.Documents[r.Key] = true
	}
	for _, key := range change.Removed {
		u.Documents[key] = true
	}
	for _, r := range change.Tried {
		u.Documents[r.Key] = true
	}
	for _, rollout := range change.Rollouts {
		for _, trial := range rollout.Trials {
			u.Documents[trial.Template] = true
		}
	}
	u.Claims = u.Claims || len(change.Claims) > 0
	u.Radios = u.Radios || len(change.Radios)+len(change.RemovedRadios) > 0
	u.Tokens = u.Tokens || len(change.Tokens)+len(change.RevokedTokens) > 0
}

// Watcher hears of every snapshot that this node publishes, whichever node took
// the change. A slow one holds nobody up: what it missed is merged into one Update.
type Watcher struct {
	all     *watchers
	pending *Update // guarded by all.mu
	wake    chan struct{}
}

type watchers struct {
	mu  sync.Mutex
	set map[*Watcher]bool
}

// Watch returns a Watcher of the snapshots published from now on. The caller must Stop it.
func (c *Catalog) Watch() *Watcher {
	w := &Watcher{all: &c.watchers, wake: make(chan struct{}, 1)}
	w.all.mu.Lock()
	defer w.all.mu.Unlock()
	if w.all.set == nil {
		w.all.set = map[*Watcher]bool{}
	}
	w.all.set[w] = true
	return w
}

// Next waits for an update, or for the end of ctx.
func (w *Watcher) Next(ctx context.Context) (Update, error) {
	for {
		if update := w.take(); update != nil {
			return *update, nil
		}
		select {
		case <-w.wake:
		case <-ctx.Done():
			return Update{}, ctx.Err()
		}
	}
}

// Stop ends the updates.
func (w *Watcher) Stop() {
	w.all.mu.Lock()
	defer w.all.mu.Unlock()
	delete(w.all.set, w)
	w.pending = nil
}

func (w *Watcher) take() *Update {
	w.all.mu.Lock()
	defer w.all.mu.Unlock()
	update := w.pending
	w.pending = nil
	return update
}

func (ws *watchers) tell(previous, next *Snapshot, change *store.Change) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	for w := range ws.set {
		if w.pending == nil {
			w.pending = &Update{Before: previous, Documents: map[store.Key]bool{}}
		}
		w.pending.add(next, change)
		select {
		case w.wake <- struct{}{}:
		default: // it has been woken already
		}
	}
}
