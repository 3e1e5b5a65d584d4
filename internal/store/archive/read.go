package archive

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/invariant"
)

// ErrDamaged is in the error for a backup that is not as it was written.
var ErrDamaged = errors.New("the backup is damaged")

// ErrForeign is in the error for another kind of file, and for a newer format.
var ErrForeign = errors.New("this is not a backup that this mcprov reads")

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s; use another backup", ErrDamaged, fmt.Sprintf(format, args...))
}

// Verify reads a backup to its end.
func Verify(r io.Reader) (Summary, error) { return verify(context.Background(), r) }

func verify(ctx context.Context, r io.Reader) (Summary, error) {
	backup := &reader{r: r}
	problems, err := invariant.Check(ctx, backup)
	if err != nil {
		return Summary{}, err
	}
	backup.summary.Problems = problems
	return backup.summary, nil
}

// Restore verifies a backup and then puts it in place of what a store holds,
// wholly or not at all. Unless replace is set, it returns store.ErrNotEmpty for
// a store that holds data.
func Restore(ctx context.Context, r io.ReadSeeker, into store.Restorer, replace bool) (Summary, error) {
	summary, err := verify(ctx, r)
	if err != nil {
		return Summary{}, err
	}
	if _, err := r.Seek(0, io.SeekStart); err != nil {
		return Summary{}, fmt.Errorf("a backup is read twice, so it must be a file and not a pipe: %w", err)
	}
	if err := into.Restore(ctx, &reader{r: r}, replace); err != nil {
		return Summary{}, err
	}
	return summary, nil
}

// reader is a backup as a store.Dumper, good for one Dump.
type reader struct {
	r       io.Reader
	format  uint32
	summary Summary
}

func (b *reader) Dump(ctx context.Context, visit func(store.Record) error) error {
	frames := &frameReader{r: bufio.NewReaderSize(b.r, bufferSize), offset: int64(len(magic))}
	if err := b.start(frames); err != nil {
		return err
	}
	if b.format == 1 {
		return b.dumpFormat1(ctx, frames, visit)
	}
	return b.readRecords(ctx, frames, recordTypes, b.counting(visit))
}

func (b *reader) counting(visit func(store.Record) error) func(store.Record) error {
	return func(r store.Record) error {
		b.summary.count(r)
		return visit(r)
	}
}

func (b *reader) readRecords(ctx context.Context, frames *frameReader, types []recordType, visit func(store.Record) error) error {
	for last := byte(startFrame); ctx.Err() == nil; {
		at := frames.offset
		kind, body, err := frames.read()
		switch {
		case err != nil:
			return err
		case kind < max(last, headerFrame), (kind == headerFrame) != (last == startFrame):
			return damaged("the record at byte %d is out of place", at)
		case kind == endFrame:
			if _, err := frames.r.Peek(1); err == nil {
				return damaged("something follows its end, at byte %d", frames.offset)
			}
			return nil
		case kind == abandonFrame:
			why, err := codec.Read(body, abandonedLayout)
			if err != nil {
				return damaged("the record at byte %d is malformed", at)
			}
			return why
		case kind == lossFrame:
			b.summary.Lost, err = codec.Read(body, codec.Texts)
			if err != nil {
				return damaged("the record at byte %d is malformed", at)
			}
			last = kind
			continue
		case int(kind-headerFrame) >= len(types):
			return damaged("the record at byte %d is of no known type", at)
		}
		record, err := types[kind-headerFrame].read(body)
		if errors.Is(err, codec.ErrUnknownField) {
			return fmt.Errorf("%w: the record at byte %d has an unknown field; restore it with the newer mcprov that wrote it", ErrForeign, at)
		}
		if err != nil || !inOrder(record) {
			return damaged("the record at byte %d is malformed", at)
		}
		if err := visit(record); err != nil {
			return err
		}
		last = kind
	}
	return ctx.Err()
}

func (b *reader) start(frames *frameReader) error {
	begins, err := frames.r.Peek(len(magic))
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("cannot read the backup: %w", err)
	}
	if string(begins) != magic {
		return fmt.Errorf("%w; give a file that mcprov backup wrote, uncompressed", ErrForeign)
	}
	_, _ = frames.r.Discard(len(magic))
	kind, body, err := frames.read()
	if err != nil {
		return err
	}
	if kind != startFrame || len(body) < 4 {
		return damaged("it does not give its format")
	}
	b.format = binary.BigEndian.Uint32(body)
	if b.format > format {
		return fmt.Errorf("%w: it has format %d, and this mcprov reads formats up to %d; restore it with the newer mcprov that wrote it", ErrForeign, b.format, format)
	}
	created, err := codec.Read(body[4:], codec.Int[int64])
	if err != nil {
		return damaged("it does not give its date")
	}
	b.summary.Created = time.UnixMilli(created).UTC()
	return nil
}
