package api

import (
	"strings"
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/remedy/remedytest"
)

func TestEveryRemedyHasWords(t *testing.T) {
	remedytest.Covers(t, remedies, "--", "mcprov ")
}

func TestAProblemHasItsCauseAndRemedyApart(t *testing.T) {
	f := newFixture(t)
	f.do("POST /ranges", `{"template":"ue-init/rail","ranges":["49015420"]}`)
	p := problemOf(t, f.do("DELETE /templates/ue-init/rail", ""))
	if p.Remedy != "force-remove" || !strings.HasSuffix(p.Cause, "has 1 registered range") || !strings.HasPrefix(p.Message, p.Cause) || !strings.HasSuffix(p.Message, "force=true") {
		t.Errorf("got %+v", p)
	}

	const absent = `{"template":"rail","ranges":["49015429"]}`
	var plan provision.Plan
	decodeStrictly(t, f.do("POST /ranges/remove?skip_invalid=true", absent), &plan)
	rows := append(problemOf(t, f.do("POST /ranges/remove", absent)).Rows, plan.Skipped...)
	if len(rows) != 2 {
		t.Fatalf("got the rows %+v", rows)
	}
	for _, row := range rows {
		if row.Remedy != "list-ranges" || row.Message != row.Cause+"; give a range exactly as GET /api/v1/ranges lists it" {
			t.Errorf("got %+v", row)
		}
	}
}
