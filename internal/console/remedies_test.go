package console

import (
	"net/http"
	"net/url"
	"testing"

	"mcprov/internal/remedy/remedytest"
)

func TestEveryRemedyHasWords(t *testing.T) {
	remedytest.Covers(t, remedies, "--", "mcprov ", "/api/")
}

func TestRefusalsSpeakOfPages(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	v.post("/tokens", url.Values{"name": {"radio"}, "role": {"user"}}).is(http.StatusBadRequest).has("stands for; fill in its identity.")
	v.post("/ranges/remove", url.Values{"template": {fireValue}, "ranges": {"49015420"}}).
		is(http.StatusUnprocessableEntity).has("exactly as the Ranges page shows it.</td>").lacks("mcprov range")
	// A name that looks like a remedy is still the user's text.
	v.get("/document?name=" + url.QueryEscape("give --template")).is(http.StatusNotFound).has(`"give --template"; the Templates page`)
}
