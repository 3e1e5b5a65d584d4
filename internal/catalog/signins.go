package catalog

import (
	"context"
	"iter"
	"slices"
	"time"

	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

// SignIn returns the record of a sign-in to the console, if it has one.
func (sn *Snapshot) SignIn(id store.Hash) (store.SignIn, bool) {
	return sn.signIns.Get(store.SignIn{ID: id})
}

// SignIns returns every record of a sign-in, by ID.
func (sn *Snapshot) SignIns() iter.Seq[store.SignIn] { return sn.signIns.All() }

func (sn *Snapshot) changeSignIns(c *store.Change) {
	if len(c.SignIns)+len(c.RemovedSignIns) == 0 {
		return
	}
	removed := make([]store.SignIn, len(c.RemovedSignIns))
	for i, id := range c.RemovedSignIns {
		removed[i].ID = id
	}
	sn.signIns = sn.signIns.With(sorted.Order(slices.Clone(c.SignIns)), sorted.Order(removed))
}

// keepSignIns commits again the records of known that a failover or a restore has taken
// back, and returns the snapshot to serve. The browsers still have their cookies, so
// neither event may bring back a sign-in that was ended.
func (c *Catalog) keepSignIns(ctx context.Context, known, loaded *Snapshot) (*Snapshot, error) {
	if known.installation() != loaded.installation() {
		return loaded, nil
	}
	change := store.Change{Version: loaded.Version + 1}
	for signIn := range known.SignIns() {
		stored, found := loaded.SignIn(signIn.ID)
		lost := !found || (signIn.Ended && !stored.Ended)
		if lost && time.Now().Before(signIn.Until) {
			change.SignIns = append(change.SignIns, signIn)
		}
	}
	if len(change.SignIns) == 0 {
		return loaded, nil
	}
	next, err := c.Next(ctx, loaded, &change)
	if err != nil {
		return nil, err
	}
	err = c.store.Commit(ctx, &change)
	c.link.wrote(err)
	return next, err
}
