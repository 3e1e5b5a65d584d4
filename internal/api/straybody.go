package api

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"

	"mcprov/internal/provision"
)

// maxStrayBody is how much of a body is looked at where none is taken.
const maxStrayBody = 64 << 10

// refuseParamsInBody refuses a write that takes no body, if it has one of its parameters in
// one. To pass over {"dry_run": true} would make a change that nobody meant.
func (c *call) refuseParamsInBody() error {
	takesBody := c.route.body.json != nil || len(c.route.body.mediaTypes) > 0
	if takesBody || c.route.method == http.MethodGet {
		return nil
	}
	text, _ := io.ReadAll(io.LimitReader(c.Request.Body, maxStrayBody)) // any other body is passed over
	var members map[string]json.RawMessage
	_ = json.Unmarshal(text, &members)
	form, _ := url.ParseQuery(string(text))
	for _, p := range c.route.params {
		_, inJSON := members[p.name]
		if (inJSON || form.Has(p.name)) && !c.Request.URL.Query().Has(p.name) {
			return provision.Refuse(provision.CodeInvalidRequest, "this route takes no body; give %s in the query, as ?%[1]s=…", p.name)
		}
	}
	return nil
}
