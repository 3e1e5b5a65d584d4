package postgres

import (
	"strings"

	"mcprov/internal/store"
)

var radios = table[store.Radio]{
	name: "mcprov_radios", columns: strings.Fields("device domain name labels own_values blocked wipe"), keys: 1, page: smallRows,
	fields: func(r *store.Radio) []any {
		return []any{
			identity{&r.Device}, text{&r.Domain}, text{&r.Name}, text{(*string)(&r.Labels)}, text{(*string)(&r.Values)},
			flag{&r.Blocked}, flag{&r.Wipe},
		}
	},
}

func commitRadios(t *tx, c *store.Change) error {
	removed := make([]store.Radio, len(c.RemovedRadios))
	for i, device := range c.RemovedRadios {
		removed[i].Device = device
	}
	if err := radios.remove(t, removed...); err != nil {
		return err
	}
	return radios.put(t, c.Radios...)
}

func dumpRadios(t *tx, visit func(store.Record) error) error {
	return radios.pages(t, func(page []store.Radio) error { return visit(store.RadioRun(page)) })
}
