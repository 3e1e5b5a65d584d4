package provision_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/ueid"
)

func rollingOut(share string, pilots ...string) provision.WriteOptions {
	return provision.WriteOptions{Rollout: &provision.RolloutStart{Share: share, Pilots: pilots}}
}

// tryFire starts a rollout of fire.xml, which claims the first 100 serials of TAC 1, with a number of calls.
func tryFire(t *testing.T, s *provision.Service, calls int, opt provision.WriteOptions) (*provision.Plan, error) {
	return s.Put(t.Context(), admin, []provision.Put{{Name: "fire", Text: master(org, calls, span(1, 0, 99))}}, opt)
}

func advance(t *testing.T, s *provision.Service, name string, step provision.Step) *provision.Plan {
	t.Helper()
	plan, err := s.AdvanceRollout(t.Context(), admin, name, step, forReal)
	must(t, err)
	return plan
}

func rolloutOf(t *testing.T, s *provision.Service, name string) *provision.RolloutInfo {
	t.Helper()
	info, err := s.Rollout(t.Context(), admin, name)
	must(t, err)
	return info
}

// copyFor returns the XML that a device is served of a kind, or "".
func copyFor(s *provision.Service, kind mcs.Kind, device ueid.Device) string {
	answer, _ := s.Lookup(provision.Ask{Who: admin, Device: device, Kind: kind})
	body, _ := answer.Body(catalog.FormatXML, nil)
	return string(body.Bytes)
}

func hasCalls(text string, calls int) bool {
	return strings.Contains(text, fmt.Sprintf("N4>%d<", calls))
}

func makePilot(t *testing.T, s *provision.Service, devices ...ueid.Device) {
	for _, device := range devices {
		_, err := setRadio(t, s, provision.RadioEdit{Device: device, Labels: settings("team=Test")})
		must(t, err)
	}
}

func TestWhatARolloutRefuses(t *testing.T) {
	s, ctx := provisiontest.New(t, provision.Config{Domains: []string{org, "lab"}}), t.Context()
	save(t, s, "fire", master(org, 1, span(1, 0, 99)))
	earlier := save(t, s, "fire", master(org, 2, span(1, 0, 99)))
	save(t, s, "police", master(org, 1, span(2, 0, 99)))
	save(t, s, "bench", master("lab", 1, span(3, 0, 99)))
	started, err := tryFire(t, s, 3, rollingOut("20%"))
	must(t, err)
	tomorrow := time.Now().Add(24 * time.Hour)
	advance(t, s, "fire", provision.Step{Share: "50", At: tomorrow})

	police := provision.Put{Name: "police", Text: master(org, 2, span(2, 0, 99))}
	start := func(opt provision.WriteOptions, puts ...provision.Put) error {
		return errorOf(s.Put(ctx, admin, puts, opt))
	}
	step := func(share string, at time.Time) error {
		return errorOf(s.AdvanceRollout(ctx, admin, "1", provision.Step{Share: share, At: at}, forReal))
	}
	fire, five := provision.Ref{Name: "fire"}, rollingOut("5")
	inXCAP := provision.Location{Kind: mcs.MCPTTUE, XUI: "sip:admin@" + org, Name: "fire.xml"}
	foreign, technician := auth.Principal{Role: auth.Admin, Domain: "lab"}, auth.Principal{Role: auth.Technician}
	version := s.Health().Version
	const cannotSave, cannotRemove = "until that ends it cannot be saved", "until that ends it cannot be removed"
	for name, c := range map[string]struct {
		err  error
		want string
	}{
		"a second rollout":   {errorOf(tryFire(t, s, 4, five)), cannotSave},
		"a plain save":       {errorOf(tryFire(t, s, 4, forReal)), cannotSave},
		"an XCAP PUT":        {errorOf(s.PutAt(ctx, admin, inXCAP, master(org, 4, span(1, 0, 99)), provision.Condition{}, provision.WriteOptions{})), cannotSave},
		"a rollback":         {errorOf(s.Rollback(ctx, admin, fire, 1, provision.Condition{}, forReal)), cannotSave},
		"an earlier undo":    {errorOf(s.Undo(ctx, admin, earlier.ID, forReal)), cannotSave},
		"a removal":          {errorOf(s.Remove(ctx, admin, fire, provision.Condition{}, true, forReal)), cannotRemove},
		"an XCAP DELETE":     {s.RemoveAt(ctx, admin, inXCAP, provision.Condition{}, provision.WriteOptions{}), cannotRemove},
		"pruning":            {errorOf(s.Apply(ctx, admin, provision.Fleet{Documents: []provision.Put{police}, Prune: true}, forReal)), cannotRemove},
		"undoing its start":  {errorOf(s.Undo(ctx, admin, started.ID, forReal)), "still open"},
		"other claims":       {start(five, provision.Put{Name: "police", Text: master(org, 2, span(2, 0, 50))}), "changes its UE-id element"},
		"becoming a default": {start(five, provision.Put{Name: "police", Text: master(org, 2, asDefault)}), "changes its UE-id element"},
		"a new template":     {start(five, police, provision.Put{Name: "new", Text: master(org, 1, "")}), "is new"},
		"a profile":          {start(five, police, provision.Put{Text: starter(t, mcs.MCPTTProfile, org)}), "is no template"},
		"two domains":        {start(five, police, provision.Put{Name: "bench", Text: master("lab", 2, span(3, 0, 99))}), "belongs to one domain"},
		"no share":           {start(rollingOut("100.5%"), police), "is not a share"},
		"no label":           {start(rollingOut("", "station"), police), "is not a label"},
		"a smaller share":    {step("19.99", time.Time{}), "can only grow"},
		"the past":           {step("30", time.Now().Add(-time.Second)), "is in the past"},
		"less, later":        {step("30", tomorrow.Add(time.Hour)), "a larger share must come later"},
		"more, as soon":      {step("60", tomorrow), "a larger share must come later"},
		"no such step":       {errorOf(s.CancelRolloutStep(ctx, admin, "1", "30", forReal)), "no scheduled step to 30%"},
		"no rollout":         {errorOf(s.AbortRollout(ctx, admin, "police", forReal)), "is in no rollout"},
		"another domain":     {errorOf(s.AbortRollout(ctx, foreign, "1", forReal)), "there is no rollout 1"},
		"a technician":       {errorOf(s.AbortRollout(ctx, technician, "1", forReal)), "admin or editor"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, c.err, c.want)
		}
	}
	if s.Health().Version != version {
		t.Error("a refusal changed something")
	}
}

