//go:build linux

package e2e

import (
	"net/http"
	"net/url"
	"os/exec"
	"strings"
	"testing"

	"mcprov/internal/testenv"
)

// realmClient is Python's Digest handler as python3-xcaplib sets it up: with a password for one realm.
const realmClient = `
import sys, urllib.request as r
uri, realm, user, password = sys.argv[1:]
passwords = r.HTTPPasswordMgr()
passwords.add_password(realm, uri, user, password)
opener = r.build_opener(r.ProxyHandler({}), r.HTTPDigestAuthHandler(passwords), r.HTTPBasicAuthHandler(passwords))
print(opener.open(uri, timeout=60).read().decode())
`

func TestRealDigestClients(t *testing.T) {
	curl, wget, python := testenv.Tool(t, "curl"), testenv.Tool(t, "wget"), testenv.Tool(t, "python3")
	dir := t.TempDir()
	n := start(t, "--data", dir, "--demo")
	create := func(name string, flags ...string) string {
		out, err := mcprov(nil, append([]string{"token", "create", name, "--server", n.URL}, flags...)...).Output()
		must(t, err)
		return strings.TrimSpace(string(out))
	}
	n.send(http.MethodPut, n.URL+"/xcap-root/org.3gpp.mcptt.ue-init-config/users/sip:admin@example.org/index", master(t, "mine", ""),
		"Authorization", "Bearer "+adminToken, "Content-Type", "application/vnd.3gpp.mcptt-ue-init-config+xml").want(t, http.StatusCreated)
	index := func() string {
		return n.URL + "/xcap-root/org.3gpp.mcptt.ue-init-config/users/sip:admin@example.org/index/~~/*/name"
	}
	service := func() string { return n.URL + "/xcap-root/org.3gpp.mcptt.service-config/global/service-config.xml" }
	fetches := func(line ...string) bool {
		out, err := exec.CommandContext(t.Context(), line[0], line[1:]...).Output()
		return err == nil && (strings.Contains(string(out), ">mine</name>") || strings.Contains(string(out), "<service-configuration-info"))
	}
	expect := func(want bool, uri, user, password string) {
		t.Helper()
		withLogin := strings.Replace(uri, "://", "://"+url.UserPassword(user, password).String()+"@", 1)
		if got := fetches(curl, "-q", "--silent", "--noproxy", "*", "--digest", withLogin); got != want {
			t.Errorf("curl as %s: %v", user, got)
		}
		if got := fetches(wget, "--no-config", "--no-proxy", "--no-hsts", "--tries=1", "-qO-", "--user", user, "--password", password, uri); got != want {
			t.Errorf("wget as %s: %v", user, got)
		}
	}

	earlier := create("radio-1", "--role", "user", "--identity", "sip:ann@example.org")
	for _, user := range []string{"admin", "admin@example.org", "sip:admin@example.org"} {
		expect(true, index(), user, adminToken)
	}
	expect(true, service(), "sip:ann@example.org", earlier)
	expect(false, index(), "admin", earlier)
	if fetches(python, "-c", realmClient, index(), "example.org", "admin", adminToken) {
		t.Error("a client that needs its own realm signed in without it, so this test shows nothing")
	}
	n.stop(t)
	before := n.logged()

	n = start(t, "--data", dir, "--digest-realm", "example.org")
	alice, later := create("alice", "--role", "admin"), create("radio-2", "--role", "user", "--identity", "sip:ann@example.org")
	expect(true, index(), "admin", adminToken)
	expect(true, index(), "alice", alice)
	expect(true, index(), "sip:alice@example.org", alice)
	expect(true, service(), "sip:ann@example.org", earlier)
	expect(true, service(), "sip:ann@example.org", later)
	expect(false, index(), "admin", alice)
	expect(false, index(), "alice", adminToken)
	expect(false, index(), "alice@example.net", alice)
	if !fetches(python, "-c", realmClient, index(), "example.org", "alice", alice) || !fetches(python, "-c", realmClient, service(), "example.org", "ann", later) {
		t.Error("a client that needs its own realm cannot sign in")
	}
	run(t, "token", "revoke", "radio-2", "--server", n.URL)
	expect(false, service(), "sip:ann@example.org", later)
	n.stop(t)

	if log := before + n.logged(); strings.Contains(log, "a scheme that this server does not take") || strings.Contains(log, alice) {
		t.Errorf("a secret was sent by Basic, or logged:\n%s", log)
	}
}
