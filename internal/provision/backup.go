package provision

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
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
	Radios     int       `json:"radios,omitempty"`
	Tokens     int       `json:"tokens"`
	Deliveries int       `json:"deliveries"`
	// Problems are what a check would find in the store that it was taken from.
	Problems []string `json:"problems"`
	// Lost names what a salvaged backup lacks.
	Lost []string `json:"lost,omitempty"`
	// TakesBack names the revocations that a restore of the backup undoes.
	TakesBack []string `json:"takes_back,omitempty"`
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
		Created: s.Created, Change: s.Version, Documents: s.Documents, Revisions: s.Revisions, Ranges: s.Claims, Radios: s.Radios,
		Tokens: s.Tokens, Deliveries: s.Deliveries, Problems: append([]string{}, s.Problems...), Lost: s.Lost,
	}, nil
}

// Restore verifies a backup and puts it in place of the whole installation,
// tokens included. Without force it refuses a server that anyone has changed.
func (s *Service) Restore(ctx context.Context, who auth.Principal, backup io.ReadSeeker, force bool, opt WriteOptions) (*BackupInfo, error) {
	if err := cmp.Or(NeedAllDomains(who), CheckReason(opt.Reason)); err != nil {
		return nil, err
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	if !force {
		if err := s.needUntouched(ctx); err != nil {
			return DescribeBackup(archive.Summary{}, err)
		}
	}
	known := s.catalog.Fresh(ctx)
	if opt.DryRun {
		return RestoreInto(ctx, backup, nil, true, known)
	}
	opt.report("verifying and restoring")
	defer s.backups.suspend()()
	ctx = context.WithoutCancel(ctx)
	var info *BackupInfo
	err := s.ledger.WhileReplacing(func() (err error) {
		info, err = RestoreInto(ctx, backup, s.store, true, known)
		if err != nil {
			return err
		}
		return s.catalog.Restored(ctx)
	})
	if err != nil {
		return nil, err
	}
	s.cfg.Log.Info("restored a backup", zap.String("actor", who.Name), zap.Uint64("change", info.Change), zap.Strings("takes_back", info.TakesBack))
	_, err = s.attempt(ctx, time.Now(), system, WriteOptions{}, prepareStore)
	if err != nil || opt.Reason == "" {
		return info, err
	}
	// The backup's tokens are in force now, and the caller's may not be among them.
	restorer := auth.Principal{Name: who.Name, Role: who.Role}
	_, err = s.attempt(ctx, time.Now(), restorer, WriteOptions{Reason: opt.Reason}, func(d *draft) error {
		d.action, d.summary, d.plan.Changed = actionRestore, info.summary(), true
		return nil
	})
	return info, err
}

// actionRestore is the action of the audit entry that a restore gets if it was given a reason.
// Without one, the trail is exactly the backup's.
const actionRestore = "restore"

func (b *BackupInfo) summary() string {
	return fmt.Sprintf("restored the backup of %s, as of change %d", b.Created.UTC().Format(time.RFC3339), b.Change)
}

// NoteRestore adds a restore and its reason to the trail of a store that no server has open.
func NoteRestore(ctx context.Context, st store.Config, info *BackupInfo, actor, reason string) error {
	state, err := st.Load(ctx)
	if err != nil {
		return err
	}
	entry := store.AuditEntry{At: now(), Actor: actor, Action: actionRestore, Summary: info.summary(), Reason: tidyText(reason)}
	return st.Commit(ctx, &store.Change{Version: state.Version + 1, Audit: &entry})
}

// RestoreInto verifies a backup and, unless into is nil, restores it there. It names
// the revocations of known, the state that is replaced, which that takes back; known may be nil.
func RestoreInto(ctx context.Context, backup io.ReadSeeker, into store.Restorer, replace bool, known *catalog.Snapshot) (*BackupInfo, error) {
	watched := &watchedRestore{into: into, known: known}
	info, err := DescribeBackup(archive.Restore(ctx, backup, watched, replace))
	if err == nil && known != nil {
		info.TakesBack = known.RevocationsSince(&watched.access).Lines
	}
	return info, err
}

// watchedRestore notes who has access in a backup, on its way into a store, and
// marks it if it takes back what radios may hold.
type watchedRestore struct {
	known  *catalog.Snapshot // nil for a new store
	into   store.Restorer
	from   store.Dumper
	access store.Change
}

func (w *watchedRestore) Restore(ctx context.Context, from store.Dumper, replace bool) error {
	w.from = from
	if w.into == nil {
		return w.Dump(ctx, func(store.Record) error { return nil })
	}
	return w.into.Restore(ctx, w, replace)
}

func (w *watchedRestore) Dump(ctx context.Context, visit func(store.Record) error) error {
	return w.from.Dump(ctx, func(r store.Record) error {
		catalog.NoteAccess(&w.access, r)
		if header, ok := r.(store.Header); ok && w.known != nil {
			header.LostAt = w.known.LostAtAfter(header)
			return visit(header)
		}
		return visit(r)
	})
}

// needUntouched passes a store that holds only what a server writes when it first starts.
func (s *Service) needUntouched(ctx context.Context) error {
	entries, err := s.store.Audit(ctx, store.AuditFilter{Limit: 2})
	onlyFirstStart := len(entries) == 0 || (len(entries) == 1 && entries[0].Actor == system.Name)
	if errors.Is(err, store.ErrForeign) {
		return Refuse(CodeConflict, "the database is empty or another installation's, and a restore would replace all that it holds").with(remedy.ForceRestore)
	}
	if err == nil && !onlyFirstStart {
		return store.ErrNotEmpty
	}
	return err
}
