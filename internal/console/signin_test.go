package console

import (
	"crypto/tls"
	"net/http"
	"net/url"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

func (x *site) skip(d time.Duration) {
	later := x.now().Add(d)
	x.now = func() time.Time { return later }
}

func TestOnlyStaffSignIn(t *testing.T) {
	x := demoSite(t)
	x.addToken(provision.TokenInfo{Name: "alice", Role: auth.User, Identity: "sip:alice@example.org"})
	x.addToken(provision.TokenInfo{Name: "as", Role: auth.Server})
	for secret, status := range map[string]int{x.tokens["alice"]: 403, x.tokens["as"]: 403, "mcprov_WRONG": 401} {
		got := visitor{site: x}.post("/sign-in", url.Values{"token": {secret}}).is(status).has("Access token").lacks(secret)
		if cookies := got.Result().Cookies(); len(cookies) > 0 {
			t.Errorf("a refused sign-in set %v", cookies)
		}
	}
	visitor{site: x}.get(x.SignInLink("alice")).is(http.StatusUnauthorized)
}

func TestCookieAttributes(t *testing.T) {
	x := demoSite(t)
	for _, secure := range []bool{false, true} {
		req := formRequest("/sign-in", url.Values{"token": {x.tokens[admin]}})
		if secure {
			req.TLS = &tls.ConnectionState{}
		}
		c := visitor{site: x}.do(req).Result().Cookies()[0]
		if !c.HttpOnly || c.SameSite != http.SameSiteLaxMode || c.MaxAge != 12*60*60 || c.Secure != secure {
			t.Errorf("with TLS %t the cookie is %v", secure, c)
		}
	}
}

func TestSignInEnds(t *testing.T) {
	for name, end := range map[string]func(visitor){
		"expired": func(v visitor) { v.skip(2 * time.Minute) },
		"altered": func(v visitor) { v.cookie.Value = v.cookie.Value[4:8] + v.cookie.Value[4:] },
		"token revoked, and its name given again": func(v visitor) {
			_, err := v.service.RevokeToken(t.Context(), provisiontest.Admin, technician, provision.WriteOptions{})
			provisiontest.Must(t, err)
			v.addToken(provision.TokenInfo{Name: technician, Role: auth.Technician})
		},
		"signed out": func(v visitor) { *v.cookie = *v.post("/sign-out", nil).Result().Cookies()[0] },
	} {
		t.Run(name, func(t *testing.T) {
			v := demoSite(t).signedIn(technician)
			v.skip(12*time.Hour - time.Minute)
			v.get("/").is(http.StatusOK)
			end(v)
			v.get("/").leadsTo("/sign-in")
		})
	}
}

func TestCookieWorksOnEveryNodeOfOneInstallation(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	visitor{anotherNode(t, v.service), v.cookie}.get("/").is(http.StatusOK)

	other, secret := demoSite(t), "the-same-secret-in-two-installations"
	for _, x := range []*site{v.site, other} {
		_, err := x.service.SetFirstToken(t.Context(), secret, true)
		provisiontest.Must(t, err)
	}
	v.tokens[provision.FirstToken] = secret
	visitor{other, v.signedIn(provision.FirstToken).cookie}.get("/").leadsTo("/sign-in")
}

func TestSignInLinkWorksOnceAndNotForLong(t *testing.T) {
	v := visitor{site: demoSite(t)}
	link, late := v.SignInLink(admin), v.SignInLink(admin)
	v.follow(v.get(link)).has("Recent changes")
	v.get(link).is(http.StatusUnauthorized).has("used or has expired")
	v.skip(16 * time.Minute)
	v.get(late).is(http.StatusUnauthorized)
}

func TestSignInLeadsOnlyToThisServer(t *testing.T) {
	v := visitor{site: demoSite(t)}
	shared := demoPage + "?filter=https://kms"
	form := v.follow(v.get(shared)).fields("token", v.tokens[technician])
	v.post("/sign-in", form).leadsTo(shared)
	for _, next := range []string{"//a.invalid", "https://a.invalid/", `/\a.invalid`, "/\t/a.invalid", `/x/../\a.invalid`, "javascript:1", "a.invalid"} {
		form.Set("next", next)
		v.post("/sign-in", form).leadsTo("/")
	}
}
