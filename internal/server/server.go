// Package server wires a store, the service and the protocol fronts to the
// network, and runs them until it is told to stop.
package server

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/console"
	"mcprov/internal/omadm"
	"mcprov/internal/provision"
	"mcprov/internal/sip"
	"mcprov/templates"
)

// Server is a running mcprov.
type Server struct {
	cfg       Config
	service   *provision.Service
	auth      *auth.Authenticator
	console   *console.Console
	dm        *omadm.Server
	notifier  *sip.Notifier // nil if SIP is off
	endpoints []*endpoint   // the devices' first
	// certificates is nil without TLS.
	certificates *certificates
	draining     atomic.Bool
	failed       chan error
	// closers undo Start, last first.
	closers []func() error
}

// Start opens the store and begins to serve.
func Start(ctx context.Context, cfg Config) (*Server, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	cfg.Service.Log, cfg.Auth.Log, cfg.DM.Log = cfg.Log, cfg.Log, cfg.Log
	cfg.Service.SnapshotFile = cfg.Storage.SnapshotFile()
	s := &Server{cfg: cfg, failed: make(chan error, 2)}
	if err := s.start(ctx); err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

func (s *Server) start(ctx context.Context) (err error) {
	s.certificates, err = s.cfg.TLS.open(s.cfg.Log, time.Now)
	if err != nil {
		return err
	}
	st, err := s.cfg.Storage.Open(ctx)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, st.Close)
	if s.service, err = provision.Open(ctx, st, s.cfg.Service); err != nil {
		return err
	}
	s.closers = append(s.closers, func() error { return s.service.Close(context.Background()) })
	if s.auth, err = auth.New(s.service, s.cfg.Auth); err != nil {
		return err
	}
	s.closers = append(s.closers, func() error { s.auth.Close(); return nil })
	fronts, err := s.newFronts()
	if err != nil {
		return err
	}
	if err := s.ensureAdmin(ctx); err != nil {
		return err
	}
	if err := s.loadDemo(ctx); err != nil {
		return err
	}
	for i, address := range s.cfg.addresses() {
		e, err := listen(address, s.certificates.config(), s.cfg.MaxConnections, s.cfg.Log)
		if err != nil {
			return err
		}
		s.closers = append(s.closers, e.close)
		s.certificates.watch(e.http)
		e.http.Handler = s.router(fronts, e, i == len(s.cfg.addresses())-1)
		s.endpoints = append(s.endpoints, e)
	}
	if err := s.startSIP(fronts.metrics); err != nil {
		return err
	}
	for _, e := range s.endpoints {
		go func() { s.failed <- e.serve() }()
	}
	health := s.service.Health()
	s.cfg.Log.Info("serving", zap.String("url", s.URL()), zap.String("admin_url", s.AdminURL()), zap.String("version", s.cfg.Version),
		zap.Strings("domains", s.service.Domains()), zap.Int("documents", health.Documents), zap.Int("claims", health.Claims))
	return nil
}

// URL is where devices ask.
func (s *Server) URL() string { return s.endpoints[0].url }

// AdminURL is where the API and the console are.
func (s *Server) AdminURL() string { return s.endpoints[len(s.endpoints)-1].url }

// SignInLink opens the console once, as the first administrator; "" if that token is gone.
func (s *Server) SignInLink() string {
	if _, ok := s.service.TokenByName(provision.FirstToken); !ok {
		return ""
	}
	return s.AdminURL() + s.console.SignInLink(provision.FirstToken)
}

func (s *Server) close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	return err
}

func (s *Server) loadDemo(ctx context.Context) error {
	if !s.cfg.Demo {
		return nil
	}
	who := auth.Principal{Name: "demo", Role: auth.Admin}
	there, err := s.service.Documents(ctx, who, provision.DocumentFilter{Domain: templates.DemoDomain}, provision.PageRequest{Limit: 1})
	if err != nil || len(there.Items) > 0 {
		return err
	}
	fleet, err := provision.ReadFleet(templates.Demo())
	if err == nil {
		_, err = s.service.Apply(ctx, who, fleet, provision.WriteOptions{})
	}
	if err != nil {
		return fmt.Errorf("loading the demo fleet: %w", err)
	}
	return nil
}
