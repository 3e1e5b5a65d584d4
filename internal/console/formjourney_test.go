package console

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

// A step is a click, or filling in one field.
func addressJourney(b *tab) {
	for i := range 7 {
		b.saved(fmt.Sprint("station-", i+4), starterText(b.t, mcs.UEInit))
	}
	b.open(b.SignInLink(admin))
	steps := []func(){
		func() { b.load(200, chromedp.Click(`//nav//a[normalize-space()="Values"]`)); b.inspect("values") },
		func() { b.press("KMS"); b.sees("12 templates"); b.inspect("value") },
		func() { b.do(typeInto("[name=value]", "https://kms2.example.org")) },
		func() { b.press("Review"); b.inspect("review-across") },
		func() { b.press("Save") },
	}
	for _, step := range steps {
		step()
	}
	b.sees("12 templates, with one value")
	list, err := b.service.Documents(b.ctx, provisiontest.Admin, provision.DocumentFilter{Kinds: []mcs.Kind{mcs.UEInit}}, provision.PageRequest{})
	provisiontest.Must(b.t, err)
	for _, template := range list.Items {
		if !strings.Contains(b.text(template.Ref), "<kms>https://kms2.example.org</kms>") {
			b.t.Errorf("%s has another address", template.Ref)
		}
	}
}

func formJourney(b *tab) {
	ref := b.saved("", withGroups(b.t, 500))
	b.open(b.SignInLink(admin))
	b.open(documentAddress(ref, ""))
	b.press("Edit")
	b.press("Review")
	b.sees("This changes nothing")
	b.press("Back")

	const entry = "OnNetwork/MCPTTGroupInfo/entry"
	b.do(typeInto("#find-field", "sip:g499@"+kb.Enter))
	b.sees("Group 499", "!Group 498", "!Permissions")
	b.do(chromedp.Click(chromedp.CSS(`[name="remove:`+entry+`[500]"]`)), typeInto("#find-field", strings.Repeat(kb.Backspace, 9)+kb.Enter))
	for i := 499; i < 501; i++ {
		blank := fmt.Sprintf("%s[%d]", entry, i+2)
		b.do(chromedp.Click(chromedp.CSS(`[data-entry="`+blank+`"] > summary`)),
			typeInto(`[name="value:`+blank+`/uri-entry"]`, fmt.Sprintf("sip:new%d@example.org", i)))
	}
	b.do(chromedp.Click(chromedp.CSS(`[role=switch][name$="/allow-regroup"]`)))
	b.press("Review")
	b.press("Save")
	text := b.text(ref)
	if strings.Contains(text, "sip:g499@") || strings.Count(text, "sip:new") != 2 || !strings.Contains(text, "<allow-regroup>true<") {
		b.t.Errorf("saved:\n%s", text[strings.Index(text, "sip:g498@"):])
	}

	b.open(documentAddress(fire, "/form"))
	b.load(422, set(`[name$="/T101"]`, "300"), click("Review"))
	b.inspect("form-refused")
	for _, kind := range mcs.Kinds {
		b.open(formPath + "?new=on&kind=" + kind.String())
		b.inspect("form-" + kind.String())
	}
}

// BenchmarkForm opens and reviews the form of a profile with 500 talk groups, and one with 50. Each ratio is that of the best times: 10 is linear.
func BenchmarkForm(b *testing.B) {
	var open, review [2]float64
	var size int
	for i, groups := range []int{50, 500} {
		x := demoSite(b)
		v, path := x.signedIn(admin), documentAddress(x.saved("", withGroups(b, groups)), "/form")
		page := v.get(path)
		form := page.controls("value:OnNetwork/MaxAffiliationsN2", "3")
		best := func(run func()) float64 {
			least := time.Hour
			for range 10 {
				start := time.Now()
				run()
				least = min(least, time.Since(start))
			}
			return least.Seconds() * 1000
		}
		open[i] = best(func() { v.get(path).is(http.StatusOK) })
		review[i] = best(func() { v.post(formPath, form).is(http.StatusOK) })
		size = page.Body.Len()
	}
	b.ReportMetric(open[1], "open-ms")
	b.ReportMetric(open[1]/open[0], "open-x")
	b.ReportMetric(review[1], "review-ms")
	b.ReportMetric(review[1]/review[0], "review-x")
	b.ReportMetric(float64(size>>10), "page-KiB")
}
