package console

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestReviewSaysWhenOnlyXCAPClientsAreAffected(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	form := url.Values{"kind": {"ue-init"}, "domain": {"example.org"}, "name": {"police.xml"}, "base": {"1"}}
	text := v.get("/document/download?" + form.Encode()).is(http.StatusOK).Body.String()

	form.Set("text", strings.Replace(text, `xml:lang="en"`, `xml:lang="fr"`, 1))
	v.post("/document/save", form).is(http.StatusOK).has("In the XML only", "Only XCAP clients are affected.")
	form.Set("text", strings.Replace(text, "<T100>", "<T100>1", 1))
	v.post("/document/save", form).is(http.StatusOK).has("T100").lacks("XML only", "XCAP clients")
}

func TestSavingWithoutAFingerprintOnlyReviews(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	form := url.Values{"template": {fireValue}, "ranges": {defaultRadio}, "step": {"save"}, "reviewed": {""}}
	v.post("/ranges/add", form).is(http.StatusOK).has("Nothing has been changed yet")
	if got := v.gets(defaultRadio); got != "default.xml" {
		t.Errorf("the radio gets %s", got)
	}
}
