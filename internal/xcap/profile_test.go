package xcap_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/xcap/node"
)

const (
	ann      = "sip:ann@example.org"
	bob      = "sip:bob@example.org"
	profiles = "/org.3gpp.mcptt.user-profile/users/"
	services = "/org.3gpp.mcptt.service-config/"
)

// withAttr returns text with a new value for an attribute, given by its node selector.
func withAttr(t testing.TB, text, selector, value string) string {
	t.Helper()
	s, err := node.Parse(selector, "", "")
	provisiontest.Must(t, err)
	result, _, err := s.Put([]byte(text), []byte(strings.ReplaceAll(value, "&", "&amp;")))
	provisiontest.Must(t, err)
	return string(result)
}

// profile returns the starter as one of a user's profiles.
func profile(t testing.TB, kind mcs.Kind, user string, index int) string {
	return withAttr(t, withAttr(t, starter(t, kind), "*/@XUI-URI", user), "*/@user-profile-index", fmt.Sprint(index))
}

func profileURI(kind mcs.Kind, user string, index int) string {
	return fmt.Sprintf("/%s/users/%s/%s-%d.xml", kind.AUID(), url.QueryEscape(user), kind.Root(), index)
}

func (s *server) saveProfile(kind mcs.Kind, user string, index int) {
	s.Helper()
	s.put(profileURI(kind, user, index), kind.MediaType(), profile(s, kind, user, index)).is(201)
}

func TestEveryKindTakesEveryOperation(t *testing.T) {
	s := start(t, provision.Config{})
	for _, kind := range mcs.Kinds {
		uri, text := "/"+kind.AUID()+"/users/"+owner+"/fire.xml", starter(t, kind)
		if kind.IsProfile() {
			uri, text = profileURI(kind, ann, 1), profile(t, kind, ann, 1)
		} else if kind.IsService() {
			uri = "/" + kind.AUID() + "/global/" + kind.DocumentName(0)
		}
		tag := s.put(uri, kind.MediaType(), text).is(201).etag()
		s.get(uri, s.admin).equals(text).has("ETag", tag).has("Content-Type", kind.MediaType())

		child := uri + "/~~/" + kind.Root() + "/*[1]"
		element := s.get(child, s.admin).is(200).body
		s.put(child, elementType, element).is(200).has("ETag", tag)
		mark := uri + "/~~/" + kind.Root() + "/@v:mark?xmlns(v=urn:example:vendor)"
		s.put(mark, attrType, `"1"`, "If-Match", tag).is(201)
		s.get(mark, s.admin).equals(`"1"`)
		s.delete(mark).is(200)
		s.delete(uri).is(200)
		s.get(uri, s.admin).is(404)
	}
}

func TestProfileNames(t *testing.T) {
	s := start(t, provision.Config{})
	kind, token := mcs.MCPTTProfile, s.idms.Token(ann, auth.ScopePTT)
	const unnumbered = profiles + ann + "/mcptt-user-profile.xml"
	s.put(unnumbered, kind.MediaType(), profile(t, kind, ann, 4)).is(201)
	s.saveProfile(kind, ann, 7)
	for name, index := range map[string]string{
		"mcptt-user-profile-7.xml": "7", "mcptt-user-profile-7": "7", "user-profile-4.xml": "4", "mcptt-user-profile": "4", "user-profile": "4",
	} {
		s.get(profiles+ann+"/"+name, token).is(200, `user-profile-index="`+index+`"`)
	}
	s.get(profiles+"sip:"+ann+"/mcptt-user-profile-7.xml", token).is(200)
	s.get(profileURI(kind, ann, 5), token).is(404)
	s.get(profileURI(kind, ann, 256), token).is(404)

	s.put(profileURI(kind, bob, 4), kind.MediaType(), profile(t, kind, ann, 4)).conflict("constraint-failure", "Wrong User Profile URI")
	s.put(profileURI(kind, ann, 4)+"/~~/*/@XUI-URI", attrType, bob).conflict("constraint-failure", "Wrong User Profile URI")
	s.put(profileURI(kind, ann, 5), kind.MediaType(), profile(t, kind, ann, 6)).conflict("constraint-failure", "semantic error")
	s.put(unnumbered, kind.MediaType(), profile(t, kind, ann, 7)).conflict("constraint-failure", "semantic error")
	s.put(profiles+ann+"/mine.xml", kind.MediaType(), profile(t, kind, ann, 7)).conflict("constraint-failure", "")
	s.delete(unnumbered).conflict("constraint-failure", "")
	s.do(http.MethodDelete, profileURI(kind, ann, 7), token, "").is(403)
}

