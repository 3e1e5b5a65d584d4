package postgres

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Commit implements store.Config.
func (s *Store) Commit(ctx context.Context, c *store.Change) error {
	if err := c.CheckOrder(); err != nil {
		return err
	}
	stamp := rand.Int64()
	err := s.write(ctx, func(t *tx) error {
		h, err := readHeader(t, "FOR UPDATE")
		if err != nil {
			return err
		}
		if c.Version != h.Version+1 || !s.stamps.agree(h.Version, h.stamp) {
			return store.ErrStale
		}
		for _, step := range []func(*tx, *store.Change) error{checkFormat, commitRemovals, commitDocuments, commitRollouts, commitClaims, commitRadios, commitSignIns, commitRest} {
			if err := step(t, c); err != nil {
				return err
			}
		}
		var format1Body []byte
		if h.format1Follows {
			format1Body, err = changeForFormat1(t, c)
			if err != nil {
				return err
			}
			h.format1Follows = format1Body != nil
		}
		if err := logChange(t, c, format1Body, h.stamp, stamp); err != nil {
			return err
		}
		h.Version, h.stamp = c.Version, stamp
		h.Take(c)
		return writeHeader(t, h)
	})
	if err == nil {
		s.stamps.note(c.Version, stamp)
	}
	return err
}

// checkFormat stops a server that is still running when a newer one has migrated the database.
func checkFormat(t *tx, _ *store.Change) error {
	_, err := readFormat(t)
	return err
}

func commitRemovals(t *tx, c *store.Change) error {
	var removed []store.Current
	for _, key := range c.Removed {
		removed = append(removed, store.Current{Key: key})
	}
	if err := documents.remove(t, removed...); err != nil {
		return err
	}
	if _, err := documents.send(t.bulk(), `DELETE FROM mcprov_claims WHERE (kind, xui, domain, name) = ($1, $2, $3, $4)`, documents.keys, removed); err != nil {
		return err
	}
	var revoked []store.Token
	for _, name := range c.RevokedTokens {
		revoked = append(revoked, store.Token{Name: name})
	}
	return tokens.remove(t, revoked...)
}

// lastOfEach keeps, of records with one key, the last.
func lastOfEach[T any, K comparable](records []T, key func(T) K) []T {
	last := make(map[K]T, len(records))
	for _, r := range records {
		last[key(r)] = r
	}
	return slices.Collect(maps.Values(last))
}

func commitDocuments(t *tx, c *store.Change) error {
	var rendered []store.Tree
	for hash, data := range c.Trees {
		rendered = append(rendered, store.Tree{Hash: hash, Data: data})
	}
	if err := trees.put(t, rendered...); err != nil {
		return err
	}
	if err := revisions.put(t, c.Documents...); err != nil {
		return err
	}
	var current []store.Current
	for _, r := range c.Documents {
		current = append(current, store.Current{Key: r.Key, Number: r.Number})
	}
	return documents.put(t, lastOfEach(current, func(d store.Current) store.Key { return d.Key })...)
}

func commitClaims(t *tx, c *store.Change) error {
	for _, change := range c.Claims {
		if err := eachClaimPage(t, change.Template, change.Remove, claims.remove); err != nil {
			return err
		}
		if err := eachClaimPage(t, change.Template, change.Put, claims.put); err != nil {
			return err
		}
	}
	return nil
}

func eachClaimPage(t *tx, template store.Key, list []store.Claim, write func(*tx, ...claimRow) error) error {
	var rows []claimRow
	for page := range slices.Chunk(list, claims.page) {
		rows = rows[:0]
		for _, claim := range page {
			rows = append(rows, claimRow{template, claim})
		}
		if err := write(t, rows...); err != nil {
			return err
		}
	}
	return nil
}

func commitRest(t *tx, c *store.Change) error {
	if err := tokens.put(t, lastOfEach(c.Tokens, func(t store.Token) string { return t.Name })...); err != nil {
		return err
	}
	if err := accounts.put(t, lastOfEach(c.DMAccounts, func(a store.DMAccount) ueid.Device { return a.Device })...); err != nil {
		return err
	}
	if c.Audit != nil {
		entry := *c.Audit
		entry.ID = c.Version
		if err := audit.put(t, entry); err != nil {
			return err
		}
	}
	if len(c.Undo) == 0 {
		return nil
	}
	return undos.put(t.carrying(len(c.Undo)), store.Undo{Version: c.Version, Data: c.Undo})
}
