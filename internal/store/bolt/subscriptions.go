package bolt

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bbolterrors "go.etcd.io/bbolt/errors"
)

// subscriptionsBucket names the version of the records too.
var subscriptionsBucket = []byte("subscriptions-1")

// Subscriptions is the file in which one node keeps its SIP dialogs. It is no part
// of the store: no other node can use them, and a restore must not bring old ones back.
type Subscriptions struct{ db *bbolt.DB }

// SubscriptionsFile returns the name of that file in a data folder.
func SubscriptionsFile(dir string) string { return filepath.Join(dir, "subscriptions.db") }

// OpenSubscriptions opens a data folder's file, and creates it if it is new. If it
// or Load cannot read the file, the error has ErrDamaged.
func OpenSubscriptions(dir string) (*Subscriptions, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	s := &Subscriptions{}
	err := survivingDamage(func() (err error) {
		s.db, err = bbolt.Open(SubscriptionsFile(dir), 0o600, &bbolt.Options{Timeout: time.Second, FreelistType: bbolt.FreelistMapType})
		return err
	})
	_, ofPath := errors.AsType[*os.PathError](err)
	_, ofCall := errors.AsType[syscall.Errno](err)
	switch {
	case err == nil:
		return s, nil
	case errors.Is(err, bbolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s is %w; give each node its own data folder", SubscriptionsFile(dir), ErrInUse)
	case ofPath, ofCall, errors.Is(err, ErrDamaged):
		return nil, err
	}
	return nil, damaged("%v", err)
}

// Load calls each for every record, by number. A record is valid only during its call.
func (s *Subscriptions) Load(each func(number uint64, record []byte)) error {
	return survivingDamage(func() error {
		return s.db.View(func(tx *bbolt.Tx) error {
			bucket := tx.Bucket(subscriptionsBucket)
			if bucket == nil {
				return nil
			}
			return bucket.ForEach(func(key, record []byte) error {
				each(binary.BigEndian.Uint64(key), record)
				return nil
			})
		})
	})
}

// Save stores records by their numbers, all or none. A nil record is removed.
func (s *Subscriptions) Save(records map[uint64][]byte) error {
	return survivingDamage(func() error {
		return s.db.Update(func(tx *bbolt.Tx) error { return putSubscriptions(tx, records) })
	})
}

func putSubscriptions(tx *bbolt.Tx, records map[uint64][]byte) error {
	bucket, err := tx.CreateBucketIfNotExists(subscriptionsBucket)
	if err != nil {
		return err
	}
	bucket.FillPercent = 0.9 // new records go at the end
	for _, number := range slices.Sorted(maps.Keys(records)) {
		key := binary.BigEndian.AppendUint64(nil, number)
		if records[number] == nil {
			err = bucket.Delete(key)
		} else {
			err = bucket.Put(key, records[number])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Close releases the file.
func (s *Subscriptions) Close() error { return s.db.Close() }

// survivingDamage turns the panics with which bbolt meets a bad page into an error.
func survivingDamage(use func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged("a page cannot be read (%v)", cause)
		}
	}()
	return use()
}
