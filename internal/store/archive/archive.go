// Package archive is the backup file: a whole installation, in a form that
// belongs to no one store. It holds the server key and every secret in the clear.
package archive

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

const (
	magic  = "mcprov backup\n"
	format = 2

	bufferSize = 64 << 10
)

// Summary says what a backup holds.
type Summary struct {
	Created time.Time
	Version uint64 // the store's

	Documents, Revisions, Claims, Radios, Tokens, DMAccounts, AuditEntries, DMStates, Deliveries int

	// Problems are those that a check would find in the store that the backup
	// was taken from. Write leaves them out. They do not stop a restore, since
	// a flawed backup may be the only one.
	Problems []string
	// Lost names what a salvaged backup lacks.
	Lost []string
}

func (s *Summary) count(r store.Record) {
	switch r := r.(type) {
	case store.Loss:
		s.Lost = append(s.Lost, r.What)
	case store.Header:
		s.Version = r.Version
	case store.Current:
		s.Documents++
	case store.Revision:
		s.Revisions++
	case store.ClaimRun:
		s.Claims += len(r.Claims)
	case store.RadioRun:
		s.Radios += len(r)
	case store.Token:
		s.Tokens++
	case store.DMAccount:
		s.DMAccounts++
	case store.AuditEntry:
		s.AuditEntries++
	case store.DMState:
		s.DMStates++
	case store.DeliveryRun:
		s.Deliveries += len(r)
	}
}

// Write writes a backup of a store that may be in use. After an error, what it
// wrote fails Verify.
func Write(ctx context.Context, w io.Writer, from store.Dumper) (Summary, error) {
	summary := Summary{Created: time.Now().UTC().Truncate(time.Millisecond)}
	frames, err := startFrames(w, format, summary.Created)
	if err != nil {
		return Summary{}, err
	}
	pace := pacer{since: time.Now()}
	err = from.Dump(ctx, func(r store.Record) error {
		pace.yield()
		summary.count(r)
		if _, isLoss := r.(store.Loss); isLoss {
			return nil // they are written together, at the end
		}
		i := slices.IndexFunc(recordTypes, func(t recordType) bool { return t.is(r) })
		return frames.write(headerFrame+byte(i), func(dst []byte) []byte { return recordTypes[i].append(dst, r) })
	})
	if err != nil {
		frames.abandon(err)
	}
	if err == nil && len(summary.Lost) > 0 {
		err = frames.write(lossFrame, func(dst []byte) []byte { return codec.Append(dst, codec.Texts, summary.Lost) })
	}
	if err == nil {
		err = frames.end()
	}
	if err != nil {
		return Summary{}, fmt.Errorf("the backup is incomplete: %w", err)
	}
	return summary, nil
}

func startFrames(w io.Writer, format uint32, created time.Time) (*frameWriter, error) {
	frames := &frameWriter{w: bufio.NewWriterSize(w, bufferSize)}
	_, _ = frames.w.WriteString(magic) // a failure shows in the next write
	return frames, frames.write(startFrame, func(dst []byte) []byte {
		return codec.Append(binary.BigEndian.AppendUint32(dst, format), codec.Int[int64], created.UnixMilli())
	})
}

func (f *frameWriter) end() error {
	if err := f.write(endFrame, func(dst []byte) []byte { return dst }); err != nil {
		return err
	}
	return f.w.Flush()
}

// abandon tells a reader that has had part of the backup why no more comes. If
// nothing has left the buffer, nothing does, and the caller can still report the error itself.
func (f *frameWriter) abandon(cause error) {
	if f.written < int64(f.w.Buffered()) {
		return
	}
	why := abandoned{cause.Error(), errors.Is(cause, store.ErrSalvageable)}
	// The cause is the error to report, also if this fails.
	_ = f.write(abandonFrame, func(dst []byte) []byte { return codec.Append(dst, abandonedLayout, why) })
	_ = f.w.Flush()
}

// abandoned is the error of a backup whose writer gave up.
type abandoned struct {
	cause       string
	salvageable bool
}

func abandonedLayout(c *codec.Coder, a *abandoned) {
	codec.Text(c, &a.cause)
	codec.Bool(c, &a.salvageable)
}

func (a abandoned) Error() string { return "the backup is incomplete: " + a.cause }

func (a abandoned) Is(target error) bool {
	return target == ErrDamaged || (a.salvageable && target == store.ErrSalvageable)
}

// pacer leaves the processor to devices for at least half of the time. It
// sleeps because runtime.Gosched would not have the network polled.
type pacer struct{ since time.Time }

func (p *pacer) yield() {
	const turn = 200 * time.Microsecond
	if time.Since(p.since) > turn {
		time.Sleep(turn)
		p.since = time.Now()
	}
}
