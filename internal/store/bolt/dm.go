package bolt

import (
	"context"
	"errors"
	"slices"
	"sync"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// DMState implements store.DMStates.
func (s *Store) DMState(ctx context.Context, device ueid.Device) (store.DMState, error) {
	return look(ctx, s, func(tx *bbolt.Tx) (store.DMState, error) { return readState(tx, device) })
}

func readState(tx *bbolt.Tx, device ueid.Device) (store.DMState, error) {
	state, err := get(tx, statesBucket, deviceKey(device), codec.DMState)
	if errors.Is(err, store.ErrNotFound) {
		return store.DMState{Device: device}, nil
	}
	return state, err
}

func writeState(tx *bbolt.Tx, state store.DMState) error {
	return put(tx, statesBucket, deviceKey(state.Device), codec.DMState, state)
}

// dmQueue gathers the saves that arrive while the disk is busy. The first of
// them writes them all.
type dmQueue struct {
	sync.Mutex
	saves []*dmSave
}

type dmSave struct {
	state      store.DMState
	deliveries []store.Delivery
	stale      bool
	done       chan error
}

// SaveDMState implements store.DMStates.
func (s *Store) SaveDMState(ctx context.Context, state store.DMState, deliveries []store.Delivery) error {
	if err := errors.Join(ctx.Err(), state.CheckDeliveries(deliveries)); err != nil {
		return err
	}
	save := &dmSave{state: state, deliveries: deliveries, done: make(chan error, 1)}
	s.dmQueue.Lock()
	s.dmQueue.saves = append(s.dmQueue.saves, save)
	first := len(s.dmQueue.saves) == 1
	s.dmQueue.Unlock()
	if first {
		s.writeDMQueue()
	}
	return <-save.done
}

func (s *Store) writeDMQueue() {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.dmQueue.Lock()
	saves := s.dmQueue.saves
	s.dmQueue.saves = nil
	s.dmQueue.Unlock()

	err := editBlocks(s.updateLocked, func(tx *bbolt.Tx, ed *editor) error {
		for _, save := range saves {
			if err := save.apply(tx, ed); err != nil {
				return err
			}
		}
		return nil
	})
	for _, save := range saves {
		if err == nil && save.stale {
			save.done <- store.ErrStale
		} else {
			save.done <- err
		}
	}
}

func (save *dmSave) apply(tx *bbolt.Tx, ed *editor) error {
	old, err := readState(tx, save.state.Device)
	save.stale = save.state.Version != old.Version+1
	if err != nil || save.stale {
		return err
	}
	if err := writeState(tx, save.state); err != nil || save.deliveries == nil {
		return err
	}
	keys := store.DMDeliveryKeys(save.state.Device)
	edits := make([]edit, len(keys))
	for i, key := range keys {
		edits[i].setKey(key)
		at := slices.IndexFunc(save.deliveries, func(d store.Delivery) bool { return d.DeliveryKey == key })
		if at >= 0 {
			edits[i].delivery, edits[i].replace = &save.deliveries[at], true
		}
	}
	return ed.apply(tx, edits)
}
