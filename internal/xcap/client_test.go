package xcap_test

import (
	"bufio"
	"bytes"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/testenv"
)

const (
	uuid        = "3f2b8c1e-5a47-4d09-9b6e-7c1d2e8f4a60"
	tel         = "tel:+821012345678"
	defaultUser = "urn:example:anyone/default.xml"
	ueConfig    = "/org.3gpp.mcptt.ue-config/users/"
)

// equipped returns a server with a document of every kind. Templates are titled "claimed" or "default".
func equipped(t *testing.T, root string) *server {
	s := serve(t, provisiontest.New(t, provision.Config{Anonymous: provisiontest.Anonymous(t, "ue-init", "default-profile")}), root)
	for _, kind := range mcs.UEKinds {
		for title, claims := range map[string]string{"default": "default", "claimed": "<Instance-ID-URN>urn:uuid:" + uuid + "</Instance-ID-URN>"} {
			uri := "/" + kind.AUID() + "/users/" + owner + "/" + title + ".xml"
			s.put(uri, kind.MediaType(), strings.Replace(template(t, kind, claims), "sip:default@example.org", defaultUser, 1)).is(201)
			s.put(uri+"/~~/*/name", elementType, "<name>"+title+"</name>").is(200)
		}
	}
	for _, user := range []string{ann, tel, defaultUser} {
		s.saveProfile(mcs.MCPTTProfile, user, 0)
		s.saveProfile(mcs.MCVideoProfile, user, 0)
	}
	provisiontest.Save(t, s.service, "", []byte(starter(t, mcs.MCPTTService)))
	provisiontest.Save(t, s.service, "", []byte(starter(t, mcs.MCVideoService)))
	return s
}

func TestEachClientsSequence(t *testing.T) {
	type step struct {
		path     string
		loggedIn bool
		want     string
	}
	const claimed, unclaimed, service = "<name>claimed</name>", "<name>default</name>", "<service-configuration-info"
	e := url.QueryEscape
	for name, client := range map[string]struct {
		root, user string
		steps      []step
	}{
		"TS 24.484": {"/xcap-root", ann, []step{
			{ueInit + "sip:urn:uuid:" + uuid + "/urn:uuid:" + uuid, false, claimed},
			{ueConfig + ann + "/urn:uuid:" + uuid, true, claimed},
			{profiles + ann + "/mcptt-user-profile-0.xml", true, `XUI-URI="` + ann},
			{services + "global/service-config.xml", true, service},
			{services + "global/example.org/service-config.xml", true, service},
			{"/org.3gpp.mcvideo.ue-config/users/" + ann + "/" + radio, true, unclaimed},
			{"/org.3gpp.mcvideo.user-profile/users/" + ann + "/mcvideo-user-profile-0.xml", true, "<mcvideo-user-profile"},
			{"/org.3gpp.mcvideo.service-config/global/mcvideo-service-config.xml", true, "mcvideoServiceConfig"},
		}},
		"MCOP": {"/", ann, []step{
			{ueInit + "mcptt_UE_id/mcptt_UE_id", false, unclaimed},
			{ueInit + uuid + "/" + uuid, false, claimed},
			{profiles + defaultUser + "/mcptt-user-profile.xml", false, `XUI-URI="` + defaultUser},
			{profiles + defaultUser + "/mcptt-user-profile-0.xml", false, `XUI-URI="` + defaultUser},
			{ueConfig + uuid + "/" + uuid, true, claimed},
			{profiles + ann + "/mcptt-user-profile", true, `XUI-URI="` + ann},
		}},
		"CIMS": {"/", tel, []step{
			{ueInit + e("sip:urn:uuid:"+uuid) + "/" + e("urn:uuid:"+uuid), false, claimed},
			{profiles + e(tel) + "/user-profile", true, `XUI-URI="` + tel},
			{services + "users/" + e(tel) + "/service-config", true, service},
		}},
		"a handset":            {"/xcap-root", ann, []step{{ueInit + "sip:" + uuid + "/" + uuid, false, claimed}}},
		"a conformance tester": {"/xcap-root", ann, []step{{ueConfig + ann + "/mcptt-ue-configuration.xml", true, unclaimed}}},
	} {
		t.Run(name, func(t *testing.T) {
			s := equipped(t, client.root)
			for _, step := range client.steps {
				var token string
				if step.loggedIn {
					s.get(step.path, "").is(401)
					token = s.idms.Token(client.user, "openid "+auth.ScopePTT+" "+auth.ScopeVideo)
				}
				tag := s.get(step.path, token, "Accept", "text/xml", "Accept", "*/*").is(200, step.want).etag()
				s.get(step.path, token, "If-None-Match", tag).is(304)
			}
		})
	}
}

