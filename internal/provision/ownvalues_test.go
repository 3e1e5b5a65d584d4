package provision_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
	"mcprov/mo"
	"mcprov/templates"
)

func setRadio(t *testing.T, s *provision.Service, edit provision.RadioEdit) (*provision.Plan, error) {
	return s.SetRadios(t.Context(), admin, "", []provision.RadioEdit{edit}, forReal)
}

func settings(pairs ...string) (list []provision.Setting) {
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		list = append(list, provision.Setting{Key: key, Value: value})
	}
	return list
}

// retyped returns a master with a value changed, as a person would change it in an editor.
func retyped(t *testing.T, text []byte, xmlPath, value string) []byte {
	doc := etree.NewDocument()
	must(t, doc.ReadFromBytes(text))
	path, attr, isAttr := strings.Cut(xmlPath, "/@")
	if e := doc.Root().FindElement("./" + path); isAttr {
		e.CreateAttr(attr, value)
	} else {
		e.SetText(value)
	}
	text, err := doc.WriteToBytes()
	must(t, err)
	return text
}

func TestOwnValuesGiveTheBytesOfATemplateSavedWithThem(t *testing.T) {
	choices := []string{
		"0", "007", "3", "300", "true", "false", "1", "00101", "262 01", "sip:unit-7@example.org", "https://u:pw@kms.example.org/?a=1&b='2'",
		`Zug <"7"> & ]]> \ ü` + "\u2028 x", "en-GB",
	}
	radio, rng := ueid.IMEI(1, 1), rand.New(rand.NewPCG(17, 3))
	own, saved := provisiontest.New(t, provision.Config{}), provisiontest.New(t, provision.Config{})
	var accepted, refused int
	for _, file := range []string{"ue-init/command.xml", "ue-init/default.xml", "ue-init/rail.xml", "mcptt-ue/fire.xml", "mcvideo-ue/fire.xml"} {
		text, err := fs.ReadFile(templates.Demo(), file)
		must(t, err)
		text = regexp.MustCompile(`(?s)<(mcptt|mcvideo)-UE-id>.*-UE-id>`).ReplaceAll(text, nil)
		kind := save(t, own, "default", text).Documents[0].Kind
		values, err := mcs.Values(text, kind)
		must(t, err)
		values = slices.DeleteFunc(values, func(v mcs.Value) bool { return v.XMLPath[0] == '@' || strings.HasSuffix(v.XMLPath, "anyExt") })
		for range 70 {
			edit, master := provision.RadioEdit{Device: radio}, text
			for _, i := range rng.Perm(len(values))[:1+rng.IntN(3)] {
				value := choices[rng.IntN(len(choices))]
				// Most choices are of the wrong type, so look a little for one that is not.
				for try := 0; try < 4 && len(mcs.Read(retyped(t, text, values[i].XMLPath, value), mcs.Options{}).Problems.Errors()) > 0; try++ {
					value = choices[rng.IntN(len(choices))]
				}
				edit.Values = append(edit.Values, provision.Setting{Key: kind.String() + ":" + values[i].Path, Value: value})
				master = retyped(t, master, values[i].XMLPath, value)
			}
			plan, ownErr := setRadio(t, own, edit)
			_, savedErr := put(t, saved, "default", master)
			if ownErr != nil {
				refused++
				continue // an own value is refused for some faults that are only warnings in a template
			}
			if savedErr != nil {
				t.Fatalf("%s: %v were taken, but a template with them is refused: %v", file, edit.Values, savedErr)
			}
			accepted++
			ask := provision.Ask{Who: admin, Device: radio, Kind: kind}
			got, _ := own.Lookup(ask)
			want, _ := saved.Lookup(ask)
			for _, format := range []catalog.Format{catalog.FormatXML, catalog.FormatJSON, catalog.FormatTNDS, catalog.FormatWBXML} {
				gotBody, _ := got.Body(format, nil)
				wantBody, _ := want.Body(format, nil)
				if !bytes.Equal(gotBody.Bytes, wantBody.Bytes) {
					t.Fatalf("%s with %v, as %s:\n%q\nwant\n%q", file, edit.Values, format, gotBody.Bytes, wantBody.Bytes)
				}
			}
			if mo.Diff(got.Tree(), want.Tree()) != nil || catalog.Changed(got, want) != 0 || (want.HoldsSecret() && !got.HoldsSecret()) {
				t.Fatalf("%s with %v: the tree, a fingerprint or the secrecy differs", file, edit.Values)
			}
			_, err = own.Undo(t.Context(), admin, plan.ID, forReal)
			must(t, err)
		}
	}
	if accepted < 180 || refused < 10 {
		t.Errorf("%d were accepted and %d refused", accepted, refused)
	}
}

