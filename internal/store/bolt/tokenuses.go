package bolt

import (
	"context"
	"errors"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

// RecordTokenUses implements store.TokenUses.
func (s *Store) RecordTokenUses(ctx context.Context, uses []store.TokenUse) error {
	return s.update(ctx, func(tx *bbolt.Tx) error {
		for _, use := range uses {
			if err := recordTokenUse(tx, use); err != nil {
				return err
			}
		}
		return nil
	})
}

func recordTokenUse(tx *bbolt.Tx, use store.TokenUse) error {
	t, err := get(tx, tokensBucket, []byte(use.Name), codec.Token)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil
	case err != nil:
		return err
	case t.Hash != use.Hash || !use.At.After(t.LastUsed):
		return nil
	}
	t.LastUsed = use.At
	return writeToken(tx, t)
}

// TokenUses implements store.TokenUses.
func (s *Store) TokenUses(ctx context.Context) (uses []store.TokenUse, err error) {
	err = s.view(ctx, func(tx *bbolt.Tx) error {
		return each(tx, tokensBucket, nil, codec.Token, func(t store.Token) error {
			if !t.LastUsed.IsZero() {
				uses = append(uses, store.TokenUse{Name: t.Name, Hash: t.Hash, At: t.LastUsed})
			}
			return nil
		})
	})
	return uses, err
}
