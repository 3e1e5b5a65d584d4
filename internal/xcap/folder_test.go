package xcap_test

import (
	"net/http"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

// TS 24.484 8.4.2.9
func TestAnOrganisationNamesItsFolder(t *testing.T) {
	s := start(t, provision.Config{Domains: []string{"example.org", "example.net"}})
	in := func(folder string) string {
		return "/org.3gpp.mcptt.service-config/global/" + folder + "/service-config.xml"
	}
	mediaType, org := mcs.MCPTTService.MediaType(), starter(t, mcs.MCPTTService)
	net := strings.ReplaceAll(org, "example.org", "example.net")

	s.get(in("mcorg12345"), s.admin).is(404)
	s.put(in("mcorg12345"), mediaType, net).is(201)
	s.get(in("MCorg12345"), s.admin).equals(net)
	s.get(in("example.net"), s.admin).equals(net)
	s.get(in("mcorg12345"), s.idms.Token("sip:nia@example.net", auth.ScopePTT)).is(200, `domain="example.net"`)
	s.get(in("mcorg12345"), s.idms.Token("sip:ann@example.org", auth.ScopePTT)).is(403)

	// The folder is the organisation's, for every service.
	provisiontest.Save(t, s.service, "", []byte(strings.ReplaceAll(starter(t, mcs.MCDataService), "example.org", "example.net")))
	s.get("/org.3gpp.mcdata.service-config/global/mcorg12345/service-config.xml", s.admin).is(200, `domain="example.net"`)
	s.put(in("mcorg12345"), mediaType, org).conflict("constraint-failure", "semantic error")
	ofOrg := s.token(provision.TokenInfo{Name: "org", Role: auth.Admin, Domain: "example.org"})
	s.do(http.MethodPut, in("mcorg12345"), ofOrg, org, "Content-Type", mediaType).is(403)
	s.do(http.MethodPut, in("other"), ofOrg, net, "Content-Type", mediaType).is(403)

	// Other ways to save the document keep it.
	const alias = "/~~/*/*/common/min-length-alias"
	provisiontest.Save(t, s.service, "", []byte(net+"<!-- again -->"))
	s.put(in("mcorg12345")+alias, elementType, "<min-length-alias>9</min-length-alias>").is(200)
	s.put(in("example.net"), mediaType, net).is(200)
	s.get(in("mcorg12345"), s.admin).equals(net)

	s.put(in("rail"), mediaType, net).is(200)
	s.get(in("mcorg12345"), s.admin).is(404)
	s.delete(in("rail")).is(200)
	s.get(in("rail"), s.admin).is(404)
	_, err := s.service.Undo(t.Context(), provisiontest.Admin, s.service.Health().Version, provision.WriteOptions{})
	provisiontest.Must(t, err)
	s.get(in("rail"), s.admin).equals(net)
}
