package storetest

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

var (
	fire    = store.Key{Kind: mcs.UEInit, Domain: "example.org", Name: "fire.xml"}
	police  = store.Key{Kind: mcs.UEInit, Domain: "example.org", Name: "police.xml"}
	profile = store.Key{Kind: mcs.MCPTTProfile, User: "sip:zoë@example.org", Domain: "example.org", Name: "o'brien \"1\".xml"}

	radio   = ueid.IMEI(1234567, 42)
	console = ueid.UUID([16]byte{0xf8, 0x1d, 15: 0xf6})
	noon    = time.Date(2026, 3, 1, 12, 0, 0, 5e6, time.UTC)
)

const sampleCopy = "<doc/>"

func treeOf(key store.Key, number int) store.Tree {
	data := fmt.Appendf(nil, `{"type":%q,"revision":%d}`, key.Name, number)
	return store.Tree{Hash: store.HashOf(data), Data: data}
}

// revision sets every field.
func revision(key store.Key, number int) store.Revision {
	text := fmt.Appendf(nil, "<doc n='%d'>%s</doc>\r\n", number, key)
	return store.Revision{
		Key: key, Number: number, At: noon.Add(time.Duration(number) * time.Hour),
		Actor: "admin", Note: "a note", Owner: "sip:admin@example.org", Text: text, TextHash: store.HashOf(text),
		Rendering: store.Rendering{
			Title: "Title ✓", Copy: []byte(sampleCopy), IDAt: 4, Tree: treeOf(key, number).Hash,
			Secret: number%2 == 1, Default: number%2 == 0, Preselected: key.User != "", ProfileUser: profile.User, ProfileIndex: 7,
		},
	}
}

// saving returns the change that stores revisions with their trees.
func saving(version uint64, revisions ...store.Revision) store.Change {
	c := store.Change{Version: version, Documents: revisions, Trees: map[store.Hash][]byte{}}
	for _, r := range revisions {
		c.Trees[r.Tree] = treeOf(r.Key, r.Number).Data
	}
	return c
}

func withoutText(r store.Revision) store.Revision {
	r.Text = nil
	return r
}

func served(key store.Key, number int) *store.Served {
	return &store.Served{Key: key, Revision: number, Tree: treeOf(key, number).Hash, Copy: store.HashOf([]byte(sampleCopy))}
}

func delivery(device ueid.Device, kind mcs.Kind, channel store.Channel, s *store.Served) store.Delivery {
	d := store.Delivery{DeliveryKey: store.DeliveryKey{Device: device, Kind: kind, Channel: channel}, Served: s, At: noon.UnixMilli()}
	if s.OrNil() != nil {
		d.Level = ueid.LevelRange
	}
	d.Anonymous, d.Failed = channel == store.ChannelBootstrap, channel == store.ChannelDM
	return d
}

var (
	sampleClaims = []store.Claim{
		{Range: ueid.WholeTAC(1234567), Source: store.FromTemplate},
		{Range: ueid.Serials(1234567, 10, 99), Source: store.FromTemplate},
		{Range: ueid.Serials(1234567, 10, 99), Source: store.Registered, Note: "station 1; \"nord\"\t\x00é"},
		{Range: ueid.Serials(1234567, 42, 42), Source: store.Registered, Note: "spare"},
		{Range: ueid.Instance(radio), Source: store.Registered, Note: "spare"},
		{Range: ueid.Instance(console), Source: store.Registered},
	}
	sampleToken = store.Token{
		Name: "desk", Role: "user", Domain: "example.org", Identity: profile.User, Hash: [32]byte{1, 31: 2},
		DigestMD5: "5d", DigestSHA256: "a256", Created: noon, CreatedBy: "admin",
	}
	sampleAccount = store.DMAccount{
		Device: radio, Generation: 2, Username: "u", Password: "p\x00\xff", Nonce: []byte{0, 1}, ServerPassword: "s", ServerNonce: []byte{},
	}
	sampleAudit = store.AuditEntry{
		ID: 2, At: noon, Actor: "admin", Action: "template.put", Domains: []string{"example.org"},
		Documents: []store.Key{fire, profile}, Summary: "saved \x00\xff", Details: []string{"T100: 2 → 3", ""},
	}
	sampleState = store.DMState{
		Device: radio, Version: 1, Generation: 2, Nonce: []byte{9}, ServerNonce: []byte{8},
		Objects: []store.DMObject{
			{Kind: mcs.UEInit, Confirmed: served(fire, 1), Unsure: true, FailedNode: "OnNetwork/T100", FailedStatus: 500},
			{Kind: mcs.MCPTTUE},
		},
	}
	sampleDeliveries = store.DeliveryRun{
		delivery(ueid.Device{}, mcs.UEInit, store.ChannelXCAP, served(police, 1)),
		delivery(radio, mcs.UEInit, store.ChannelBootstrap, served(fire, 2)),
		delivery(radio, mcs.UEInit, store.ChannelDM, served(fire, 2)),
		delivery(console, mcs.MCVideoUE, store.ChannelBootstrap, nil),
	}
)

