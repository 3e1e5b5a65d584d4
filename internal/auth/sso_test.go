package auth

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestParseGroupRoles(t *testing.T) {
	for text, want := range map[string]string{
		"desk=editor":                         "desk>editor",
		"Radio Desk = auditor@Example.ORG":    "Radio Desk>auditor@example.org",
		"desk@fire.example=admin":             "desk@fire.example>admin",
		"a=admin,/fire/b=technician":          "a>admin /fire/b>technician",
		"CN=admin,OU=admin,DC=example=editor": "CN=admin,OU=admin,DC=example>editor",
		"desk":                                "is not GROUP=ROLE", "=admin": "is not GROUP=ROLE", "desk=admin@": "is not GROUP=ROLE",
		"desk=user": "not a role of staff", "desk=server": "not a role of staff", "desk=": "not a role of staff",
	} {
		roles, err := ParseGroupRoles(text)
		var got []string
		for _, r := range roles {
			got = append(got, r.Group+">"+r.String())
		}
		if strings.Join(got, " ") != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q gives %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestSSOSettingsAreChecked(t *testing.T) {
	for want, spoil := range map[string]func(*SSOConfig){
		"needs --sso-issuer":    func(c *SSOConfig) { c.Issuer = "" },
		"not an issuer's URL":   func(c *SSOConfig) { c.Issuer = "login.example.org" },
		"plain HTTP":            func(c *SSOConfig) { c.Issuer = "http://login.example.org" },
		"needs --sso-client-id": func(c *SSOConfig) { c.ClientID = "" },
		"without --sso-role":    func(c *SSOConfig) { c.Roles = nil },
		"not served":            func(c *SSOConfig) { c.Roles[0].Domain = "example.net" },
		"<nil>":                 func(*SSOConfig) {},
	} {
		cfg := SSOConfig{Issuer: "https://login.example.org", ClientID: "cms", Roles: []GroupRole{{"desk", StaffRole{Editor, "example.org"}}}}
		spoil(&cfg)
		if got := fmt.Sprint(cfg.Check([]string{"example.org"})); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestClaimsGiveANameAndRoles(t *testing.T) {
	roles, err := ParseGroupRoles("t=technician,a=auditor,ea=editor@a,eb=editor@b,ta=technician@a,root=admin")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ groupsClaim, nameClaim, claims, want string }{
		{"", "", `"groups": ["t", "root", "ea"]`, "sso:42 [admin]"},
		{"", "", `"groups": ["t", "eb", "ta", "ea", "a"]`, "sso:42 [editor@a editor@b auditor]"},
		{"", "", `"groups": "t"`, "sso:42 [technician]"},
		{"", "", `"groups": "t root"`, "refused"},
		{"", "", `"groups": ["ROOT", ""]`, "refused"},
		{"", "", `"groups": [1, "root"]`, "refused"},
		{"", "", `"groups": null`, "refused"},
		{"", "", `"roles": ["root"]`, "refused"},
		{"realm_access.roles", "", `"groups": ["root"], "realm_access": {"roles": ["a"]}`, "sso:42 [auditor]"},
		{"https://example.org/roles", "", `"https://example.org/roles": {"a": {}}`, "sso:42 [auditor]"},

		{"", "", `"groups": "t", "email": "ana@a", "preferred_username": "ana"`, "sso:ana@a [technician]"},
		{"", "", `"groups": "t", "email": "chief@a", "email_verified": false, "preferred_username": "ana"`, "sso:ana [technician]"},
		{"", "", `"groups": "t", "email": "ana\n@a", "preferred_username": "\u202eana"`, "sso:42 [technician]"},
		{"", "name", `"groups": "t", "email": "ana@a", "name": "Zoë Müller"`, "sso:Zoë Müller [technician]"},
		{"", "upn", `"groups": "t", "email": "ana@a"`, "sso:42 [technician]"},
	} {
		var all claims
		if err := json.Unmarshal([]byte(`{"sub": "42", `+c.claims+"}"), &all); err != nil {
			t.Fatal(err)
		}
		s := &SSO{cfg: SSOConfig{Roles: roles, GroupsClaim: c.groupsClaim, NameClaim: c.nameClaim}}
		got := "refused"
		if person, failure := s.personOf("42", all); failure == nil {
			got = fmt.Sprint(person.Name, " ", s.Roles(person))
		}
		if got != c.want {
			t.Errorf("%s gives %q, want %q", c.claims, got, c.want)
		}
	}
}
