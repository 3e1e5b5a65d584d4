package provision_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

const police, rail = "police.example", "rail.example"

var (
	railAdmin = auth.Principal{Name: "rail", Role: auth.Admin, Domain: rail}
	// Both are the police's: one by a claim, and one because it asked there.
	claimedByPolice, askedAtPolice = ueid.IMEI(22222222, 424242), ueid.IMEI(11111111, 424242)
	// ofThePolice matches their domain, templates, values, range and radios.
	ofThePolice = regexp.MustCompile(`police|covert|"31337"|400000|424242`)
)

func twoDomains(t *testing.T) *provision.Service {
	s := provisiontest.New(t, provision.Config{Domains: []string{police, rail}, Anonymous: provisiontest.Anonymous(t, "mcptt-ue")})
	save(t, s, "covert-default", master(police, 31337, asDefault))
	save(t, s, "covert", master(police, 31337, span(22222222, 400000, 499999)))
	save(t, s, "default", master(rail, 1, asDefault))
	save(t, s, "trains", master(rail, 2, ""))
	boots(s, auth.Principal{}, claimedByPolice)
	boots(s, auth.Principal{}, askedAtPolice)
	return s
}

// told returns all that a caller learns from a result and its refusal.
func told[T any](result T, err error) string {
	var refusal *provision.Error
	if err != nil {
		refusal = provision.AsError(err)
	}
	text, err := json.Marshal([]any{result, refusal})
	if err != nil {
		panic(err)
	}
	return string(text)
}

func TestPlansAndRefusalsKeepToTheWritersDomain(t *testing.T) {
	s, ctx := twoDomains(t), t.Context()
	// Picking a domain hides nothing from an administrator of all.
	chooser, err := s.Confine(admin, rail)
	must(t, err)
	bound, err := s.Confine(railAdmin, rail)
	must(t, err)
	claiming := func(tac int) []provision.Put {
		return []provision.Put{{Name: "trains", Text: master(rail, 2, span(tac, 0, 999998))}}
	}
	skipping := typed("trains", "22222222", "33333333")
	skipping.SkipInvalid = true
	for name, c := range map[string]struct {
		act  func(auth.Principal) string
		want string
	}{
		"a range over their unclaimed radio": {func(who auth.Principal) string {
			return told(s.AddRanges(ctx, who, typed("trains", "11111111"), dryRun))
		}, `"imeis":1000000,"uuids":0,"unclaimed":false,"known_devices":0`},
		"a template over their unclaimed radio": {func(who auth.Principal) string {
			return told(s.Put(ctx, who, claiming(11111111), dryRun))
		}, `"known_devices":0`},
		"a plan that is not the one reviewed": {func(who auth.Principal) string {
			return told(s.AddRanges(ctx, who, typed("trains", "11111111"), provision.WriteOptions{Reviewed: "other"}))
		}, "plan-changed"},
		"a range over their claim": {func(who auth.Principal) string {
			return told(s.AddRanges(ctx, who, typed("trains", "22222222"), dryRun))
		}, "overlaps a claim of another domain"},
		"a skipped row": {func(who auth.Principal) string {
			return told(s.AddRanges(ctx, who, skipping, dryRun))
		}, `"skipped":1`},
		"a fleet over their claim": {func(who auth.Principal) string {
			return told(s.Apply(ctx, who, provision.Fleet{Documents: claiming(22222222)}, dryRun))
		}, `"conflicts":[`},
		"a preview of their radio": {func(who auth.Principal) string {
			return told(s.Preview(ctx, who, provision.PreviewRequest{Device: claimedByPolice}))
		}, "belongs to another domain"},
		"their radio's DM account": {func(who auth.Principal) string {
			return told(s.SetDMAccount(ctx, who, claimedByPolice, provision.DMCredentials{}, dryRun))
		}, "belongs to another domain"},
		"undoing their change": {func(who auth.Principal) string {
			changes, err := s.Audit(ctx, admin, provision.AuditFilter{Domain: police}, provision.PageRequest{})
			must(t, err)
			return told(s.Undo(ctx, who, changes.Items[0].ID, dryRun))
		}, "belongs to another domain"},
	} {
		if got := c.act(bound); ofThePolice.MatchString(got) || !strings.Contains(got, c.want) {
			t.Errorf("%s: want %s and nothing of the police in %s", name, c.want, got)
		}
		if got := c.act(chooser); !ofThePolice.MatchString(got) {
			t.Errorf("%s: an administrator of all domains is told only %s", name, got)
		}
	}
}

