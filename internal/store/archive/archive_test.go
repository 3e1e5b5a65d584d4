package archive

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/storetest"
)

func backupOf(t *testing.T, from store.Dumper) []byte {
	t.Helper()
	var file bytes.Buffer
	_, err := Write(t.Context(), &file, from)
	storetest.OK(t, err)
	return file.Bytes()
}

func newStore(t testing.TB) store.Store {
	s, err := bolt.Open(t.TempDir())
	storetest.OK(t, err)
	t.Cleanup(func() { storetest.OK(t, s.Close()) })
	return s
}

func TestABackupRestoresWhole(t *testing.T) {
	from, into := newStore(t), newStore(t)
	storetest.Fill(t, from)
	var file bytes.Buffer
	written, err := Write(t.Context(), &file, from)
	storetest.OK(t, err)
	storetest.Equal(t, "a fresh date", time.Since(written.Created).Abs() < time.Hour, true)
	storetest.Equal(t, "summary", written, Summary{
		Created: written.Created, Version: 2, Documents: 2, Revisions: 4, Claims: 6, Tokens: 1, DMAccounts: 1, AuditEntries: 1, DMStates: 1, Deliveries: 4,
	})

	restored, err := Restore(t.Context(), bytes.NewReader(file.Bytes()), into, false)
	storetest.OK(t, err)
	storetest.Equal(t, "summary", restored, written)
	storetest.Equal(t, "dump", storetest.Collect(t, into), storetest.Filled())

	_, err = Restore(t.Context(), bytes.NewReader(file.Bytes()), into, false)
	storetest.Fails(t, err, store.ErrNotEmpty, "")
}

type untouchable struct{ t *testing.T }

func (u untouchable) Restore(context.Context, store.Dumper, bool) error {
	u.t.Fatal("a damaged backup reached the store")
	return nil
}

func TestEveryCutAndEveryChangedByteIsRefusedFirst(t *testing.T) {
	file := backupOf(t, storetest.Filled())
	refused := func(broken []byte, kind error, text string) {
		t.Helper()
		_, err := Restore(t.Context(), bytes.NewReader(broken), untouchable{t}, true)
		storetest.Fails(t, err, kind, text)
	}
	for i := range file {
		changed := bytes.Clone(file)
		changed[i] ^= 0x10
		if i < len(magic) {
			refused(changed, nil, "not a backup")
			refused(file[:i], nil, "not a backup")
		} else {
			refused(changed, ErrDamaged, "at byte")
			refused(file[:i], ErrDamaged, "cut short")
		}
	}
	refused(append(file, 0), ErrDamaged, "follows its end")
}

func TestWellSealedNonsenseIsRefused(t *testing.T) {
	start, header := []byte{startFrame, 0, 0, 0, 1, 0}, []byte{headerFrame, 0, 0, 0, 0}
	for want, frames := range map[string][][]byte{
		"has format 3, and this mcprov reads formats up to 2": {{startFrame, 0, 0, 0, 3, 7, 7, 7}},
		"has an unknown field":                                {{startFrame, 0, 0, 0, 2, 0}, {headerFrame, 200, 1, 0}},
		"does not give its format":                            {header},
		"does not give its date":                              {start[:5]},
		"at byte 28 is out of place":                          {start, {endFrame}},
		"at byte 41 is out of place":                          {start, header, header},
		"of no known type":                                    {start, header, {99}},
		"is malformed":                                        {start, header, {headerFrame + 1, 1}},
	} {
		file := bytes.NewBufferString(magic)
		w := frameWriter{w: bufio.NewWriter(file)}
		for _, frame := range frames {
			storetest.OK(t, w.write(frame[0], func(dst []byte) []byte { return append(dst, frame[1:]...) }))
		}
		storetest.OK(t, w.w.Flush())
		_, err := Verify(file)
		storetest.Fails(t, err, nil, want)
	}
	_, err := Verify(bytes.NewReader(backupOf(t, storetest.Alter(func(r *store.ClaimRun) { slices.Reverse(r.Claims) }))))
	storetest.Fails(t, err, ErrDamaged, "is malformed")
}

func TestAFlawedInstallationIsRestoredWithItsProblemsNamed(t *testing.T) {
	flawed, into := storetest.Alter(func(e *store.AuditEntry) { e.ID = 9 }), newStore(t)
	summary, err := Restore(t.Context(), bytes.NewReader(backupOf(t, flawed)), into, false)
	storetest.OK(t, err)
	storetest.Equal(t, "the problem is named", strings.Contains(strings.Join(summary.Problems, ""), "audit entry 9"), true)
	storetest.Equal(t, "dump", storetest.Collect(t, into), flawed)
}

type fullDisk struct{}

var errFull = errors.New("no room")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestAFailedWriteIsReported(t *testing.T) {
	_, err := Write(t.Context(), fullDisk{}, storetest.Filled())
	storetest.Fails(t, err, errFull, "incomplete")
}

func BenchmarkWrite(b *testing.B) {
	const devices = 1_000_000
	s := newStore(b)
	storetest.OK(b, s.RecordDeliveries(b.Context(), storetest.Fleet(devices, time.Now().UnixMilli())))
	storetest.Measure(b, devices, func() {
		_, err := Write(b.Context(), io.Discard, s)
		storetest.OK(b, err)
	})
}
