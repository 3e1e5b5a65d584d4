package storetest

import (
	"slices"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

func testRevisions(s *subject) {
	longer := fire
	longer.Name += "x"
	for n := 1; n <= 5; n++ {
		s.commit(saving(uint64(n), revision(fire, n), revision(longer, n)))
	}
	for _, key := range []store.Key{fire, longer} {
		for _, page := range []struct {
			before, limit int
			want          []int
		}{{0, 0, []int{5, 4, 3, 2, 1}}, {0, 2, []int{5, 4}}, {4, 2, []int{3, 2}}, {2, 9, []int{1}}, {1, 9, nil}, {99, 1, []int{5}}} {
			var want []store.Revision
			for _, n := range page.want {
				r := withoutText(revision(key, n))
				r.Copy = nil
				want = append(want, r)
			}
			Equal(s.t, "revisions", must(s.Revisions(s.t.Context(), key, page.before, page.limit))(s.t), want)
		}
	}
	Equal(s.t, "another's revisions", must(s.Revisions(s.t.Context(), police, 0, 0))(s.t), nil)
}

func testKeyOrder(s *subject) {
	var revisions []store.Revision
	for _, user := range []string{"a", "B", "a b", "ä", "ab"} {
		for _, name := range []string{"x", "X", "x.xml", "_"} {
			revisions = append(revisions, revision(store.Key{Kind: mcs.MCPTTProfile, User: user, Domain: "d" + name, Name: name}, 1))
		}
	}
	s.commit(saving(1, revisions...))
	slices.SortFunc(revisions, func(a, b store.Revision) int { return a.Key.Compare(b.Key) })
	for i := range revisions {
		revisions[i].Text = nil
	}
	Equal(s.t, "documents", s.load().Documents, revisions)
}

func testAudit(s *subject) {
	org, net := []string{"example.org"}, []string{"example.net"}
	for i, e := range []store.AuditEntry{
		{Actor: "ann", Domains: org, Documents: []store.Key{fire}},
		{Actor: "bob", Domains: net},
		{Actor: "sso:ann", Domains: slices.Concat(net, org), Documents: []store.Key{police, profile}},
		{Actor: "bob", Reason: "ticket \x00\xff", Trace: []byte{0}},
	} {
		e.At = noon.Add(time.Duration(i) * time.Minute)
		s.commit(store.Change{Version: uint64(i + 1), Audit: &e})
	}
	Equal(s.t, "the newest entry", must(s.Audit(s.t.Context(), store.AuditFilter{Limit: 1}))(s.t),
		[]store.AuditEntry{{ID: 4, At: noon.Add(3 * time.Minute), Actor: "bob", Reason: "ticket \x00\xff", Trace: []byte{0}}})
	for _, c := range []struct {
		filter store.AuditFilter
		want   []uint64
	}{
		{store.AuditFilter{}, []uint64{4, 3, 2, 1}},
		{store.AuditFilter{Limit: 2}, []uint64{4, 3}},
		{store.AuditFilter{Before: 3}, []uint64{2, 1}},
		{store.AuditFilter{Before: 1}, nil},
		{store.AuditFilter{IDs: []uint64{9, 4, 2, 1}}, []uint64{4, 2, 1}},
		{store.AuditFilter{IDs: []uint64{4, 3, 2, 1}, Actor: "ann", Limit: 1}, []uint64{3}},
		{store.AuditFilter{IDs: []uint64{}}, nil},
		{store.AuditFilter{Since: noon.Add(time.Minute), Until: noon.Add(3 * time.Minute)}, []uint64{3, 2}},
		{store.AuditFilter{Since: noon.Add(time.Nanosecond), Until: noon.Add(time.Minute + time.Nanosecond)}, []uint64{2}},
		{store.AuditFilter{Actor: "ann", Limit: 1}, []uint64{3}},
		{store.AuditFilter{Actor: "\x00\xff'"}, nil},
		{store.AuditFilter{Domain: "example.org"}, []uint64{3, 1}},
		{store.AuditFilter{Document: store.Key{Kind: mcs.UEInit}}, []uint64{3, 1}},
		{store.AuditFilter{Document: store.Key{Name: fire.Name}}, []uint64{1}},
		{store.AuditFilter{Document: store.Key{Kind: mcs.MCPTTProfile, Name: police.Name}}, nil},
	} {
		var ids []uint64
		for _, e := range must(s.Audit(s.t.Context(), c.filter))(s.t) {
			ids = append(ids, e.ID)
		}
		if !slices.Equal(ids, c.want) {
			s.t.Errorf("%+v gives %v, want %v", c.filter, ids, c.want)
		}
	}
}
