package server

import (
	"context"

	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/postgres"
)

// Storage says where an installation lives.
type Storage struct {
	Dir string // the data folder: bbolt's file, and the first token
	URL string // a PostgreSQL database, or "" for bbolt
}

// Open opens the store, and creates it if it is new.
func (s Storage) Open(ctx context.Context) (store.Store, error) {
	if s.URL != "" {
		return postgres.Open(ctx, s.URL)
	}
	return bolt.Open(s.Dir)
}