func TestOtherImplementationsDocuments(t *testing.T) {
	s := start(t, provision.Config{})
	read := func(name string) string { return string(testenv.ReadConformance(t, "documents/"+name)) }
	s.put(fire, initType, read("mcop/ue-init-config.xml")).is(409, "Instance-ID-URN", "HPLM")

	const slashed = "urn:uuid:anon-mcptt-user/default.xml"
	s.put(profiles+slashed+"/mcptt-user-profile.xml", mcs.MCPTTProfile.MediaType(), read("mcop/mcptt-user-profile-default.xml")).is(201)
	s.get(profiles+slashed+"/mcptt-user-profile-0.xml", s.idms.Token(slashed, auth.ScopePTT)).is(200, slashed)

	const user = "tel:+82510002001"
	s.put(profileURI(mcs.MCVideoProfile, user, 1), mcs.MCVideoProfile.MediaType(), read("cims/mcvideo-user-profile.xml")).is(201)
	s.get(profileURI(mcs.MCVideoProfile, user, 1), s.idms.Token(user, auth.ScopeVideo)).is(200, user)
}

func TestAScopeOpensOnlyItsService(t *testing.T) {
	s := equipped(t, "/")
	ptt, video := s.idms.Token(ann, auth.ScopePTT), s.idms.Token(ann, auth.ScopeVideo)
	for _, path := range []string{"ue-config/users/x/" + radio, "user-profile/users/" + ann + "/user-profile", "service-config/global/service-config.xml"} {
		s.get("/org.3gpp.mcptt."+path, ptt).is(200)
		s.get("/org.3gpp.mcptt."+path, video).is(403)
		s.get("/org.3gpp.mcvideo."+path, video).is(200)
		s.get("/org.3gpp.mcvideo."+path, ptt).is(403)
	}
}

func TestARadioBootsWhateverBecameOfItsToken(t *testing.T) {
	s := equipped(t, "/")
	s.idms.Down.Store(true)
	token := s.idms.Token(ann, auth.ScopePTT)
	s.get(copyURI, token).is(200)
	s.get(ueConfig+ann+"/"+radio, token).is(503, "identity server").has("Retry-After", "5")

	s = equipped(t, "/")
	claims := s.idms.Claims(ann, auth.ScopePTT)
	claims.Expiry = time.Now().Unix() - 1
	s.get(copyURI, s.idms.Sign(claims)).is(200)
	s.get(ueConfig+ann+"/"+radio, s.idms.Sign(claims)).is(401, "expired").has("WWW-Authenticate", `Bearer realm="mcprov", error="invalid_token"`)
	s.get(copyURI, "mcprov_revoked").is(401)
}

func TestCurlWithDigest(t *testing.T) {
	curl, s := testenv.Tool(t, "curl"), start(t, provision.Config{})
	run := func(base, password, path string, args ...string) response {
		args = append([]string{"-q", "--silent", "--globoff", "--noproxy", "*", "--include", "--digest", "--user", "ops:" + password, base + path}, args...)
		out, err := exec.CommandContext(t.Context(), curl, args...).Output()
		provisiontest.Must(t, err)
		last := out[bytes.LastIndex(out, []byte("HTTP/1.1 ")):]
		answer, err := http.ReadResponse(bufio.NewReader(bytes.NewReader(last)), nil)
		provisiontest.Must(t, err)
		defer answer.Body.Close()
		return response{t, path, answer.StatusCode, answer.Header, string(last)}
	}
	base := s.url.String()
	run(base, s.admin, fire, "-X", "PUT", "-H", "Content-Type: "+initType, "--data-binary", starter(t, mcs.UEInit)).is(201)
	run(base, s.admin, fire+`/~~/*/p:name[@xml:lang="en"]?xmlns(p=`+initNamespace+")").is(200, "Initial configuration")
	run(base, "guess", fire).is(401)

	// curl answers the first challenge, so a proxy takes MD5 away.
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: s.url.Host})
	proxy.ModifyResponse = func(r *http.Response) error {
		r.Header["Www-Authenticate"] = slices.DeleteFunc(r.Header["Www-Authenticate"], func(c string) bool { return strings.HasSuffix(c, "=MD5") })
		return nil
	}
	front := httptest.NewServer(proxy)
	defer front.Close()
	run(front.URL+s.url.Path, s.admin, fire, "-X", "DELETE").is(200)
}
