package console

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

func TestOneValueAcrossTemplates(t *testing.T) {
	x := demoSite(t)
	v := x.signedIn(admin)
	v.get("/values?path=key+management").has("URI of the key management server").lacks("Floor release")
	v.get("/values?path=Colour").is(http.StatusBadRequest).has("the path of no value")
	page := v.get("/values?path=kms").has("OnNetwork/AppServerInfo/KMS", "5 templates", "5 different values", "https://kms.rail.example.org")
	x.signedIn(technician).get("/values?path=kms").has("https://kms.rail.example.org").lacks("Review")

	v.post("/values", page.controls()).is(http.StatusBadRequest).has("Type the new value")
	form := page.controls("value", "no URI")
	form.Del("in:example.org/ue-init/rail.xml")
	refused := v.post("/values", form).is(http.StatusUnprocessableEntity).has("command.xml", "absolute URI", `value="no URI"`)
	after := v.save("/values", refused.controls("value", "https://ann:hunter2@k.example.org"))
	after.has("2 different values", "https://kms.rail.example.org", "https://ann:********@k.example.org").lacks("hunter2")
	if !strings.Contains(x.text(fire), "<kms>https://ann:hunter2@k.example.org</kms>") {
		t.Errorf("saved:\n%s", x.text(fire))
	}

	review := v.post("/values", v.get("/values?kind=mcptt-profile&path=ParticipantType").controls("unset", "on")).is(http.StatusOK)
	v.follow(v.post("/values", review.fields("step", "save"))).has("3 documents", "absent", "0 different values")
}

func TestProfilesAreListedAndImported(t *testing.T) {
	x := demoSite(t)
	v := x.signedIn(admin)
	staff := "Unit,Call sign\n"
	for i := 60; i > 0; i-- {
		staff += fmt.Sprintf("u%d,<b>Ladder %[1]d\n", i)
	}
	pattern := provision.Ref{Kind: mcs.MCPTTProfile, User: "sip:default@example.org", Name: "mcptt-user-profile-0.xml"}
	form := url.Values{"from": {"example.org/" + pattern.String()}, "user": {"sip:{Unit}@example.org"}, "values": {"UserAlias={Call sign}"}}
	v.get("/profiles/import").has(`value="` + form.Get("from"))
	v.upload("/profiles/import", form, "staff.csv", []byte(staff+"u 0,x\n")).is(http.StatusUnprocessableEntity).has("Row 62", "UserAlias={Call sign}")
	review := v.upload("/profiles/import", form, "staff.csv", []byte(staff)).is(http.StatusOK).has("60 new documents", "and 48 others")
	v.follow(v.upload("/profiles/import", review.fields("step", "save"), "staff.csv", []byte(staff))).has("of 62 users", "Next page")

	found := v.get("/profiles?search=LADDER+1").has("15 profiles of 15 users").lacks("sip:u2@")
	if text := found.main(); strings.Index(text, ">sip:u1@") > strings.Index(text, ">sip:u10@") || strings.Contains(found.Body.String(), "<b>Ladder") {
		t.Errorf("the list is:\n%s", text)
	}
	v.get("/profiles/import").lacks("sip:u1@")
	v.get("/documents").has("MCPTT service configuration").lacks("sip:")
	v.get("/documents?user=sip:u1@example.org").leadsTo("/profiles?user=sip%3Au1%40example.org")
}
