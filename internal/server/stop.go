package server

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"go.uber.org/zap"
)

// drainTimeout is how long requests under way may take once the ports are closed.
const drainTimeout = 20 * time.Second

// Wait serves until ctx ends, and through the shutdown delay. Then it lets the
// requests under way finish, writes the queued deliveries, and closes the store.
func (s *Server) Wait(ctx context.Context) error {
	failure := s.serveUntil(ctx)
	s.draining.Store(true)
	s.cfg.Log.Info("stopping", zap.Stringer("delay", s.cfg.ShutdownDelay))
	if failure == nil {
		delay, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.cfg.ShutdownDelay)
		defer cancel()
		failure = s.serveUntil(delay)
	}
	s.drain(context.WithoutCancel(ctx))
	return errors.Join(failure, s.close())
}

// serveUntil returns when ctx ends, or with the error of a listener that failed.
func (s *Server) serveUntil(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case failure := <-s.failed:
			return failure
		case <-s.cfg.Reload:
			s.reload()
		}
	}
}

func (s *Server) reload() {
	s.cfg.Log.Info("SIGHUP: reading the TLS files again, if there are any")
	_ = s.ReloadCertificates() // it logs its error
}

// drain closes all ports at once, and waits for the requests under way.
func (s *Server) drain(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, drainTimeout)
	defer cancel()
	var endpoints sync.WaitGroup
	for _, e := range s.endpoints {
		endpoints.Go(func() {
			err := e.http.Shutdown(ctx)
			if err != nil && !errors.Is(err, http.ErrServerClosed) {
				s.cfg.Log.Warn("requests were still under way, and are cut off", zap.Error(err))
			}
		})
	}
	endpoints.Wait()
}
