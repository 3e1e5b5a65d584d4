package omadm_test

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"mcprov/internal/ledger"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
)

func inEachScheme(t *testing.T, test func(*testing.T, *rig, *observer.ObservedLogs)) {
	for _, auth := range slices.Sorted(maps.Keys(schemes)) {
		t.Run(auth, func(t *testing.T) {
			core, logs := observer.New(zap.WarnLevel)
			test(t, newRig(t, omadm.Config{Auth: auth, Log: zap.New(core)}), logs)
		})
	}
}

func TestWrongPasswordOfTheRadio(t *testing.T) {
	inEachScheme(t, func(t *testing.T, r *rig, logs *observer.ObservedLogs) {
		wrong := r.device(radio)
		wrong.Account.Password = "wrong"
		// Anyone can do this, so it does not change the status of a radio that has one.
		for _, status := range []ledger.Status{ledger.StatusFailed, ledger.StatusCurrent} {
			if sent := len(r.wantRefusal(wrong).Exchanges); sent != 3 {
				t.Fatalf("the radio gave up after %d messages", sent)
			}
			wantWarning(t, logs, "credentials are wrong")
			r.wantFinding(wrong, "dm-radio-password", "without its password")
			if got := r.info(wrong).Status; got != status {
				t.Errorf("the radio is %s; want %s", got, status)
			}
			if anonymous, err := r.store.AnonymousDeliveries(t.Context()); anonymous != 1 {
				t.Errorf("%d records count towards the cap (%v); want 1", anonymous, err)
			}
			r.deliver(r.device(radio))
			r.deliver(r.device(radio))
			if findings := r.info(wrong).Findings; len(findings) > 0 {
				t.Errorf("the findings are still %v", findings)
			}
		}
	})
}

func TestWrongPasswordOfTheServer(t *testing.T) {
	inEachScheme(t, func(t *testing.T, r *rig, logs *observer.ObservedLogs) {
		r.deliver(r.device(radio))
		d := r.device(radio)
		d.Account.ServerPassword, d.GivesUp = "wrong", true
		if report, err := d.Connect(t.Context()); !errors.Is(err, dmtest.ErrImpostor) || len(report.Exchanges) != 3 {
			t.Fatalf("the session ended with %v after %d messages", err, len(report.Exchanges))
		}
		wantWarning(t, logs, "rejects the server's credentials")
		r.wantFinding(d, "dm-server-password", "rejected the server's credentials")
		r.wantFailure(d, ueInit, 401)
	})
}

func TestStaleNoncesAreNoWrongPassword(t *testing.T) {
	inEachScheme(t, func(t *testing.T, r *rig, logs *observer.ObservedLogs) {
		d := r.device(radio)
		r.deliver(d)
		d.Reset()
		r.deliver(d)
		if findings := r.info(d).Findings; len(findings) > 0 || logs.Len() > 0 {
			t.Errorf("a reset gave the findings %v and the warnings %v", findings, logs.All())
		}
	})
}
