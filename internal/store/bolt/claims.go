package bolt

import (
	"bytes"
	"slices"
	"sort"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

func claimKey(prefix []byte, c store.Claim) []byte {
	key, _ := c.Range.AppendBinary(slices.Clip(prefix))
	return append(key, byte(c.Source))
}

func loadClaims(tx *bbolt.Tx) (changes []store.ClaimChange, err error) {
	// The blocks are read twice so that each list is allocated once, at its size.
	var sizes []int
	err = each(tx, claimsBucket, nil, codec.ClaimRun, func(run store.ClaimRun) error {
		if len(changes) == 0 || changes[len(changes)-1].Template != run.Template {
			changes, sizes = append(changes, store.ClaimChange{Template: run.Template}), append(sizes, 0)
		}
		sizes[len(sizes)-1] += len(run.Claims)
		return nil
	})
	for i := 0; i < len(changes) && err == nil; i++ {
		c := &changes[i]
		c.Put = make([]store.Claim, 0, sizes[i])
		err = each(tx, claimsBucket, documentKey(c.Template), codec.ClaimRun, func(run store.ClaimRun) error {
			c.Put = append(c.Put, run.Claims...)
			return nil
		})
	}
	return changes, err
}

func dropClaims(tx *bbolt.Tx, template store.Key) error {
	b, prefix := bucket(tx, claimsBucket), documentKey(template)
	var keys [][]byte
	c := b.Cursor()
	for key, _ := c.Seek(prefix); bytes.HasPrefix(key, prefix); key, _ = c.Next() {
		keys = append(keys, key)
	}
	for _, key := range keys {
		if err := b.Delete(key); err != nil {
			return err
		}
	}
	return nil
}

func commitClaims(tx *bbolt.Tx, c *store.Change) error {
	for _, change := range sorted(c.Claims, func(a, b store.ClaimChange) int { return a.Template.Compare(b.Template) }) {
		if err := changeClaims(tx, change); err != nil {
			return err
		}
	}
	return nil
}

// changeClaims rewrites only the blocks that the change falls in.
func changeClaims(tx *bbolt.Tx, change store.ClaimChange) error {
	prefix := documentKey(change.Template)
	puts, removes := change.Put, change.Remove
	for len(puts)+len(removes) > 0 {
		first := puts
		if len(puts) == 0 || (len(removes) > 0 && removes[0].Compare(puts[0]) < 0) {
			first = removes
		}
		var old store.ClaimRun
		key, value := bucket(tx, claimsBucket).Cursor().Seek(claimKey(prefix, first[0]))
		if bytes.HasPrefix(key, prefix) {
			var err error
			old, err = decode(claimsBucket, key, value, codec.ClaimRun)
			if err != nil {
				return err
			}
		} else {
			key = append(slices.Clip(prefix), lastBlock)
		}
		within := func(list []store.Claim) int {
			return sort.Search(len(list), func(i int) bool { return bytes.Compare(claimKey(prefix, list[i]), key) > 0 })
		}
		p, r := within(puts), within(removes)
		if p+r == 0 {
			return damaged("the claims of %s are out of order", change.Template)
		}
		if err := writeClaims(tx, key, change.Template, mergeClaims(old.Claims, puts[:p], removes[:r])); err != nil {
			return err
		}
		puts, removes = puts[p:], removes[r:]
	}
	return nil
}

func mergeClaims(old, puts, removes []store.Claim) []store.Claim {
	old = slices.DeleteFunc(old, func(c store.Claim) bool {
		_, removed := slices.BinarySearchFunc(removes, c, store.Claim.Compare)
		_, replaced := slices.BinarySearchFunc(puts, c, store.Claim.Compare)
		return removed || replaced
	})
	if len(old) == 0 {
		return puts
	}
	merged := make([]store.Claim, 0, len(old)+len(puts))
	for _, c := range old {
		n, _ := slices.BinarySearchFunc(puts, c, store.Claim.Compare)
		merged, puts = append(append(merged, puts[:n]...), c), puts[n:]
	}
	return append(merged, puts...)
}

// writeClaims replaces the block at key with as many blocks as claims need, of
// about equal size.
func writeClaims(tx *bbolt.Tx, key []byte, template store.Key, claims []store.Claim) error {
	if len(claims) == 0 {
		return bucket(tx, claimsBucket).Delete(key)
	}
	prefix := documentKey(template)
	size := func(i int) int {
		const fixed = ueid.RangeSize + 4 // with the source, two field numbers and the end
		if i > 0 && claims[i].Note == claims[i-1].Note {
			return fixed
		}
		return fixed + 4 + len(claims[i].Note)
	}
	var total int
	for i := range claims {
		total += size(i)
	}
	room := max(blockSize-2*len(prefix)-64, blockSize/2)
	target := total / (total/room + 1)
	var start, filled int
	for i := range len(claims) - 1 {
		filled += size(i)
		if filled > target {
			run := store.ClaimRun{Template: template, Claims: claims[start : i+1]}
			if err := put(tx, claimsBucket, claimKey(prefix, claims[i]), codec.ClaimRun, run); err != nil {
				return err
			}
			start, filled = i+1, 0
		}
	}
	return put(tx, claimsBucket, key, codec.ClaimRun, store.ClaimRun{Template: template, Claims: claims[start:]})
}
