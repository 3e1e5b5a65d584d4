package console

import (
	"fmt"
	"io/fs"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/templates"
)

// A page fails on an unknown term only when it comes to draw it, which may be seldom.
func TestEveryTermIsInTheGlossary(t *testing.T) {
	help := demoSite(t).signedIn(technician).get("/help")
	names, err := fs.Glob(files, "*/*.html")
	provisiontest.Must(t, err)
	var uses int
	for _, name := range names {
		text, err := files.ReadFile(name)
		provisiontest.Must(t, err)
		for _, use := range regexp.MustCompile(`\{\{term "([^"]+)"`).FindAllSubmatch(text, -1) {
			help.has(`id="` + term{Name: string(use[1])}.Anchor() + `"`)
			uses++
		}
	}
	for _, status := range ledger.Statuses {
		_, err := statusTerm(status)
		provisiontest.Must(t, err)
	}
	if uses == 0 {
		t.Error("no page explains a term")
	}
}

// addStations saves the templates station-1.xml to station-N.xml.
func (x *site) addStations(n int) {
	x.t.Helper()
	puts := make([]provision.Put, n)
	for i := range puts {
		puts[i] = provision.Put{Name: fmt.Sprint("station-", i+1), Text: starter(x.t, mcs.MCPTTUE, templates.DemoDomain)}
	}
	_, err := x.service.Put(x.t.Context(), provisiontest.Admin, puts, provision.WriteOptions{})
	provisiontest.Must(x.t, err)
}

func pickerJourney(b *tab) {
	b.addStations(1000)
	b.open(b.SignInLink(admin))
	b.open(demoPage + "/assign")
	b.do(chromedp.Click(chromedp.CSS("[role=combobox]")))
	b.sees("station-2.xml (mcptt-ue)\nstation-3.xml", "more. Type to find one.", "!station-900")
	b.inspect("picker")

	b.do(typeInto("[role=combobox]", "no such"), click("Review"))
	b.sees("Assign to a template", "!Nothing has been changed yet")

	b.open(demoPage + "/assign")
	b.do(typeInto("[role=combobox]", "ion-90 MCPTT"))
	b.sees("station-90.xml (mcptt-ue)\nstation-900.xml", "!station-91")
	b.do(chromedp.KeyEvent(kb.ArrowDown))
	// As a keyboard sends it: KeyEvent would send the character apart, where no script can hold it back.
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "Enter", Text: "\r"})
	provisiontest.Must(b.t, err)
	b.press("Review")
	b.sees("to station-900.xml")

	b.press("Back")
	if chosen := b.eval(`document.querySelector("[role=combobox]").value`); chosen != "station-900.xml (mcptt-ue)" {
		b.t.Errorf("the form comes back with %q", chosen)
	}
	b.do(chromedp.Click(chromedp.CSS("[role=combobox]")), chromedp.Click(`//*[@role="option"][.="station-2.xml (mcptt-ue)"]`))
	b.press("Review")
	b.sees("to station-2.xml")
}

func aidsJourney(b *tab) {
	_, err := chromedp.Call(b.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Kolkata"})
	provisiontest.Must(b.t, err)
	b.open(b.SignInLink(technician))
	b.open(documentAddress(fire, "/history"))
	saved, err := b.service.Original(b.ctx, provisiontest.Admin, fire, 0)
	provisiontest.Must(b.t, err)
	b.sees(saved.At.UTC().Add(5*time.Hour+30*time.Minute).Format(time.DateTime)+" GMT+5:30", "!UTC")

	b.do(chromedp.EmulateViewport(360, 640), chromedp.Click(chromedp.CSS(".menu")))
	b.load(200, chromedp.Click(chromedp.CSS(`#menu [href="/help"]`)))
	b.do(chromedp.Click(chromedp.CSS(".term")), chromedp.WaitVisible(chromedp.CSS(".meaning")))
	if meaning := b.eval(`location.hash + document.querySelector(".meaning").innerText`); !strings.HasPrefix(meaning, "Type allocation code") {
		b.t.Errorf("the term TAC shows %q", meaning)
	}
	b.inspect("term")
	b.do(chromedp.KeyEvent(kb.Escape), chromedp.WaitReady(chromedp.CSS(".term:focus")))
}
