package store

import (
	"context"
	"errors"
)

// ErrSalvageable is in the error of a dump that met damage which Salvaging goes past.
var ErrSalvageable = errors.New("no radio needs that to be served")

// Loss stands in a salvaging dump for what could not be read. It may come anywhere after the Header.
type Loss struct{ What string }

func (Loss) record() {}

// Salvager is a store that can tell which of its records are damaged.
type Salvager interface {
	// Salvage is Dump, but goes past damage to what no answer depends on: earlier
	// revisions, stored texts, the audit trail, undo records, DM states and deliveries.
	Salvage(ctx context.Context, visit func(Record) error) error
}

// Salvaging returns the dump of a store that saves as much as can be read.
func Salvaging(from Dumper) Dumper {
	if s, ok := from.(Salvager); ok {
		return salvaging{s}
	}
	return from
}

type salvaging struct{ Salvager }

func (s salvaging) Dump(ctx context.Context, visit func(Record) error) error {
	return s.Salvage(ctx, visit)
}
