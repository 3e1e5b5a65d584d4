package bolt

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/storetest"
)

// Whichever value has a bad bit, a salvage either names a loss and gives every
// current document and range as it was, or is refused.
func TestSalvageKeepsTheConfigurationWhole(t *testing.T) {
	configuration := func(records storetest.Records) (kept []store.Record) {
		for _, r := range records {
			switch r.(type) {
			case store.Current, store.ClaimRun, store.Token, store.DMAccount:
				kept = append(kept, r)
			}
		}
		return kept
	}
	data, whole := image(t)
	for _, name := range []string{treesBucket, revisionsBucket, copiesBucket, textsBucket, auditBucket, undoBucket, statesBucket, deliveriesBucket, claimsBucket, accountsBucket} {
		var salvaged int
		for nth := range 4 {
			s, err := Open(folderWith(t, data))
			storetest.OK(t, err)
			storetest.OK(t, s.update(t.Context(), func(tx *bbolt.Tx) error {
				c := bucket(tx, name).Cursor()
				key, value := c.First()
				for range nth {
					if k, v := c.Next(); k != nil {
						key, value = k, v
					}
				}
				value = bytes.Clone(value)
				value[0] ^= 1
				return bucket(tx, name).Put(key, value)
			}))
			plainErr := s.Dump(t.Context(), func(store.Record) error { return nil })
			storetest.Fails(t, plainErr, ErrDamaged, "is damaged")
			if errors.Is(plainErr, store.ErrSalvageable) {
				salvaged++
				records := storetest.Collect(t, store.Salvaging(s))
				storetest.Equal(t, name, configuration(records), configuration(whole))
				if !slices.ContainsFunc(records, func(r store.Record) bool { _, lost := r.(store.Loss); return lost }) {
					t.Errorf("%s: no loss is named", name)
				}
			} else {
				storetest.Fails(t, s.Salvage(t.Context(), func(store.Record) error { return nil }), ErrDamaged, "restore a backup")
			}
			storetest.OK(t, s.Close())
		}
		if isConfiguration := name == claimsBucket || name == accountsBucket; isConfiguration != (salvaged == 0) {
			t.Errorf("%s: %d of 4 were salvaged", name, salvaged)
		}
	}
}
