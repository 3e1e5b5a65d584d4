package console

import (
	"net/http"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

const fireDomain, policeDomain = "fire.test", "police.test"

// sharedSite has two domains, each with a main.xml that holds one radio of the same TAC.
func sharedSite(t *testing.T) *site {
	x := newSite(t, provisiontest.New(t, provision.Config{Domains: []string{fireDomain, policeDomain}}))
	for domain, imei := range map[string]string{fireDomain: fireRadio, policeDomain: policeRadio} {
		provisiontest.Save(t, x.service, "main", starter(t, mcs.UEInit, domain))
		x.register(rangefile.Row{Line: 1, Range: ueid.Instance(deviceOf(t, imei)), Template: domain + "/ue-init/main"})
	}
	return x
}

func TestNamesakesAreToldApartByDomain(t *testing.T) {
	v := sharedSite(t).signedIn(technician)
	v.get(readingPages["compare"]).has("Radio A · fire.test", "Radio B · police.test", "police.test, revision 1")
	v.get("/ranges/tacs").has("ue-init · fire.test", "ue-init · police.test")
}

func TestChosenDomainFollowsARadio(t *testing.T) {
	v := sharedSite(t).signedIn(technician)
	v.get("/devices/"+defaultRadio+"?domain=police.test").has("/compare?a="+defaultRadio+"&domain=police.test", "/ranges/tacs/86000000?domain=police.test")
	v.get(address("/compare", "a", defaultRadio, "b", fireRadio, "domain", policeDomain)).
		has("Radio A · police.test", "Radio B · fire.test", `name="domain" value="police.test"`)
}

func TestAnUnansweredRadioIsShownInTheDomainThatItAsked(t *testing.T) {
	x := sharedSite(t)
	v, page := x.signedIn(technician), "/devices/"+defaultRadio
	if _, err := provisiontest.Deliver(x.service, provision.Ask{Who: provisiontest.Admin, Device: deviceOf(t, defaultRadio), Kind: mcs.UEInit, Host: policeDomain}); err == nil {
		t.Fatal("a radio without a range or a default got something")
	}
	v.get(page).is(http.StatusOK).has("Unmatched", policeDomain+" has no default")
}

func TestOneDomainsPagesDoNotSpeakForTheOthers(t *testing.T) {
	x := sharedSite(t)
	x.addToken(provision.TokenInfo{Name: "police.tech", Role: auth.Technician, Domain: policeDomain})
	v := x.signedIn("police.tech")
	v.get(readingPages["tac-map"]).has("Only the ranges of police.test").lacks(fireDomain)
	v.get("/devices/" + defaultRadio).has("on record for police.test")
	v.get(demoPage).is(http.StatusForbidden).has("<h1>Not allowed")
	x.signedIn(technician).get(readingPages["tac-map"]).is(http.StatusOK).lacks("Only the ranges")
}
