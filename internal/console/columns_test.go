package console

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestColumnsAreMappedByHand(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	file := []byte("IMEI,<b>Pair</b>,Unit\n860000000000025," + defaultRadio + ",ue-init/rail\n")
	refused := v.upload("/ranges/import", nil, "radios.csv", file).is(http.StatusUnprocessableEntity).
		has("was not read", "under Columns", "Read 1 row: 1 radio")
	if strings.Contains(refused.Body.String(), "<b>Pair") {
		t.Error("a column's name is in the page as markup")
	}
	v.upload("/ranges/import", url.Values{"column:Unit": {"colour"}}, "radios.csv", file).is(http.StatusBadRequest).has("cannot hold")

	review := v.upload("/ranges/import", url.Values{"column:<b>Pair</b>": {"imei"}}, "radios.csv", file).is(http.StatusOK).
		has("2 IMEIs", `<option value="imei" selected>`, "Review with these columns")
	v.upload("/ranges/import", review.fields("step", "save", "column:<b>Pair</b>", "ignore"), "radios.csv", file).has("no longer what you reviewed")
	v.follow(v.upload("/ranges/import", review.fields("step", "save", "column:<b>Pair</b>", "imei"), "radios.csv", file)).has("added 2 ranges")
	if got := v.gets(defaultRadio); got != "rail.xml" {
		t.Errorf("the radio of the mapped column gets %s", got)
	}
}