func errorOf(_ *provision.Plan, err error) error { return err }

func TestHistoryAfterAnAbortAndAFinish(t *testing.T) {
	s, ctx, fire := provisiontest.New(t, provision.Config{}), t.Context(), provision.Ref{Name: "fire"}
	save(t, s, "fire", master(org, 1, span(1, 0, 99)))
	must(t, errorOf(tryFire(t, s, 2, rollingOut("99"))))
	must(t, errorOf(s.AbortRollout(ctx, admin, "fire", forReal)))
	must(t, errorOf(tryFire(t, s, 3, rollingOut("1"))))
	finished := advance(t, s, "fire", provision.Step{Share: "100%"})
	diff, err := s.Diff(ctx, admin, fire, 0, 0)
	if err != nil || diff.From != 1 || diff.To != 3 {
		t.Errorf("the last change is %+v (%v), want revision 1 to 3", diff, err)
	}
	must(t, errorOf(s.Undo(ctx, admin, finished.ID, forReal)))
	if !hasCalls(copyFor(s, mcs.MCPTTUE, ueid.IMEI(1, 5)), 1) {
		t.Error("the undo does not bring the first revision back")
	}
	atOnce, err := tryFire(t, s, 5, rollingOut("100"))
	must(t, err)
	must(t, errorOf(s.Undo(ctx, admin, atOnce.ID, dryRun)))

	history, err := s.History(ctx, admin, fire, provision.PageRequest{})
	must(t, err)
	var got []string
	for _, r := range history.Items {
		got = append(got, fmt.Sprint(r.Revision, r.Rollout, r.OnlyTried, r.Current))
	}
	if want := []string{"5 3 false true", "4 0 false false", "3 2 false false", "2 1 true false", "1 0 false false"}; !slices.Equal(got, want) {
		t.Errorf("revision, rollout, only tried and current are %q, want %q", got, want)
	}
	trail, err := s.Audit(ctx, admin, provision.AuditFilter{Document: "fire"}, provision.PageRequest{})
	must(t, err)
	got = nil
	for _, e := range trail.Items {
		got = append(got, e.Action)
	}
	if want := "rollout.finish undo rollout.finish rollout.start rollout.abort rollout.start template.put"; strings.Join(got, " ") != want {
		t.Errorf("the trail is %q, want %q", got, want)
	}
	if verdict, err := s.Check(ctx, admin); err != nil || len(verdict.Problems) > 0 {
		t.Errorf("the check says %+v, %v", verdict, err)
	}
}

