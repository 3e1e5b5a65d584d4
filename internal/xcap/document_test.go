package xcap_test

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

func TestATemplatesLife(t *testing.T) {
	s := start(t, provision.Config{})
	text := template(t, mcs.UEInit, wholeTAC)
	s.get(copyURI, "").is(404)
	s.put(fire, initType, text, "If-Match", "*").is(412)
	first := s.put(fire, initType+"; charset=utf-8", text, "If-None-Match", "*").is(201).etag()
	s.get(fire, s.admin).equals(text).has("ETag", first).has("Content-Type", initType).has("Cache-Control", "no-cache")
	s.get(fire, s.admin, "If-None-Match", `"x", W/`+first).is(304).has("ETag", first)
	s.put(fire, initType, text, "If-None-Match", "*").is(412)
	s.put(fire, initType, text).equals("").has("ETag", first)

	second := s.put(fire, initType, text+"<!-- 2 -->", "If-Match", first).equals("").etag()
	s.put(fire, initType, text, "If-Match", first).is(412)
	s.delete(fire, "If-Match", first).is(412)
	s.delete(fire, "If-Match", second).equals("").has("ETag", "")
	s.delete(fire).is(404)
	s.get(fire, s.admin).is(404)
	s.get(copyURI, "").is(404)
}

func TestADevicesCopy(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, wholeTAC)).is(201)
	got := s.get(copyURI, "").is(200, ` Instance-ID-URN="`+radio+`"`).has("Content-Type", initType)
	if strings.Contains(got.body, "<!--") || strings.Contains(got.body, "01234567<") {
		t.Errorf("the copy holds comments or claims: %s", got.body)
	}
	for _, name := range []string{"01234567000042", "012345670000429.xml", "urn%3Agsma%3Aimei%3A01234567-000042-0%3Bsvn=07", "%3C" + radio + "%3E"} {
		s.get(ueInit+"x/"+name, "").equals(got.body).has("ETag", got.etag()).has("Content-Length", strconv.Itoa(len(got.body)))
	}
	s.get(copyURI, "", "If-None-Match", got.etag()).is(304)
	s.get(ueInit+"x/01234567000043", "", "If-None-Match", got.etag()).is(200)
	s.get(ueInit+"x/urn:gsma:imei:0123456-000042-0", "").is(400)
	s.delete(copyURI).is(404)

	s.put(fire+root+"/on-network/Timers/T100", elementType, "<T100>77</T100>").is(200)
	s.get(copyURI, "", "If-None-Match", got.etag()).is(200, "<T100>77</T100>")
}

func TestOnlyAWholeGETIsADelivery(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, wholeTAC)).is(201)
	head := s.do(http.MethodHead, ueInit+"x/01234567000001", "", "").equals("")
	s.get(ueInit+"x/01234567000002"+root, "").is(200)
	head.has("Content-Length", strconv.Itoa(len(s.get(copyURI, "").body)))
	provisiontest.Must(t, s.service.Close(t.Context()))
	if n := s.service.Health().DeliveriesRecorded; n != 1 {
		t.Errorf("%d deliveries", n)
	}
}

func TestWhatANameStandsFor(t *testing.T) {
	s := start(t, provision.Config{})
	technician := s.token(provision.TokenInfo{Name: "tech", Role: auth.Technician})
	user := s.idms.Token(owner, auth.ScopePTT)
	master, claimed := template(t, mcs.UEInit, "default"), template(t, mcs.UEInit, wholeTAC)
	const defaultURI = ueInit + owner + "/DEFAULT-MCPTT-INITIAL-UE.xml"
	s.put(defaultURI, initType, master).is(201)
	s.put(fire, initType, claimed).is(201)

	copied := s.get(ueInit+"mcptt_UE_id/mcptt_UE_id", "").is(200).body
	s.get(defaultURI, s.admin).equals(master)
	s.get(defaultURI, "").equals(copied)
	s.get(defaultURI, technician).equals(copied)
	s.get(ueInit+"x/DEFAULT-MCPTT-UE.xml", s.admin).equals(copied)

	s.get(fire, technician).equals(claimed)
	s.get(ueInit+"sip:other@example.org/fire.xml", s.admin).is(404)
	for _, uri := range []string{fire, ueInit + owner + "/none.xml", fire + root} {
		s.get(uri, "").is(401)
		s.get(uri, "wrong").is(401)
		s.get(uri, user).is(403)
		for _, method := range []string{http.MethodPut, http.MethodDelete} {
			s.do(method, uri, "", claimed).is(401)
			s.do(method, uri, technician, claimed).is(403)
		}
	}
}

