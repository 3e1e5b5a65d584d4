//go:build linux

package e2e

import (
	"encoding/xml"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/auth/oidctest"
	"mcprov/internal/sip/siptest"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/testenv"
	"mcprov/templates"
)

const (
	handsetUser = "sip:engine-7@example.org"
	handsetID   = "3f2b8c1e-5a47-4d09-9b6e-7c1d2e8f4a60" // MCOP gives a bare UUID
	dutyProfile = "org.3gpp.mcptt.user-profile/users/" + handsetUser + "/mcptt-user-profile-0.xml"
)

// sipAddress is where a node takes SIP.
func (n *node) sipAddress(t testing.TB) string {
	t.Helper()
	found := regexp.MustCompile(`"serving SIP","address":"(.*?)"`).FindStringSubmatch(n.logged())
	if found == nil {
		t.Fatalf("the server takes no SIP:\n%s", n.logged())
	}
	return found[1]
}

// asMakeRun returns the flags of `make run`, with a folder and a port of the test's own.
func asMakeRun(t *testing.T) []string {
	makefile, err := os.ReadFile(filepath.Join(testenv.Root(t), "Makefile"))
	must(t, err)
	line := regexp.MustCompile(`(?m)^run:.*\n\t\S+ serve (.*)$`).FindSubmatch(makefile)[1]
	return strings.Fields(strings.NewReplacer("./data", t.TempDir(), "127.0.0.1:5060", "127.0.0.1:0").Replace(string(line)))
}

func (n *node) userToken(t testing.TB, identity string) string {
	created := n.api("POST /tokens", `{"name":"handset","role":"user","identity":"`+identity+`"}`).want(t, http.StatusCreated)
	return regexp.MustCompile(`"token":"(.*?)"`).FindStringSubmatch(created.body)[1]
}

// renameDuty changes the demo's profile that dutyProfile names.
func (n *node) renameDuty(t testing.TB, name string) {
	t.Helper()
	text, err := fs.ReadFile(templates.Demo(), "mcptt-profile/engine-7-duty.xml")
	must(t, err)
	n.send(http.MethodPut, n.AdminURL+"/xcap-root/"+dutyProfile, strings.Replace(string(text), ">Duty<", ">"+name+"<", 1),
		"Authorization", "Bearer "+adminToken, "Content-Type", "application/vnd.3gpp.mcptt-user-profile+xml").want(t, http.StatusOK)
}

// fetchAll GETs what a NOTIFY lists, as its subscriber, and compares the tags. It
// goes to the node itself, whatever root the NOTIFY names.
func (n *node) fetchAll(t *testing.T, notify siptest.Message, token string) map[string]string {
	t.Helper()
	bodies := map[string]string{}
	for _, doc := range notify.Diff().Documents {
		got := n.send(http.MethodGet, n.URL+"/xcap-root/"+doc.Sel, "", "Authorization", "Bearer "+token).want(t, http.StatusOK)
		if got.header.Get("ETag") != `"`+doc.New+`"` {
			t.Errorf("%s has the tag %s, and the NOTIFY says %s", doc.Sel, got.header.Get("ETag"), doc.New)
		}
		bodies[doc.Sel] = got.body
	}
	return bodies
}

func wantValidDiffs(t *testing.T, notifies ...siptest.Message) {
	t.Run("xcapdiff.xsd", func(t *testing.T) {
		for _, notify := range notifies {
			cmd := testenv.XMLLint(t, "--schema", testenv.Conformance(t, "xsd/xcapdiff.xsd"), "-")
			cmd.Stdin = strings.NewReader(notify.Body)
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%s\n%s", out, notify.Body)
			}
		}
	})
}

