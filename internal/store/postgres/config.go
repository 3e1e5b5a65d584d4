package postgres

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"mcprov/internal/store"
)

// header is the one row that every commit locks.
type header struct {
	store.Header
	stamp int64
	// format1Follows says that nodes of format 1 can still follow the database.
	format1Follows bool
}

func readHeader(t *tx, lock string) (header, error) {
	rows, err := headers.list(t, nil, lock)
	if err != nil {
		return header{}, err
	}
	if len(rows) == 0 {
		return header{}, required(store.ErrNotFound, "its header")
	}
	return rows[0], nil
}

func writeHeader(t *tx, h header) error { return t.exec(headers.update(), headers.fields(&h)...) }

// required turns the absence of a row that must exist into damage.
func required(err error, what string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fmt.Errorf("%w: %s is missing; restore a backup", errDamaged, what)
	}
	return err
}

// Load implements store.Config.
func (s *Store) Load(ctx context.Context) (*store.Change, error) {
	var c store.Change
	var h header
	err := s.read(ctx, func(t *tx) (err error) {
		h, err = readHeader(t, "")
		if err != nil {
			return err
		}
		c.Documents, err = loadDocuments(t)
		if err != nil {
			return err
		}
		c.Claims, err = loadClaims(t)
		if err != nil {
			return err
		}
		c.Radios, err = radios.all(t)
		if err != nil {
			return err
		}
		c.Tokens, err = tokens.all(t)
		if err != nil {
			return err
		}
		c.SignIns, err = signIns.all(t)
		if err != nil {
			return err
		}
		c.DMAccounts, err = accounts.all(t)
		if err != nil {
			return err
		}
		return loadRollouts(t, &c)
	})
	if err != nil {
		return nil, err
	}
	c.Version, c.ServerKey, c.RenderVersion, c.LostAt = h.Version, h.ServerKey, h.RenderVersion, h.LostAt
	s.stamps.restart(h.Version, h.stamp)
	return &c, nil
}

func loadDocuments(t *tx) ([]store.Revision, error) {
	current := revisions.without(1)
	current.name, current.keys, current.page = "mcprov_documents JOIN mcprov_revisions USING (kind, xui, domain, name, number)", documents.keys, 1000
	list, err := current.all(t)
	if err != nil {
		return nil, err
	}
	var count int
	err = t.row([]any{&count}, `SELECT count(*) FROM mcprov_documents`)
	if err == nil && count != len(list) {
		err = required(store.ErrNotFound, "the current revision of a document")
	}
	return list, err
}

func loadClaims(t *tx) (changes []store.ClaimChange, err error) {
	// A list is put together once it is complete, so that it is allocated at its size.
	var runs [][]store.Claim
	finish := func() {
		if len(runs) > 0 {
			changes[len(changes)-1].Put, runs = slices.Concat(runs...), nil
		}
	}
	err = claimRuns(t, func(run store.ClaimRun) error {
		if len(changes) == 0 || changes[len(changes)-1].Template != run.Template {
			finish()
			changes = append(changes, store.ClaimChange{Template: run.Template})
		}
		runs = append(runs, run.Claims)
		return nil
	})
	finish()
	return changes, err
}

// claimRuns visits every claim, in runs that visit may keep.
func claimRuns(t *tx, visit func(store.ClaimRun) error) error {
	return claims.pages(t, func(page []claimRow) error {
		list := make([]store.Claim, len(page))
		var start int
		for i, row := range page {
			list[i] = row.Claim
			if i+1 < len(page) && page[i+1].template == row.template {
				continue
			}
			if err := visit(store.ClaimRun{Template: row.template, Claims: list[start : i+1]}); err != nil {
				return err
			}
			start = i + 1
		}
		return nil
	})
}
