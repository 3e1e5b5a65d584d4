package console

import (
	"bytes"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

const savePath = "/document/save"

func (v visitor) editFire(text []byte) url.Values {
	return v.get(documentAddress(fire, "/edit")).is(http.StatusOK).fields("text", string(text))
}

func TestLineEndsSurviveTheEditor(t *testing.T) {
	lf := demoText(t, "ue-init/fire.xml")
	crlf := func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n")) }
	_, undeclared, _ := bytes.Cut(lf, []byte("?>"))
	v := demoSite(t).signedIn(admin)
	for _, stored := range [][]byte{lf, bytes.Replace(lf, []byte("\n"), []byte("\r\n"), 3), undeclared, crlf(lf)} {
		provisiontest.Save(t, v.service, "fire", stored)
		v.post(savePath, v.get(documentAddress(fire, "/edit")).fields()).is(http.StatusOK).has("This changes nothing").lacks(`value="save"`)
	}
	v.save(savePath, v.editFire(fireWithT101(t, 9)))
	if v.text(fire) != string(crlf(fireWithT101(t, 9))) {
		t.Error("an edit changed the document's line ends")
	}
}

func TestReviewComesBeforeSaving(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	v.gets(fireRadio)
	before, edited := v.text(fire), fireWithT101(t, 9)
	form := v.editFire(edited)
	form.Set("step", "save")
	review := v.post(savePath, form).is(http.StatusOK).has("OnNetwork/Timers/T101", "IMEIs; 1 known device", "+      <T101>9</T101>")
	v.post(savePath, review.fields("step", "edit")).has("<T101>9</T101>", "<textarea")
	if v.text(fire) != before {
		t.Fatal("the document was saved without a review")
	}
	v.follow(v.post(savePath, review.fields("step", "save"))).has("Done: updated ue-init/fire.xml, revision 2")
	if v.text(fire) != string(edited) {
		t.Errorf("saved:\n%q", v.text(fire))
	}
}

func TestRefusedDocumentKeepsItsText(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	bad := fireWithT101(t, 300)
	got := v.post(savePath, v.editFire(bad)).is(http.StatusUnprocessableEntity).has(`data-line="18"`, "0 to 255", "<code><T101>300</T101></code>")
	if got.fields().Get("text") != string(bad) {
		t.Error("the editor lost the text")
	}
	v.post(savePath, v.get("/document/new").fields()).is(http.StatusBadRequest).has("has no name")
	v.post(savePath, v.get("/document/new").fields("name", "fire")).is(http.StatusPreconditionFailed).has("already exists", `value="fire"`)
}

func TestTwoAdministratorsCannotOverwriteEachOther(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	review := v.post(savePath, v.editFire(fireWithT101(t, 7)))
	provisiontest.Save(t, v.service, "fire", fireWithT101(t, 8))
	refused := v.post(savePath, review.fields("step", "save")).is(http.StatusPreconditionFailed).has("someone saved revision 2", "<T101>7</T101>")
	v.post(savePath, refused.fields()).is(http.StatusPreconditionFailed)
	if v.text(fire) != string(fireWithT101(t, 8)) {
		t.Fatal("the other's work was overwritten")
	}
	v.save(savePath, refused.fields("over", "2")).has("revision 3", "<T101>7</T101>")
}

func TestUploadIsConvertedToUTF8(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	text := strings.NewReplacer("UTF-8", "UTF-16", "Initial configuration<", "Équipe<").Replace(string(starter(t, mcs.UEInit, "example.org")))
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	provisiontest.Must(t, err)
	form := v.get("/document/new").fields()
	review := v.upload(savePath, form, "secours.xml", []byte(wide)).is(http.StatusOK)
	v.follow(v.post(savePath, review.fields("step", "save"))).has("created ue-init/secours.xml", "Équipe", `encoding="UTF-8"`)
	v.upload(savePath, form, "broken.xml", []byte("<a>\xff</a>")).is(http.StatusUnprocessableEntity).has("broken.xml", "UTF-8")
}

func TestRollbackRemovalAndUndo(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	first, history := v.text(fire), documentAddress(fire, "/history")
	provisiontest.Save(t, v.service, "fire", fireWithT101(t, 9))
	v.save("/document/rollback", v.get(history).fields("revision", "1")).has("rollback to revision 1")
	if v.text(fire) != first {
		t.Error("the rollback did not bring the first text back")
	}
	v.post("/document/remove", v.get(history).fields()).has("From fire.xml to police.xml")
	v.save("/document/remove", v.get(history).fields()).has("has been removed")
	v.save("/document/rollback", v.get(history).fields("revision", "2")).has("Revision 4")

	fallback := provision.Ref{Kind: mcs.UEInit, Domain: fire.Domain, Name: "default.xml"}
	removal := v.get(documentAddress(fallback, "")).fields()
	v.post("/document/remove", removal).has("left with no document", "every unclaimed device")
	v.save("/document/remove", removal)
	v.get("/devices/" + defaultRadio).has("it cannot start")
	changes, err := v.service.Audit(t.Context(), provisiontest.Admin, provision.AuditFilter{}, provision.PageRequest{})
	provisiontest.Must(t, err)
	v.save("/audit/undo", url.Values{"id": {strconv.FormatUint(changes.Items[0].ID, 10)}}).has("undid change")
	if got := v.gets(defaultRadio); got != "default.xml" {
		t.Errorf("after the undo the radio gets %s", got)
	}
}

func TestProfilesAndServiceConfigurations(t *testing.T) {
	const user = "sip:a/b+é@example.org;x=1%2F"
	v := newSite(t, provisiontest.New(t, provision.Config{})).signedIn(admin)
	provisiontest.Save(t, v.service, "default", demoText(t, "ue-init/default.xml"))
	for _, kind := range mcs.Kinds[len(mcs.UEKinds):] {
		form := v.get("/document/new?kind=" + kind.String()).is(http.StatusOK).fields()
		if kind.IsProfile() {
			form.Set("text", regexp.MustCompile(`XUI-URI="[^"]*"`).ReplaceAllLiteralString(form.Get("text"), `XUI-URI="`+user+`"`))
		}
		page := v.save(savePath, form).has("Done: created " + kind.String()).fields()
		form = v.get("/document/edit?" + page.Encode()).is(http.StatusOK).fields()
		form.Set("text", form.Get("text")+"<!-- edited -->")
		v.save(savePath, form).has("revision 2", "<!-- edited -->")
	}
	v.get(address("/profiles", "user", user)).has("MCVideo user profile").lacks("service-config.xml")
	demoSite(t).signedIn(technician).get(demoPage).has("MCPTT service configuration", ">default profile</a>")
}

func TestLongDocumentIsShownByPage(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	provisiontest.Save(t, v.service, "fire", fireWith(t, "<T101>", strings.Repeat("\n", 2500)+"<T101>"))
	v.get(demoPage).has("line=2518#L2518")
	v.get(documentAddress(fire, "")).has("Later lines").lacks("<T101>")
	v.get(documentAddress(fire, "", "line", "2518")).has(`data-line="2518"><T101>`, "Earlier lines").lacks("Later lines")
}

func TestEditOfARemovedDocumentCanStillBeSaved(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	form := v.get(changingPages["edit"]).fields("text", string(fireWithT101(t, 7)))
	v.save("/document/remove", v.get(readingPages["document"]).fields())
	refused := v.post(savePath, form).is(http.StatusPreconditionFailed).has("removed fire.xml while you were editing", `name="name" value="fire.xml"`)
	v.save(savePath, refused.fields("name", fire.Name)).has("revision 2", "<T101>7</T101>")
}

func TestWarningsAreNotCountedAsProblems(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	text := strings.Replace(string(fireWithKey(t)), "<T101>2<", "<T101>300<", 1)
	v.post(savePath, v.get(changingPages["edit"]).fields("text", text)).has("1 problem to mend", "1 warning, which will not stop you")
}

func TestANewTemplateCanInheritItsNamesakesRanges(t *testing.T) {
	x := demoSite(t)
	ranges := provision.RangeEdit{File: provision.TypedRanges([]string{"49015420"}, "", false), Template: "ue-init/rail"}
	_, err := x.service.AddRanges(t.Context(), provisiontest.Admin, ranges, provision.WriteOptions{})
	provisiontest.Must(t, err)
	text, err := templates.Starter(mcs.MCPTTUE, templates.DemoDomain)
	provisiontest.Must(t, err)
	form := url.Values{"kind": {"mcptt-ue"}, "domain": {templates.DemoDomain}, "name": {"rail"}, "text": {string(text)}}
	v := x.signedIn(admin)
	v.get("/document/new?kind=mcptt-ue").has(`name="inherit"`)
	v.post(savePath, form).has("does not get the ranges")

	form.Set("inherit", "on")
	v.save(savePath, form)
	answer, err := provisiontest.Get(x.service, provision.Ask{Who: provisiontest.Admin, Device: ueid.IMEI(49015420, 1), Kind: mcs.MCPTTUE})
	if err != nil || answer.Document.Key.Name != "rail.xml" {
		t.Errorf("a radio of the namesake's range gets %+v, %v", answer.Document, err)
	}
}
