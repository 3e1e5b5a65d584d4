//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"mcprov/internal/store/postgres/pgtest"
)

func TestTheSearchByRadioReadsAnEarlierReleasesTrail(t *testing.T) {
	for name, storage := range map[string]func(*testing.T) []string{
		"bbolt": func(t *testing.T) []string { return []string{"--data", t.TempDir()} },
		"PostgreSQL": func(t *testing.T) []string {
			return []string{"--data", t.TempDir(), "--store", pgtest.Start(t).NewDatabase(t)}
		},
	} {
		t.Run(name, func(t *testing.T) {
			const radio = "49015420020993" // the last of the import
			where, backup := storage(t), filepath.Join(t.TempDir(), "backup")
			old := startReleased(t, where...)
			var list strings.Builder
			for i := range 3000 {
				fmt.Fprintf(&list, "49015420%06d\n", 7*i)
			}
			register := func(template, note string) string {
				return fmt.Sprintf(`{"template":%q,"ranges":[%q],"note":%q}`, template, radio, note)
			}
			var want []string
			for _, step := range []struct{ request, body, concerns string }{
				{"PUT /templates/ue-init/model", master(t, "Model", wholeTAC(49015420)), "added 49015420 for ue-init/model.xml; changed ue-init/model.xml, which it got at the time"},
				{"PUT /templates/ue-init/model", master(t, "Model 2", wholeTAC(49015420)), "changed ue-init/model.xml, which it got at the time"},
				{"PUT /templates/ue-init/depot", master(t, "Depot", ""), ""},
				{"POST /ranges/import?template=depot", list.String(), "added 490154200209932 for ue-init/depot.xml"},
				{"PUT /templates/ue-init/model", master(t, "Model 3", wholeTAC(49015420)), ""},
				{"POST /ranges", register("depot", "a note"), "changed the note of 490154200209932 for ue-init/depot.xml"},
				{"PUT /templates/ue-init/depot", master(t, "Depot 2", ""), "changed ue-init/depot.xml, which it got at the time"},
				{"PUT /templates/ue-init/model", master(t, "Model 4", wholeTAC(49015421)), "removed 49015420 from ue-init/model.xml"},
				{"POST /ranges/remove", register("depot", ""), "removed 490154200209932 from ue-init/depot.xml"},
				{"PUT /templates/ue-init/depot", master(t, "Depot 3", ""), ""},
				{"POST /devices/" + radio + "/dm-account/rotate", "", "changed its DM credentials"},
			} {
				if answer := old.api(step.request, step.body); answer.status >= http.StatusMultipleChoices {
					t.Fatalf("%s: %s", step.request, answer.body)
				}
				if step.concerns != "" {
					want = append([]string{step.concerns}, want...)
				}
			}
			says(t, released(t, mcprov(nil, "backup", backup, "--server", old.URL)), 0, "Backed up")
			old.stop(t)

			n := start(t, where...)
			finds := func(when string) {
				type trail struct{ Items []struct{ Concerns []string } }
				var got []string
				for _, e := range decode[trail](t, n.api("GET /audit?device="+radio, "")).Items {
					got = append(got, strings.Join(e.Concerns, "; "))
				}
				if strings.Join(got, "\n") != strings.Join(want, "\n") {
					t.Errorf("%s it finds\n%s\nwant\n%s", when, strings.Join(got, "\n"), strings.Join(want, "\n"))
				}
			}
			finds("after the upgrade")
			n.api("POST /ranges", register("model", "")).want(t, http.StatusOK)
			n.api("GET /audit?device="+radio, "").want(t, http.StatusOK)
			run(t, "restore", backup, "--force", "--server", n.URL)
			finds("after a restore")
		})
	}
}

func TestARestoreWithoutAServerKeepsItsReason(t *testing.T) {
	from, into, backup := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "backup")
	start(t, "--data", from).stop(t)
	run(t, "backup", backup, "--data", from)
	run(t, "restore", backup, "--data", into, "--reason", "moved to the new rack")
	run(t, "check", "--data", into)
	says(t, mcprov(nil, "audit", "--limit", "1", "--server", start(t, "--data", into).URL), 0, "(reason: moved to the new rack)")
}
