package storetest

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

func testDumpMoment(s *subject) {
	ctx := s.t.Context()
	Fill(s.t, s)
	var got Records
	s.ok(s.Dump(ctx, func(r store.Record) error {
		if len(got) == 0 {
			// Enough to make a file outgrow a small memory map.
			c := saving(3, revision(fire, 3))
			c.Undo = make([]byte, 8<<20)
			s.commit(c)
			s.ok(s.RecordDeliveries(ctx, Fleet(1000, 1)))
		}
		return got.add(r)
	}))
	Equal(s.t, "dump", got, Filled())

	stop := errors.New("stop")
	s.is(s.Dump(ctx, func(store.Record) error { return stop }), stop)
}

func testRestore(s *subject) {
	ctx := s.t.Context()
	s.ok(s.Restore(ctx, Filled(), false))
	Equal(s.t, "dump", Collect(s.t, s), Filled())

	s.commit(saving(3, revision(fire, 3), revision(police, 2)))
	s.ok(s.RecordDeliveries(ctx, Fleet(3000, 1)))
	s.ok(s.SaveDMState(ctx, store.DMState{Device: console, Version: 1}, nil))
	Sound(s.t, s)
	grown := Collect(s.t, s)

	for _, want := range []Records{Filled(), grown} {
		s.ok(s.Restore(ctx, want, true))
		s.restart()
		Equal(s.t, "dump", Collect(s.t, s), want)
	}
}

func testRestoreRefuses(s *subject) {
	ctx := s.t.Context()
	for _, write := range []func() error{
		func() error { return s.Commit(ctx, &store.Change{Version: 1}) },
		func() error { return s.RecordDeliveries(ctx, sampleDeliveries[3:]) },
		func() error { return s.SaveDMState(ctx, store.DMState{Device: radio, Version: 1}, nil) },
	} {
		s.ok(s.Restore(ctx, Records{store.Header{}}, true))
		s.load()
		s.ok(write())
		before := Collect(s.t, s)
		s.is(s.Restore(ctx, Filled(), false), store.ErrNotEmpty)
		Equal(s.t, "dump", Collect(s.t, s), before)
	}
}

var errBroken = errors.New("the source broke off")

type brokenOff struct{ Records }

func (b brokenOff) Dump(ctx context.Context, visit func(store.Record) error) error {
	return errors.Join(b.Records.Dump(ctx, visit), errBroken)
}

func testRestoreFails(s *subject) {
	Fill(s.t, s)
	s.is(s.Restore(s.t.Context(), brokenOff{Records{store.Header{Version: 9}, store.DeliveryRun(Fleet(500, 1))}}, true), errBroken)
	Equal(s.t, "dump", Collect(s.t, s), Filled())
	s.commit(store.Change{Version: 3})
}

// Alter returns the dump of Fill with the first record of a type changed.
func Alter[T store.Record](change func(*T)) Records {
	rs := Filled()
	for i, r := range rs {
		if r, ok := r.(T); ok {
			change(&r)
			rs[i] = r
			break
		}
	}
	return rs
}

func testCheck(s *subject) {
	lost := store.Hash{1}
	for want, broken := range map[string]Records{
		"does not match its hash":           Alter(func(t *store.Tree) { t.Data = []byte("{}") }),
		"the text of revision 1":            Alter(func(r *store.Revision) { r.Text = []byte("<other/>") }),
		"where revision 1 should be":        Alter(func(r *store.Revision) { r.Number = 3 }),
		`"example.org" points at tree 01`:   Alter(func(r *store.Revision) { r.Tree = lost }),
		"outside the device's copy":         Alter(func(r *store.Revision) { r.IDAt = 99 }),
		"is at revision 3":                  Alter(func(d *store.Current) { d.Number = 3 }),
		"is at revision 1":                  Alter(func(d *store.Current) { d.Number = 1 }),
		"is not a current template":         Alter(func(r *store.ClaimRun) { r.Template = police }),
		"audit entry 3":                     Alter(func(e *store.AuditEntry) { e.ID = 3 }),
		"undo record for change 3":          Alter(func(u *store.Undo) { u.Version = 3 }),
		"points at revision 9":              Alter(func(r *store.DeliveryRun) { (*r)[1].Served = served(fire, 9) }),
		"000042-0 points at tree 01":        Alter(func(r *store.DeliveryRun) { (*r)[1].Served = &store.Served{Key: fire, Revision: 1, Tree: lost} }),
		"the DM state of " + radio.String(): Alter(func(s *store.DMState) { s.Objects = []store.DMObject{{Kind: mcs.UEInit, Confirmed: served(police, 2)}} }),
	} {
		s.ok(s.Restore(s.t.Context(), broken, true))
		Finds(s.t, s, want)
	}
}

// Finds fails the test unless a check finds a problem with a text in it.
func Finds(t testing.TB, s store.Store, text string) {
	t.Helper()
	problems := must(s.Check(t.Context()))(t)
	if !slices.ContainsFunc(problems, func(p string) bool { return strings.Contains(p, text) }) {
		t.Errorf("no problem says %q: %q", text, problems)
	}
}
