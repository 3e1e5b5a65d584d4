package postgres

import (
	"context"
	"slices"
	"strings"

	"mcprov/internal/store"
)

var tokenUses = table[store.TokenUse]{
	name: tokens.name, columns: strings.Fields("name hash last_used"), keys: 1, page: smallRows,
	fields: func(u *store.TokenUse) []any { return []any{text{&u.Name}, fixed{u.Hash[:]}, moment{&u.At}} },
}

// RecordTokenUses implements store.TokenUses. It locks rows in the order of their
// names, as a revocation does.
func (s *Store) RecordTokenUses(ctx context.Context, uses []store.TokenUse) error {
	const update = `UPDATE mcprov_tokens SET last_used = $3 WHERE name = $1 AND hash = $2 AND last_used < $3`
	return s.write(ctx, func(t *tx) error {
		for page := range slices.Chunk(uses, tokenUses.page) {
			if _, err := tokenUses.send(t, update, len(tokenUses.columns), page); err != nil {
				return err
			}
		}
		return nil
	})
}

// TokenUses implements store.TokenUses.
func (s *Store) TokenUses(ctx context.Context) (uses []store.TokenUse, err error) {
	err = s.read(ctx, func(t *tx) (err error) {
		uses, err = tokenUses.all(t)
		return err
	})
	return slices.DeleteFunc(uses, func(u store.TokenUse) bool { return u.At.IsZero() }), err
}
