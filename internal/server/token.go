package server

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"go.uber.org/zap"

	"mcprov/internal/auth"
)

// shortToken is the length below which a chosen token can be guessed.
const shortToken = 16

// TokenFile is where the first token is kept.
func (s Storage) TokenFile() string { return filepath.Join(s.Dir, "admin.token") }

// ReadToken returns the content of the token file; "" if there is none.
func (s Storage) ReadToken() (string, error) {
	data, err := os.ReadFile(s.TokenFile())
	if errors.Is(err, os.ErrNotExist) {
		return "", nil
	}
	return strings.TrimSpace(string(data)), err
}

// ensureAdmin gives the server its first token: the configured one, else a new
// one, which reaches its file before the store so that a crash cannot lose it.
func (s *Server) ensureAdmin(ctx context.Context) error {
	if secret := s.cfg.AdminToken; secret != "" {
		if len(secret) < shortToken {
			s.cfg.Log.Warn("MCPROV_ADMIN_TOKEN is short enough to be guessed; use 16 random characters or more")
		}
		return s.service.AtStartUp(ctx, func(ctx context.Context) error {
			_, err := s.service.SetFirstToken(ctx, secret, true)
			return err
		})
	}
	if s.service.HasAdmin() {
		return nil
	}
	return s.service.AtStartUp(ctx, s.generateFirstToken)
}

func (s *Server) generateFirstToken(ctx context.Context) error {
	file := s.cfg.Storage.TokenFile()
	secret, err := s.cfg.Storage.ReadToken()
	// A store that has lost its administrators to a failover may have revoked the file's token.
	used := s.service.Health().Version > 1 && !s.service.HasAdmin()
	if err == nil && (secret == "" || used) {
		secret = auth.NewSecret()
		err = writeDurably(file, secret+"\n")
	}
	if err != nil {
		return fmt.Errorf("keeping the first token: %w; give a --data folder that can be written, or set MCPROV_ADMIN_TOKEN", err)
	}
	inForce, err := s.service.SetFirstToken(ctx, secret, false)
	if err != nil {
		return err
	}
	if !inForce { // another node was first
		return os.Remove(file)
	}
	s.cfg.Log.Info("the first administrator's token is in a file", zap.String("file", file))
	return nil
}

func writeDurably(name, content string) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	return errors.Join(err, file.Sync(), file.Close())
}
