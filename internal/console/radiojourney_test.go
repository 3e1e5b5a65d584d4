package console

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func delivered(n int) ueid.Device { return ueid.IMEI(49015420, uint32(n)) }

// startsAs checks the user that a radio is served as its default; "" is a refusal for a block.
func (b *tab) startsAs(device ueid.Device, user string) {
	b.t.Helper()
	answer, err := provisiontest.Deliver(b.service, provision.Ask{Who: provisiontest.Admin, Device: device, Kind: mcs.UEInit})
	if user == "" {
		if err == nil || provision.AsError(err).Code != provision.CodeBlocked {
			b.t.Errorf("%s is not refused as blocked: %v", device.Label(), err)
		}
		return
	}
	provisiontest.Must(b.t, err)
	text := b.signedIn(admin).get(deviceAddress(device) + "/download?format=xml").is(http.StatusOK).Body.String()
	if answer.Document.Key.Name != "fire.xml" || !strings.Contains(text, `User-ID="`+user+`"`) {
		b.t.Errorf("%s gets %s, want fire.xml with the user %s:\n%.600s", device.Label(), answer.Document.Key.Name, user, text)
	}
}

func radioJourney(b *tab) {
	list := "IMEI,Call sign,Station,Asset tag,User\n"
	for n := 1; n <= 300; n++ {
		list += fmt.Sprintf("%s,Ladder %d,North %d,FD-%04d,ladder-%d\n", delivered(n).Label(), n, n%12, n, n)
	}
	file := filepath.Join(b.t.TempDir(), "delivery.csv")
	provisiontest.Must(b.t, os.WriteFile(file, []byte(list), 0o600))
	b.open(b.SignInLink(admin))
	b.open("/devices")
	b.press("Import radios")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("[type=file]"), []string{file}), set("[name=template]", fireValue),
		typeInto("[name=name]", "Callsign?"), typeInto("[name=values]", "DefaultUserProfile/UserID=sip:{User}@example.org"),
		click("Review"), chromedp.WaitVisible(chromedp.CSS("[role=alert]")))
	b.sees("no column", "Asset tag")
	b.inspect("radio-import-refused")
	b.do(set("[name=name]", "Call sign"), click("Review"), chromedp.WaitVisible(chromedp.CSS(".confirm")))
	b.sees("Records to add", "300 radios", "Ladder 1 (", "And 290 more radios")
	b.inspect("radio-import-review")
	b.press("Import")
	b.sees("300 radio records", "Never asked")
	b.startsAs(delivered(7), "sip:ladder-7@example.org")

	b.load(200, typeInto("#search", "ladder 7"+kb.Enter))
	b.sees("Ladder 7", delivered(7).Label(), "sip:ladder-7@example.org")
	b.inspect("radio")
	b.press("Edit")
	b.inspect("radio-edit")

	b.open("/devices")
	b.load(200, typeInto("[name=label]", "station=north 7"+kb.Enter))
	b.sees("25 radios", "Current: 1", "Never asked: 24", "Ladder 19", "Ladder 295", "!Ladder 8")
	b.inspect("station")
	exported := b.signedIn(admin).get(b.eval(`document.querySelector("a[href^='/radios/export']").getAttribute("href")`)).is(http.StatusOK).Body.String()
	if strings.Count(exported, "North 7") != 25 || strings.Count(exported, "Ladder") != 25 || !strings.Contains(exported, "sip:ladder-19@example.org") {
		b.t.Errorf("the station's export is:\n%s", exported)
	}
	b.load(200, chromedp.Click(chromedp.CSS("[name=all]")), click("Label selected"))
	b.inspect("selection")
	b.load(200, typeInto("[name=labels]", "shift=B"), click("Review"))
	b.press("Label")
	b.sees("changed 25 radio records", "shift B")

	b.press("Ladder 19")
	b.press("Block")
	b.load(200, chromedp.Click(chromedp.CSS("[name=wipe]")), click("Review"))
	b.sees("Will block Ladder 19", "wipe")
	b.inspect("block-review")
	b.press("Block")
	b.sees("Blocked", "Unblock")
	b.inspect("radio-blocked")
	b.startsAs(delivered(19), "")

	spare := delivered(999)
	b.load(200, typeInto("#search", "Ladder 7"+kb.Enter))
	b.press("Swap")
	b.load(200, typeInto("[name=spare]", spare.Label()+kb.Enter))
	b.inspect("swap-review")
	b.press("Swap")
	b.sees("Ladder 7", spare.Label())
	b.startsAs(spare, "sip:ladder-7@example.org")
	b.startsAs(delivered(7), "")

	b.open("/audit")
	b.press("Undo")
	b.press("Undo")
	b.startsAs(delivered(7), "sip:ladder-7@example.org")
	if got := b.gets(spare.Label()); got != "default.xml" {
		b.t.Errorf("after the swap was undone, the spare gets %s", got)
	}
	b.open("/devices?status=blocked")
	b.sees("Ladder 19", "!"+delivered(7).Label())
}
