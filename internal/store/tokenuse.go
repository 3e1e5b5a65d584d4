package store

import (
	"context"
	"time"
)

// TokenUse says when the token with a name and a hash was used.
type TokenUse struct {
	Name string
	Hash [32]byte
	At   time.Time
}

// TokenUses keeps each token's LastUsed. That is no configuration: it changes no
// version, and followers are not told of it.
type TokenUses interface {
	// RecordTokenUses takes uses in the order of their names. It passes over a use that is
	// not later than the stored one, and one whose token is gone or has another hash.
	RecordTokenUses(ctx context.Context, uses []TokenUse) error
	// TokenUses returns the last use of each token that has had one, by name.
	TokenUses(ctx context.Context) ([]TokenUse, error)
}
