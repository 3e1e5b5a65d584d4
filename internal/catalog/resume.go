package catalog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"syscall"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// resume loads the store as a node would that had been running with the kept
// snapshot, and serves that snapshot if the store is unavailable.
func (c *Catalog) resume(ctx context.Context) error {
	path := c.keeper.path
	known, err := readKept(path, emptySnapshot(c.domains, 0), true)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return c.load(ctx)
	}
	if err != nil {
		c.log.Error("the kept snapshot cannot be read; starting needs the database", zap.String("file", path), zap.Error(err))
		err = c.load(ctx)
		if errors.Is(err, store.ErrForeign) {
			return fmt.Errorf("%w; to start afresh, delete %s", err, path)
		}
		return err
	}
	c.current.Store(known.snapshot)
	c.link.checked = known.inStep
	c.follower.Expect(known.snapshot.installation())
	outage := c.load(ctx)
	if !errors.Is(outage, store.ErrUnavailable) && !errors.Is(outage, store.ErrOutcomeUnknown) {
		return outage
	}
	whole, err := readKept(path, emptySnapshot(c.domains, 0), false)
	if err == nil {
		err = c.prepareObjects(ctx, whole.snapshot, whole.trees)
	}
	if err != nil {
		return fmt.Errorf("%w; nor can %s be served: %w", outage, path, err)
	}
	if c.reported != nil {
		c.reported = whole.snapshot
	}
	c.current.Store(whole.snapshot)
	c.link.miss(outage)
	c.link.noteLoss(whole.snapshot.trail.lastLoss(), 0)
	fields := []zap.Field{
		zap.String("file", path), zap.Uint64("change", whole.snapshot.Version), zap.Time("as_of", whole.inStep),
		zap.Stringer("age", time.Since(whole.inStep).Round(time.Second)), zap.Bool("cut_short", whole.torn), zap.Error(outage),
	}
	if errors.Is(outage, store.ErrForeign) {
		fields = append(fields, zap.String("to_start_afresh", "stop this node and delete the file"))
	}
	c.log.Error("starting without the database; serving devices from the kept snapshot", fields...)
	return nil
}
