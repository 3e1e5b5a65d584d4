package bolt

import (
	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

func commitRadios(tx *bbolt.Tx, c *store.Change) error {
	for _, device := range c.RemovedRadios {
		if err := bucket(tx, radiosBucket).Delete(deviceKey(device)); err != nil {
			return err
		}
	}
	return writeRadios(tx, c.Radios)
}

func writeRadios(tx *bbolt.Tx, radios []store.Radio) error {
	bucket(tx, radiosBucket).FillPercent = 0.9 // records come in order, and seldom grow
	for _, r := range radios {
		if err := put(tx, radiosBucket, deviceKey(r.Device), codec.Radio, r); err != nil {
			return err
		}
	}
	return nil
}

func dumpRadios(tx *bbolt.Tx, visit func(store.Record) error) error {
	var run store.RadioRun
	err := each(tx, radiosBucket, nil, codec.Radio, func(r store.Radio) error {
		run = append(run, r)
		if len(run) < runLength {
			return nil
		}
		full := run
		run = run[:0]
		return visit(full)
	})
	if err != nil || len(run) == 0 {
		return err
	}
	return visit(run)
}