func TestOnlyRadiosWhoseBytesChangeAreAffectedOrStale(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "a", master(org, 1, span(1, 0, 9)))
	special, plain := ueid.IMEI(1, 1), ueid.IMEI(1, 2)
	step := func(what string, plan *provision.Plan, err error, imeis int, stale ...ueid.Device) {
		t.Helper()
		must(t, err)
		page, err := s.Devices(t.Context(), admin, provision.DeviceFilter{Status: ledger.StatusStale}, provision.PageRequest{})
		must(t, err)
		var found []ueid.Device
		for _, info := range page.Items {
			found = append(found, info.Device)
		}
		if plan.Impact.IMEIs != imeis || plan.Impact.Devices != len(stale) || !slices.Equal(found, stale) {
			t.Errorf("%s: the plan reaches %s, and %v are stale", what, plan.Impact.Reach, found)
		}
		boots(s, admin, special)
		boots(s, admin, plain)
	}
	boots(s, admin, special)
	boots(s, admin, plain)
	plan, err := setRadio(t, s, provision.RadioEdit{Device: special, Name: &provision.Setting{Value: "Engine 7"}, Values: settings("mcptt-ue:MaxCallN4=1")})
	step("a name, and the template's own value", plan, err, 0)
	plan, err = put(t, s, "a", master(org, 2, span(1, 0, 9)))
	step("the template's value", plan, err, 9, plain)
	plan, err = setRadio(t, s, provision.RadioEdit{Device: special, Values: settings("mcptt-ue:MaxCallN4=3")})
	step("the own value", plan, err, 1, special)
	plan, err = put(t, s, "a", master(org, 3, span(1, 0, 9)))
	step("the template catches up", plan, err, 9, plain)
	plan, err = setRadio(t, s, provision.RadioEdit{Device: special, Unset: []string{"MaxCallN4"}})
	step("the own value goes", plan, err, 0)
}

func TestNoChangeLeavesARadiosDocumentInvalid(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	plain := starter(t, mcs.UEInit, org)
	keyed := bytes.Replace(plain, []byte("</mutual-authentication>"), []byte("</mutual-authentication><key>k</key>"), 1)
	save(t, s, "plain", plain)
	save(t, s, "keyed", keyed)
	register(t, s, "keyed", "00000001")
	edit := provision.RadioEdit{Device: ueid.IMEI(1, 1), Name: &provision.Setting{Value: "Engine 7"}, Values: settings("Mutual=true", "Key=opensesame")}
	plan, err := setRadio(t, s, edit)
	must(t, err)
	audit, err := s.Audit(t.Context(), admin, provision.AuditFilter{}, provision.PageRequest{Limit: 1})
	if shown := fmt.Sprint(plan, audit); err != nil || strings.Contains(shown, "opensesame") || !strings.Contains(shown, "TLSTunnelAuthMethod/Key") {
		t.Errorf("the plan and the audit entry say %s (%v)", shown, err)
	}

	_, templateErr := put(t, s, "keyed", plain)
	_, rangeErr := s.AddRanges(t.Context(), admin, typed("plain", "00000001-000000..000009"), forReal)
	for _, err := range []error{templateErr, rangeErr} {
		if codeOf(err) != provision.CodeInvalidDocument || !strings.Contains(err.Error(), "Engine 7") || !strings.Contains(err.Error(), "x509 and key") {
			t.Errorf("got %v", err)
		}
	}
}

func TestAnOwnUserChoosesTheDefaultProfile(t *testing.T) {
	s := provisiontest.Demo(t)
	radio := ueid.IMEI(35875810, 123456)
	text, err := fs.ReadFile(templates.Demo(), "mcptt-profile/engine-7-duty.xml")
	must(t, err)
	profile := mcs.Read(text, mcs.Options{})
	_, err = setRadio(t, s, provision.RadioEdit{Device: radio, Values: settings("UserID="+profile.XUI, fmt.Sprint("UserProfileIndex=", profile.ProfileIndex))})
	must(t, err)
	answer, err := s.Lookup(provision.Ask{Who: admin, Device: radio, Kind: mcs.MCPTTProfile})
	if err != nil || answer.Document == nil || mo.Diff(answer.Tree(), profile.Tree) != nil {
		t.Fatalf("the radio gets %+v, %v", answer.Document, err)
	}
	plan := save(t, s, "", bytes.Replace(text, []byte(`xml:lang="en"`), []byte(`xml:lang="cy"`), 1))
	if plan.Impact.IMEIs != 1 {
		t.Errorf("changing that profile reaches %s", plan.Impact.Reach)
	}
}
