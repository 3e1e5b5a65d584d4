package provision_test

import (
	"fmt"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

func TestWhoMayHandleDMAccounts(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{"fire.example", "rail.example"}})
	starter, err := templates.Starter(mcs.MCPTTUE, "fire.example")
	provisiontest.Must(t, err)
	provisiontest.Save(t, s, "fire.xml", starter)
	_, err = s.AddRanges(t.Context(), provisiontest.Admin, provision.RangeEdit{File: provision.TypedRanges([]string{"35875810"}, "", true), Template: "fire"}, provision.WriteOptions{})
	provisiontest.Must(t, err)
	claimed, fromFactory, unclaimed := ueid.IMEI(35875810, 1), ueid.IMEI(35875810, 2), ueid.IMEI(99999999, 1)
	factory := provision.DMCredentials{Password: "from the factory"}
	_, err = s.SetDMAccount(t.Context(), provisiontest.Admin, fromFactory, factory, provision.WriteOptions{})
	provisiontest.Must(t, err)

	fire := auth.Principal{Name: "f", Role: auth.Admin, Domain: "fire.example"}
	rail := auth.Principal{Name: "r", Role: auth.Admin, Domain: "rail.example"}
	for _, c := range []struct {
		who    auth.Principal
		device ueid.Device
		may    string
	}{
		{provisiontest.Admin, unclaimed, "read rotate set"},
		{provisiontest.Admin, ueid.Device{}, ""},
		{fire, claimed, "read rotate"},
		{fire, fromFactory, "rotate"},
		{fire, unclaimed, "read"},
		{rail, claimed, ""},
		{auth.Principal{Name: "t", Role: auth.Technician}, claimed, ""},
		{auth.Principal{Role: auth.Device, Device: claimed}, claimed, ""},
		{auth.Principal{}, claimed, ""},
	} {
		var may []string
		if _, err := s.DMAccount(t.Context(), c.who, c.device, ""); err == nil {
			may = append(may, "read")
		}
		for i, credentials := range []provision.DMCredentials{{}, factory} {
			if _, err := s.SetDMAccount(t.Context(), c.who, c.device, credentials, provision.WriteOptions{DryRun: true}); err == nil {
				may = append(may, []string{"rotate", "set"}[i])
			}
		}
		if got := strings.Join(may, " "); got != c.may {
			t.Errorf("%s of %q may %q for %s; want %q", c.who.Role, c.who.Domain, got, c.device, c.may)
		}
	}
	if _, err := s.DMAccount(t.Context(), fire, unclaimed, "rail.example"); err == nil {
		t.Error("an administrator got an account in another domain")
	}
}

func TestSettingADMAccountIsAuditedWithoutSecrets(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	set := func(c provision.DMCredentials) (*provision.Plan, error) {
		return s.SetDMAccount(t.Context(), provisiontest.Admin, ueid.IMEI(35875810, 123456), c, provision.WriteOptions{})
	}
	for _, wantChange := range []bool{true, false} {
		plan, err := set(provision.DMCredentials{Password: "hush1", ServerPassword: "hush2", Nonce: []byte("hush3")})
		if provisiontest.Must(t, err); plan.Changed != wantChange {
			t.Errorf("the plan is %+v; want Changed to be %v", plan, wantChange)
		}
	}
	for _, bad := range []provision.DMCredentials{{Username: "a\r\nb"}, {Password: strings.Repeat("x", 257)}} {
		if _, err := set(bad); err == nil || provision.AsError(err).Code != provision.CodeInvalidRequest {
			t.Errorf("%.40v gave %v", bad, err)
		}
	}
	audit, err := s.Audit(t.Context(), provisiontest.Admin, provision.AuditFilter{}, provision.PageRequest{})
	provisiontest.Must(t, err)
	if text := fmt.Sprint(audit.Items); len(audit.Items) != 1 || !strings.Contains(text, "358758101234566") || strings.Contains(text, "hush") {
		t.Errorf("the audit trail is %s", text)
	}
}

// The expected values were computed with Python's hmac and base64 modules.
func TestDerivedDMCredentialsNeverChange(t *testing.T) {
	st, err := bolt.Open(t.TempDir())
	provisiontest.Must(t, err)
	t.Cleanup(func() { provisiontest.Must(t, st.Close()) })
	provisiontest.Must(t, st.Commit(t.Context(), &store.Change{Version: 1, ServerKey: []byte("0123456789abcdef0123456789abcdef")}))
	c, err := provisiontest.On(t, st, provision.Config{}).DMAccount(t.Context(), provisiontest.Admin, ueid.IMEI(35875810, 123456), "")
	provisiontest.Must(t, err)
	const want = "{358758101234566 2OAVZF5H2XDEGRJARZRHHK6RPMJ RUY5MPVZLRNOKOZT2CI45DWICPA N32KZTZAIC563G5J54GKQNXEDQG NN7ZCBRBHYY6TQTVLTXBXM5KBNV}"
	if got := fmt.Sprintf("%s", c); got != want {
		t.Errorf("the credentials are %s; want %s", got, want)
	}
}
