//go:build linux

package e2e

import (
	"net/http"
	"strings"
	"testing"

	"mcprov/internal/sip/siptest"
	"mcprov/templates"
)

func (n *node) radioPage(t *testing.T, radio string) string {
	t.Helper()
	n.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	signedIn := n.send(http.MethodPost, n.AdminURL+"/sign-in", "token="+adminToken, "Content-Type", "application/x-www-form-urlencoded")
	cookie, _, _ := strings.Cut(signedIn.header.Get("Set-Cookie"), ";")
	return n.send(http.MethodGet, n.AdminURL+"/devices/"+radio, "", "Cookie", cookie).want(t, http.StatusOK).body
}

func TestARadiosPageSaysWhetherItIsSubscribed(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir(), "--sip-listen", "127.0.0.1:0")
	wantOnPage := func(radio, text string) {
		t.Helper()
		eventually(t, "the page says "+text, func() bool { return strings.Contains(n.radioPage(t, radio), text) })
	}
	d := siptest.UDP(t, n.sipAddress(t)).Dialog()
	d.Subscribe(siptest.Subscribe{Token: n.userToken(t, handsetUser), Entries: siptest.MCOPEntries(handsetID, handsetUser)}, http.StatusOK)
	wantOnPage(handsetID, "has not confirmed")
	d.Notified()
	wantOnPage(handsetID, "Subscribed to changes")
	wantOnPage(handsetID, "Last told")
	wantOnPage(templates.DemoDevice, "Not subscribed to changes.")

	d.Subscribe(siptest.Subscribe{Expires: "0"}, http.StatusOK)
	d.Notified()
	wantOnPage(handsetID, "Not subscribed to changes.")

	withoutSIP := start(t, "--demo", "--data", t.TempDir())
	if strings.Contains(withoutSIP.radioPage(t, handsetID), "ubscribed") {
		t.Error("a server without SIP speaks of subscriptions")
	}
}
