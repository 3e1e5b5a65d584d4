package omadm_test

import (
	"bytes"
	"errors"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/syncml"
)

func TestClientThatIgnoresRespURI(t *testing.T) {
	for name, habit := range map[string]func(*dmtest.Device){
		"goes back to package 1": func(*dmtest.Device) {},
		"repeats its message":    func(d *dmtest.Device) { d.Resends = true },
		"repeats its digest":     func(d *dmtest.Device) { d.RepeatsCred, d.KeepsDigest = true, true },
		"keeps the new digest":   func(d *dmtest.Device) { d.KeepsDigest = true },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, omadm.Config{Auth: "md5"})
			writes := r.deliver(r.device(otherRadio)).Writes
			d := r.device(radio)
			d.MaxMsgSize, d.Route = 8000, func(int, string) string { return r.url }
			habit(d)
			saves := r.store.saves.Load()
			report := r.deliver(d)
			r.wantWrites(report, writes...)
			for _, e := range report.Exchanges {
				if code := r.decode(r.post(d, e)).Commands[0].Code; code < 400 {
					t.Fatalf("a replay got %d", code)
				}
			}
			if saves = r.store.saves.Load() - saves; saves != 2 || report.Challenges > 1 {
				t.Errorf("the session took %d saves and %d challenges", saves, report.Challenges)
			}
			r.wantWrites(r.deliver(d))
		})
	}
}

func TestHeldStatusesOfAStrangerDoNotCount(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	donor := r.deliver(r.device(otherRadio)).Exchanges[1].Sent
	confirmsAll := bytes.ReplaceAll(donor, []byte(otherRadio), []byte(radio))
	d := r.device(radio)
	d.Override = refusing(syncml.Add, "./MC", 425)
	d.Route = func(msgID int, _ string) string {
		if msgID == 3 { // between the device's challenge and its answer
			r.wantChallenge(r.post(d, dmtest.Exchange{URL: r.url, Sent: confirmsAll}))
			d.LoseAfter = 3
		}
		return r.url
	}
	report, err := d.Connect(t.Context())
	if !errors.Is(err, dmtest.ErrLost) {
		t.Fatalf("the session ended with %v", err)
	}
	r.wantWrites(report, "Add ./MC") // and nothing below it
	r.wantFailure(d, ueInit, 0)
}

func TestPackage1CannotBeReplayedIntoItsSession(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	d.LoseAfter = 1
	report, _ := d.Connect(t.Context())
	e := report.Exchanges[0]
	r.wantChallenge(r.post(d, e))
	e.Sent = bytes.Replace(e.Sent, []byte("<MsgID>1<"), []byte("<MsgID>2<"), 1)
	r.wantChallenge(r.post(d, e))
}

func wantWarning(t *testing.T, logs *observer.ObservedLogs, words string) {
	t.Helper()
	if lines := logs.FilterMessageSnippet(words).FilterFieldKey("device"); lines.Len() == 0 {
		t.Errorf("the log has %v; want a line about %q", logs.All(), words)
	}
}

func TestSessionThatKeepsStartingOver(t *testing.T) {
	core, logs := observer.New(zap.InfoLevel)
	r := newRig(t, omadm.Config{Auth: "md5", Log: zap.New(core)})
	_, other := r.node()
	d := r.device(radio)
	own := syncml.Credentials{Name: d.Account.Username, Password: d.Account.Password}
	nonce, code := d.Account.Nonce, 0
	// Package 1 reaches one node, and what follows it another.
	for msgID := 1; msgID < 20 && code != syncml.StatusForbidden; msgID++ {
		m := &syncml.Message{Final: true, Commands: []syncml.Command{{Verb: syncml.Alert, ID: "1", Code: syncml.AlertNextMessage}}, Header: syncml.Header{
			SessionID: "1", MsgID: msgID, Target: syncml.Location{URI: r.url}, Source: syncml.Location{URI: radio},
		}}
		url := other
		if msgID%2 == 1 {
			url, m.Header.Cred, m.Commands[0].Code = r.url, own.Cred(syncml.MD5, nonce), syncml.AlertClientInitiated
		}
		body, err := syncml.Encode(r.enc, m)
		must(t, err)
		status := r.decode(r.post(d, dmtest.Exchange{URL: url, Sent: body})).Commands[0]
		nonce, code = status.Chal.Nonce, status.Code
	}
	r.wantFailure(d, ueInit, 407)
	wantWarning(t, logs, "keeps starting over")
}
