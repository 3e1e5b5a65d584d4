package console

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

func TestAReasonStaysText(t *testing.T) {
	const reason = `=HYPERLINK("x") <script>alert(1)</script>`
	v := demoSite(t).signedIn(admin)
	review := v.post("/ranges/add", url.Values{"template": {fireValue}, "ranges": {"49015420"}})
	version := v.service.Health().Version

	long := strings.Repeat("é", provision.MaxReason+1)
	again := v.post("/ranges/add", review.fields("step", "save", "reason", long)).is(http.StatusBadRequest).has("shorten it to 500", long).lacks("no longer what you reviewed")
	if v.service.Health().Version != version {
		t.Fatal("a refused reason made the change")
	}
	v.follow(v.post("/ranges/add", again.fields("step", "save", "reason", reason)))

	const search = "?device=490154203237518"
	page := v.get("/audit"+search).is(http.StatusOK).has(reason, "added 49015420 for ue-init/fire.xml", "/audit/export"+search)
	if strings.Count(page.Body.String(), "<script") != 1 {
		t.Errorf("the reason becomes markup:\n%s", page.Body)
	}
	file := v.get("/audit/export" + search).is(http.StatusOK)
	if !strings.Contains(file.Body.String(), `,"'=HYPERLINK(""x"") <script>`) || file.Header().Get("Content-Disposition") != "attachment; filename=audit.csv" {
		t.Errorf("the export is %v\n%s", file.Header(), file.Body)
	}
	v.get("/audit?device=nobody").is(http.StatusBadRequest).has(`value="nobody"`, "is not an IMEI").lacks("Export as CSV")
	v.get("/audit/export?since=yesterday").is(http.StatusBadRequest).has("is not a date")
}

func TestAnEditorGivesAReasonAndAnAuditorFindsIt(t *testing.T) {
	b := openTab(startChromium(t), t)
	provisiontest.HideSecrets(t, b.service)
	b.addToken(provision.TokenInfo{Name: "eve", Role: auth.Editor})
	b.addToken(provision.TokenInfo{Name: "ada", Role: auth.Auditor})

	signIn := func(name string) {
		b.open("/sign-in")
		b.load(200, chromedp.SendKeys(`[name=token]`, b.tokens[name]+"\r"))
	}

	signIn("eve")
	b.open(documentAddress(fire, "/edit"))
	b.inspect("editor-masked-text")
	b.eval(`document.querySelector("#text").value = document.querySelector("#text").value.replace("<T101>5<", "<T101>6<")`)
	b.press("Review")
	b.do(chromedp.SendKeys(`[name=reason]`, "Ticket 41: calls dropped in the tunnel"))
	b.inspect("review-with-reason")
	b.press("Save")
	if text := b.text(fire); !strings.Contains(text, "<T101>6<") || strings.Count(text, provisiontest.Secret) != 6 {
		t.Errorf("the editor left\n%s", text)
	}

	b.load(200, chromedp.Click(`form[action="/sign-out"] button`))
	signIn("ada")
	b.open(demoPage)
	b.press("Changes")
	b.sees(`T101 from "5" to "6"`, "Reason: Ticket 41", "eve", "Export as CSV", "!Undo", "!token")
	b.inspect("audit-of-a-radio")
}
