package console

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

func TestATokenIsGivenAnEnd(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	for name, form := range map[string]url.Values{
		"week":  {"expires": {"7d"}},
		"dated": {"expires": {"7d"}, "last_day": {"2099-07-31"}, "zone": {"Europe/Berlin"}},
	} {
		form.Set("name", name)
		form.Set("role", "technician")
		v.post("/tokens", v.post("/tokens", form).is(http.StatusOK).fields("step", "save")).has("Copy it now")
	}
	week, _ := v.service.TokenByName("week")
	dated, _ := v.service.TokenByName("dated")
	if week.Expires.Sub(week.Created) != 7*24*time.Hour || !dated.Expires.Equal(time.Date(2099, 7, 31, 22, 0, 0, 0, time.UTC)) {
		t.Errorf("they end at %s and %s", week.Expires, dated.Expires)
	}
	v.get("/tokens").has("2099-07-31T22:00:00Z", "Not yet", "by "+admin)
	v.post("/tokens", url.Values{"name": {"late"}, "role": {"admin"}, "last_day": {"2020-01-01"}}).is(http.StatusBadRequest).has("give a later end", `value="2020-01-01"`)
}

func TestASignInEndsWithItsToken(t *testing.T) {
	x := demoSite(t)
	x.addToken(provision.TokenInfo{Name: "brief", Role: auth.Technician, Lifetime: 2 * time.Second})
	v := x.signedIn("brief")
	token, _ := x.service.TokenByName("brief")
	time.Sleep(time.Until(token.Expires))
	v.get("/").leadsTo("/sign-in")
	v.post("/sign-in", url.Values{"token": {x.tokens["brief"]}}).is(http.StatusUnauthorized).has("has expired")
	x.signedIn(admin).get("/tokens").has("Expired")
}

func TestTheReviewOfARevocationOffersTheTokensThatItCreated(t *testing.T) {
	x := demoSite(t)
	x.addToken(provision.TokenInfo{Name: "contractor", Role: auth.Admin})
	contractor, _ := x.service.TokenHolder(auth.HashSecret(x.tokens["contractor"]))
	_, _, err := x.service.CreateToken(t.Context(), contractor, provision.TokenInfo{Name: "spare", Role: auth.Admin}, provision.WriteOptions{})
	provisiontest.Must(t, err)

	v := x.signedIn(admin)
	v.post("/tokens/revoke", url.Values{"name": {technician}}).lacks("with_created")
	review := v.post("/tokens/revoke", url.Values{"name": {"contractor"}}).has("spare", `name="with_created"`)
	v.save("/tokens/revoke", review.fields("with_created", "on")).lacks(`value="spare"`, `value="contractor"`)
}

func TestSigningOutEndsEveryCopyOfTheCookie(t *testing.T) {
	x := demoSite(t)
	leaving, staying := x.signedIn(technician), x.signedIn(technician)
	leaving.post("/sign-out", nil).leadsTo("/sign-in")
	leaving.get("/").leadsTo("/sign-in")
	visitor{anotherNode(t, x.service), leaving.cookie}.get("/").leadsTo("/sign-in")
	staying.get("/").is(http.StatusOK)
}

func TestASignOutWaitsForTheStore(t *testing.T) {
	x, st := busySite(t)
	v := x.signedIn(technician)
	st.down.Store(true)
	v.follow(v.post("/sign-out", nil)).has("will be told when it is back")
	v.get("/").leadsTo("/sign-in")
	st.down.Store(false)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		state, err := st.Load(t.Context())
		provisiontest.Must(t, err)
		if len(state.SignIns) == 1 && state.SignIns[0].Ended {
			break
		}
		if time.Now().After(deadline) {
			t.Fatal("the store was never told")
		}
	}
	v.get("/").leadsTo("/sign-in")
}
