package bolt

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

// Load implements store.Config.
func (s *Store) Load(ctx context.Context) (*store.Change, error) { return look(ctx, s, load) }

func load(tx *bbolt.Tx) (*store.Change, error) {
	h, err := readHeader(tx)
	if err != nil {
		return nil, err
	}
	c := &store.Change{Version: h.Version, ServerKey: h.ServerKey, RenderVersion: h.RenderVersion, LostAt: h.LostAt}
	err = each(tx, documentsBucket, nil, codec.Current, func(d store.Current) error {
		r, err := readRevision(tx, d.Key, d.Number)
		c.Documents = append(c.Documents, r)
		return required(err, "the current revision of "+d.Key.String())
	})
	if err != nil {
		return nil, err
	}
	c.Claims, err = loadClaims(tx)
	if err != nil {
		return nil, err
	}
	c.Radios, err = all(tx, radiosBucket, codec.Radio)
	if err != nil {
		return nil, err
	}
	c.Tokens, err = all(tx, tokensBucket, codec.Token)
	if err != nil {
		return nil, err
	}
	c.SignIns, err = all(tx, signInsBucket, codec.SignIn)
	if err != nil {
		return nil, err
	}
	c.DMAccounts, err = all(tx, accountsBucket, codec.DMAccount)
	if err != nil {
		return nil, err
	}
	return c, loadRollouts(tx, c)
}

// Commit implements store.Config.
func (s *Store) Commit(ctx context.Context, c *store.Change) error {
	if err := c.CheckOrder(); err != nil {
		return err
	}
	err := s.update(ctx, func(tx *bbolt.Tx) error {
		for _, step := range []func(*bbolt.Tx, *store.Change) error{advance, commitDocuments, commitRollouts, commitClaims, commitRadios, commitCredentials, commitSignIns, commitAudit} {
			if err := step(tx, c); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		s.file.Load().refused.Store(0)
	}
	return err
}

func advance(tx *bbolt.Tx, c *store.Change) error {
	h, err := readHeader(tx)
	if err != nil {
		return err
	}
	h.Version++
	if c.Version != h.Version {
		return store.ErrStale
	}
	h.Take(c)
	return writeHeader(tx, h)
}

// sorted returns a sorted copy. bbolt splits pages only when it commits, so
// puts in any other order take quadratic time.
func sorted[T any](list []T, compare func(a, b T) int) []T {
	return slices.SortedStableFunc(slices.Values(list), compare)
}

func commitDocuments(tx *bbolt.Tx, c *store.Change) error {
	for _, key := range c.Removed {
		if err := errors.Join(bucket(tx, documentsBucket).Delete(documentKey(key)), dropClaims(tx, key)); err != nil {
			return err
		}
	}
	for _, hash := range slices.SortedFunc(maps.Keys(c.Trees), func(a, b store.Hash) int { return bytes.Compare(a[:], b[:]) }) {
		if err := writeTree(tx, store.Tree{Hash: hash, Data: c.Trees[hash]}); err != nil {
			return err
		}
	}
	for _, r := range sorted(c.Documents, func(a, b store.Revision) int { return a.Key.Compare(b.Key) }) {
		if err := errors.Join(writeRevision(tx, r), writeCurrent(tx, store.Current{Key: r.Key, Number: r.Number})); err != nil {
			return err
		}
	}
	return nil
}

func commitCredentials(tx *bbolt.Tx, c *store.Change) error {
	for _, name := range c.RevokedTokens {
		if err := bucket(tx, tokensBucket).Delete([]byte(name)); err != nil {
			return err
		}
	}
	for _, t := range c.Tokens {
		if err := writeToken(tx, t); err != nil {
			return err
		}
	}
	for _, a := range sorted(c.DMAccounts, func(a, b store.DMAccount) int { return a.Device.Compare(b.Device) }) {
		if err := writeAccount(tx, a); err != nil {
			return err
		}
	}
	return nil
}

func commitAudit(tx *bbolt.Tx, c *store.Change) error {
	if c.Audit != nil {
		entry := *c.Audit
		entry.ID = c.Version
		if err := writeAudit(tx, entry); err != nil {
			return err
		}
	}
	return writeUndo(tx, store.Undo{Version: c.Version, Data: c.Undo})
}

func writeCurrent(tx *bbolt.Tx, d store.Current) error {
	return put(tx, documentsBucket, documentKey(d.Key), codec.Current, d)
}

func writeToken(tx *bbolt.Tx, t store.Token) error {
	return put(tx, tokensBucket, []byte(t.Name), codec.Token, t)
}

func writeAccount(tx *bbolt.Tx, a store.DMAccount) error {
	return put(tx, accountsBucket, deviceKey(a.Device), codec.DMAccount, a)
}
