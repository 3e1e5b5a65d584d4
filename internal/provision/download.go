package provision

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/store/archive"
)

// maxBackupStall is how long a backup waits for its reader to take more. Until it
// ends, the store must keep all that it had when the backup began.
const maxBackupStall = time.Minute

var (
	errBackupStalled   = errors.New("its reader took nothing for a minute")
	errBackupOvertaken = errors.New("a restore has begun")
)

// BackupOptions say what a backup is for.
type BackupOptions struct {
	// Salvage goes past damage to the store's history, and names each loss in the backup.
	Salvage bool
	// AsFormat1 is for a reader that verifies the backup and knows only format 1.
	AsFormat1 bool
}

// Backup writes the whole installation as of one moment, secrets included.
func (s *Service) Backup(ctx context.Context, who auth.Principal, w io.Writer, opt BackupOptions) error {
	if err := NeedAllDomains(who); err != nil {
		return err
	}
	s.ledger.Flush(ctx)
	// The store is read through a pipe, since a write to w cannot be interrupted.
	source, sink := io.Pipe()
	defer s.backups.add(source)()
	var summary archive.Summary
	var writing sync.WaitGroup
	var writeErr error
	writing.Go(func() {
		summary, writeErr = WriteBackup(ctx, stallLimited{source, sink}, s.store, opt)
		sink.CloseWithError(writeErr)
	})
	_, err := io.Copy(w, source)
	source.CloseWithError(err)
	writing.Wait()
	if writeErr != nil {
		return writeErr
	}
	if err == nil {
		s.cfg.Log.Info("wrote a backup", zap.String("actor", who.Name), zap.Uint64("change", summary.Version), zap.Strings("lost", summary.Lost))
	}
	return err
}

// WriteBackup writes the backup of a store.
func WriteBackup(ctx context.Context, w io.Writer, from store.Dumper, opt BackupOptions) (archive.Summary, error) {
	write := archive.Write
	if opt.AsFormat1 {
		write = archive.WriteAsFormat1
	}
	if opt.Salvage {
		from = store.Salvaging(from)
	}
	summary, err := write(ctx, w, from)
	return summary, offerSalvage(err)
}

func offerSalvage(err error) error {
	if errors.Is(err, store.ErrSalvageable) {
		return Refuse(CodeInternal, "%v", err).with(remedy.Salvage)
	}
	return err
}

// stallLimited writes to a pipe, and breaks it if a write is not taken in time.
type stallLimited struct {
	source *io.PipeReader
	sink   *io.PipeWriter
}

func (p stallLimited) Write(data []byte) (int, error) {
	timer := time.AfterFunc(maxBackupStall, func() { p.source.CloseWithError(errBackupStalled) })
	defer timer.Stop()
	return p.sink.Write(data)
}

// backups are those under way. A restore must wait for the store's readers, and
// every other read waits behind the restore, so it ends them first.
type backups struct {
	mu        sync.Mutex
	running   map[*io.PipeReader]bool
	restoring bool
}

func (b *backups) add(source *io.PipeReader) (remove func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.running == nil {
		b.running = map[*io.PipeReader]bool{}
	}
	b.running[source] = true
	if b.restoring {
		source.CloseWithError(errBackupOvertaken)
	}
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.running, source)
	}
}

// suspend ends the backups that are under way, and those that begin before resume.
func (b *backups) suspend() (resume func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.restoring = true
	for source := range b.running {
		source.CloseWithError(errBackupOvertaken)
	}
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.restoring = false
	}
}
