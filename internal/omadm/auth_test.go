package omadm_test

import (
	"errors"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/syncml"
	"mcprov/templates"
)

// wantRefusal holds a session that must get nothing but challenges, and write nothing.
func (r *rig) wantRefusal(d *dmtest.Device) dmtest.Report {
	r.t.Helper()
	saves, open := r.store.saves.Load(), r.server.Results().Open
	report, err := d.Connect(r.t.Context())
	if !errors.Is(err, dmtest.ErrRefused) || r.store.saves.Load() != saves || r.server.Results().Open != open {
		r.t.Fatalf("the session ended with %v after %d writes to the store", err, r.store.saves.Load()-saves)
	}
	for _, e := range report.Exchanges {
		r.wantChallenge(e.Reply)
	}
	return report
}

func (r *rig) wantChallenge(reply []byte) {
	r.t.Helper()
	m := r.decode(reply)
	for _, c := range m.Commands {
		refusal := c.Verb == syncml.Status && (c.Code == 401 || c.Code == 407)
		if !refusal || m.Header.Cred != nil || !strings.HasSuffix(m.Header.RespURI, "/dm") {
			r.t.Fatalf("this is no bare challenge: %+v", m)
		}
	}
}

func (r *rig) post(d *dmtest.Device, e dmtest.Exchange) []byte {
	r.t.Helper()
	reply, _, err := d.Post(r.t.Context(), e)
	must(r.t, err)
	return reply
}

func TestCredentialsOpenOneDevice(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		r.deliver(r.device(otherRadio))
		var sizes []int
		for _, id := range []string{otherRadio, "urn:gsma:imei:99999999-123457-0", "urn:example:not-an-imei-or-uuid0"} {
			d := r.device(radio)
			d.ID = id
			sizes = append(sizes, len(r.wantRefusal(d).Exchanges[0].Reply))
		}
		if sizes[0] != sizes[1] {
			t.Errorf("a known and an unknown device get challenges of %v bytes", sizes[:2])
		}
	})
}

func TestWeakerSchemeIsRefused(t *testing.T) {
	for _, scheme := range []string{"md5", "hmac"} {
		r := newRig(t, omadm.Config{Auth: scheme})
		d := r.device(radio)
		d.Account.Scheme = syncml.Basic
		r.wantRefusal(d)
	}
}

func TestReplayFails(t *testing.T) {
	for _, scheme := range []string{"md5", "hmac"} {
		t.Run(scheme, func(t *testing.T) {
			r := newRig(t, omadm.Config{Auth: scheme})
			d := r.device(radio)
			d.RepeatsCred = true // with the next session's nonce, as Android's client does
			d.Account.Nonce = []byte("stale")
			exchanges := r.deliver(d).Exchanges
			saves := r.store.saves.Load()
			_, otherNode := r.node()
			for _, e := range exchanges {
				r.wantChallenge(r.post(d, e))
				e.URL = otherNode
				r.wantChallenge(r.post(d, e))
			}
			if r.store.saves.Load() != saves {
				t.Error("a replay wrote to the store")
			}
			if next := r.deliver(d); next.Challenges > 0 {
				t.Error("the device's own next nonce no longer holds")
			}
			if again := r.deliver(r.device(radio)); again.Challenges > 0 {
				t.Error("the account's nonce is not the one in force")
			}
		})
	}
}

func TestOneDigestAtSeveralNodesAtOnce(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	d.Route = func(int, string) string { return r.url + "/nowhere" }
	report, _ := d.Connect(t.Context())
	var opened atomic.Int32
	var group sync.WaitGroup
	for range 6 {
		e := report.Exchanges[0]
		_, e.URL = r.node()
		group.Go(func() {
			if reply, _, _ := d.Post(t.Context(), e); strings.Contains(string(reply), "<Add>") {
				opened.Add(1)
			}
		})
	}
	group.Wait()
	if opened.Load() != 1 {
		t.Errorf("one digest opened %d sessions", opened.Load())
	}
}

func TestSessionNeedsItsSecret(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	d.MaxMsgSize = 2000
	d.Route = func(msgID int, url string) string {
		if msgID == 2 {
			body, err := syncml.Encode(r.enc, &syncml.Message{Final: true, Header: syncml.Header{
				SessionID: "1", MsgID: 2, Target: syncml.Location{URI: r.url}, Source: syncml.Location{URI: radio},
			}, Commands: []syncml.Command{{Verb: syncml.Alert, ID: "1", Code: syncml.AlertAbort}}})
			must(t, err)
			r.wantChallenge(r.post(d, dmtest.Exchange{URL: r.url, Sent: body}))
			r.wantChallenge(r.post(d, dmtest.Exchange{URL: r.url + "?session=guess", Sent: body}))
		}
		return url
	}
	if r.deliver(d).Challenges > 0 {
		t.Error("a stranger's message disturbed the session")
	}
}

func TestCredentialsStandInForRespURI(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		d.RepeatsCred, d.Route = true, func(int, string) string { return r.url }
		if report := r.deliver(d); report.Challenges > 0 {
			t.Errorf("the session took %d challenges", report.Challenges)
		}
	})
}

