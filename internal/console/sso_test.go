package console

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/auth/ssotest"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

var staffPeople = map[string]ssotest.Claims{
	"ana":     {"email": "ana@fire.example", "groups": []string{"everyone", "radio-admins", "workshop"}},
	"bo":      {"preferred_username": "bo", "groups": []string{"workshop"}},
	"cy":      {"email": "cy@fire.example", "groups": []string{"workshop", "desk"}},
	"visitor": {"email": "<b>vi</b>@fire.example", "groups": []string{"everyone", "Radio-Admins"}},
}

func ssoConfig(t testing.TB, p *ssotest.Provider) auth.Config {
	roles, err := auth.ParseGroupRoles("workshop=technician,radio-admins=admin,desk=editor@example.org")
	provisiontest.Must(t, err)
	return auth.Config{CACert: p.CAFile, SSO: auth.SSOConfig{
		Issuer: p.Issuer, ClientID: ssotest.ClientID, ClientSecret: ssotest.ClientSecret, Roles: roles, Contact: "the radio desk",
	}}
}

// withAuth returns another node of the site, with its own settings.
func (x *site) withAuth(cfg auth.Config) *site {
	a, err := auth.New(x.service, cfg)
	provisiontest.Must(x.t, err)
	x.t.Cleanup(a.Close)
	c, err := New(x.service, a, Config{Version: "test"})
	provisiontest.Must(x.t, err)
	router := gin.New()
	c.Register(router)
	return &site{Console: c, t: x.t, router: router, tokens: x.tokens}
}

// ssoSite is a site and its identity server.
type ssoSite struct {
	*site
	provider *ssotest.Provider
}

func newSSOSite(t *testing.T, options ssotest.Options, configure ...func(*auth.Config)) ssoSite {
	p := ssotest.Start(t, staffPeople, options)
	p.Register("http://example.com" + CallbackPath) // the Host of httptest.NewRequest
	cfg := ssoConfig(t, p)
	for _, change := range configure {
		change(&cfg)
	}
	return ssoSite{newSite(t, provisiontest.New(t, provision.Config{})).withAuth(cfg), p}
}

// cookieNamed returns nil unless the answer sets that cookie.
func (a answer) cookieNamed(name string) *http.Cookie {
	for _, cookie := range a.Result().Cookies() {
		if cookie.Name == name && cookie.Value != "" {
			return cookie
		}
	}
	return nil
}

// away returns a browser that has logged in at the identity server, and the address to which that sends it back.
func (x ssoSite) away(user, next string) (visitor, string) {
	x.t.Helper()
	begun := visitor{site: x.site}.get(address("/sign-in/sso", "next", next)).is(http.StatusSeeOther)
	return visitor{x.site, begun.cookieNamed(attemptCookie)}, x.provider.LogIn(x.t, begun.Header().Get("Location"), user)
}

func (x ssoSite) signedInAs(user string) visitor {
	x.t.Helper()
	v, back := x.away(user, "")
	return visitor{x.site, v.get(back).is(http.StatusSeeOther).cookieNamed(sessionCookie)}
}

func (a answer) refusesSignIn(status int, texts ...string) {
	a.t.Helper()
	if a.is(status).has(texts...).has("Access token").cookieNamed(sessionCookie) != nil {
		a.t.Errorf("%s began a session", a.request)
	}
}

func (v visitor) wantAccount(texts ...string) {
	v.t.Helper()
	_, account, _ := strings.Cut(v.get("/").is(http.StatusOK).Body.String(), `class="account"`)
	account, _, _ = strings.Cut(account, "</form>")
	for _, text := range texts {
		if !strings.Contains(account, text) {
			v.t.Errorf("want %q in %s", text, account)
		}
	}
}

func TestSingleSignOnWorksWithManyIdentityServers(t *testing.T) {
	for name, options := range map[string]ssotest.Options{
		"plain": {}, "a private authority": {TLS: true}, "claims only in UserInfo": {OnlyInUserInfo: true}, "a public client": {PublicClient: true},
	} {
		t.Run(name, func(t *testing.T) {
			x := newSSOSite(t, options, func(cfg *auth.Config) {
				if options.PublicClient {
					cfg.SSO.ClientSecret = ""
				}
			})
			x.signedInAs("ana").wantAccount("ana@fire.example", "Administrator")
			bo := x.signedInAs("bo")
			bo.wantAccount(">bo<", "Technician")
			bo.get("/tokens").is(http.StatusForbidden)
		})
	}
}

func TestSomeoneWithoutARoleIsToldWhomToAsk(t *testing.T) {
	x := newSSOSite(t, ssotest.Options{})
	v, back := x.away("visitor", "")
	got := v.get(back)
	got.refusesSignIn(http.StatusForbidden, "<b>vi</b>@fire.example", "ask the radio desk")
	if strings.Contains(got.Body.String(), "<b>") {
		t.Error("the name is markup")
	}
	again := visitor{x.site, got.cookieNamed(afreshCookie)}.get("/sign-in/sso")
	if !strings.Contains(again.Header().Get("Location"), "prompt=login") {
		t.Error("they cannot try another account")
	}
}

