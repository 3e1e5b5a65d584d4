// Package provisiontest gives tests a real service on a store of their own.
package provisiontest

import (
	"context"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/templates"
)

// Admin may do everything, without a token.
var Admin = auth.Principal{Name: "tester", Role: auth.Admin}

// New returns an empty service on bbolt. Without Domains it serves the demo's.
func New(t testing.TB, cfg provision.Config) *provision.Service {
	t.Helper()
	st, err := bolt.Open(t.TempDir())
	Must(t, err)
	t.Cleanup(func() { Must(t, st.Close()) })
	return On(t, st, cfg)
}

// On returns a service on a store that the test closes.
func On(t testing.TB, st store.Store, cfg provision.Config) *provision.Service {
	t.Helper()
	if cfg.Domains == nil {
		cfg.Domains = []string{templates.DemoDomain}
	}
	s, err := provision.Open(t.Context(), st, cfg)
	Must(t, err)
	t.Cleanup(func() { Must(t, s.Close(context.Background())) })
	return s
}

// Demo returns a service with the demo fleet but none of its records, which serves ue-init anonymously.
func Demo(t testing.TB) *provision.Service {
	t.Helper()
	s := New(t, provision.Config{Anonymous: Anonymous(t, "ue-init")})
	fleet, err := provision.ReadFleet(templates.Demo())
	Must(t, err)
	fleet.Radios = nil
	_, err = s.Apply(t.Context(), Admin, fleet, provision.WriteOptions{})
	Must(t, err)
	return s
}

// Anonymous returns the set that --anonymous would give.
func Anonymous(t testing.TB, names ...string) provision.Anonymous {
	t.Helper()
	set, err := provision.ParseAnonymous(names)
	Must(t, err)
	return set
}

// Save puts one document.
func Save(t testing.TB, s *provision.Service, name string, text []byte) *provision.Plan {
	t.Helper()
	plan, err := s.Put(t.Context(), Admin, []provision.Put{{Name: name, Text: text}}, provision.WriteOptions{})
	Must(t, err)
	return plan
}

// Get returns what a device gets, or the refusal that a front would send. It records nothing.
func Get(s *provision.Service, ask provision.Ask) (catalog.Answer, error) {
	answer, err := s.Lookup(ask)
	if err == nil && answer.Document == nil {
		return answer, provision.NothingFor(answer)
	}
	return answer, err
}

// Deliver is Get, recorded as a device's GET by XCAP.
func Deliver(s *provision.Service, ask provision.Ask) (catalog.Answer, error) {
	answer, err := Get(s, ask)
	if answer.Kind != 0 {
		s.Record(ask.Who, answer, store.ChannelXCAP)
	}
	return answer, err
}

// Token creates a token and returns its secret.
func Token(t testing.TB, s *provision.Service, want provision.TokenInfo) string {
	t.Helper()
	secret, _, err := s.CreateToken(t.Context(), Admin, want, provision.WriteOptions{})
	Must(t, err)
	return secret
}

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
