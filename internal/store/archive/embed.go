package archive

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/store/format1"
)

// The backup command of format 1 verifies what it downloads, and refuses a later
// format. So it is given a file of format 1 that has today's backup inside it, in
// pieces that pass for managed objects and come before the real ones. Restoring
// reads that inner backup, so nothing is lost. A release of format 1 can restore the
// file too, and gets the records that it knows.

const pieceSize = 1 << 20

// piecePrefix names the outer file, so that pieces which a release of format 1 has
// restored, and then backed up again as the trees that they seem, are not taken for its own.
func piecePrefix(created time.Time) []byte {
	return fmt.Appendf(nil, "part of the mcprov backup of %d\n", created.UnixMilli())
}

// WriteAsFormat1 is Write for a reader of format 1. It needs room for the backup in a temporary file.
func WriteAsFormat1(ctx context.Context, w io.Writer, from store.Dumper) (Summary, error) {
	inner, err := os.CreateTemp("", "mcprov-backup-")
	if err != nil {
		return Summary{}, err
	}
	defer os.Remove(inner.Name())
	defer inner.Close()
	summary, err := Write(ctx, inner, from)
	if err != nil {
		return Summary{}, err
	}
	whole := func() io.Reader { return io.NewSectionReader(inner, 0, 1<<62) }
	frames, err := startFrames(w, 1, summary.Created)
	if err != nil {
		return Summary{}, err
	}
	pace := pacer{since: time.Now()}
	err = (&reader{r: whole()}).Dump(ctx, func(r store.Record) error {
		pace.yield()
		if err := writeFormat1(frames, r); err != nil {
			return err
		}
		if _, isHeader := r.(store.Header); isHeader {
			return writePieces(frames, whole(), piecePrefix(summary.Created))
		}
		return nil
	})
	if err == nil {
		err = frames.end()
	}
	return summary, err
}

func writePieces(frames *frameWriter, inner io.Reader, prefix []byte) error {
	var piece bytes.Buffer
	for {
		piece.Reset()
		piece.Write(prefix)
		n, err := piece.ReadFrom(io.LimitReader(inner, pieceSize))
		if n == 0 || err != nil {
			return err
		}
		if err := writeFormat1(frames, store.Tree{Hash: store.HashOf(piece.Bytes()), Data: piece.Bytes()}); err != nil {
			return err
		}
	}
}

// writeFormat1 writes as much of a record as format 1 has room for, which may be nothing.
func writeFormat1(frames *frameWriter, r store.Record) error {
	// Format 1 would take it for a token that never ends.
	if token, isToken := r.(store.Token); isToken && !token.Expires.IsZero() {
		return nil
	}
	r = withKindsOfFormat1(r)
	i := slices.IndexFunc(format1Types, func(t recordType) bool { return t.is(r) })
	if i < 0 {
		return nil
	}
	body := format1Types[i].append(nil, r)
	if _, err := format1Types[i].read(body); err != nil {
		return nil // it is of a kind that format 1 lacks
	}
	return frames.write(headerFrame+byte(i), func(dst []byte) []byte { return append(dst, body...) })
}

// withKindsOfFormat1 takes the kinds that format 1 lacks out of a record's lists.
func withKindsOfFormat1(r store.Record) store.Record {
	switch r := r.(type) {
	case store.AuditEntry:
		r.Documents = slices.DeleteFunc(r.Documents, func(k store.Key) bool { return !format1.HasKind(k.Kind) })
		return r
	case store.DeliveryRun:
		return slices.DeleteFunc(r, func(d store.Delivery) bool { return !format1.HasKind(d.Kind) })
	}
	return r
}

// dumpFormat1 reads the rest of a file of format 1: the backup inside it, if there is one.
func (b *reader) dumpFormat1(ctx context.Context, frames *frameReader, visit func(store.Record) error) error {
	prefix := piecePrefix(b.summary.Created)
	// The header and the start of the first tree are far shorter than this.
	begins, _ := frames.r.Peek(1024)
	if !bytes.Contains(begins, prefix) {
		return b.readRecords(ctx, frames, format1Types, format1.Upgrade(b.counting(visit)))
	}
	pieces, sink := io.Pipe()
	outerDone := make(chan struct{})
	go func() {
		defer close(outerDone)
		sink.CloseWithError(b.readRecords(ctx, frames, format1Types, func(r store.Record) (err error) {
			if tree, ok := r.(store.Tree); ok && bytes.HasPrefix(tree.Data, prefix) {
				_, err = sink.Write(tree.Data[len(prefix):])
			}
			return err
		}))
	}()
	inner := &reader{r: pieces}
	err := inner.Dump(ctx, visit)
	err = errors.Join(err, pieces.Close())
	<-outerDone
	b.summary = inner.summary
	return err
}
