package provision_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

var editor = auth.Principal{Name: "ed", Role: auth.Editor}

const hiddenWord = "hunter2"

// withPassword returns a kind's starter with a password in an extension, and another in a comment.
func withPassword(t *testing.T, kind mcs.Kind) []byte {
	text := starter(t, kind, "example.org")
	end := bytes.LastIndex(text, []byte("</"))
	return fmt.Appendf(nil, `%s<v:password xmlns:v="urn:vendor">%s</v:password><!-- <key>old %[2]s</key> -->%s`, text[:end], hiddenWord, text[end:])
}

func textFor(t *testing.T, s *provision.Service, who auth.Principal, ref provision.Ref) string {
	t.Helper()
	original, err := s.Original(t.Context(), who, ref, 0)
	must(t, err)
	return string(original.Text)
}

// shownAs returns a result as the API sends it.
func shownAs[T any](t *testing.T, result T) string {
	data, err := json.Marshal(result)
	must(t, err)
	return string(data)
}

func shownRefusal(t *testing.T, err error) string {
	if err == nil {
		return ""
	}
	return shownAs(t, provision.AsError(err))
}

func TestAnEditorSavesAMaskedTextOfEveryKind(t *testing.T) {
	for _, kind := range mcs.Kinds {
		t.Run(kind.String(), func(t *testing.T) {
			s := provisiontest.New(t, provision.Config{})
			whole := string(withPassword(t, kind))
			ref := save(t, s, "unit", []byte(whole)).Documents[0].Ref
			masked := textFor(t, s, editor, ref)
			edit := func(text string) (*provision.Plan, error) {
				plan, err := s.Put(t.Context(), editor, []provision.Put{{Name: "unit", Text: []byte(text)}}, forReal)
				if shown := masked + shownAs(t, plan) + shownRefusal(t, err); strings.Contains(shown, hiddenWord) {
					t.Fatalf("the editor sees %s", shown)
				}
				return plan, err
			}
			holds := func(want string) {
				t.Helper()
				if got := textFor(t, s, admin, ref); got != want {
					t.Fatalf("stored:\n%s\nwant:\n%s", got, want)
				}
			}

			_, err := put(t, s, "unit", []byte(masked))
			wantCode(t, err, provision.CodeInvalidDocument)
			if plan, err := edit(masked); err != nil || plan.Changed {
				t.Fatalf("the untouched text gives %+v, %v", plan, err)
			}
			_, err = edit(masked + "<!-- seen -->")
			must(t, err)
			holds(whole + "<!-- seen -->")
			_, err = edit(strings.ReplaceAll(masked, "v:password", "v:hint"))
			wantCode(t, err, provision.CodeInvalidDocument)

			plan, err := edit(strings.Replace(masked, ">"+mcs.Masked+"<", ">another<", 1))
			must(t, err)
			if warnings := fmt.Sprint(plan.Documents[0].Warnings); !strings.Contains(warnings, "a rollback to revision 2 brings that back") {
				t.Errorf("replacing the secret gives the warnings %s", warnings)
			}
			_, err = s.Undo(t.Context(), editor, plan.ID, forReal)
			must(t, err)
			holds(whole + "<!-- seen -->")
			_, err = s.Rollback(t.Context(), editor, ref, 1, provision.Condition{}, forReal)
			must(t, err)
			holds(whole)
		})
	}
}

func TestMasksReachNoOtherDocument(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{"example.org", "example.net"}})
	ref := save(t, s, "unit", withPassword(t, mcs.MCPTTUE)).Documents[0].Ref
	masked := textFor(t, s, editor, ref)
	foreign := auth.Principal{Name: "other", Role: auth.Editor, Domain: "example.net"}
	for _, c := range []struct {
		who        auth.Principal
		name, text string
		want       provision.Code
	}{
		{editor, "another", masked, provision.CodeInvalidDocument},
		{editor, "unit", strings.ReplaceAll(masked, "example.org", "example.net"), provision.CodeInvalidDocument},
		{foreign, "unit", masked, provision.CodeForbidden},
	} {
		_, err := s.Put(t.Context(), c.who, []provision.Put{{Name: c.name, Text: []byte(c.text)}}, forReal)
		wantCode(t, err, c.want)
	}
}

