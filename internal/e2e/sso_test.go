package e2e

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"mcprov/internal/auth/ssotest"
	"mcprov/internal/store/postgres/pgtest"
)

// visit asks a node for a page with some cookies, and follows no redirect.
func visit(t *testing.T, n *node, method, path string, cookies []*http.Cookie) (status int, location string, set []*http.Cookie) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, n.AdminURL+path, nil)
	must(t, err)
	for _, cookie := range cookies {
		request.AddCookie(cookie)
	}
	response, err := n.client.Transport.RoundTrip(request)
	must(t, err)
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	must(t, err)
	return response.StatusCode, response.Header.Get("Location"), response.Cookies()
}

func TestSingleSignOnAcrossNodesAndRestarts(t *testing.T) {
	const balancer = "https://cms.example.org" // nothing connects to it
	people := map[string]ssotest.Claims{"ana": {"upn": "ana@fire.example", "access": ssotest.Claims{"roles": []string{"CN=Radio,DC=fire"}}}}
	provider := ssotest.Start(t, people, ssotest.Options{TLS: true, ReusableCodes: true})
	provider.Register(balancer + "/sign-in/callback")
	database := pgtest.Start(t).NewDatabase(t)
	startNode := func() *node {
		cmd := serveCommand(nil, "--store", database, "--data", t.TempDir(), "--public-url", balancer, "--ca-cert", provider.CAFile,
			"--sso-issuer", provider.Issuer, "--sso-client-id", ssotest.ClientID, "--sso-groups-claim", "access.roles", "--sso-name-claim", "upn",
			"--sso-scope", "groups", "--log-level", "debug")
		cmd.Env = append(cmd.Env, "MCPROV_SSO_CLIENT_SECRET="+ssotest.ClientSecret, "MCPROV_SSO_ROLE=chiefs=admin\nCN=Radio,DC=fire=auditor@example.org")
		return launch(t, cmd)
	}
	wantStatus := func(n *node, path string, cookies []*http.Cookie, want int) {
		t.Helper()
		if got, _, _ := visit(t, n, http.MethodGet, path, cookies); got != want {
			t.Fatalf("%s gives %d, want %d:\n%s", path, got, want, n.logged())
		}
	}
	provider.Down.Store(true)
	one, two := startNode(), startNode()
	wantStatus(two, "/sign-in/sso", nil, http.StatusServiceUnavailable)
	two.api("GET /tokens", "").want(t, http.StatusOK)
	provider.Down.Store(false)

	_, away, attempt := visit(t, one, http.MethodGet, "/sign-in/sso", nil)
	back, err := url.Parse(provider.LogIn(t, away, "ana"))
	must(t, err)
	var session []*http.Cookie
	eventually(t, "the other node reaches the identity server", func() bool {
		var status int
		status, _, session = visit(t, two, http.MethodGet, back.RequestURI(), attempt)
		return status == http.StatusSeeOther
	})
	wantStatus(one, "/audit", session, http.StatusOK)
	wantStatus(one, "/tokens", session, http.StatusForbidden)
	wantStatus(one, back.RequestURI(), attempt, http.StatusUnauthorized)

	visit(t, one, http.MethodPost, "/sign-out", session)
	wantStatus(two, "/audit", session, http.StatusSeeOther)
	one.kill()
	two.kill()
	wantStatus(startNode(), "/audit", session, http.StatusSeeOther)

	logged := one.logged() + two.logged()
	if !strings.Contains(logged, "sso:ana@fire.example") || strings.Contains(logged, "s3cret") || strings.Contains(logged, back.Query().Get("code")) {
		t.Errorf("the log must name the person, and hold neither the secret nor the code:\n%s", logged)
	}
}

func TestWrongSingleSignOnSettingsStopTheStart(t *testing.T) {
	for role, cause := range map[string]string{"desk": "GROUP=ROLE", "desk=user": "not a role of staff", "desk=editor@example.net": "not served"} {
		says(t, serveCommand(nil, "--data", t.TempDir(), "--sso-issuer", "https://127.0.0.1:1", "--sso-client-id", "cms", "--sso-role", role), 2, cause)
	}
}
