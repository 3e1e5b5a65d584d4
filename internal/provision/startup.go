package provision

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// startUpRetry is how often a write that start-up put off looks whether the store is back.
const startUpRetry = 200 * time.Millisecond

// AtStartUp makes a write that a server makes as it starts. If the store is down and
// there is a snapshot to serve, it returns at once, and writes when the store is back.
func (s *Service) AtStartUp(ctx context.Context, write func(context.Context) error) error {
	err := s.catalog.Link().Failure
	if !isOutage(err) {
		err = write(ctx)
	}
	if !isOutage(err) || s.catalog.Current().ServerKey == nil {
		return err
	}
	s.workers.Go(func() { s.writeWhenBack(write) })
	return nil
}

func (s *Service) writeWhenBack(write func(context.Context) error) {
	ticker := time.NewTicker(startUpRetry)
	defer ticker.Stop()
	for {
		select {
		case <-s.background.Done():
			return
		case <-ticker.C:
		}
		if s.catalog.Link().Failure != nil {
			continue
		}
		err := write(s.background)
		if isOutage(err) {
			continue
		}
		if err != nil && s.background.Err() == nil {
			s.cfg.Log.Error("start-up could not be completed when the store came back", zap.Error(err))
		}
		return
	}
}

func isOutage(err error) bool {
	return errors.Is(err, store.ErrUnavailable) || errors.Is(err, store.ErrOutcomeUnknown)
}
