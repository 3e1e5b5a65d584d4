package server_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

const engine7 = "sip:engine-7@example.org"

var (
	fireRadio  = ueid.IMEI(fleetTAC, 123_456)
	otherRadio = ueid.IMEI(fleetTAC, 123_457)
	technician = auth.Principal{Name: "depot", Role: auth.Technician}
)

func demoWith(t *testing.T, cfg provision.Config) *provision.Service {
	s := provisiontest.New(t, cfg)
	demo, err := provision.ReadFleet(templates.Demo())
	must(t, err)
	demo.Radios = nil // the tests make their own records
	_, err = s.Apply(t.Context(), provisiontest.Admin, demo, provision.WriteOptions{})
	must(t, err)
	return s
}

func (f *fleet) setOwn(radio ueid.Device, values ...string) {
	f.t.Helper()
	edit := provision.RadioEdit{Device: radio}
	for _, value := range values {
		path, text, _ := strings.Cut(value, "=")
		edit.Values = append(edit.Values, provision.Setting{Key: path, Value: text})
	}
	_, err := f.service.SetRadios(f.t.Context(), provisiontest.Admin, "", []provision.RadioEdit{edit}, provision.WriteOptions{})
	must(f.t, err)
}

func (f *fleet) block(radio ueid.Device) {
	_, err := f.service.BlockRadios(f.t.Context(), provisiontest.Admin, "", []ueid.Device{radio}, false, provision.WriteOptions{})
	must(f.t, err)
}

// editFire saves the demo's ue-init/fire.xml with one text replaced.
func (f *fleet) editFire(old, replacement string) {
	text, err := fs.ReadFile(templates.Demo(), "ue-init/fire.xml")
	must(f.t, err)
	provisiontest.Save(f.t, f.service, "fire.xml", bytes.Replace(text, []byte(old), []byte(replacement), 1))
}

// status is that of a GET without a certificate, with a bearer token unless that is "".
func (f *fleet) status(target, token string) int {
	r, w := httptest.NewRequest(http.MethodGet, target, nil), httptest.NewRecorder()
	if token != "" {
		r.Header.Set("Authorization", "Bearer "+token)
	}
	f.router.ServeHTTP(w, r)
	return w.Code
}

func (f *fleet) info(radio ueid.Device) *provision.DeviceInfo {
	f.t.Helper()
	info, err := f.service.Device(f.t.Context(), technician, radio)
	must(f.t, err)
	return info
}

// wantFindings checks the codes of a radio's findings, and that its preview has the same.
func (f *fleet) wantFindings(radio ueid.Device, want ...string) {
	f.t.Helper()
	preview, err := f.service.Preview(f.t.Context(), technician, provision.PreviewRequest{Device: radio})
	must(f.t, err)
	var codes []string
	for _, finding := range f.info(radio).Findings {
		codes = append(codes, finding.Code)
	}
	// A preview that has waited too long for the store has fewer.
	strays := slices.ContainsFunc(preview.Findings, func(p provision.Finding) bool { return !slices.Contains(want, p.Code) })
	if !slices.Equal(codes, want) || strays {
		f.t.Fatalf("the findings are %q, and the preview's %v; want %q", codes, preview.Findings, want)
	}
}

func profileTarget(user, name string) string {
	return "/xcap-root/" + mcs.MCPTTProfile.AUID() + "/users/" + user + "/" + name
}

func TestABlockHoldsWithEveryCredentialOfTheRadio(t *testing.T) {
	f := newFleet(t)
	user := provisiontest.Token(t, f.service, provision.TokenInfo{Name: "engine-7", Role: auth.User, Identity: engine7})
	templatesOf := "/xcap-root/" + mcs.UEInit.AUID() + "/users/"
	named := []string{"/bootstrap/" + fireRadio.String(), xcapTarget(fireRadio, mcs.UEInit, ""), templatesOf + fireRadio.String() + "/mcptt_UE_id"}
	unnamed := []string{
		"/bootstrap/" + otherRadio.String(), templatesOf + "sip:anyone@example.org/mcptt_UE_id", xcapTarget(fireRadio, mcs.MCPTTService, ""),
		profileTarget(engine7, "user-profile"), "/xcap-root/org.openmobilealliance.xcap-directory/users/" + engine7 + "/directory.xml",
	}
	check := func(want int) {
		t.Helper()
		for _, target := range slices.Concat(named, unnamed) {
			if got := f.request(fireRadio, http.MethodGet, target, "Authorization", "Bearer "+user).Code; got != want {
				t.Errorf("with its certificate, %s gives %d, not %d", target, got, want)
			}
		}
		for _, target := range named {
			if got := [2]int{f.status(target, ""), f.status(target, user)}; got != [2]int{want, want} {
				t.Errorf("without its certificate, %s gives %d, not %d", target, got, want)
			}
		}
	}
	check(http.StatusOK)
	f.block(fireRadio)
	if info := f.info(fireRadio); !info.BlockedAttempt.IsZero() {
		t.Errorf("it has not tried yet: %+v", info)
	}
	check(http.StatusForbidden)
	f.wantFindings(fireRadio, "blocked")
	if info := f.info(fireRadio); info.Status != ledger.StatusBlocked || !strings.Contains(info.Findings[0].Message, "last tried at") {
		t.Errorf("a technician sees %+v", info)
	}
	f.wantFindings(otherRadio)
}

