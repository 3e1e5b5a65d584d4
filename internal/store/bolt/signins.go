package bolt

import (
	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

func commitSignIns(tx *bbolt.Tx, c *store.Change) error {
	for _, id := range c.RemovedSignIns {
		if err := bucket(tx, signInsBucket).Delete(id[:]); err != nil {
			return err
		}
	}
	for _, signIn := range c.SignIns {
		if err := writeSignIn(tx, signIn); err != nil {
			return err
		}
	}
	return nil
}

func writeSignIn(tx *bbolt.Tx, s store.SignIn) error {
	return put(tx, signInsBucket, s.ID[:], codec.SignIn, s)
}