func TestARadioThatChangesDomainBringsNothingWithIt(t *testing.T) {
	s, ctx := twoDomains(t), t.Context()
	_, err := s.Put(ctx, admin, []provision.Put{
		{Name: "covert", Text: master(police, 31338, span(22222222, 400000, 499998))},
		{Name: "trains", Text: master(rail, 2, span(11111111, 0, 999998))},
	}, forReal)
	must(t, err)
	theirs := regexp.MustCompile(`police|covert|"3133[78]"|22222222`)
	for name, c := range map[string]struct{ got, want string }{
		"giving it up": {told(s.Put(ctx, railAdmin, []provision.Put{{Name: "trains", Text: master(rail, 2, "")}}, dryRun)), `"known_devices":1`},
		"its page":     {told(s.Device(ctx, railAdmin, askedAtPolice)), `"status":"stale"`},
		"the list":     {told(s.Devices(ctx, railAdmin, provision.DeviceFilter{}, provision.PageRequest{})), `"status":"stale"`},
		"the audit":    {told(s.Audit(ctx, railAdmin, provision.AuditFilter{}, provision.PageRequest{})), "several domains"},
	} {
		if theirs.MatchString(c.got) || !strings.Contains(c.got, c.want) {
			t.Errorf("%s: want %s and nothing of the police in %s", name, c.want, c.got)
		}
	}
}

// withSecret returns a starter that holds a secret, and is the default if it is a template.
func withSecret(t *testing.T, kind mcs.Kind, domain string) []byte {
	text := regexp.MustCompile(`(?s)<mcptt-UE-id>.*</mcptt-UE-id>`).ReplaceAll(starter(t, kind, domain), nil)
	text = regexp.MustCompile(`XUI-URI="[^"]*"`).ReplaceAll(text, []byte(`XUI-URI="sip:default@`+domain+`"`))
	end := bytes.LastIndex(text, []byte("</"))
	return fmt.Appendf(nil, `%s<v:password xmlns:v="urn:example:vendor">hush</v:password>%s`, text[:end], text[end:])
}

func TestARadiosOwnWordOpensNoDomainsSecrets(t *testing.T) {
	radio := ueid.IMEI(11111111, 1)
	certified := auth.Principal{Role: auth.Device, Device: radio}
	serving := func(domains ...string) *provision.Service {
		s := provisiontest.New(t, provision.Config{Domains: domains})
		for _, domain := range domains {
			for _, kind := range []mcs.Kind{mcs.MCPTTProfile, mcs.MCPTTService, mcs.UEInit} {
				save(t, s, "default", withSecret(t, kind, domain))
			}
			save(t, s, "default", master(domain, 1, asDefault))
			save(t, s, domain, master(domain, 2, ""))
		}
		return s
	}
	// expect asks for a domain's secrets in every way that a request can name it.
	expect := func(s *provision.Service, domain string, want provision.Code) {
		t.Helper()
		host, xui := "cms."+domain, "sip:default@"+domain
		for _, at := range []provision.Location{
			{Kind: mcs.UEInit, XUI: "x", Name: radio.String(), Host: host},
			{Kind: mcs.UEInit, XUI: xui, Name: radio.String()},
			{Kind: mcs.MCPTTProfile, XUI: xui, Name: "user-profile"},
			{Kind: mcs.MCPTTService, XUI: xui, Name: "service-config"},
			{Kind: mcs.MCPTTService, Name: "service-config.xml", Host: host},
			{Kind: mcs.MCPTTService, Folder: domain, Name: "service-config.xml", Host: host},
		} {
			found, err := s.Fetch(t.Context(), certified, at)
			if codeOf(err) != want || (err == nil && (found.Domain != domain || !found.Document.Secret)) {
				t.Errorf("%+v: got %q (%v), want %q", at, codeOf(err), err, want)
			}
		}
		for _, kind := range []mcs.Kind{mcs.UEInit, mcs.MCPTTProfile, mcs.MCPTTService} {
			if _, err := s.Lookup(provision.Ask{Who: certified, Device: radio, Kind: kind, Host: host}); codeOf(err) != want {
				t.Errorf("%s at %s: got %q, want %q", kind, host, codeOf(err), want)
			}
		}
	}
	expect(serving(rail), rail, "")

	s := serving(police, rail)
	expect(s, police, provision.CodeForbidden)
	expect(s, rail, provision.CodeForbidden)
	plain, err := provisiontest.Get(s, provision.Ask{Who: certified, Device: radio, Kind: mcs.MCPTTUE, Host: rail})
	if err != nil || plain.Domain != rail {
		t.Errorf("a document without a secret: %+v, %v", plain, err)
	}
	driver := auth.Principal{Role: auth.User, Identity: "sip:driver@" + rail, Device: radio}
	for host, want := range map[string]provision.Code{rail: "", police: provision.CodeForbidden} {
		_, err := s.Lookup(provision.Ask{Who: driver, Device: radio, Kind: mcs.UEInit, Host: host})
		wantCode(t, err, want)
	}

	register(t, s, rail+".xml", "11111111")
	expect(s, rail, "")
}