func TestMCOPBootsAndHearsOfAChange(t *testing.T) {
	provider := oidctest.Start(t)
	args := append(asMakeRun(t), "--oidc-issuer", provider.Issuer, "--oidc-audience", oidctest.Audience)
	n := start(t, args...)

	// Before anyone logs in.
	var initial struct {
		Profile struct {
			User  string `xml:"User-ID,attr"`
			Index string `xml:"user-profile-index,attr"`
		} `xml:"Default-user-profile"`
		CMS string `xml:"on-network>App-Server-Info>cms"`
	}
	got := n.ask("/xcap-root/org.3gpp.mcptt.ue-init-config/users/"+handsetID+"/"+handsetID).want(t, http.StatusOK)
	must(t, xml.Unmarshal([]byte(got.body), &initial))
	for _, name := range []string{"mcptt-user-profile.xml", "mcptt-user-profile-" + initial.Profile.Index + ".xml"} {
		n.ask("/xcap-root/org.3gpp.mcptt.user-profile/users/"+initial.Profile.User+"/"+name).want(t, http.StatusOK)
	}

	// It logs in, and subscribes at the URI that it was given.
	token := provider.Token(handsetUser, auth.ScopePTT)
	d := siptest.UDP(t, n.sipAddress(t)).Dialog()
	subscribe := d.Text(siptest.Subscribe{Token: token, Entries: siptest.MCOPEntries(handsetID, handsetUser)})
	if !strings.HasPrefix(subscribe, "SUBSCRIBE "+initial.CMS+" ") {
		t.Fatalf("the initial configuration sends it to %q", initial.CMS)
	}
	d.To = d.Ask(subscribe, http.StatusOK).Header.Get("To")
	first := d.Notified()
	want := []string{
		"org.3gpp.mcptt.ue-config/users/" + handsetID + "/" + handsetID,
		dutyProfile, strings.Replace(dutyProfile, "-0.xml", "-1.xml", 1),
		"org.3gpp.mcptt.service-config/global/service-config.xml",
	}
	if diff := first.Diff(); !slices.Equal(diff.Sels(), want) || diff.Root != n.URL+"/xcap-root/" {
		t.Fatalf("the first NOTIFY:\n%s", first.Body)
	}
	n.fetchAll(t, first, token)

	n.renameDuty(t, "Night shift")
	second := d.Notified()
	if !slices.Equal(second.Diff().Changed(), []string{dutyProfile}) || !strings.Contains(n.fetchAll(t, second, token)[dutyProfile], "Night shift") {
		t.Errorf("the second NOTIFY:\n%s", second.Body)
	}
	eventually(t, "both NOTIFYs are counted", func() bool { return n.metric(t, `mcprov_sip_notifies_total{result="confirmed"}`) == 2 })

	// It does not subscribe again after a restart.
	n.stop(t)
	restarted := start(t, append(args, "--sip-listen", n.sipAddress(t))...)
	restarted.renameDuty(t, "Day shift")
	third := d.Notified()
	if third.CSeq() <= second.CSeq() || !strings.Contains(restarted.fetchAll(t, third, token)[dutyProfile], "Day shift") {
		t.Errorf("the NOTIFY after the restart: %+v", third)
	}
	d.Subscribe(siptest.Subscribe{}, http.StatusOK)
	wantValidDiffs(t, first, second, third, d.Notified())
	if strings.Contains(n.logged()+restarted.logged(), token) || restarted.metric(t, "mcprov_sip_subscriptions") != 1 {
		t.Errorf("the log:\n%s%s", n.logged(), restarted.logged())
	}
}

func TestEachSelAnswersItsSubscriber(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir(), "--domain", "example.net", "--sip-listen", "127.0.0.1:0", "--public-url", "https://cms.example.org/")
	entries := []string{
		"https://cms.example.org/xcap-root/" + dutyProfile + "/~~/mcptt-user-profile/Name",
		"org.3gpp.mcptt.user-profile/users/sip%3Aengine-7%40example.org/",
		"org.3gpp.mcptt.ue-init-config/users/sip%3Aurn%3Auuid%3A" + handsetID + "/",
		"org.3gpp.mcptt.ue-config/users/mcptt_UE_id/",
		"org.3gpp.mcptt.ue-config/users/" + handsetUser + "/" + templates.DemoDevice,
		"org.3gpp.mcptt.service-config/",
	}
	// An administrator reads originals, which have other tags than copies.
	for _, token := range []string{n.userToken(t, handsetUser), adminToken} {
		d := siptest.TCP(t, n.sipAddress(t)).Dialog()
		d.Subscribe(siptest.Subscribe{Token: token, Entries: entries}, http.StatusOK)
		notify := d.Notified()
		if len(n.fetchAll(t, notify, token)) != 7 || notify.Diff().Root != "https://cms.example.org/xcap-root/" {
			t.Errorf("want 7 documents:\n%s", notify.Body)
		}
		wantValidDiffs(t, notify)
	}
}