func TestASpoiledIDTokenIsRefused(t *testing.T) {
	for name, options := range map[string]ssotest.Options{"forged": {ForeignKey: true}, "of another sign-in": {WrongNonce: true}, "expired": {Expired: true}} {
		t.Run(name, func(t *testing.T) {
			v, back := newSSOSite(t, options).away("ana", "")
			v.get(back).refusesSignIn(http.StatusUnauthorized, "not valid for this sign-in")
		})
	}
}

func withParameter(t *testing.T, address, name, value string) string {
	u, err := url.Parse(address)
	provisiontest.Must(t, err)
	query := u.Query()
	query.Set(name, value)
	u.RawQuery = query.Encode()
	return u.String()
}

func TestAForgedOrLateResponseIsRefused(t *testing.T) {
	x := newSSOSite(t, ssotest.Options{})
	v, back := x.away("ana", "")
	other, othersBack := x.away("bo", "")
	others, err := url.Parse(othersBack)
	provisiontest.Must(t, err)

	const notAwaited = "not waiting for that answer"
	visitor{site: x.site}.get(back).refusesSignIn(http.StatusUnauthorized, notAwaited)
	visitor{site: x.site}.get(withParameter(t, back, "state", "")).refusesSignIn(http.StatusUnauthorized, notAwaited)
	other.get(back).refusesSignIn(http.StatusUnauthorized, notAwaited)
	v.get(withParameter(t, back, "code", "made-up")).refusesSignIn(http.StatusUnauthorized, "does not confirm")
	// Only PKCE tells this from the browser's own code.
	v.get(withParameter(t, back, "code", others.Query().Get("code"))).refusesSignIn(http.StatusUnauthorized, "does not confirm")
	v.get(withParameter(t, back, "iss", "https://a.invalid")).refusesSignIn(http.StatusUnauthorized, "not valid")
	v.get(withParameter(t, back, "error", "Call 555 0100")).lacks("555").refusesSignIn(http.StatusUnauthorized, "did not sign you in")
	if got := x.auth.Refused()["sso"]; got != 7 {
		t.Errorf("%d failures are counted, want 7", got)
	}

	v.get(back).leadsTo("/")
	x.skip(11 * time.Minute)
	other.get(othersBack).refusesSignIn(http.StatusUnauthorized, notAwaited)
}

func TestAResponseWorksAtAnyNodeButOnlyOnce(t *testing.T) {
	for _, options := range []ssotest.Options{{}, {ReusableCodes: true}} {
		x := newSSOSite(t, options)
		second := x.withAuth(ssoConfig(t, x.provider))
		v, back := x.away("ana", "")
		session := visitor{second, v.cookie}.get(back).is(http.StatusSeeOther).cookieNamed(sessionCookie)
		v.get(back).refusesSignIn(http.StatusUnauthorized, "been used")

		left := visitor{x.site, session}.post("/sign-out", nil)
		visitor{second, session}.get("/").leadsTo("/sign-in")
		v.get(back).refusesSignIn(http.StatusUnauthorized, "been used")
		next := visitor{x.site, left.cookieNamed(afreshCookie)}.get("/sign-in/sso")
		if !strings.Contains(next.Header().Get("Location"), "prompt=login") {
			t.Error("the next person at this browser would be signed in as the last")
		}
	}
}

func TestStaffSignInWhileTheStoreIsDown(t *testing.T) {
	plain, st := busySite(t)
	p := ssotest.Start(t, staffPeople, ssotest.Options{ReusableCodes: true})
	p.Register("http://example.com" + CallbackPath)
	x := ssoSite{plain.withAuth(ssoConfig(t, p)), p}
	st.down.Store(true)
	v, back := x.away("bo", "")
	visitor{x.site, v.get(back).is(http.StatusSeeOther).cookieNamed(sessionCookie)}.get("/templates").is(http.StatusOK)
	v.get(back).refusesSignIn(http.StatusUnauthorized, "been used")
}

func TestSingleSignOnLeadsOnlyToThisServer(t *testing.T) {
	x := newSSOSite(t, ssotest.Options{})
	for next, want := range map[string]string{
		"/devices?status=stale": "/devices?status=stale", "//a.invalid": "/", "https://a.invalid/": "/", `/\a.invalid`: "/",
		"/?" + strings.Repeat("&", 5000): "/",
	} {
		v, back := x.away("ana", next)
		v.get(withParameter(t, back, "next", "/tokens")).leadsTo(want)
	}
}

func TestTokensWorkWhileTheIdentityServerIsDown(t *testing.T) {
	x := newSSOSite(t, ssotest.Options{})
	ana := x.signedInAs("ana")
	v, back := x.away("bo", "")
	x.provider.Down.Store(true)
	v.get(back).refusesSignIn(http.StatusServiceUnavailable, "sign in with a token")
	ana.get("/").is(http.StatusOK)

	started := x.withAuth(ssoConfig(t, x.provider))
	visitor{site: started}.get("/sign-in/sso").refusesSignIn(http.StatusServiceUnavailable, "sign in with a token")
	started.signedIn(admin).get("/tokens").is(http.StatusOK)
}