// An editor decides which radio gets what, and so must not be able to ask as one of them.
func TestAnEditorCannotBecomeAReaderOfASecret(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Anonymous: provisiontest.Anonymous(t, "ue-init", "default-profile", "radio-profile")})
	radio := ueid.IMEI(49015420, 1)
	save(t, s, "open", starter(t, mcs.UEInit, "example.org"))
	register(t, s, "open", radio.Label())
	profile := save(t, s, "", withPassword(t, mcs.MCPTTProfile)).Documents[0].Ref
	template := save(t, s, "keyed", withPassword(t, mcs.MCPTTUE)).Documents[0].Ref
	own := []provision.Setting{{Key: mcs.DefaultProfileUserPath, Value: profile.User}}
	_, err := s.SetRadios(t.Context(), editor, "", []provision.RadioEdit{{Device: radio, Values: own}}, forReal)
	must(t, err)
	_, err = s.AddRanges(t.Context(), editor, typed(template.Name, radio.Label()), forReal)
	must(t, err)

	user := auth.Principal{Name: "ed", Role: auth.User, Identity: profile.User}
	for _, kind := range []mcs.Kind{mcs.MCPTTProfile, mcs.MCPTTUE} {
		if answer, err := provisiontest.Get(s, provision.Ask{Who: admin, Device: radio, Kind: kind}); err != nil || !answer.HoldsSecret() {
			t.Fatalf("the radio's %s holds no secret: %v", kind, err)
		}
		for _, who := range []auth.Principal{{}, editor, user} {
			if _, err := s.Lookup(provision.Ask{Who: who, Device: radio, Kind: kind}); err == nil {
				t.Errorf("%q gets the radio's %s", who.Role, kind)
			}
			if _, err := s.Download(t.Context(), who, provision.PreviewRequest{Device: radio, Kind: kind}, catalog.FormatXML); err == nil {
				t.Errorf("%q downloads the radio's %s", who.Role, kind)
			}
		}
	}
	for _, who := range []auth.Principal{{}, user} {
		if _, err := s.Fetch(t.Context(), who, provision.Location{Kind: profile.Kind, XUI: profile.User, Name: profile.Name}); err == nil {
			t.Errorf("%q gets the profile by its name", who.Role)
		}
	}
	_, err = s.DMAccount(t.Context(), editor, radio, "")
	wantCode(t, err, provision.CodeForbidden)
	_, err = s.SetDMAccount(t.Context(), editor, radio, provision.DMCredentials{Password: "mine"}, forReal)
	wantCode(t, err, provision.CodeForbidden)
	_, _, err = s.CreateToken(t.Context(), editor, provision.TokenInfo{Name: "mine", Role: auth.User, Identity: profile.User}, forReal)
	wantCode(t, err, provision.CodeForbidden)
}

func TestAMaskedOwnValueKeepsItsSecret(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "unit", withPassword(t, mcs.UEInit))
	radio, other := ueid.IMEI(49015420, 1), ueid.IMEI(49015420, 2)
	register(t, s, "unit", "49015420")
	set := func(who auth.Principal, device ueid.Device, path, value string) error {
		_, err := s.SetRadios(t.Context(), who, "", []provision.RadioEdit{{Device: device, Values: []provision.Setting{{Key: path, Value: value}}}}, forReal)
		return err
	}
	must(t, set(admin, radio, "Ext/password", "own-secret"))
	must(t, set(admin, radio, "KMS", "https://u:own-password@kms.example.org/a"))

	must(t, set(editor, radio, "Ext/password", mcs.Masked))
	must(t, set(editor, radio, "KMS", "https://u:********@kms.example.org/b"))
	wantCode(t, set(editor, radio, "KMS", "https://u:********@elsewhere.example.org/b"), provision.CodeInvalidRequest)
	wantCode(t, set(editor, radio, "GMS", "https://u:********@kms.example.org/b"), provision.CodeInvalidRequest)
	wantCode(t, set(editor, radio, "Ext/password", mcs.Masked+"x"), provision.CodeInvalidRequest)
	wantCode(t, set(editor, other, "Ext/password", mcs.Masked), provision.CodeInvalidRequest)

	body, err := s.Download(t.Context(), admin, provision.PreviewRequest{Device: radio}, catalog.FormatXML)
	must(t, err)
	for _, want := range []string{">own-secret<", ">https://u:own-password@kms.example.org/b<"} {
		if !strings.Contains(string(body.Bytes), want) {
			t.Errorf("the radio lacks %s in\n%s", want, body.Bytes)
		}
	}
}

// A password can stand in any value that takes a URI or free text, and so reach titles, warnings and plans.
func TestAPasswordInAnyValueStaysHidden(t *testing.T) {
	for _, kind := range mcs.Kinds {
		s, text := provisiontest.New(t, provision.Config{}), starter(t, kind, "example.org")
		ref := save(t, s, "unit", text).Documents[0].Ref
		values, err := mcs.Values(text, kind)
		must(t, err)
		var saved int
		for _, value := range values {
			edited, err := mcs.Edit(text, kind, mcs.Setting{Path: value.Path, Value: "sip:u:" + hiddenWord + "@example.org"})
			if err != nil || value.Path == "@XUI-URI" { // that is the document's address
				continue
			}
			first, err := put(t, s, "unit", edited)
			if err == nil {
				saved++
			}
			again, againErr := s.Put(t.Context(), editor, []provision.Put{{Name: "unit", Text: []byte(textFor(t, s, editor, ref) + "<!-- -->")}}, dryRun)
			must(t, againErr)
			all, allErr := s.Documents(t.Context(), editor, provision.DocumentFilter{}, provision.PageRequest{})
			found, foundErr := s.Documents(t.Context(), editor, provision.DocumentFilter{Search: hiddenWord}, provision.PageRequest{})
			diff, diffErr := s.Diff(t.Context(), editor, ref, 0, 0)
			trail, trailErr := s.Audit(t.Context(), editor, provision.AuditFilter{}, provision.PageRequest{Limit: 1})
			must(t, errors.Join(allErr, foundErr, diffErr, trailErr))
			shown := shownAs(t, first) + shownRefusal(t, err) + shownAs(t, again) + shownAs(t, all) + shownAs(t, diff) + shownAs(t, trail)
			if at := strings.Index(shown, hiddenWord); at >= 0 || len(found.Items) > 0 {
				t.Errorf("%s %s is found %d times, or shown after %s", kind, value.Path, len(found.Items), shown[max(at-150, 0):max(at, 0)])
			}
		}
		if saved == 0 && !kind.IsService() {
			t.Errorf("no value of %s took a password", kind)
		}
	}
}