func TestOddXUIs(t *testing.T) {
	s := start(t, provision.Config{})
	text := template(t, mcs.UEInit, "")
	for i, xui := range []string{"tel:+358401234567", "sip:a&b;user=phone@example.org", "sip:päivi@例え.example", "sip:100%25@example.org", "sip:~~@example.org"} {
		name := "/t" + strconv.Itoa(i) + "+ä.xml"
		encoded := ueInit + url.QueryEscape(xui) + name
		s.put(encoded, initType, text).is(201)
		s.get(ueInit+strings.ReplaceAll(xui, "%", "%25")+name, s.admin).equals(text)
		s.get(encoded+"/%7e%7E/*%2F@domain", s.admin).equals(`"example.org"`)
	}
	s.get(ueInit+"tel:%20358401234567/t0+ä.xml", s.admin).is(404)
}

func TestPathsThatNameNothing(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, "default")).is(201)
	for _, path := range []string{
		"/", "/resource-lists/users/x/index", "/org.3gpp.mcptt.ue-init-config", ueInit, ueInit + "x", ueInit + "x/", ueInit + "/x",
		"/org.3gpp.mcptt.ue-init-config/global/fire.xml", "/org.3gpp.mcptt.ue-init-config/other/x/y", fire + "/~~", fire + "/~~/", fire + "/~~/a[]",
		"/xcap-caps/users/x/index", "/xcap-caps/global/other", "/org.3gpp.mcptt.user-profile/users/x/other.xml",
	} {
		s.get(path, "").is(404)
	}
	s.do(http.MethodPost, fire, s.admin, "").is(405).has("Allow", "GET, HEAD, PUT, DELETE")
}

func TestTheRootMayBeAnyPath(t *testing.T) {
	for _, path := range []string{"/", "/cms/xcap/"} {
		s := serve(t, provisiontest.Demo(t), path)
		s.get(copyURI, "").is(200)
		s.get(ueInit+"a%2Fb/"+radio, "").is(200)
		s.get("/xcap-caps/global/index", "").is(200)
		s.get("/org.example.other/users/x/y", "").is(404)
		s.url.Path = ""
		for _, other := range []string{"/", "/api/v1/templates", "/devices/users/x", "/style.css", "/cms/xcapx/y"} {
			s.get(other, "").is(http.StatusTeapot)
		}
	}
}

func TestTemplatesOfTwoDomains(t *testing.T) {
	s := start(t, provision.Config{Domains: []string{"example.org", "example.net"}})
	ofNet := s.token(provision.TokenInfo{Name: "net", Role: auth.Admin, Domain: "example.net"})
	org, net := template(t, mcs.UEInit, "default"), template(t, mcs.UEInit, "default", `domain="example.org"`, `domain="example.net"`)
	const netURI = ueInit + "sip:ops@example.net/fire.xml"
	s.put(fire, initType, org).is(201)
	s.put(fire, initType, net).conflict("constraint-failure", "semantic error")
	s.do(http.MethodPut, netURI, ofNet, net, "Content-Type", initType).is(201)
	s.get(netURI, s.admin).equals(net)
	s.get(fire, s.admin).equals(org)
	s.get(fire, ofNet).is(404)
	s.do(http.MethodPut, fire, ofNet, org, "Content-Type", initType).is(403)
	s.do(http.MethodDelete, fire, ofNet, "").is(409)
	s.get(copyURI, "", "Host", "cms.example.net").is(200, `domain="example.net"`)
	s.get(copyURI, "").is(200, `domain="example.org"`)
}