func TestWrongSettingsAreNotBlamedOnThePerson(t *testing.T) {
	v, back := newSSOSite(t, ssotest.Options{}, func(cfg *auth.Config) { cfg.SSO.ClientSecret = "wrong" }).away("ana", "")
	v.get(back).refusesSignIn(http.StatusServiceUnavailable, "client ID or secret")
	untrusted := newSSOSite(t, ssotest.Options{TLS: true}, func(cfg *auth.Config) { cfg.CACert = "" })
	visitor{site: untrusted.site}.get("/sign-in/sso").refusesSignIn(http.StatusServiceUnavailable, "cannot be reached")
}

func TestASessionFollowsTodaysSettings(t *testing.T) {
	x := newSSOSite(t, ssotest.Options{})
	ana := x.signedInAs("ana")
	demoted, otherIssuer := ssoConfig(t, x.provider), ssoConfig(t, x.provider)
	demoted.SSO.Roles, otherIssuer.SSO.Issuer = demoted.SSO.Roles[:1], x.provider.Issuer+"/other"
	visitor{x.withAuth(demoted), ana.cookie}.wantAccount("Technician")
	visitor{x.withAuth(otherIssuer), ana.cookie}.get("/").leadsTo("/sign-in")
	visitor{x.withAuth(auth.Config{}), ana.cookie}.get("/").leadsTo("/sign-in")
	x.skip(12*time.Hour + time.Second)
	ana.get("/").leadsTo("/sign-in")
}

func TestSomeoneWithSeveralRolesChoosesAmongThem(t *testing.T) {
	cy := newSSOSite(t, ssotest.Options{}).signedInAs("cy")
	cy.wantAccount("Editor · example.org", "/sign-in/role")
	cy.get("/sign-in/role").has(`value="technician"`)
	cy.post("/sign-in/role", url.Values{"role": {"editor"}}).is(http.StatusForbidden)
	switched := visitor{cy.site, cy.post("/sign-in/role", url.Values{"role": {"technician"}}).cookieNamed(sessionCookie)}
	switched.wantAccount("Technician")
	switched.post("/sign-out", nil)
	cy.get("/").leadsTo("/sign-in")
}

func TestAPersonIsNamedAndCanBeSignedOut(t *testing.T) {
	x := newSSOSite(t, ssotest.Options{})
	ana := x.signedInAs("ana")
	ana.post("/tokens", ana.post("/tokens", url.Values{"name": {"script"}, "role": {"editor"}}).fields("step", "save")).has("Copy it now")
	v := x.signedIn(admin)
	v.get("/audit?actor=ana@fire.example").has("sso:ana@fire.example", "the token script")
	v.save("/tokens/revoke", url.Values{"name": {"sso:ana@fire.example"}, "with_created": {"on"}}).lacks(`value="script"`)
	ana.get("/").leadsTo("/sign-in")
}

// ssoJourney crosses from one site to another and back, under the console's policy and the browser's rules for cookies.
func ssoJourney(b *tab) {
	p := ssotest.Start(b.t, staffPeople, ssotest.Options{})
	server := httptest.NewServer(b.withAuth(ssoConfig(b.t, p)).router)
	b.t.Cleanup(server.Close)
	p.Register(server.URL + CallbackPath)
	b.url = server.URL
	logIn := func(status int64, user string) {
		b.press("Sign in with")
		b.sees("Staff login")
		b.load(status, typeInto("[name=user]", user+kb.Enter))
	}
	signOut := chromedp.Click(chromedp.CSS(".account button"))

	b.open("/tokens")
	b.inspect("sign-in-sso")
	logIn(403, "visitor")
	b.sees("ask the radio desk")
	b.inspect("sign-in-no-role")
	logIn(200, "ana")
	b.sees("New token")
	b.do(set("#new-token [name=expires]", "7d"))
	b.load(200, typeInto("#new-token [name=name]", "contractor"+kb.Enter))
	b.sees("for 7 days")
	b.press("Create")
	b.press("Done")
	b.sees("by sso:ana@fire.example")
	b.inspect("tokens-sso")
	b.load(200, typeInto("#leaver [name=name]", "ana@fire.example"+kb.Enter))
	b.sees("leaves 1 token")
	b.inspect("sign-out-person")
	b.press("Revoke those too")
	b.sees("(contractor)", "!leaves")
	b.open("/audit")
	b.sees("sso:ana@fire.example")

	b.load(200, signOut)
	b.open("/audit")
	logIn(200, "cy")
	b.load(200, chromedp.Click(chromedp.CSS(".account a")))
	b.inspect("roles")
	b.press("Switch")
	b.load(403, chromedp.Navigate(b.url+"/audit"))
	b.load(200, signOut)
}
