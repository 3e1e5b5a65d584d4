// Package storetest holds every store to the contract of package store, and has
// sample records for the tests of stores.
package storetest

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"mcprov/internal/store"
)

// Place makes a new, empty place for a store. The function that it returns
// opens the store there, again after each Close.
type Place func(t testing.TB) func() (store.Store, error)

// Run runs the suite.
func Run(t *testing.T, place Place) {
	for name, test := range map[string]func(*subject){
		"a new store is empty":                 testEmpty,
		"every record survives a restart":      testSample,
		"a stale commit changes nothing":       testStale,
		"a probe changes nothing":              testProbe,
		"one of many commits wins":             testRace,
		"a refused commit changes nothing":     testRefused,
		"removals come before additions":       testRemovals,
		"rendering again replaces a revision":  testRenderAgain,
		"a revision keeps its folder":          testFolder,
		"revisions are paged":                  testRevisions,
		"keys keep their order":                testKeyOrder,
		"the audit trail is filtered":          testAudit,
		"large records come back whole":        testLarge,
		"claims follow a model":                testClaims,
		"radios' records are kept":             testRadios,
		"rollouts are kept and checked":        testRollouts,
		"tokens keep their end and last use":   testTokenUses,
		"the time of a loss is kept":           testLostAt,
		"sign-ins are kept":                    testSignIns,
		"deliveries follow a model":            testDeliveries,
		"concurrent batches all count":         testConcurrentBatches,
		"a bad batch is refused":               testBadBatch,
		"a DM state guards its deliveries":     testDMState,
		"the last refusal is kept":             testRefusals,
		"concurrent DM saves":                  testConcurrentDM,
		"a dump is one moment and blocks none": testDumpMoment,
		"a restore is whole":                   testRestore,
		"a restore never overwrites unasked":   testRestoreRefuses,
		"a failed restore changes nothing":     testRestoreFails,
		"check finds records that disagree":    testCheck,
		"a cancelled or late call fails":       testCancelled,
	} {
		t.Run(name, func(t *testing.T) { test(newSubject(t, place)) })
	}
}

// subject is the store under test.
type subject struct {
	store.Store
	t    testing.TB
	open func() (store.Store, error)
}

func newSubject(t testing.TB, place Place) *subject {
	s := &subject{t: t, open: place(t)}
	s.Store = must(s.open())(t)
	t.Cleanup(func() { s.ok(s.Close()) })
	return s
}

func (s *subject) restart() {
	s.t.Helper()
	s.ok(s.Close())
	s.Store = must(s.open())(s.t)
}

func (s *subject) ok(err error) {
	s.t.Helper()
	s.is(err, nil)
}

func (s *subject) is(err, want error) {
	s.t.Helper()
	if !errors.Is(err, want) {
		s.t.Fatalf("got error %v, want %v", err, want)
	}
}

func (s *subject) load() *store.Change {
	s.t.Helper()
	return must(s.Load(s.t.Context()))(s.t)
}

func (s *subject) commit(c store.Change) {
	s.t.Helper()
	s.ok(s.Commit(s.t.Context(), &c))
}

// Sound ends the test if a check finds a problem.
func Sound(t testing.TB, s store.Store) {
	t.Helper()
	Equal(t, "problems", must(s.Check(t.Context()))(t), nil)
}

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		OK(t, err)
		return v
	}
}

// OK ends the test on an error.
func OK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Fails ends the test unless err has a text in it and, unless kind is nil, is of that kind.
func Fails(t testing.TB, err, kind error, text string) {
	t.Helper()
	if err == nil || (kind != nil && !errors.Is(err, kind)) || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want %v with %q", err, kind, text)
	}
}

// Equal ends the test unless two values are deeply equal.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if reflect.DeepEqual(got, want) {
		return
	}
	g, w := reflect.ValueOf(got), reflect.ValueOf(want)
	if g.Kind() == reflect.Slice {
		for i := range min(g.Len(), w.Len()) {
			Equal(t, fmt.Sprintf("%s[%d]", what, i), g.Index(i).Interface(), w.Index(i).Interface())
		}
		t.Fatalf("%s: got %d items, want %d: %.2000s", what, g.Len(), w.Len(), fmt.Sprintf("%+v", got))
	}
	t.Fatalf("%s:\n got %.2000s\nwant %.2000s", what, fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
}