// Fill writes a small installation, with every kind of record, to a new store.
func Fill(t testing.TB, s store.Store) {
	t.Helper()
	first := saving(1, revision(police, 1), revision(fire, 1))
	first.Claims = []store.ClaimChange{{Template: police, Put: sampleClaims[:1]}, {Template: fire, Put: sampleClaims}}
	first.Tokens = []store.Token{{Name: "old"}, {Name: sampleToken.Name}}
	first.DMAccounts = []store.DMAccount{{Device: radio}}
	first.ServerKey, first.RenderVersion = []byte("key"), 3

	second := saving(2, revision(fire, 2), revision(profile, 1))
	second.Removed, second.RevokedTokens = []store.Key{police}, []string{"old", "never there"}
	second.Tokens, second.DMAccounts = []store.Token{sampleToken}, []store.DMAccount{sampleAccount}
	audit := sampleAudit
	audit.ID = 0
	second.Audit, second.Undo = &audit, []byte("undo\x00")

	ctx := t.Context()
	for _, err := range []error{
		s.Commit(ctx, &first),
		s.Commit(ctx, &second),
		s.RecordDeliveries(ctx, slices.Delete(slices.Clone(sampleDeliveries), 2, 3)),
		s.SaveDMState(ctx, sampleState, sampleDeliveries[2:3]),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
}

// Filled returns the dump of a store after Fill.
func Filled() Records {
	trees := []store.Tree{treeOf(fire, 1), treeOf(fire, 2), treeOf(police, 1), treeOf(profile, 1)}
	slices.SortFunc(trees, func(a, b store.Tree) int { return bytes.Compare(a.Hash[:], b.Hash[:]) })
	return Records{
		store.Header{Version: 2, RenderVersion: 3, ServerKey: []byte("key"), Anonymous: 2},
		trees[0], trees[1], trees[2], trees[3],
		revision(fire, 1), revision(fire, 2), revision(police, 1), revision(profile, 1),
		store.Current{Key: fire, Number: 2}, store.Current{Key: profile, Number: 1},
		store.ClaimRun{Template: fire, Claims: slices.Clone(sampleClaims)},
		sampleToken, sampleAccount, sampleAudit, store.Undo{Version: 2, Data: []byte("undo\x00")},
		sampleState, slices.Clone(sampleDeliveries),
	}
}

// Records is a dump in memory.
type Records []store.Record

// Dump implements store.Dumper.
func (rs Records) Dump(_ context.Context, visit func(store.Record) error) error {
	for _, r := range rs {
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}

// add joins runs, so that dumps compare equal wherever a store divides them.
func (rs *Records) add(r store.Record) error {
	var last store.Record
	if n := len(*rs); n > 0 {
		last = (*rs)[n-1]
	}
	switch run := r.(type) {
	case store.RadioRun:
		joined, ok := last.(store.RadioRun)
		if ok {
			*rs = (*rs)[:len(*rs)-1]
		}
		r = append(joined, run...)
	case store.ClaimRun:
		joined, ok := last.(store.ClaimRun)
		if ok && joined.Template == run.Template {
			*rs = (*rs)[:len(*rs)-1]
		} else {
			joined = store.ClaimRun{}
		}
		r = store.ClaimRun{Template: run.Template, Claims: append(joined.Claims, run.Claims...)}
	case store.DeliveryRun:
		joined, ok := last.(store.DeliveryRun)
		if ok {
			*rs = (*rs)[:len(*rs)-1]
		}
		r = append(joined, run...)
	}
	*rs = append(*rs, r)
	return nil
}

// Collect returns a dump.
func Collect(t testing.TB, from store.Dumper) (rs Records) {
	t.Helper()
	if err := from.Dump(t.Context(), rs.add); err != nil {
		t.Fatal(err)
	}
	return rs
}
