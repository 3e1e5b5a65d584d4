package postgres

import (
	"context"
	"errors"

	"mcprov/internal/store"
	"mcprov/internal/store/invariant"
)

type dumpStep func(t *tx, visit func(store.Record) error) error

// Dump implements store.Dumper.
func (s *Store) Dump(ctx context.Context, visit func(store.Record) error) error {
	return s.read(ctx, func(t *tx) error {
		for _, step := range []dumpStep{
			dumpHeader, dumpTable(trees), dumpTable(revisions), dumpTable(documents), dumpClaims, dumpTable(tokens),
			dumpTable(accounts), dumpTable(audit), dumpTable(undos), dumpTable(states), dumpDeliveries,
			dumpRadios, dumpTable(rollouts), dumpTable(rolloutLogs),
			dumpTable(signIns),
		} {
			if err := step(t, visit); err != nil {
				return err
			}
		}
		return nil
	})
}

func dumpHeader(t *tx, visit func(store.Record) error) error {
	if _, err := readFormat(t); err != nil {
		return err
	}
	h, err := readHeader(t, "")
	if err != nil {
		return err
	}
	if err := countAnonymous(t, &h.Anonymous); err != nil {
		return err
	}
	return visit(h.Header)
}

func dumpTable[T store.Record](tb table[T]) dumpStep {
	return func(t *tx, visit func(store.Record) error) error {
		return tb.pages(t, func(page []T) error {
			for _, r := range page {
				if err := visit(r); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

func dumpClaims(t *tx, visit func(store.Record) error) error {
	return claimRuns(t, func(run store.ClaimRun) error { return visit(run) })
}

func dumpDeliveries(t *tx, visit func(store.Record) error) error {
	known := servedByID{}
	var run store.DeliveryRun
	return deliveries.pages(t, func(page []deliveryRow) error {
		if err := known.resolve(t, page); err != nil {
			return err
		}
		run = run[:0]
		for _, row := range page {
			run = append(run, row.Delivery)
		}
		return visit(run)
	})
}

// Check implements store.Store. The pages are PostgreSQL's own to check.
func (s *Store) Check(ctx context.Context) ([]string, error) {
	problems, err := invariant.Check(ctx, s)
	if errors.Is(err, errDamaged) {
		return append(problems, err.Error()), nil
	}
	return problems, err
}
