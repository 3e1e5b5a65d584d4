package provision

import (
	"context"
	"errors"
	"io"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/store/archive"
)

// BackupInfo says what a backup holds.
type BackupInfo struct {
	Created    time.Time `json:"created"`
	Change     uint64    `json:"change"` // the last one
	Documents  int       `json:"documents"`
	Revisions  int       `json:"revisions"`
	Ranges     int       `json:"ranges"`
	Tokens     int       `json:"tokens"`
	Deliveries int       `json:"deliveries"`
	// Problems are what a check would find in the store that it was taken from.
	Problems []string `json:"problems"`
	// Lost names what a salvaged backup lacks.
	Lost []string `json:"lost,omitempty"`
}

// DescribeBackup turns what package archive returns into a result or a refusal.
func DescribeBackup(s archive.Summary, err error) (*BackupInfo, error) {
	switch {
	case errors.Is(err, store.ErrNotEmpty):
		return nil, Refuse(CodeConflict, "%v", err).with(remedy.ForceRestore)
	case errors.Is(err, store.ErrSalvageable):
		return nil, offerSalvage(err)
	case errors.Is(err, archive.ErrDamaged), errors.Is(err, archive.ErrForeign):
		return nil, Refuse(CodeInvalidRequest, "%v", err)
	case err != nil:
		return nil, err
	}
	return &BackupInfo{
		Created: s.Created, Change: s.Version, Documents: s.Documents, Revisions: s.Revisions, Ranges: s.Claims,
		Tokens: s.Tokens, Deliveries: s.Deliveries, Problems: append([]string{}, s.Problems...), Lost: s.Lost,
	}, nil
}

// Restore verifies a backup and puts it in place of the whole installation,
// tokens included. Without force it refuses a server that anyone has changed.
func (s *Service) Restore(ctx context.Context, who auth.Principal, backup io.ReadSeeker, force bool, opt WriteOptions) (*BackupInfo, error) {
	if err := NeedAllDomains(who); err != nil {
		return nil, err
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	if !force {
		if err := s.needUntouched(ctx); err != nil {
			return DescribeBackup(archive.Summary{}, err)
		}
	}
	if opt.DryRun {
		return DescribeBackup(archive.Verify(backup))
	}
	opt.report("verifying and restoring")
	defer s.backups.suspend()()
	ctx = context.WithoutCancel(ctx)
	var info *BackupInfo
	err := s.ledger.WhileReplacing(func() (err error) {
		info, err = DescribeBackup(archive.Restore(ctx, backup, s.store, true))
		if err != nil {
			return err
		}
		return s.catalog.Reload(ctx)
	})
	if err != nil {
		return nil, err
	}
	s.cfg.Log.Info("restored a backup", zap.String("actor", who.Name), zap.Uint64("change", info.Change))
	_, err = s.attempt(ctx, time.Now(), system, WriteOptions{}, prepareStore)
	return info, err
}

// needUntouched passes a store that holds only what a server writes when it first starts.
func (s *Service) needUntouched(ctx context.Context) error {
	entries, err := s.store.Audit(ctx, store.AuditFilter{Limit: 2})
	onlyFirstStart := len(entries) == 0 || (len(entries) == 1 && entries[0].Actor == system.Name)
	if err == nil && !onlyFirstStart {
		return store.ErrNotEmpty
	}
	return err
}