func TestOwnValuesMustBeValidOnBothSides(t *testing.T) {
	s, ctx := provisiontest.Demo(t), t.Context()
	radio := ueid.IMEI(35875810, 123456)
	setKey := func(opt provision.WriteOptions, settings ...mcs.Setting) error {
		return errorOf(s.Set(ctx, admin, provision.Set{Kinds: mcs.UEKinds, Documents: []provision.Ref{{Kind: mcs.UEInit, Name: "fire"}}, Settings: settings}, opt))
	}
	// Mutual authentication needs a key or a certificate.
	withKey, withoutKey := mcs.Setting{Path: "Key", Value: "c2VjcmV0"}, mcs.Setting{Path: "Key", Unset: true}
	mutual := provision.RadioEdit{Device: radio, Values: settings("Mutual=true")}

	must(t, setKey(rollingOut("", "team=test"), withKey))
	makePilot(t, s, radio)
	wantCode(t, errorOf(setRadio(t, s, mutual)), provision.CodeInvalidDocument) // an abort would leave it without one
	advance(t, s, "1", provision.Step{Share: "100"})

	must(t, setKey(rollingOut("0"), withoutKey))
	if _, err := setRadio(t, s, mutual); err == nil || !strings.Contains(err.Error(), "that rollout 2 tries would be invalid") {
		t.Errorf("a value that a later step would make invalid gives %v", err)
	}
	must(t, errorOf(s.AbortRollout(ctx, admin, "2", forReal)))
	must(t, errorOf(setRadio(t, s, mutual)))
	wantCode(t, setKey(rollingOut("0"), withoutKey), provision.CodeInvalidDocument)
}

func TestAPilotGetsEveryKindAndTheProfileThatItsSideNames(t *testing.T) {
	s, ctx := provisiontest.New(t, provision.Config{Anonymous: provisiontest.Anonymous(t, "ue-init", "default-profile")}), t.Context()
	pilot, other := ueid.IMEI(1, 1), ueid.IMEI(1, 2)
	const user = "sip:trial@" + org
	initial, profile := starter(t, mcs.UEInit, org), starter(t, mcs.MCPTTProfile, org)
	initial, err := mcs.Edit(initial, mcs.UEInit, mcs.Setting{Path: "UserID", Value: "sip:nobody@" + org})
	must(t, err)
	profile, err = mcs.Edit(profile, mcs.MCPTTProfile, mcs.Setting{Path: "@XUI-URI", Value: user})
	must(t, err)
	save(t, s, "fire", initial)
	save(t, s, "fire", master(org, 1, ""))
	save(t, s, "", profile)
	register(t, s, "fire", "00000001")
	makePilot(t, s, pilot)
	byName := func() error {
		_, err := s.Fetch(ctx, auth.Principal{}, provision.Location{Kind: mcs.MCPTTProfile, XUI: user, Name: "user-profile.xml"})
		return err
	}
	wantCode(t, byName(), provision.CodeUnauthenticated)

	tried := []provision.Put{{Name: "fire", Text: bytes.Replace(initial, []byte("sip:nobody@"), []byte("sip:trial@"), 1)}, {Name: "fire", Text: master(org, 2, "")}}
	plan, err := s.Put(ctx, admin, tried, rollingOut("", "Team = test"))
	must(t, err)
	if plan.Impact.IMEIs != 1 || len(plan.Impact.Moves) != 3 {
		t.Errorf("the plan has %+v, want one IMEI in three kinds", plan.Impact)
	}
	for device, isIn := range map[ueid.Device]bool{pilot: true, other: false} {
		answer, _ := s.Lookup(provision.Ask{Device: device, Kind: mcs.MCPTTProfile})
		_, hasMO := answer.Body(catalog.FormatTNDS, nil)
		if hasMO != isIn || strings.Contains(copyFor(s, mcs.UEInit, device), user) != isIn || hasCalls(copyFor(s, mcs.MCPTTUE, device), 2) != isIn {
			t.Errorf("%s is not on one side in all kinds", device)
		}
	}
	must(t, byName())
	must(t, errorOf(s.AbortRollout(ctx, admin, "fire", forReal)))
	wantCode(t, byName(), provision.CodeUnauthenticated)
}

func TestATriedRevisionIsRenderedAgain(t *testing.T) {
	st, err := bolt.Open(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	s, ctx, pilot := provisiontest.On(t, st, provision.Config{}), t.Context(), ueid.IMEI(1, 1)
	key := save(t, s, "fire", master(org, 1, span(1, 0, 99))).Documents[0].Key()
	makePilot(t, s, pilot)
	must(t, errorOf(tryFire(t, s, 2, rollingOut("", "team=test"))))
	must(t, s.Close(ctx))
	tried, err := st.Revision(ctx, key, 2)
	must(t, err)
	tried.Copy, tried.IDAt = []byte("<by-earlier-rules/>"), 0
	must(t, st.Commit(ctx, &store.Change{Version: s.Health().Version + 1, Tried: []store.Revision{tried}, RenderVersion: -1}))

	s = provisiontest.On(t, st, provision.Config{})
	if !hasCalls(copyFor(s, mcs.MCPTTUE, pilot), 2) || !hasCalls(copyFor(s, mcs.MCPTTUE, ueid.IMEI(1, 2)), 1) {
		t.Errorf("the pilot gets %s", copyFor(s, mcs.MCPTTUE, pilot))
	}
}
