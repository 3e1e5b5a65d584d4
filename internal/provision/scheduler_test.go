package provision_test

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/ueid"
)

// night is a server with a rollout of a default, on a clock that only sleeping moves.
type night struct {
	*provision.Service
	t      *testing.T
	store  store.Store
	cfg    provision.Config
	logged *observer.ObservedLogs
}

func overnight(t *testing.T, test func(*night)) {
	synctest.Test(t, func(t *testing.T) {
		st, err := bolt.Open(t.TempDir())
		must(t, err)
		t.Cleanup(func() { must(t, st.Close()) })
		core, logged := observer.New(zap.WarnLevel)
		cfg := provision.Config{Domains: []string{org, "lab"}, Anonymous: provisiontest.Anonymous(t, "mcptt-ue"), Log: zap.New(core)}
		n := &night{Service: provisiontest.On(t, st, cfg), t: t, store: st, cfg: cfg, logged: logged}
		save(t, n.Service, "default", master(org, 1, asDefault))
		must(t, errorOf(n.Put(t.Context(), admin, []provision.Put{{Name: "default", Text: master(org, 2, asDefault)}}, rollingOut("90"))))
		test(n)
	})
}

func (n *night) schedule(share string, after time.Duration, maxFailed int) {
	advance(n.t, n.Service, "1", provision.Step{Share: share, At: time.Now().Add(after), MaxFailed: &maxFailed})
}

func (n *night) goDownFor(outage time.Duration) {
	must(n.t, n.Close(context.Background()))
	time.Sleep(outage)
	n.Service = provisiontest.On(n.t, n.store, n.cfg)
}

// after lets time pass, and checks the rollout's share, and why its next step waits, wherever that is said.
func (n *night) after(wait time.Duration, share float64, cause provision.HoldCause) {
	n.t.Helper()
	time.Sleep(wait)
	synctest.Wait()
	info := rolloutOf(n.t, n.Service, "1")
	var shown provision.HoldCause
	if info.Waiting != nil {
		shown = info.Waiting.Cause
	}
	if info.Share != share || shown != cause {
		n.t.Fatalf("it is at %v%% and waits for %q, want %v%% and %q", info.Share, shown, share, cause)
	}
	waiting := n.RolloutHealth().Waiting
	if cause == "" && len(waiting) > 0 {
		n.t.Fatalf("the metric has %v", waiting)
	}
	if cause != "" && (waiting[cause] != 1 || n.logged.FilterField(zap.String("cause", string(cause))).Len() == 0) {
		n.t.Fatalf("the metric has %v, and the log %v", waiting, n.logged.All())
	}
}

// radiosIn returns some unclaimed radios that are served the new revision.
func (n *night) radiosIn(count int) (radios []ueid.Device) {
	for serial := uint32(0); len(radios) < count; serial++ {
		if device := ueid.IMEI(1, serial); hasCalls(copyFor(n.Service, mcs.MCPTTUE, device), 2) {
			radios = append(radios, device)
		}
	}
	return radios
}

// byDM is a session in which a radio takes its objects, or refuses them.
func (n *night) byDM(device ueid.Device, takes bool) {
	contact, err := n.DMContact(n.t.Context(), device, org)
	must(n.t, err)
	must(n.t, contact.Admit(n.t.Context(), contact.Logins[0]))
	for _, object := range contact.Objects {
		if takes || object.Want == nil {
			object.Confirm(nil)
		} else {
			object.Fail([]store.DMFinding{{Code: store.DMRefused, Status: 500}})
		}
	}
	must(n.t, contact.Save(n.t.Context(), nil, nil))
}

func TestStepsAreTakenAtTheirTimesInTheNameOfWhoScheduledThem(t *testing.T) {
	overnight(t, func(n *night) {
		ann := auth.Principal{Name: "ann", Role: auth.Editor}
		must(n.t, errorOf(n.AdvanceRollout(n.t.Context(), ann, "1", provision.Step{Share: "100", At: time.Now().Add(3 * time.Minute)}, provision.WriteOptions{Reason: "ticket 7"})))
		n.schedule("92", 5*time.Second, 0)
		n.schedule("92", time.Minute, 0)
		n.schedule("95", 2*time.Minute, 0)
		must(n.t, errorOf(n.CancelRolloutStep(n.t.Context(), admin, "1", "95%", forReal)))
		n.after(59*time.Second, 90, "")
		n.after(2*time.Second, 92, "")
		n.after(118*time.Second, 92, "")
		n.after(2*time.Second, 100, "")
		trail, err := n.Audit(n.t.Context(), admin, provision.AuditFilter{}, provision.PageRequest{Limit: 1})
		must(n.t, err)
		if e := trail.Items[0]; e.Actor != "ann" || e.Reason != "ticket 7" || !strings.Contains(e.Summary, "finished rollout 1 from 92% as scheduled by ann") {
			n.t.Errorf("the trail has %+v", e)
		}
	})
}

