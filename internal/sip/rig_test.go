package sip

import (
	"bytes"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"mcprov/internal/auth"
	"mcprov/internal/auth/oidctest"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/sip/siptest"
	"mcprov/internal/store/bolt"
	"mcprov/templates"
)

const (
	engine7   = "sip:engine-7@example.org"
	fireRadio = "urn:gsma:imei:35875810-123456-0"

	ueConfigs   = "org.3gpp.mcptt.ue-config/users/"
	profiles    = "org.3gpp.mcptt.user-profile/users/"
	ownUEConfig = ueConfigs + fireRadio + "/" + fireRadio
	duty        = profiles + engine7 + "/mcptt-user-profile-0.xml"
	mutualAid   = profiles + engine7 + "/mcptt-user-profile-1.xml"
	serviceDoc  = "org.3gpp.mcptt.service-config/global/service-config.xml"

	dutyFile = "mcptt-profile/engine-7-duty.xml"
)

var (
	must  = provisiontest.Must
	admin = provisiontest.Admin
	now   = provision.WriteOptions{}
)

func TestMain(m *testing.M) {
	// An unanswered NOTIFY times out in 13 s and not 32.
	sip.SetTimers(200*time.Millisecond, time.Second, time.Second)
	os.Exit(m.Run())
}

// rig is a notifier of the demo fleet, whose gap between NOTIFYs is short unless a test sets it.
type rig struct {
	*Notifier
	t        testing.TB
	service  *provision.Service
	provider *oidctest.Provider
	config   Config
	dir      string
	logs     *observer.ObservedLogs
	stop     func()
	edits    int
}

func newRig(t testing.TB, configure ...func(*Config)) *rig {
	core, logs := observer.New(zap.DebugLevel)
	r := &rig{t: t, service: provisiontest.Demo(t), provider: oidctest.Start(t), dir: t.TempDir(), logs: logs}
	r.config = Config{
		Listen: "127.0.0.1:0", XCAPRoot: &url.URL{Scheme: "https", Host: "cms.example.org", Path: "/xcap-root/"},
		Limits: Limits{Gap: 10 * time.Millisecond}, Log: zap.New(core),
	}
	for _, change := range configure {
		change(&r.config)
	}
	r.start()
	t.Cleanup(func() {
		r.stop()
		if panics := logs.FilterMessageSnippet("panicked").All(); len(panics) > 0 {
			t.Errorf("%v", panics[0])
		}
	})
	return r
}

// start begins to serve; after stop, at the same address.
func (r *rig) start() {
	authenticator, err := auth.New(r.service, auth.Config{OIDCIssuer: r.provider.Issuer, OIDCAudience: oidctest.Audience, Log: r.config.Log})
	must(r.t, err)
	archive, err := bolt.OpenSubscriptions(r.dir)
	must(r.t, err)
	r.Notifier, err = Start(r.service, authenticator, archive, r.config)
	must(r.t, err)
	r.config.Listen = r.Addr().String()
	r.stop = sync.OnceFunc(func() {
		must(r.t, r.Close())
		must(r.t, archive.Close())
		authenticator.Close()
	})
}

func (r *rig) phone() *siptest.Phone { return siptest.UDP(r.t, r.config.Listen) }

func (r *rig) token(user string) string { return r.provider.Token(user, auth.ScopePTT) }

func (r *rig) mcop() siptest.Subscribe {
	return siptest.Subscribe{Token: r.token(engine7), Entries: siptest.MCOPEntries(fireRadio, engine7)}
}

// subscribed returns a dialog of a new phone, and its first NOTIFY.
func (r *rig) subscribed(s siptest.Subscribe) (*siptest.Dialog, siptest.Message) {
	r.t.Helper()
	d := r.phone().Dialog()
	d.Subscribe(s, 200)
	return d, d.Notified()
}

func (r *rig) demoFile(name string) []byte {
	text, err := fs.ReadFile(templates.Demo(), name)
	must(r.t, err)
	return text
}

// rename saves a document of the demo with a display name that it has never had.
func (r *rig) rename(file string) *provision.Plan {
	r.edits++
	text := bytes.Replace(r.demoFile(file), []byte(`xml:lang="en">`), fmt.Appendf(nil, `xml:lang="en">%d `, r.edits), 1)
	return r.save(file, text)
}

func (r *rig) save(file string, text []byte) *provision.Plan {
	kind, name, _ := strings.Cut(file, "/")
	if !strings.HasSuffix(kind, "-ue") {
		name = ""
	}
	return provisiontest.Save(r.t, r.service, name, text)
}

func (r *rig) eventually(what string, holds func(Stats) bool) {
	r.t.Helper()
	for deadline := time.Now().Add(siptest.Patience); !holds(r.Stats()); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("it never came true that %s: %+v", what, r.Stats())
		}
	}
}

func (r *rig) awaitSubscriptions(count int) {
	r.t.Helper()
	r.eventually(fmt.Sprint(count, " subscriptions are left"), func(s Stats) bool { return s.Subscriptions == count })
}

func (r *rig) awaitConfirmed(count uint64) {
	r.t.Helper()
	r.eventually(fmt.Sprint(count, " NOTIFYs are confirmed"), func(s Stats) bool { return s.Notifies["confirmed"] == count })
}

// wantSilence can miss a message on a busy machine, but never fails without one.
func wantSilence(t testing.TB, p *siptest.Phone) {
	t.Helper()
	select {
	case m := <-p.Requests:
		t.Fatalf("a needless %s:\n%s", m.Line, m.Body)
	case m := <-p.Responses:
		t.Fatalf("a needless %s", m.Line)
	case <-time.After(150 * time.Millisecond):
	}
}

func wantList(t testing.TB, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func wantText(t testing.TB, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