func TestSessionMovesToAnotherNode(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		_, other := r.node()
		d := r.device(radio)
		d.MaxMsgSize = 2000
		d.Route = func(msgID int, url string) string {
			if msgID > 2 {
				return strings.Replace(url, r.url, other, 1)
			}
			return url
		}
		if report := r.deliver(d); report.Challenges != 1 {
			t.Errorf("the session started over %d times", report.Challenges)
		}
	})
}

func TestDeviceRejectsTheServer(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		d.Account.ServerPassword = "another"
		if report, err := d.Connect(t.Context()); !errors.Is(err, dmtest.ErrImpostor) || len(report.Exchanges) != 4 {
			t.Fatalf("the session ended with %v after %d round trips", err, len(report.Exchanges))
		}
		r.wantFailure(d, "./MC/ue-init", 401)
	})
}

func TestRotationAndFactoryCredentials(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		set := func(c provision.DMCredentials) {
			_, err := r.service.SetDMAccount(t.Context(), admin, r.parse(radio), c, provision.WriteOptions{})
			must(t, err)
		}
		old := r.device(radio)
		old.MaxMsgSize = 2000
		old.Route = func(msgID int, url string) string {
			if msgID == 2 {
				set(provision.DMCredentials{})
			}
			return url
		}
		if _, err := old.Connect(t.Context()); !errors.Is(err, dmtest.ErrRefused) {
			t.Fatalf("a session outlived its credentials, and ended with %v", err)
		}
		r.deliver(r.device(radio))

		factory := provision.DMCredentials{Username: "ue1", Password: "clientpw", Nonce: []byte{0, 255}, ServerPassword: "serverpw", ServerNonce: []byte("n")}
		set(factory)
		if report := r.deliver(r.deviceWith(radio, factory)); report.Challenges > 0 {
			t.Error("the factory's nonce did not hold")
		}
	})
}

func TestCredentialsOpenOneDomain(t *testing.T) {
	const unclaimed, rail = "urn:gsma:imei:99999999-000001-0", "rail.example"
	r := newRig(t, omadm.Config{Auth: "md5"}, rail)
	starter, err := templates.Starter(mcs.MCPTTUE, rail)
	must(t, err)
	provisiontest.Save(t, r.service, "rail.xml", regexp.MustCompile(`(?s)<mcptt-UE-id>.*</mcptt-UE-id>`).ReplaceAll(starter, nil))
	c, err := r.service.DMAccount(t.Context(), auth.Principal{Name: "rail", Role: auth.Admin, Domain: rail}, r.parse(unclaimed), "")
	must(t, err)
	// The request's Host points to the first domain, whose defaults have three kinds.
	d := r.deviceWith(unclaimed, c)
	r.connect(d)
	if kinds := d.Tree.Children("./MC"); len(kinds) != 1 {
		t.Fatalf("the rail administrator's credentials fetched %v", kinds)
	}
	_, err = r.service.AddRanges(t.Context(), admin, provision.RangeEdit{File: provision.TypedRanges([]string{unclaimed}, "", true), Template: "fire"}, provision.WriteOptions{})
	must(t, err)
	r.wantRefusal(d)
	r.deliver(r.device(unclaimed))
}

func (r *rig) wantBusy(d *dmtest.Device) {
	r.t.Helper()
	_, err := d.Connect(r.t.Context())
	if refusal, ok := errors.AsType[*dmtest.HTTPError](err); !ok || refusal.Status != http.StatusServiceUnavailable || refusal.Header.Get("Retry-After") == "" {
		r.t.Fatalf("the session ended with %v; want 503 and Retry-After", err)
	}
}

func TestSessionsAreBoundedAndExpire(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	var minutes atomic.Int64
	r.server.Bound(1, func() time.Time { return time.Unix(60*minutes.Load(), 0) })
	silent, d := r.device(otherRadio), r.device(radio)
	silent.LoseAfter = 1
	for range 2 {
		if _, err := silent.Connect(t.Context()); !errors.Is(err, dmtest.ErrLost) {
			t.Fatalf("a device could not take the place of its own session: %v", err)
		}
	}
	r.wantBusy(d)
	minutes.Store(6)
	if report := r.deliver(d); report.Challenges > 0 {
		t.Error("the refusal used up the device's nonce")
	}
	if results := r.server.Results(); results.Open != 0 || results.Counts[omadm.Abandoned] != 2 {
		t.Errorf("the results are %v", results)
	}
}

func TestStoreDown(t *testing.T) {
	for downAt := 1; downAt <= 2; downAt++ {
		r := newRig(t, omadm.Config{Auth: "md5"})
		d := r.device(radio)
		d.Route = func(msgID int, url string) string {
			r.store.down.Store(msgID >= downAt)
			return url
		}
		r.wantBusy(d)
		if downAt == 1 && len(d.Tree) > 0 {
			t.Error("the device was written to without a record of it")
		}
		d.Route = nil
		r.store.down.Store(false)
		r.deliver(d)
	}
}