func TestABlockEndsOnlyThatRadiosSubscription(t *testing.T) {
	f := newFleet(t)
	user := auth.Principal{Role: auth.User, Identity: engine7}
	tags := func(who auth.Principal, radio ueid.Device) (string, error) {
		copies, _ := provision.ParseEntry(mcs.UEInit.AUID()+"/users/"+engine7+"/", "")
		profiles, _ := provision.ParseEntry(mcs.MCPTTProfile.AUID()+"/users/"+engine7+"/", "")
		list, err := f.service.Tags(t.Context(), provision.Subscriber{Who: who, Radio: radio}, []provision.Entry{copies, profiles})
		return fmt.Sprint(list), err
	}
	before, err := tags(user, fireRadio)
	must(t, err)
	otherBefore, err := tags(user, otherRadio)
	must(t, err)
	f.setOwn(fireRadio, "T100=9")
	if after, _ := tags(user, fireRadio); after == before {
		t.Error("an own value changes no tag")
	}
	f.block(fireRadio)
	if _, err := tags(user, fireRadio); err == nil || provision.AsError(err).Code != provision.CodeBlocked {
		t.Errorf("the blocked radio is told %v", err)
	}
	if after, _ := tags(user, otherRadio); after != otherBefore {
		t.Errorf("another radio's tags went from %s to %s", otherBefore, after)
	}
	_, err = tags(auth.Principal{Role: auth.Server}, fireRadio)
	must(t, err)
}

func TestWhoGetsAProfileThatOnlyARadioNames(t *testing.T) {
	const yes, no = http.StatusOK, http.StatusUnauthorized
	for anonymous, want := range map[string]struct{ ofTemplate, ofRadio int }{
		"none": {no, no}, "default-profile": {yes, no}, "radio-profile": {no, yes}, "default-profile,radio-profile": {yes, yes},
	} {
		s := demoWith(t, provision.Config{Anonymous: provisiontest.Anonymous(t, strings.Split(anonymous, ",")...)})
		f := fleetOn(t, s)
		user := provisiontest.Token(t, s, provision.TokenInfo{Name: "engine-7", Role: auth.User, Identity: engine7})
		own := []string{"/bootstrap/" + fireRadio.String() + "/mcptt-profile", profileTarget(engine7, "user-profile-1.xml"), profileTarget(engine7, "user-profile")}
		expect := func(status int, targets ...string) {
			t.Helper()
			for _, target := range targets {
				if got := f.status(target, ""); got != status {
					t.Errorf("under %s, %s gives %d, not %d", anonymous, target, got, status)
				}
			}
		}
		expect(no, own[1:]...)
		f.setOwn(fireRadio, "UserID="+engine7, "UserProfileIndex=1")
		expect(want.ofRadio, own...)
		expect(want.ofTemplate, "/bootstrap/"+otherRadio.String()+"/mcptt-profile", profileTarget("sip:default@example.org", "user-profile-0.xml"))
		expect(no, profileTarget(engine7, "user-profile-0.xml"))
		for _, target := range own {
			if byUser, byRadio := f.status(target, user), f.request(fireRadio, http.MethodGet, target).Code; byUser != yes || byRadio != yes {
				t.Errorf("under %s, %s gives its user %d and its radio %d", anonymous, target, byUser, byRadio)
			}
		}
		f.block(fireRadio)
		expect(no, own[1:]...)
	}
}

