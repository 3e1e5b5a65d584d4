package bolt

import (
	"context"
	"errors"
	"slices"
	"sync"

	"go.etcd.io/bbolt"

	"mcprov/internal/mcs"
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
		p := newPacker(tx)
		for _, save := range saves {
			if err := save.apply(p, ed); err != nil {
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

func (save *dmSave) apply(p packer, ed *editor) error {
	old, err := readState(p.tx, save.state.Device)
	if save.stale = save.state.Version != old.Version+1; err != nil || save.stale {
		return err
	}
	if err := writeState(p.tx, save.state); err != nil || save.deliveries == nil {
		return err
	}
	edits := make([]entry, len(mcs.Kinds))
	for i, kind := range mcs.Kinds {
		at := slices.IndexFunc(save.deliveries, func(d store.Delivery) bool { return d.Kind == kind })
		if at < 0 {
			edits[i] = removal(store.DeliveryKey{Device: save.state.Device, Kind: kind, Channel: store.ChannelDM})
			continue
		}
		if err := p.pack(&edits[i], &save.deliveries[at]); err != nil {
			return err
		}
		edits[i][flagsAt] |= replaceBit
	}
	return ed.apply(p.tx, edits)
}
