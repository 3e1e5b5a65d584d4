package provision_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

const org = "example.org"

func TestSavingReplacesOwnClaimsAndKeepsRegisteredOnes(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "a", master(org, 1, span(1, 0, 9)+span(1, 20, 29)))
	if plan := register(t, s, "a", "00000001-000020..000029", "00000002"); len(plan.Documents) != 0 {
		t.Errorf("registering made a revision: %+v", plan.Documents)
	}
	plan := save(t, s, "a.xml", master(org, 1, span(3, 0, 9)))
	if plan.Documents[0].Revision != 2 || plan.Ranges.Added != 1 || plan.Ranges.Removed != 2 || plan.Impact.IMEIs != 20 {
		t.Errorf("the plan is %+v", plan)
	}
	for device, want := range map[ueid.Device]bool{ueid.IMEI(1, 5): false, ueid.IMEI(1, 25): true, ueid.IMEI(2, 5): true, ueid.IMEI(3, 5): true} {
		if got := gets(s, device); (got != "") != want {
			t.Errorf("%v gets %q", device, got)
		}
	}
}

func TestConflictsNameBothAndChangeNothing(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{org, "example.net"}})
	save(t, s, "first", master(org, 1, span(1, 10, 19)))
	save(t, s, "fallback", master(org, 1, asDefault))
	before := s.Health().Version
	for _, c := range []struct {
		text  []byte
		other string
		line  int
	}{
		{master(org, 2, span(1, 10, 19)), "first.xml", 2},
		{master(org, 2, span(1, 19, 20)), "first.xml", 2},
		{master("example.net", 2, span(1, 12, 13)), "first.xml", 2},
		{master(org, 2, asDefault), "fallback.xml", 0},
	} {
		_, err := put(t, s, "second", c.text)
		wantCode(t, err, provision.CodeClaimConflict)
		if got := provision.AsError(err).Conflicts[0]; !strings.Contains(got.Message, "second.xml") || !strings.Contains(got.Message, c.other) || got.Line != c.line || got.Selector == "" {
			t.Errorf("got %+v", got)
		}
	}
	if s.Health().Version != before || gets(s, ueid.IMEI(1, 19)) != org+"/first.xml" {
		t.Error("a refused change changed something")
	}
	// Two templates may trade places in one change, though neither could alone.
	_, err := s.Put(t.Context(), admin, []provision.Put{
		{Name: "first", Text: master(org, 1, asDefault)}, {Name: "fallback", Text: master(org, 1, span(1, 10, 19))},
	}, forReal)
	if err != nil || gets(s, ueid.IMEI(1, 19)) != org+"/fallback.xml" || gets(s, ueid.IMEI(1, 20)) != org+"/first.xml" {
		t.Errorf("trading places: %v", err)
	}
}

func TestTemplateNames(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	for name, ok := range map[string]bool{
		"fire": true, "112": true, "Zürich <Ost> 100%.xml": true, "DEFAULT-MCPTT-UE.xml": true, "35875810": true,
		"": false, ".hidden": false, "a/b": false, "a\nb": false, strings.Repeat("x", 125): false,
		"358758101234566.xml": false, "3587581012345.xml": false, "f81d4fae-7dec-11d0-a765-00a0c91e6bf6": false,
	} {
		if _, err := put(t, s, name, master(org, 1, "")); (err == nil) != ok || !ok && codeOf(err) != provision.CodeInvalidName {
			t.Errorf("%q: %v", name, err)
		}
	}
}

func TestTheOwnerIsFixedByTheFirstSave(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	plain := master(org, 1, "")
	stated := []byte(strings.Replace(string(plain), " domain=", ` XUI-URI="sip:stated@example.org" domain=`, 1))
	for name, c := range map[string]struct {
		provision.Put
		want string
	}{
		"xcap":   {provision.Put{Text: plain, XUI: "sip:put@example.org"}, "sip:put@example.org"},
		"stated": {provision.Put{Text: stated}, "sip:stated@example.org"},
		"plain":  {provision.Put{Text: plain}, "sip:admin@example.org"},
	} {
		c.Name = name
		_, err := s.Put(t.Context(), admin, []provision.Put{c.Put}, forReal)
		must(t, err)
		save(t, s, name, master(org, 2, ""))
		if got, err := s.Original(t.Context(), admin, provision.Ref{Name: name}, 0); err != nil || got.Owner != c.want {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
	_, err := s.Put(t.Context(), admin, []provision.Put{{Name: "xcap", Text: plain, XUI: "sip:other@example.org"}}, forReal)
	if problems := provision.AsError(err).Problems; len(problems) != 1 || problems[0].Phrase != "invalid XUI" {
		t.Errorf("under another XUI: %v", err)
	}
}

func TestOfRacingConditionalWritesOneWins(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	cond := provision.Condition{IfMatch: save(t, s, "a", master(org, 1, "")).Documents[0].ETag}
	var won, lost atomic.Int32
	var writers sync.WaitGroup
	for i := range 8 {
		writers.Go(func() {
			switch _, err := s.Put(t.Context(), admin, []provision.Put{{Name: "a", Text: master(org, i+2, ""), Condition: cond}}, forReal); codeOf(err) {
			case "":
				won.Add(1)
			case provision.CodePrecondition:
				lost.Add(1)
			}
		})
	}
	if writers.Wait(); won.Load() != 1 || lost.Load() != 7 {
		t.Errorf("%d won and %d lost", won.Load(), lost.Load())
	}
}

func TestARemovedTemplateKeepsItsHistory(t *testing.T) {
	s, ref := provisiontest.New(t, provision.Config{}), provision.Ref{Name: "a"}
	save(t, s, "a", master(org, 1, span(1, 0, 9)))
	save(t, s, "a", master(org, 2, span(2, 0, 9)))
	_, err := s.Remove(t.Context(), admin, ref, provision.Condition{}, false, forReal)
	must(t, err)
	_, err = s.Original(t.Context(), admin, ref, 0)
	wantCode(t, err, provision.CodeNotFound)
	plan, err := s.Rollback(t.Context(), admin, ref, 1, provision.Condition{}, forReal)
	if err != nil || plan.Documents[0].Revision != 3 || gets(s, ueid.IMEI(1, 1)) == "" || gets(s, ueid.IMEI(2, 1)) != "" {
		t.Fatalf("%+v, %v", plan, err)
	}
	page, err := s.History(t.Context(), admin, ref, provision.PageRequest{Limit: 2})
	must(t, err)
	rest, err := s.History(t.Context(), admin, ref, provision.PageRequest{Cursor: page.Next})
	if err != nil || len(page.Items) != 2 || !page.Items[0].Current || len(rest.Items) != 1 || rest.Items[0].Revision != 1 || rest.Next != "" {
		t.Errorf("%+v, then %+v, %v", page, rest, err)
	}
}
