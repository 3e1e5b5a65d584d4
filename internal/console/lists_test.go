package console

import (
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// hasInOrder checks that each text first appears after the one before.
func (a answer) hasInOrder(texts ...string) answer {
	a.t.Helper()
	page, before := a.is(http.StatusOK).main(), -1
	for _, text := range texts {
		at := strings.Index(page, text)
		if at <= before {
			a.t.Errorf("%s lacks %q, or has it too early", a.request, text)
		}
		before = at
	}
	return a
}

// nextPage follows the pager.
func (v visitor) nextPage(a answer) answer {
	v.t.Helper()
	link := regexp.MustCompile(`rel="next" href="([^"]*)"`).FindStringSubmatch(a.main())
	if link == nil {
		v.t.Fatalf("%s has no next page", a.request)
	}
	return v.get(link[1]).is(http.StatusOK)
}

func TestListsSortNaturallyWithSearchAndTotals(t *testing.T) {
	x := emptySite(t, "example.org")
	x.addStations(60)
	var radios []provision.RadioEdit
	var rows []rangefile.Row
	for n := 1; n <= 60; n++ {
		tac := uint32(35000100 - n)
		radios = append(radios, provision.RadioEdit{Device: ueid.IMEI(tac, 1), Name: &provision.Setting{Value: fmt.Sprint("Engine ", n)}})
		rows = append(rows, rangefile.Row{Line: n, Range: ueid.WholeTAC(tac), Template: fmt.Sprint("station-", n), Note: fmt.Sprint("Delivery ", n%3)})
	}
	x.register(rows...)
	_, err := x.service.SetRadios(t.Context(), provisiontest.Admin, "", radios, provision.WriteOptions{})
	provisiontest.Must(t, err)
	v := x.signedIn(admin)

	first := v.get("/devices?search=engine").hasInOrder("60 radios", ">Engine 2<", ">Engine 10<", ">Engine 50<").lacks(">Engine 51<")
	v.nextPage(first).hasInOrder("60 radios", ">Engine 51<", ">Engine 60<").lacks(">Engine 50<")
	v.get("/devices").hasInOrder(">Engine 2<", ">Engine 10<")
	v.get("/devices?order=imei").hasInOrder("Sort by name", ">Engine 60<", ">Engine 11<")

	v.get("/ranges").hasInOrder("station-2.xml (", "station-10.xml (", "60 ranges")
	v.get("/ranges?search=DELIVERY+2").has("20 ranges").lacks("Delivery 1")
	if csv := v.get("/ranges/export?search=DELIVERY+2").Body.String(); strings.Count(csv, "Delivery") != 20 {
		t.Errorf("the export of a search is:\n%s", csv)
	}
	v.nextPage(v.get("/ranges/tacs").hasInOrder("60 TACs", "35000040", "35000089")).has("35000099").lacks("35000089")
	v.get("/ranges/tacs?search=station-6").has("2 TACs", "35000040", "35000094")
	v.get("/ranges/tacs?search=none").has("No TAC passes")

	v.get("/templates?search=station").hasInOrder("60 templates", ">station-2.xml<", ">station-10.xml<")
	for _, name := range []string{"depot-10", "depot-2"} {
		x.addToken(provision.TokenInfo{Name: name, Role: auth.Technician})
	}
	v.get("/tokens?search=Depot+technician").hasInOrder("2 tokens", "depot-2", "depot-10").lacks(technician)
}

// A technician with a phone must see what is wrong without scrolling.
func phoneJourney(b *tab) {
	const width, height = 360, 640
	edit := provision.RadioEdit{
		Device: deviceOf(b.t, fireRadio), Name: &provision.Setting{Value: "Engine 7 officer"},
		Labels: []provision.Setting{{Key: "station", Value: "4"}, {Key: "role", Value: "officer"}},
		Values: []provision.Setting{{Key: "DefaultUserProfile/UserID", Value: "sip:nobody@example.org"}},
	}
	_, err := b.service.SetRadios(b.ctx, provisiontest.Admin, "", []provision.RadioEdit{edit}, provision.WriteOptions{})
	provisiontest.Must(b.t, err)
	b.open(b.SignInLink(admin))
	b.do(chromedp.EmulateViewport(width, height))
	b.open(demoPage)
	onFirstScreen := b.eval(`[...document.querySelectorAll("h1, .note")].filter(e => e.getBoundingClientRect().bottom <= innerHeight).map(e => e.innerText).join()`)
	for _, want := range []string{"Engine 7 officer", "Stale", "does not exist"} {
		if !strings.Contains(onFirstScreen, want) {
			b.t.Errorf("the first screen lacks %q; it has %q", want, onFirstScreen)
		}
	}
	b.sees("!T100")
	b.inspect("device-finding")

	b.do(chromedp.EmulateViewport(width, height))
	b.open("/devices/" + policeRadio)
	length, err := strconv.Atoi(b.eval("String(document.documentElement.scrollHeight)"))
	b.t.Logf("the page is %d px long", length)
	if err != nil || length > 5*height {
		b.t.Errorf("the page is %d px long (%v)", length, err)
	}
	b.do(chromedp.Click(chromedp.CSS("#ue-init summary")))
	b.sees("TNDS", "UserID", "!T100")
}
