package xcap_test

import (
	"net/http"
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/testenv"
	"mcprov/internal/xmldoc"
)

// refuseAll makes every sort of bad write, and checks that none changes anything.
func refuseAll(s *server) {
	text := template(s, mcs.UEInit, wholeTAC)
	tag := s.put(fire, initType, text).is(201).etag()
	s.put(ueInit+owner+"/default.xml", initType, template(s, mcs.UEInit, "default")).is(201)
	version := s.service.Health().Version
	changed := func(oldNew ...string) string { return template(s, mcs.UEInit, wholeTAC, oldNew...) }
	const timers = fire + root + "/on-network/Timers"
	const ueType = "application/vnd.3gpp.mcptt-ue-config+xml"

	for _, c := range []struct{ uri, mediaType, body, element, phrase string }{
		{fire, initType, "", "not-well-formed", ""},
		{fire, initType, text[:len(text)/2], "not-well-formed", ""},
		{fire, initType, "<!DOCTYPE a><a/>", "not-well-formed", ""},
		{fire, initType, text + "<!-- \xe4 -->", "not-utf-8", ""},
		{fire, initType, strings.Replace(text, "UTF-8", "ISO-8859-1", 1), "not-utf-8", ""},
		{fire, initType, "<other/>", "schema-validation-error", ""},
		{fire, initType, changed(`domain="example.org"`, `domain="example.com"`), "constraint-failure", "unknown domain name"},
		{fire, initType, changed(` domain=`, ` XUI-URI="sip:eve@example.org" domain=`), "constraint-failure", "invalid XUI"},
		{ueInit + "sip:eve@example.org/fire.xml", initType, text, "constraint-failure", "invalid XUI"},
		{ueInit + "sip:eve@example.org/fire.xml" + root + "/@domain", attrType, `"example.org"`, "constraint-failure", "invalid XUI"},
		{"/org.3gpp.mcptt.ue-init-config/global/fire.xml", initType, text, "constraint-failure", "invalid XUI"},
		{"/org.3gpp.mcptt.ue-config/users/x/fire.xml", ueType, text, "constraint-failure", "invalid application id used"},
		{"/org.3gpp.mcptt.ue-config/users/x/fire.xml", initType, text, "constraint-failure", "invalid application id used"},
		{"/org.3gpp.mcptt.user-profile/users/x/fire.xml", mcs.MCPTTProfile.MediaType(), text, "constraint-failure", "invalid application id used"},
		{"/org.example.other/users/x/fire.xml", initType, text, "constraint-failure", "invalid application id used"},
		{ueInit + owner + "/" + radio, initType, text, "constraint-failure", ""},
		{ueInit + owner + "/a%2Fb.xml", initType, text, "constraint-failure", ""},
		{ueInit + owner + "/folder/fire.xml", initType, text, "no-parent", ""},
		{ueInit + owner + "/twin.xml", initType, text, "uniqueness-failure", ""},
		{ueInit + owner + "/twin.xml", initType, template(s, mcs.UEInit, "default"), "uniqueness-failure", ""},

		{ueInit + owner + "/none.xml" + root + "/name", elementType, "<name/>", "no-parent", ""},
		{copyURI + root + "/name", elementType, "<name/>", "no-parent", ""},
		{timers + "/a/b", elementType, "<b/>", "no-parent", ""},
		{timers + "/T100", elementType, "<T100>1", "not-xml-frag", ""},
		{timers + "/T100", elementType, "<T100>\xff</T100>", "not-utf-8", ""},
		{timers + "/T100", elementType, "<T101>1</T101>", "cannot-insert", ""},
		{timers + "/T100", elementType, "<T100>256</T100>", "constraint-failure", "syntactically incorrect timer value: T100"},
		{timers + "/T999", elementType, "<T999>1</T999>", "schema-validation-error", ""},
		{timers + "/a", elementType, strings.Repeat("<a>", 62) + strings.Repeat("</a>", 62), "constraint-failure", ""},
		{fire + root + "/@domain", attrType, `"<"`, "not-xml-att-value", ""},
		{fire + root + "/@domain", attrType, `"a--->&lt;b/>-"`, "constraint-failure", ""},
	} {
		s.put(c.uri, c.mediaType, c.body).conflict(c.element, c.phrase)
	}
	s.put(fire, initType, changed("<T100>1<", "<T100>300<", "<TFB2>", "<TFB2>x")).
		conflict("constraint-failure", "syntactically incorrect timer value: T100").is(409, "<!-- line ", "T100 is 300", "TFB2 is ")
	s.put(ueInit+owner+"/twin.xml", initType, text).is(409, `<exists field="mcptt-UE-initial-configuration/mcptt-UE-id`, "fire.xml")
	s.delete(timers+"/*[1]").conflict("cannot-delete", "")
	s.delete(fire+root).conflict("cannot-delete", "")
	s.delete(timers).is(409)
	s.delete(timers + "/T999").is(404)

	s.put(fire, "application/xml", text).is(415)
	s.put(fire, "", text).is(415)
	s.put(timers+"/T100", initType, "<T100>1</T100>").is(415)
	s.put(fire+root+"/@domain", elementType, `"example.org"`).is(415)
	s.put("/org.example.other/users/x/y.xml", "text/xml", "<other/>").is(404)
	s.put(timers+"/p:a", elementType, "<a/>").is(400)
	s.put(timers+"/T100", elementType, "<T100>2</T100>", "If-None-Match", "*").is(412)
	s.put(timers+"/T100", elementType, "<T100>2</T100>", "If-Match", `"other"`).is(412)
	s.put(fire, initType, strings.Repeat(" ", xmldoc.MaxSize+1), "Expect", "100-continue").is(413)
	for _, uri := range []string{timers + "/namespace::*", "/xcap-caps/global/index", directory + owner + "/directory.xml"} {
		s.put(uri, elementType, "<a/>").is(405).has("Allow", "GET, HEAD")
		s.delete(uri).is(405).has("Allow", "GET, HEAD")
	}

	s.get(fire, s.admin).equals(text).has("ETag", tag)
	if now := s.service.Health().Version; now != version {
		s.Errorf("the store went from version %d to %d", version, now)
	}
}

func TestRefusedWritesChangeNothing(t *testing.T) { refuseAll(start(t, provision.Config{})) }

func TestOurOwnDocumentsAreValidByTheirSchemas(t *testing.T) {
	s := start(t, provision.Config{})
	validate := func(schema, text string) {
		cmd := testenv.XMLLint(t, "--schema", testenv.Conformance(t, "xsd/"+schema), "-")
		cmd.Stdin = strings.NewReader(text)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s\n%s", text, out)
		}
	}
	validate("xcap-caps.xsd", s.get("/xcap-caps/global/index", "").is(200).body)
	refuseAll(s)
	validate("xcap-directory.xsd", s.get(directory+owner+"/directory.xml", s.admin).is(200, "<entry ").body)
	for _, report := range s.conflicts {
		validate("xcap-error.xsd", report)
	}
}

func TestWarningsTravelInHeaders(t *testing.T) {
	s := start(t, provision.Config{})
	got := s.put(fire, initType, template(t, mcs.UEInit, "", `PLMN="00101"`, `PLMN="001-01"`)).is(http.StatusCreated)
	if warnings := strings.Join(got.header.Values("Warning"), "\n"); !strings.HasPrefix(warnings, `299 mcprov "line `) || !strings.Contains(warnings, "001-01") {
		t.Errorf("the warnings are %s", warnings)
	}
}
