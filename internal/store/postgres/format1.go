package postgres

import (
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/format1"
)

// A node of format 1 that is running when its database is migrated goes on
// serving radios from its snapshot, and nothing can make it say that it is not
// ready. So its snapshot is kept right: each change is logged in format 1 too,
// and one that format 1 cannot express is refused while such a node is there.
// migrations/002/00-format1-nodes.sql keeps it from writing.

// format1NodeLock is shared by every session that has read the header as format 1 does.
const format1NodeLock = 0x6d6370726f7601

var errFormat1Nodes = fmt.Errorf("%w: a node of an earlier mcprov still uses the database, and could not follow this change; upgrade or stop that node first",
	store.ErrUnavailable)

func requireNoFormat1Nodes(t *tx) error {
	var alone bool
	if err := t.row([]any{&alone}, `SELECT pg_try_advisory_xact_lock($1)`, int64(format1NodeLock)); err != nil {
		return err
	}
	if !alone {
		return errFormat1Nodes
	}
	return nil
}

// changeForFormat1 returns what nodes of format 1 read of a change, or nil if
// they cannot follow it and none is there.
func changeForFormat1(t *tx, c *store.Change) ([]byte, error) {
	body, whole := format1.WriteChange(withoutUnneeded(c))
	// A node renders again as it starts, which it must be able to do beside the
	// others. What they miss of that is nothing that an administrator decided.
	rendersAgain := c.RenderVersion != 0 && body != nil
	if whole || rendersAgain {
		return body, nil
	}
	return nil, requireNoFormat1Nodes(t)
}

// withoutUnneeded leaves out what changes no answer of a node of format 1.
func withoutUnneeded(c *store.Change) *store.Change {
	plain := *c
	// It takes a token without further Digest logins as it always has, and a starting node may have to set the first.
	plain.Tokens = slices.Clone(c.Tokens)
	for i := range plain.Tokens {
		plain.Tokens[i].Logins = nil
	}
	plain.SignIns, plain.RemovedSignIns = nil, nil // it accepts none of their cookies
	plain.LostAt = 0
	return &plain
}

// completeFormat1 does what SQL cannot: it writes each DM state's objects in
// today's layout, with the hash of each confirmed copy.
func completeFormat1(t *tx) error {
	copies := format1.Copies{}
	var given store.Served
	err := t.rows(keyFields(&given.Key, number(&given.Revision), fixed{given.Tree[:]}, fixed{given.Copy[:]}), func() { copies.Add(given) },
		`SELECT kind, xui, domain, name, number, tree, substring(sha256(coalesce(device_copy, '')) FOR 16) FROM mcprov_revisions`)
	if err != nil {
		return err
	}
	objectsIn := func(layout func(*codec.Coder, *[]store.DMObject)) table[store.DMState] {
		return table[store.DMState]{
			name: states.name, columns: strings.Fields("device objects"), keys: 1, page: smallRows,
			fields: func(s *store.DMState) []any { return []any{identity{&s.Device}, code(&s.Objects, layout)} },
		}
	}
	err = objectsIn(format1.DMObjects).pages(t, func(page []store.DMState) error {
		for _, state := range page {
			for i := range state.Objects {
				state.Objects[i].Confirmed = copies.Complete(state.Objects[i].Confirmed)
			}
		}
		_, err := objectsIn(codec.DMObjects).send(t, `UPDATE mcprov_dm_devices SET objects = $2 WHERE device = $1`, 2, page)
		return err
	})
	if err != nil {
		return err
	}
	// The notification has running nodes read the header, and so take format1NodeLock.
	return t.exec(`UPDATE mcprov_installation SET format1_follows = true; ` + notify)
}
