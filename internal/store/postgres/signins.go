package postgres

import (
	"strings"

	"mcprov/internal/store"
)

var signIns = table[store.SignIn]{
	name: "mcprov_sign_ins", columns: strings.Fields("id person until ended"), keys: 1, page: smallRows,
	fields: func(s *store.SignIn) []any {
		return []any{fixed{s.ID[:]}, text{&s.Person}, moment{&s.Until}, flag{&s.Ended}}
	},
}

func commitSignIns(t *tx, c *store.Change) error {
	removed := make([]store.SignIn, len(c.RemovedSignIns))
	for i, id := range c.RemovedSignIns {
		removed[i].ID = id
	}
	if err := signIns.remove(t, removed...); err != nil {
		return err
	}
	return signIns.put(t, c.SignIns...)
}