func TestThePreselectedProfile(t *testing.T) {
	s := start(t, provision.Config{})
	const mark = "/~~/*/Pre-selected-indication"
	kind := mcs.MCPTTProfile
	s.saveProfile(kind, ann, 1)
	s.saveProfile(kind, ann, 2)
	s.put(profileURI(kind, ann, 2)+mark, elementType, "<Pre-selected-indication/>").is(201)
	s.get(profiles+ann+"/mcptt-user-profile", s.idms.Token(ann, auth.ScopePTT)).is(200, `user-profile-index="2"`)
	s.put(profileURI(kind, ann, 1)+mark, elementType, "<Pre-selected-indication/>").conflict("constraint-failure", "semantic error")
}

func TestOddUsers(t *testing.T) {
	s := start(t, provision.Config{})
	for _, user := range []string{"tel:+358401234567", "sip:a&b;user=phone@example.org", "sip:päivi@example.org", "urn:example:a/b.xml"} {
		s.saveProfile(mcs.MCPTTProfile, user, 0)
		token := s.idms.Token(user, auth.ScopePTT)
		s.get(profiles+user+"/user-profile", token).equals(s.get(profileURI(mcs.MCPTTProfile, user, 0), token).is(200).body)
	}
}

func TestNoUserLearnsWhetherAnothersProfileExists(t *testing.T) {
	s := start(t, provision.Config{Domains: []string{"example.org", "example.net"}, Anonymous: provisiontest.Anonymous(t, "default-profile")})
	callers := [][]string{
		nil,
		{"Authorization", "Bearer " + s.idms.Token(ann, auth.ScopePTT)},
		{"Authorization", "Bearer " + s.token(provision.TokenInfo{Name: "ann", Role: auth.User, Identity: ann})},
		{"Authorization", "Bearer " + s.token(provision.TokenInfo{Name: "net", Role: auth.Server, Domain: "example.net"})},
		{"X-3GPP-Asserted-Identity", `"` + ann + `"`},
	}
	probe := func() (answers []string) {
		document := profileURI(mcs.MCPTTProfile, bob, 0)
		for _, caller := range callers {
			for _, uri := range []string{document, document + "/~~/*", document + "/~~/p:a", profiles + bob + "/user-profile", directory + bob + "/directory.xml"} {
				for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPut, http.MethodDelete} {
					got := s.do(method, uri, "", "", append(caller, "If-None-Match", "*")...)
					answers = append(answers, fmt.Sprintln(got.request, got.status, got.etag(), got.body))
				}
			}
		}
		return answers
	}
	before := probe()
	s.saveProfile(mcs.MCPTTProfile, bob, 0)
	for i, after := range probe() {
		if after != before[i] {
			t.Errorf("without the profile: %swith it: %s", before[i], after)
		}
	}
	s.get(profileURI(mcs.MCPTTProfile, bob, 0), "", callers[1]...).is(403)
	s.get(profileURI(mcs.MCPTTProfile, bob, 0), "", "X-3GPP-Asserted-Identity", `"`+bob+`"`).is(200)
}

func TestEachOrganisationHasItsServiceConfiguration(t *testing.T) {
	s := start(t, provision.Config{Domains: []string{"example.org", "example.net"}})
	mediaType, org := mcs.MCPTTService.MediaType(), starter(t, mcs.MCPTTService)
	net := strings.ReplaceAll(org, "example.org", "example.net")
	ofNet := s.token(provision.TokenInfo{Name: "net", Role: auth.Admin, Domain: "example.net"})
	const plain, inOrg, inNet = services + "global/service-config.xml", services + "global/example.org/service-config.xml", services + "global/Example.NET/service-config.xml"
	s.put(plain, mediaType, org).is(201)
	s.do(http.MethodPut, plain, ofNet, net, "Content-Type", mediaType).is(201)
	s.get(inOrg, s.admin).equals(org)
	s.get(inNet, s.admin).equals(net)

	user := s.idms.Token("sip:nia@example.net", auth.ScopePTT)
	s.get(plain, user).is(200, `domain="example.net"`)
	s.get(inOrg, user).is(403)
	s.get(plain, "").is(401)
	s.do(http.MethodPut, inNet, user, net, "Content-Type", mediaType).is(403)
	s.do(http.MethodPut, inOrg, ofNet, org, "Content-Type", mediaType).is(403)
	s.do(http.MethodDelete, inOrg, ofNet, "").is(403)
	s.put(inOrg, mediaType, net).conflict("constraint-failure", "semantic error")
	s.put(services+"global/example.org/fire/service-config.xml", mediaType, org).conflict("no-parent", "")
	s.put(services+"users/"+ann+"/service-config.xml", mediaType, org).conflict("constraint-failure", "invalid XUI")
	s.delete(services + "users/" + ann + "/service-config.xml").is(404)
}
