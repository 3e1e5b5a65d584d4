package bolt

import (
	"context"
	"errors"
	"fmt"

	"go.etcd.io/bbolt"
	berrors "go.etcd.io/bbolt/errors"

	"mcprov/internal/store"
)

// damage says what is wrong with the file.
type damage string

func (d damage) Error() string        { return string(d) }
func (d damage) Is(target error) bool { return target == ErrDamaged }

func damaged(format string, args ...any) error { return damage(fmt.Sprintf(format, args...)) }

// required turns the absence of a record that must exist into damage.
func required(err error, what string) error {
	if errors.Is(err, store.ErrNotFound) {
		return damaged("%s is missing", what)
	}
	return err
}

func unavailable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w; see whether the disk is full or failing", store.ErrUnavailable, err)
}

// explain adds the file's name and the remedy to damage.
func (s *Store) explain(err error) error {
	switch {
	case errors.Is(err, ErrDamaged):
		return fmt.Errorf("%s is damaged: %w; restore a backup", s.path(), err)
	case unusable(err):
		return fmt.Errorf("%w: %s: %w", store.ErrUnavailable, s.path(), err)
	}
	return err
}

func (s *Store) view(ctx context.Context, fn func(*bbolt.Tx) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.explain(s.file.Load().view(fn))
}

// look is view for a function with a result.
func look[T any](ctx context.Context, s *Store, fn func(*bbolt.Tx) (T, error)) (result T, err error) {
	err = s.view(ctx, func(tx *bbolt.Tx) (err error) {
		result, err = fn(tx)
		return err
	})
	return result, err
}

func (s *Store) update(ctx context.Context, fn func(*bbolt.Tx) error) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.updateLocked(fn)
}

func (s *Store) updateLocked(fn func(*bbolt.Tx) error) error {
	if s.inspected != "" {
		return errInspecting
	}
	f := s.file.Load()
	err := f.write(fn)
	// bbolt is left without a memory map when it fails to make a larger one.
	if err != nil && !s.closed && unusable(f.view(func(*bbolt.Tx) error { return nil })) {
		closeErr := f.close()
		if closeErr == nil {
			err = errors.Join(err, s.open())
		}
	}
	if errors.Is(err, ErrDamaged) {
		return fmt.Errorf("%w: %w", store.ErrUnavailable, s.explain(err))
	}
	return s.explain(err)
}

func unusable(err error) bool {
	return errors.Is(err, berrors.ErrDatabaseNotOpen) || errors.Is(err, berrors.ErrInvalidMapping)
}
