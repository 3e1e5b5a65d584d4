package console

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision/provisiontest"
)

// wantInCopy looks in the initial configuration as an administrator downloads it.
func (x *site) wantInCopy(radio, text string) {
	x.t.Helper()
	got := x.signedIn(admin).get("/devices/" + radio + "/download?kind=ue-init&format=xml").is(http.StatusOK)
	if !strings.Contains(got.Body.String(), text) {
		x.t.Errorf("the radio's copy lacks %q:\n%s", text, got.Body)
	}
}

func TestATypedOwnSecretIsInNoLaterPage(t *testing.T) {
	const edit, secret = demoPage + "/edit", "typed-just-now"
	x := demoSite(t)
	provisiontest.Save(t, x.service, "fire", fireWithKey(t))
	v := x.signedIn(admin)
	for _, typed := range []string{"an-earlier-one", secret} {
		review := v.post(edit, v.get(edit).fields("values", "Key="+typed+"\nT100=5")).is(http.StatusOK).lacks(typed)
		back := v.post(edit, review.fields("step", "edit")).has("Key="+mcs.Masked, "T100=5").lacks(typed)
		refused := v.post(edit, back.fields("labels", "no equals sign")).is(http.StatusBadRequest).lacks(typed)
		v.save(edit, refused.fields("labels", "")) // and leads to the radio's page, where an administrator sees secrets
		x.wantInCopy(fireRadio, ">"+typed+"<")
	}
}

func TestASecretTypedForAnImportIsInNoLaterPage(t *testing.T) {
	x := demoSite(t)
	provisiontest.Save(t, x.service, "fire", fireWithKey(t))
	v, file := x.signedIn(admin), []byte("IMEI,PSK\n"+fireRadio+",from-the-file\n")
	v.upload("/radios/import", url.Values{"values": {"Key={PSK}"}}, "radios.csv", file).has("Key={PSK}", "is no label")
	review := v.upload("/radios/import", url.Values{"values": {"Key=for-all"}}, "radios.csv", file).is(http.StatusOK).lacks("for-all")
	v.upload("/radios/import", review.fields("step", "save"), "radios.csv", file).is(http.StatusSeeOther)
	x.wantInCopy(fireRadio, ">for-all<")
}
