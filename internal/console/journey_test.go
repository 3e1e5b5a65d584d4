package console

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

func TestInChromium(t *testing.T) {
	browser := startChromium(t)
	for name, journey := range map[string]func(*tab){
		"technician": technicianJourney, "without JavaScript": plainJourney,
		"templates": templateJourney, "ranges": rangeJourney, "tokens": tokenJourney, "single sign-on": ssoJourney, "every page": everyPage,
		"an address everywhere": addressJourney, "forms": formJourney,
		"long names": longNames, "radios": radioJourney,
		"rollout to all": rolloutJourney, "rollout aborted": abortJourney,
		"phone": phoneJourney, "picker": pickerJourney, "times and terms": aidsJourney,
	} {
		t.Run(name, func(t *testing.T) { journey(openTab(browser, t)) })
	}
	t.Run("first radio", func(t *testing.T) { firstRadioJourney(openTabOn(browser, emptySite(t, "fire.example.net"), t)) })
}

func typeInto(selector, text string) chromedp.Action[chromedp.Void] {
	return chromedp.SendKeys(chromedp.CSS(selector), text)
}

func set(selector, value string) chromedp.Action[chromedp.Void] {
	return chromedp.SetValue(chromedp.CSS(selector), value)
}

func technicianJourney(b *tab) {
	b.open("/devices/" + railRadio)
	b.inspect("sign-in")
	b.load(200, typeInto("[name=token]", b.tokens[technician]+kb.Enter))
	b.sees(railRadio, "Failed", "status 425", "!Assign")

	b.do(chromedp.KeyEvent(kb.Tab))
	if first := b.eval("document.activeElement.innerText"); first != "Skip to content" {
		b.t.Errorf("the first stop of the keyboard is %q", first)
	}

	// A scanner types into whatever has the focus.
	b.open("/")
	b.load(400, chromedp.WaitReady(chromedp.CSS("#q:focus")), chromedp.KeyEvent("358758101234567"+kb.Enter))
	b.sees("check digit")
	b.inspect("mistyped")
	b.load(200, chromedp.KeyEvent(fireRadio+kb.Enter))
	b.sees("Stale", "Wins", "35875810-100000..199999", "police.xml", "!KMS")

	b.do(typeInto("#filter", "timers/t101"))
	b.sees("Matching values: 1", "5 seconds", "0 to 255", "!KMS")
	b.inspect("filtered")
	b.press("line 18")
	if line := b.eval(`document.querySelector(":target").innerText`); strings.TrimSpace(line) != "<T101>5</T101>" {
		b.t.Errorf("the leaf's line is %q", line)
	}

	b.open(demoPage)
	b.press("Compare")
	b.inspect("compare-empty")
	b.load(200, typeInto("[name=b]", policeRadio+kb.Enter))
	b.sees("OnNetwork/Timers/T101", "fire.xml", "police.xml")
	b.load(200, chromedp.Click(chromedp.CSS(".account button")))
	b.sees("Access token")
}

func plainJourney(b *tab) {
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	provisiontest.Must(b.t, err)
	b.open(b.SignInLink(technician))
	b.open("/devices")
	b.load(200, typeInto("#search", "35 875810 123456 6"+kb.Enter))
	b.do(typeInto("#filter", "timers/t101"))
	b.sees("!5 seconds", "MCPTT UE configuration")
	b.press("Filter")
	b.sees("Matching values: 1", "5 seconds", "!MCPTT UE configuration")
}

func templateJourney(b *tab) {
	b.open(b.SignInLink(admin))
	b.open("/templates")
	b.press("New template")
	b.do(typeInto("[name=name]", `<script> "ambulance" 100%`))
	b.press("Review")
	b.press("Save")
	b.sees(`created ue-init/<script> "ambulance" 100%.xml`)
	b.press("Edit")
	b.press("Review")
	b.sees("This changes nothing")

	b.open(documentAddress(fire, "/edit"))
	b.load(422, set("#text", string(fireWithT101(b.t, 300))), click("Review"))
	b.do(click("Line 18"))
	b.inspect("edit-refused")
	b.do(chromedp.KeyEvent("<T101>7</T101>"))
	b.press("Review")
	b.sees("OnNetwork/Timers/T101", "1 known device")
	b.inspect("review")
	b.press("Save")
	if b.text(fire) != string(fireWithT101(b.t, 7)) {
		b.t.Errorf("saved:\n%q", b.text(fire))
	}

	b.press("History")
	b.press("Roll back to revision 1")
	b.press("Roll back")
	b.open(demoPage)
	b.sees("Current", "revision 4")

	b.open(documentAddress(fire, ""))
	b.press("Remove")
	b.sees("From fire.xml to police.xml")
	b.inspect("review-removal")
}

