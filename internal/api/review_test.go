package api

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	demo "mcprov/templates"
)

func TestEveryWriteIsMadeOnlyAsReviewed(t *testing.T) {
	for _, r := range routes() {
		if r.method == http.MethodGet {
			continue
		}
		t.Run(r.id, func(t *testing.T) {
			f := newFixture(t)
			e := changingExample(t, f, r.id)
			audit := func() string { return f.do("GET /audit", "").Body.String() }
			before := audit()

			var dry struct{ Fingerprint, Summary, Intent string }
			must(t, json.Unmarshal(f.do(e.line, e.body).Body.Bytes(), &dry))
			if clauses := strings.Count("; "+dry.Summary, "; "); dry.Summary != "" && strings.Count("; "+dry.Intent, "; will ") != clauses {
				t.Errorf("the dry run of %q says %q", dry.Summary, dry.Intent)
			}
			write := with(e.line, "dry_run", "false")
			if p := problemOf(t, f.do(with(write, "reviewed", "0123456789abcdef"), e.body)); p.Status != http.StatusConflict || p.Code != "plan-changed" {
				t.Errorf("another fingerprint gives %+v", p)
			}
			if w := f.do(with(write, "reviewed", ""), e.body); w.Code != http.StatusBadRequest {
				t.Errorf("an empty fingerprint gives %d", w.Code)
			}
			if w := f.do(with(write, "reason", strings.Repeat("é", 501)), e.body); w.Code != http.StatusBadRequest {
				t.Errorf("too long a reason gives %d", w.Code)
			}
			if audit() != before {
				t.Fatal("a dry run or a refusal made a change")
			}
			w := f.do(with(with(write, "reviewed", dry.Fingerprint), "reason", "Ticket 7:\nnew <site>"), e.body)
			if w.Code >= http.StatusMultipleChoices || audit() == before {
				t.Errorf("the reviewed write made no change: %d %.200s", w.Code, w.Body)
			}
			var trail provision.Page[provision.AuditEntry]
			decodeStrictly(t, f.do("GET /audit?limit=1", ""), &trail)
			if got := trail.Items[0].Reason; got != "Ticket 7: new <site>" {
				t.Errorf("the trail has the reason %q", got)
			}
		})
	}
}

// changingExample returns a write's example, after making sure that it has something to change.
func changingExample(t *testing.T, f *fixture, id string) example {
	cases := examples(t, f)
	const comment = "<!-- meanwhile -->"
	f.do("PUT /templates/ue-init/fire", cases["putTemplate"].body+comment)
	f.do("PUT /documents/mcptt-profile/0?user=sip:default@example.org", cases["putDocument"].body+comment)
	e := cases[id]
	if id == "addRanges" {
		e.body = strings.Replace(e.body, "49015420", "49015421", 1)
	}
	return e
}

func TestARefusedWriteBringsItsNewPlan(t *testing.T) {
	f := newFixture(t)
	const few = `{"template":"ue-init/fire","ranges":["86000000-000000..000099"]}`
	var reviewed provision.Plan
	decodeStrictly(t, f.do("POST /ranges?dry_run=true", few), &reviewed)
	f.do("POST /ranges", `{"template":"ue-init/rail","ranges":["86000000"]}`)

	p := problemOf(t, f.do("POST /ranges?reviewed="+reviewed.Fingerprint, few))
	if p.Plan == nil || p.Plan.Impact.Moves[0].From.Name != "rail.xml" {
		t.Fatalf("got %+v", p)
	}
	if w := f.do("POST /ranges?reviewed="+p.Plan.Fingerprint, few); w.Code != http.StatusOK {
		t.Errorf("the new plan's fingerprint gives %d %s", w.Code, w.Body)
	}
}

func TestEachKindIsSavedInOneCollectionOnly(t *testing.T) {
	f := newFixture(t)
	for _, kind := range mcs.Kinds {
		starter, err := demo.Starter(kind, "example.net")
		must(t, err)
		batch := asJSON(t, Batch{[]Upload{{Name: "stray", Text: string(starter)}}})
		for _, c := range []struct {
			line, body string
			takes      bool
		}{
			{"PUT /templates/any/stray", string(starter), kind.IsTemplate()},
			{"POST /templates", batch, kind.IsTemplate()},
			{"POST /documents", batch, !kind.IsTemplate()},
		} {
			w := f.do(c.line+"?dry_run=true", c.body)
			refused := w.Code == http.StatusUnprocessableEntity && problemOf(t, w).Problems[0].Code == "wrong-kind"
			if (c.takes && w.Code != http.StatusOK) || (!c.takes && !refused) {
				t.Errorf("%s with a %s: %d %.300s", c.line, kind, w.Code, w.Body)
			}
		}
		w := f.do("GET /documents?kind="+kind.String(), "")
		if listed := w.Code == http.StatusOK; listed == kind.IsTemplate() {
			t.Errorf("listing the documents of %s gives %d", kind, w.Code)
		}
	}
}