func TestAChangeAtAnotherNodeIsTold(t *testing.T) {
	database := pgtest.Start(t).NewDatabase(t)
	other := startNodes(t, database, 1)[0]
	token := other.userToken(t, handsetUser)
	n := start(t, "--store", database, "--data", t.TempDir(), "--sip-listen", "127.0.0.1:0")
	d := siptest.UDP(t, n.sipAddress(t)).Dialog()
	d.Subscribe(siptest.Subscribe{Token: token, Entries: []string{dutyProfile}}, http.StatusOK)
	d.Notified()
	other.renameDuty(t, "Elsewhere")
	if body := other.fetchAll(t, d.Notified(), token)[dutyProfile]; !strings.Contains(body, "Elsewhere") {
		t.Errorf("got %s", body)
	}
}

func TestSubscriptionsSurviveAKillAndTheirFileIsNotVital(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "subscriptions.db")
	n := start(t, "--demo", "--data", dir, "--sip-listen", "127.0.0.1:0")
	args := []string{"--data", dir, "--sip-listen", n.sipAddress(t)}
	subscribe := siptest.Subscribe{Token: n.userToken(t, handsetUser), Entries: []string{dutyProfile}}
	phone := siptest.UDP(t, n.sipAddress(t))
	// Batches are written in order, so the first is whole once the second has begun.
	var first *siptest.Dialog
	for range 2 {
		d := phone.Dialog()
		d.Subscribe(subscribe, http.StatusOK)
		d.Notified()
		eventually(t, "it is saved", func() bool {
			saved, _ := os.ReadFile(file)
			return strings.Contains(string(saved), d.CallID)
		})
		if first == nil {
			first = d
		}
	}
	n.kill()
	n = start(t, args...)
	first.Subscribe(siptest.Subscribe{}, http.StatusOK)

	n.stop(t)
	must(t, os.WriteFile(file, []byte(strings.Repeat("damage", 10_000)), 0o600))
	n = start(t, args...)
	first.Subscribe(siptest.Subscribe{}, 481)
	phone.Dialog().Subscribe(subscribe, http.StatusOK)
	if !strings.Contains(n.logged(), "subscriptions.db.damaged") {
		t.Errorf("the log:\n%s", n.logged())
	}
}

func TestTheFlagsOfSIP(t *testing.T) {
	for flags, says := range map[string]string{
		"--sip-listen 5060":                                  "HOST:PORT",
		"--sip-peer 127.0.0.1":                               "give --sip-listen",
		"--sip-listen 127.0.0.1:0 --sip-peer proxy":          "not an address or a network",
		"--public-url cms.example.org":                       "https://cms.example.org",
		"--public-url https://cms.example.org/xcap-root":     "and no more",
		"--public-url https://admin:secret@cms.example.org/": "and no more",
	} {
		out, err := serveCommand(nil, append(strings.Fields(flags), "--data", t.TempDir())...).CombinedOutput()
		if err == nil || !strings.Contains(string(out), says) {
			t.Errorf("%s: %v, %s", flags, err, out)
		}
	}
	n := start(t, "--data", t.TempDir(), "--sip-listen", "127.0.0.1:0", "--sip-peer", "127.0.0.2")
	d := siptest.UDP(t, n.sipAddress(t)).Dialog()
	d.Send(d.Text(siptest.Subscribe{}))
	eventually(t, fmt.Sprint(d.Address, " is dropped"), func() bool { return n.metric(t, `mcprov_sip_dropped_total{cause="not-a-peer"}`) == 1 })
}
