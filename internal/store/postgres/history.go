package postgres

import (
	"context"
	"math"
	"slices"
	"time"

	"mcprov/internal/store"
)

func find[T any](ctx context.Context, s *Store, tb table[T], key T) (found T, err error) {
	err = s.read(ctx, func(t *tx) error {
		v, err := tb.find(t, key)
		if err == nil {
			found = v
		}
		return err
	})
	return found, err
}

// Revisions implements store.History.
func (s *Store) Revisions(ctx context.Context, key store.Key, before, limit int) (list []store.Revision, err error) {
	if before == 0 {
		before = math.MaxInt
	}
	if limit <= 0 {
		limit = math.MaxInt
	}
	err = s.read(ctx, func(t *tx) (err error) {
		list, err = revisions.without(2).list(t, nil,
			`WHERE (kind, xui, domain, name) = ($1, $2, $3, $4) AND number < $5 ORDER BY number DESC LIMIT $6`, keyFields(&key, before, limit)...)
		return err
	})
	return list, err
}

// Revision implements store.History.
func (s *Store) Revision(ctx context.Context, key store.Key, number int) (store.Revision, error) {
	return find(ctx, s, revisions, store.Revision{Key: key, Number: number})
}

// Tree implements store.History.
func (s *Store) Tree(ctx context.Context, hash store.Hash) ([]byte, error) {
	tree, err := find(ctx, s, trees, store.Tree{Hash: hash})
	return tree.Data, err
}

// Undo implements store.History.
func (s *Store) Undo(ctx context.Context, version uint64) ([]byte, error) {
	undo, err := find(ctx, s, undos, store.Undo{Version: version})
	return undo.Data, err
}

// Audit implements store.History. The query only narrows the search; Passes decides.
func (s *Store) Audit(ctx context.Context, filter store.AuditFilter) (list []store.AuditEntry, err error) {
	if filter.IDs != nil {
		return s.auditByID(ctx, filter)
	}
	below := filter.Before
	if below == 0 || below > math.MaxInt64 {
		below = math.MaxInt64
	}
	until := filter.Until.Add(time.Millisecond)
	err = s.read(ctx, func(t *tx) error {
		for {
			page, err := audit.list(t, nil, `WHERE id < $1 AND at >= $2 AND ($3 OR at < $4) AND ($5 IN ('', actor) OR actor = '`+store.PersonPrefix+`' || $5) ORDER BY id DESC LIMIT $6`,
				number(&below), moment{&filter.Since}, filter.Until.IsZero(), moment{&until}, text{&filter.Actor}, audit.page)
			for _, e := range page {
				below = e.ID
				if !filter.Passes(e) {
					continue
				}
				list = append(list, e)
				if len(list) == filter.Limit {
					return nil
				}
			}
			if err != nil || len(page) < audit.page {
				return err
			}
		}
	})
	return list, err
}

func (s *Store) auditByID(ctx context.Context, filter store.AuditFilter) (list []store.AuditEntry, err error) {
	ids := make([]int64, len(filter.IDs))
	for i, id := range filter.IDs {
		ids[i] = int64(id)
	}
	err = s.read(ctx, func(t *tx) (err error) {
		list, err = audit.list(t, nil, `WHERE id = ANY($1) ORDER BY id DESC`, ids)
		return err
	})
	list = slices.DeleteFunc(list, func(e store.AuditEntry) bool { return !filter.Passes(e) })
	if filter.Limit > 0 {
		list = list[:min(len(list), filter.Limit)]
	}
	return list, err
}
