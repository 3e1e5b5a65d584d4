package api

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

var storedSecret = regexp.MustCompile(provisiontest.Secret + `-\w+`)

// masked returns a request as someone who sees no secret would make it.
func masked(body string) string {
	return strings.NewReplacer("<!-- <key>"+mcs.Masked+"</key> -->", "<!-- "+mcs.Masked+" -->").Replace(storedSecret.ReplaceAllString(body, mcs.Masked))
}

// requestsFor returns an operation's example, the same with each parameter, and the same with a body that is refused in some way.
func requestsFor(r route, e example, all map[string]probe) (requests []probe) {
	body := masked(e.body)
	requests = append(requests, probe{line: e.line, body: body})
	for _, p := range r.params {
		try := cmp.Or(all[r.id+" "+p.name], all[p.name])
		if try.value != "" && !p.isHeader() {
			requests = append(requests, probe{line: with(cmp.Or(try.line, e.line), p.name, try.value), body: cmp.Or(masked(try.body), body)})
		}
	}
	if declares(r, "reviewed") {
		requests = append(requests, probe{line: with(with(e.line, "dry_run", "false"), "reviewed", "0123456789abcdef"), body: body})
	}
	for _, damage := range [][2]string{
		{"v:psk", "v:hint"}, {"password=", "hint="}, {"@kms.", "@other."}, {"u:" + mcs.Masked, "u/" + mcs.Masked}, {"v:wifi", "wifi"},
		{"kms.example.org", "kms.example.org/not a URI%"}, {"T100", "T1000"}, {"v:proxy", "v:proxy v:proxy"},
		{"T103", "KMS"}, {"T103", "Key"}, {"HangTime", "psk"},
	} {
		if strings.Contains(body, damage[0]) {
			requests = append(requests, probe{line: e.line, body: strings.ReplaceAll(body, damage[0], damage[1])})
		}
	}
	return requests
}

func TestNoRouteShowsASecretToAnyButAnAdministrator(t *testing.T) {
	f := newFixture(t)
	provisiontest.HideSecrets(t, f.service)
	cases := examples(t, f)
	all := probes(t, f, cases)
	for _, id := range []string{"getTemplate", "getDocument", "preview", "download", "exportRadios", "export", "getDMAccount", "backup"} {
		if !provisiontest.ShowsSecret(t, f.do(cases[id].line, "")) {
			t.Errorf("%s has no secret to show, even to an administrator", id)
		}
	}
	for _, role := range []auth.Role{auth.Editor, auth.Auditor, auth.Technician, auth.Server} {
		token := provisiontest.Token(t, f.service, provision.TokenInfo{Name: "a-" + string(role), Role: role})
		for _, r := range routes() {
			for i, try := range requestsFor(r, cases[r.id], all) {
				w := f.serve(request(token, try.line, try.body))
				if provisiontest.ShowsSecret(t, w) {
					t.Errorf("%s shows a secret to the %s: %.2000s", try.line, role, w.Body)
				}
				isEditorsWrite := i == 0 && role == auth.Editor && cases[r.id].may == editors
				if isEditorsWrite && w.Code != http.StatusOK {
					t.Errorf("the secrets keep an editor from %s: %d %.300s", try.line, w.Code, w.Body)
				}
			}
		}
	}
}

func TestATagIsNoHashOfASecret(t *testing.T) {
	f := newFixture(t)
	provisiontest.HideSecrets(t, f.service)
	got := f.do("GET /templates/ue-init/police.xml", "")
	sum := sha256.Sum256(got.Body.Bytes())
	if tag := got.Header().Get("ETag"); !provisiontest.ShowsSecret(t, got) || tag == "" || strings.Contains(tag, hex.EncodeToString(sum[:4])) {
		t.Errorf("the tag is %s, and the text's hash %x", tag, sum)
	}
}