func TestFindingsComeAndGoWithTheirCauses(t *testing.T) {
	f := newFleet(t)
	counts := func() string {
		_, err := f.service.Census(t.Context(), technician, "")
		must(t, err)
		c, err := f.service.FindingCounts(technician, "")
		must(t, err)
		return fmt.Sprint(c.MissingProfile.Radios, c.Refused.Radios, c.Namesake.Radios, c.UnusedValue.Radios)
	}
	target := "/bootstrap/" + fireRadio.String()
	f.status(target, "")
	f.wantFindings(fireRadio)

	f.status(target+"/mcptt-ue", "")
	f.wantFindings(fireRadio, "no-credential")
	f.status(xcapTarget(fireRadio, mcs.MCPTTUE, ""), "wrong")
	f.wantFindings(fireRadio, "bad-credential")
	if info := f.info(fireRadio); info.Status != ledger.StatusCurrent {
		t.Errorf("a refusal made it %s", info.Status)
	}
	f.get(fireRadio, target+"/mcptt-ue")
	f.wantFindings(fireRadio)

	f.setOwn(otherRadio, "UserID=sip:misspelt@example.org", "X509=sip:certificate@example.org")
	f.wantFindings(otherRadio, "missing-default-profile", "unused-value")
	if info := f.info(otherRadio); info.Status != ledger.StatusNever {
		t.Errorf("a radio that has only a record is %s", info.Status)
	}

	stray := ueid.IMEI(11111111, 1)
	f.status("/bootstrap/"+stray.String()+"/mcptt-ue", "")
	f.wantFindings(stray, "no-credential", "default-only")
	edit := provision.RangeEdit{File: provision.TypedRanges([]string{stray.Label()}, "", false), Template: "ue-init/police"}
	_, err := f.service.AddRanges(t.Context(), provisiontest.Admin, edit, provision.WriteOptions{})
	must(t, err)
	f.wantFindings(stray, "no-credential", "namesake-does-not-claim")

	// A count that is slow comes with a later census.
	for deadline := time.Now().Add(time.Minute); counts() != "1 1 1 1"; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the overview counts %s", counts())
		}
	}
}

func TestAStaleRadioIsNotSaidToLackItsOwnValues(t *testing.T) {
	f := newFleet(t, 123_456)
	lacks := func() map[string]string {
		byChannel := map[string]string{}
		for _, d := range f.info(fireRadio).Deliveries {
			if d.Kind != mcs.UEInit {
				continue
			}
			for _, leaf := range d.Leaves {
				byChannel[d.Channel] += fmt.Sprintf("%s %s>%s;", leaf.Path, leaf.Old, leaf.New)
			}
			if d.OwnChanged {
				byChannel[d.Channel] += "own"
			}
		}
		return byChannel
	}
	want := func(fetched, dm string) {
		t.Helper()
		if got := lacks(); got["xcap"] != fetched || got["bootstrap"] != fetched || got["dm"] != dm {
			t.Errorf("it lacks %q; want %q, and by DM %q", got, fetched, dm)
		}
		f.fetchAll()
	}
	f.fetchAll()
	f.setOwn(fireRadio, "T100=7")
	want("OnNetwork/Timers/T100 1>7;", "OnNetwork/Timers/T100 1>7;")
	f.editFire("<T101>2", "<T101>3")
	want("OnNetwork/Timers/T101 2>3;", "OnNetwork/Timers/T101 2>3;")
	f.setOwn(fireRadio, "T100=8")
	want("own", "OnNetwork/Timers/T100 7>8;")
}

func TestAPreviewShowsOwnValuesBesideTheTemplates(t *testing.T) {
	f := newFleet(t)
	f.setOwn(fireRadio, "T100=7", "HTTPProxy=https://a:hunter2@proxy.example.org")
	preview, err := f.service.Preview(t.Context(), technician, provision.PreviewRequest{Device: fireRadio, Kind: mcs.UEInit})
	must(t, err)
	own := preview.Objects[0].Own
	timer := provision.OwnValue{Path: "OnNetwork/Timers/T100", Value: "7", Replaces: "1"}
	if len(own) != 2 || !slices.Contains(own, timer) || strings.Contains(fmt.Sprint(preview), "hunter2") {
		t.Errorf("the preview has %+v", own)
	}
	if got := f.status("/bootstrap/"+fireRadio.String(), ""); got != http.StatusUnauthorized {
		t.Errorf("an own secret is answered with %d", got)
	}
}