func rangeJourney(b *tab) {
	file := filepath.Join(b.t.TempDir(), "delivery.csv")
	provisiontest.Must(b.t, os.WriteFile(file, []byte("IMEI\n"+defaultRadio+"\n860000000000026\n"), 0o600))
	b.open(b.SignInLink(admin))
	b.open("/ranges")
	b.press("Import a file")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("[type=file]"), []string{file}), set("[name=template]", fireValue),
		click("Review"), chromedp.WaitVisible(chromedp.CSS("[role=alert]")))
	b.sees("Row 3", "check digit")
	b.inspect("import-refused")
	b.do(chromedp.Click(chromedp.CSS("[name=skip]")), click("Review"), chromedp.WaitVisible(chromedp.CSS(".confirm")))
	b.do(click("Back"), chromedp.WaitVisible(chromedp.CSS("[name=skip]:checked")))
	b.do(click("Review"), chromedp.WaitVisible(chromedp.CSS(".confirm")))
	b.sees("From default.xml to fire.xml", "Rows that will be skipped", "!once more")
	b.inspect("import-review")
	b.press("Register")
	b.sees("added 1 range", defaultRadio)

	b.press("Remove " + defaultRadio)
	b.press("Remove")
	b.open("/audit")
	b.press("Undo")
	b.press("Undo")
	if got := b.gets(defaultRadio); got != "fire.xml" {
		b.t.Errorf("after its removal was undone, the radio gets %s", got)
	}

	b.open("/devices")
	b.press("Assign " + policeRadio)
	b.load(200, set("[name=template]", fireValue), click("Review"))
	b.press("Assign")
	b.sees("Stale", "The instance ID")
	b.press("TAC map")
	b.press("500000")
	b.sees("Serial numbers 500000 to 599999", "fire.xml", "99,999")
}

func tokenJourney(b *tab) {
	b.open(b.SignInLink(admin))
	b.open("/tokens")
	b.load(400, typeInto("#new-token [name=name]", "night shift"+kb.Enter))
	b.load(200, set("#new-token [name=name]", b.eval(`document.querySelector("#new-token [name=name]").value.replace(" ", "-")`)), click("Review"))
	b.press("Create")
	b.inspect("secret")
	b.tokens["night-shift"] = b.eval(`document.querySelector(".secret").innerText`)
	newcomer := b.signedIn("night-shift")
	b.press("Done")
	b.press("Revoke night-shift")
	b.press("Revoke")
	b.sees("revoked the token night-shift")
	newcomer.get("/").leadsTo("/sign-in")
}

func everyPage(b *tab) {
	b.open(b.SignInLink(admin))
	for _, pages := range []map[string]string{readingPages, changingPages} {
		for name, path := range pages {
			b.open(path)
			b.inspect(name)
		}
	}
	b.scatter(22222222, 100_000)
	b.open("/ranges/tacs/22222222")
	b.inspect("tac-map-dense")
	b.store.down.Store(true)
	_, err := b.service.RevokeToken(b.ctx, provisiontest.Admin, technician, provision.WriteOptions{})
	if !errors.Is(err, errDown) {
		b.t.Fatalf("a write to a store that is down gives %v", err)
	}
	b.open(demoPage)
	b.sees("The store is unreachable")
	b.inspect("store-down")
	b.load(404, chromedp.Navigate(b.url+"/nowhere"))
	b.inspect("not-found")
}

func longNames(b *tab) {
	long := strings.Repeat("W", 58)
	provisiontest.Save(b.t, b.service, long, bytes.Replace(starter(b.t, mcs.UEInit, templates.DemoDomain), []byte(">Initial configuration<"), []byte(">"+strings.Repeat("M", 1500)+"<"), 1))
	b.register(rangefile.Row{Line: 1, Range: ueid.Instance(deviceOf(b.t, policeRadio)), Template: long, Note: long + long + long})
	b.addToken(provision.TokenInfo{Name: long, Role: auth.Admin})
	b.open(b.SignInLink(long))
	for _, name := range []string{"devices", "ranges", "tokens", "templates"} {
		b.open("/" + name)
		b.inspect("long-" + name)
		if squeezed := b.eval(`[...document.querySelectorAll("td[data-label], th > .id")].filter(e => e.offsetWidth < (e.matches(".id") ? 65 : 100) || e.matches("a.id") && e.offsetHeight > 30).map(e => e.innerText).join()`); squeezed != "" {
			b.t.Errorf("a long name in /%s squeezes %.200q", name, squeezed)
		}
	}
	b.sees("MMM…")
	b.do(chromedp.EmulateViewport(360, 800))
	if b.eval(`String(document.querySelector(".account").offsetHeight < 80)`) != "true" {
		b.t.Error("a long token name takes over the top of a phone's screen")
	}
}
