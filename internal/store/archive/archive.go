// Package archive is the backup file: a whole installation, in a form that
// belongs to no one store. It holds the server key and every secret in the clear.
package archive

import (
	"bufio"
	"context"
	"encoding/binary"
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

	Documents, Revisions, Claims, Tokens, DMAccounts, AuditEntries, DMStates, Deliveries int

	// Problems are those that a check would find in the store that the backup
	// was taken from. Write leaves them out. They do not stop a restore, since
	// a flawed backup may be the only one.
	Problems []string
}

func (s *Summary) count(r store.Record) {
	switch r := r.(type) {
	case store.Header:
		s.Version = r.Version
	case store.Current:
		s.Documents++
	case store.Revision:
		s.Revisions++
	case store.ClaimRun:
		s.Claims += len(r.Claims)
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
	frames := frameWriter{w: bufio.NewWriterSize(w, bufferSize)}
	_, _ = frames.w.WriteString(magic) // a failure shows in the next write
	err := frames.write(startFrame, func(dst []byte) []byte {
		return codec.Append(binary.BigEndian.AppendUint32(dst, format), codec.Int[int64], summary.Created.UnixMilli())
	})
	if err != nil {
		return Summary{}, err
	}
	pace := pacer{since: time.Now()}
	err = from.Dump(ctx, func(r store.Record) error {
		pace.yield()
		summary.count(r)
		i := slices.IndexFunc(recordTypes, func(t recordType) bool { return t.is(r) })
		return frames.write(headerFrame+byte(i), func(dst []byte) []byte { return recordTypes[i].append(dst, r) })
	})
	if err == nil {
		err = frames.write(endFrame, func(dst []byte) []byte { return dst })
	}
	if err == nil {
		err = frames.w.Flush()
	}
	if err != nil {
		return Summary{}, fmt.Errorf("the backup is incomplete: %w", err)
	}
	return summary, nil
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