func TestAStepWaitsWhileTooManyHaveFailed(t *testing.T) {
	overnight(t, func(n *night) {
		radios := n.radiosIn(3)
		n.schedule("95", time.Minute, 1)
		n.schedule("100", 2*time.Minute, 5)
		n.byDM(radios[0], false)
		n.byDM(radios[1], false)
		n.byDM(radios[2], true)
		n.after(61*time.Second, 90, provision.HeldByFailures)
		wantCode(n.t, errorOf(n.AdvanceRollout(n.t.Context(), admin, "1", provision.Step{Share: "95", MaxFailed: new(1)}, forReal)), provision.CodeConflict)

		// Neither a fetch in a failed radio's name ends its failure, nor one at another domain's host.
		save(n.t, n.Service, "default", master("lab", 1, asDefault))
		boots(n.Service, auth.Principal{}, radios[0])
		_, err := provisiontest.Deliver(n.Service, provision.Ask{Device: radios[1], Kind: mcs.MCPTTUE, Host: "cms.lab"})
		must(n.t, err)
		n.after(provision.LateMargin+time.Minute, 90, provision.HeldByFailures)
		n.goDownFor(time.Minute)
		n.after(time.Second, 90, provision.HeldByFailures)

		// The next step's time is long past, so it does not follow at once.
		n.byDM(radios[0], true)
		n.after(2*time.Second, 95, provision.HeldAsLate)
		info := rolloutOf(n.t, n.Service, "1")
		first, last := info.History[0], info.History[len(info.History)-1]
		if first.Failed != 2 || first.Confirmed != 1 || last.Failed != 1 || last.Confirmed != 2 {
			n.t.Errorf("the progress over time is %+v", info.History)
		}
	})
}

func TestAnonymousRequestsDoNotHoldAStep(t *testing.T) {
	overnight(t, func(n *night) {
		n.schedule("95", time.Minute, 0)
		for _, radio := range n.radiosIn(5) {
			boots(n.Service, auth.Principal{}, radio)
			contact, err := n.DMContact(n.t.Context(), radio, org)
			must(n.t, err)
			contact.RecordWrongPassword()
		}
		n.after(61*time.Second, 95, "")
	})
}

func TestAMissedStepIsTakenOnlyWithinTheMargin(t *testing.T) {
	overnight(t, func(n *night) {
		n.schedule("92", time.Hour, 0)
		n.schedule("95", 2*time.Hour, 0)
		n.goDownFor(time.Hour + 14*time.Minute)
		n.after(time.Second, 92, "")
		n.goDownFor(time.Hour + 2*time.Minute)
		n.after(time.Minute, 92, provision.HeldAsLate)
		n.schedule("95", time.Minute, 0)
		n.after(time.Second, 92, "")
		n.after(time.Minute, 95, "")
	})
}

func TestTheStepOfARevokedTokenWaitsForAPerson(t *testing.T) {
	overnight(t, func(n *night) {
		contractor, _ := n.TokenHolder(auth.HashSecret(provisiontest.Token(n.t, n.Service, provision.TokenInfo{Name: "contractor", Role: auth.Editor})))
		must(n.t, errorOf(n.AdvanceRollout(n.t.Context(), contractor, "1", provision.Step{Share: "95", At: time.Now().Add(time.Minute)}, forReal)))
		n.revokeSchedulerOf("contractor")
		n.after(61*time.Second, 90, provision.HeldAsRevoked)
		advance(n.t, n.Service, "1", provision.Step{Share: "95"})
		n.after(time.Second, 95, "")
	})
}

// revokeSchedulerOf revokes whoever scheduled the step to 95%, which must be said at once.
func (n *night) revokeSchedulerOf(name string) {
	n.t.Helper()
	plan, err := n.RevokeToken(n.t.Context(), admin, name, forReal)
	must(n.t, err)
	if !strings.Contains(strings.Join(plan.Notices, "\n"), name+" scheduled the step to 95%") {
		n.t.Errorf("the notices are %q", plan.Notices)
	}
	if step := rolloutOf(n.t, n.Service, "1").NextStep(); !step.Revoked {
		n.t.Errorf("the step is %+v", step)
	}
}

func TestTheStepOfSomeoneWhoHasLeftWaitsForAPerson(t *testing.T) {
	overnight(t, func(n *night) {
		ana := auth.Principal{Name: auth.PersonName("ana@example.org"), Role: auth.Editor}
		must(n.t, errorOf(n.AdvanceRollout(n.t.Context(), ana, "1", provision.Step{Share: "95", At: time.Now().Add(time.Minute)}, forReal)))
		n.revokeSchedulerOf(ana.Name)
		n.goDownFor(time.Second)
		n.after(61*time.Second, 90, provision.HeldAsRevoked)
		n.schedule("95", time.Minute, 0)
		n.after(61*time.Second, 95, "")
	})
}

func TestNoStepIsScheduledBeyondItsToken(t *testing.T) {
	overnight(t, func(n *night) {
		contractor := create(n.t, n.Service, admin, "contractor", "1h")
		wantCode(n.t, errorOf(n.AdvanceRollout(n.t.Context(), contractor, "1", provision.Step{Share: "95", At: time.Now().Add(61 * time.Minute)}, forReal)), provision.CodeForbidden)
		must(n.t, errorOf(n.AdvanceRollout(n.t.Context(), contractor, "1", provision.Step{Share: "95", At: time.Now().Add(time.Minute)}, forReal)))
	})
}
