package xcap_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/templates"
)

func TestAnEditorWritesWithoutSeeingSecrets(t *testing.T) {
	for kind, path := range map[mcs.Kind]string{
		mcs.UEInit:       fire,
		mcs.MCPTTService: "/" + mcs.MCPTTService.AUID() + "/global/service-config.xml",
		mcs.MCPTTProfile: "", // its starter says
	} {
		t.Run(kind.String(), func(t *testing.T) {
			s := start(t, provision.Config{})
			editor, auditor := s.token(provision.TokenInfo{Name: "ed", Role: auth.Editor}), s.token(provision.TokenInfo{Name: "au", Role: auth.Auditor})
			starter, err := templates.Starter(kind, "example.org")
			provisiontest.Must(t, err)
			if kind.IsProfile() {
				doc := mcs.Read(starter, mcs.Options{})
				path = fmt.Sprintf("/%s/users/%s/%s", kind.AUID(), doc.XUI, kind.DocumentName(doc.ProfileIndex))
			}
			end := strings.LastIndex(string(starter), "</")
			whole := string(starter[:end]) + `<v:wifi xmlns:v="urn:v" name="depot" password="hunter2"/>` + string(starter[end:])
			want := func(status int, method, path, token, body, mediaType string) string {
				t.Helper()
				r := s.do(method, path, token, body, "Content-Type", mediaType)
				if r.status != status || (token != s.admin && strings.Contains(fmt.Sprint(r.header, r.body), "hunter2")) {
					t.Fatalf("%s: %d, want %d: %s", r.request, r.status, status, r.body)
				}
				return r.body
			}
			wifi := func(rest string) string { return path + "/~~/*/v:wifi" + rest + "?xmlns(v=urn:v)" }
			want(201, http.MethodPut, path, s.admin, whole, kind.MediaType())

			masked := want(200, http.MethodGet, path, editor, "", "")
			want(403, http.MethodPut, path, auditor, masked, kind.MediaType())
			want(200, http.MethodPut, path, editor, masked+"<!-- seen -->", kind.MediaType())
			want(200, http.MethodPut, wifi("/@name"), editor, `"yard"`, attrType)
			want(409, http.MethodPut, wifi(""), editor, `<v:wifi xmlns:v="urn:v" hint="********"/>`, elementType)
			// A selector must not confirm a guess.
			want(404, http.MethodDelete, wifi("%5B@password=%22hunter1%22%5D/@name"), editor, "", "")
			if r := s.do(http.MethodDelete, wifi("%5B@password=%22hunter2%22%5D/@name"), editor, ""); r.status != 404 {
				t.Errorf("the right guess gives %d", r.status)
			}
			if got := want(200, http.MethodGet, path, s.admin, "", ""); got != strings.Replace(whole, `"depot"`, `"yard"`, 1)+"<!-- seen -->" {
				t.Errorf("stored:\n%s", got)
			}
		})
	}
}

func TestEveryWriteTakesAReason(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, starter(t, mcs.UEInit), "Mcprov-Reason", "new").is(http.StatusCreated)
	s.put(fire+root+"/on-network/Timers/T100", elementType, "<T100>9</T100>", "Mcprov-Reason", "slower").is(http.StatusOK)
	s.delete(fire+root+"/name", "Mcprov-Reason", "unnamed").is(http.StatusOK)
	s.delete(fire, "Mcprov-Reason", strings.Repeat("x", 501)).is(http.StatusBadRequest)
	s.delete(fire, "Mcprov-Reason", "gone").is(http.StatusOK)
	trail, err := s.service.Audit(t.Context(), provisiontest.Admin, provision.AuditFilter{Document: "fire"}, provision.PageRequest{})
	provisiontest.Must(t, err)
	var reasons []string
	for _, e := range trail.Items {
		reasons = append(reasons, e.Reason)
	}
	if got := strings.Join(reasons, " "); got != "gone unnamed slower new" {
		t.Errorf("the reasons are %q", got)
	}
}
