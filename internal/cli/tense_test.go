package cli

import (
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

func TestADryRunSpeaksOfTheFuture(t *testing.T) {
	plan := provision.Plan{
		DryRun: true, Changed: true, Summary: "added 2 ranges", Intent: "will add 2 ranges", Ranges: provision.RangeCounts{Added: 2, Skipped: 1},
		Documents: []provision.DocumentChange{{Ref: provision.Ref{Kind: mcs.UEInit, Name: "fire.xml"}, Action: provision.Updated, Revision: 2}},
	}
	const end = "Affected: no device\nDry run, nothing was changed. Without --dry-run: will add 2 ranges.\n"
	for person, want := range map[bool]string{
		true:  "ue-init/fire.xml: will be updated, revision 2\nRanges: 2 will be added, 1 row will be skipped\n" + end,
		false: "ue-init/fire.xml: updated, revision 2\nRanges: 2 added, 1 row skipped\n" + end,
	} {
		var out strings.Builder
		printPlanFor(&out, plan, person)
		if out.String() != want {
			t.Errorf("for a person: %v\n%s", person, &out)
		}
	}
}
