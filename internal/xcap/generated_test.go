package xcap_test

import (
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/xmldoc"
)

const directory = "/org.openmobilealliance.xcap-directory/users/"

func TestCapabilities(t *testing.T) {
	s := start(t, provision.Config{})
	const caps = "/xcap-caps/global/index"
	got := s.get(caps, "").has("Content-Type", "application/xcap-caps+xml").
		is(200, "<auid>org.3gpp.mcvideo.service-config</auid>", "<namespace>"+initNamespace+"</namespace>")
	s.get(caps, "", "If-None-Match", got.etag()).is(304)
	s.get(caps+"/~~/xcap-caps/auids/auid[1]", "").equals("<auid>xcap-caps</auid>")
}

// listed follows each entry of a directory, checks its tag, and returns the documents' names.
func (s *server) listed(xui, token string) string {
	s.Helper()
	got := s.get(directory+xui+"/directory.xml", token).is(200).has("Content-Type", "application/vnd.oma.xcap-directory+xml")
	doc, err := xmldoc.Parse([]byte(got.body))
	provisiontest.Must(s, err)
	var names []string
	for _, entry := range doc.FindElements("//entry") {
		uri := strings.TrimPrefix(entry.SelectAttrValue("uri", ""), s.url.String())
		s.get(uri, token).is(200).has("ETag", entry.SelectAttrValue("etag", ""))
		names = append(names, uri[strings.LastIndexByte(uri, '/')+1:])
	}
	return strings.Join(names, " ")
}

func TestDirectory(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(ueInit+ann+"/a%20b.xml", initType, template(t, mcs.UEInit, "")).is(201)
	s.put(fire, initType, template(t, mcs.UEInit, "")).is(201)
	s.saveProfile(mcs.MCPTTProfile, ann, 1)
	s.saveProfile(mcs.MCVideoProfile, ann, 2)
	s.saveProfile(mcs.MCPTTProfile, bob, 3)
	ptt := s.idms.Token(ann, auth.ScopePTT)
	for token, want := range map[string]string{
		s.admin: "a%20b.xml mcptt-user-profile-1.xml mcvideo-user-profile-2.xml",
		s.token(provision.TokenInfo{Name: "as", Role: auth.Server}): "mcptt-user-profile-1.xml mcvideo-user-profile-2.xml",
		ptt: "mcptt-user-profile-1.xml",
	} {
		if got := s.listed(ann, token); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	s.get(directory+ann+`/directory.xml/~~/xcap-directory/folder[@auid="org.3gpp.mcptt.user-profile"]`, ptt).is(200, "<entry ")
	s.get(directory+ann+"/directory.xml", "").is(401)
	s.get(directory+ann+"/index", ptt).is(404)
}
