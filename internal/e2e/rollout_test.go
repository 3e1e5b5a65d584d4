//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"mcprov/internal/provision"
	"mcprov/internal/store/postgres/pgtest"
)

// radiosWith returns which of 200 radios of the demo's fire brigade a node gives a text.
func radiosWith(t *testing.T, n *node, text string) (serials []int) {
	for serial := 1000; serial < 1200; serial++ {
		if strings.Contains(n.ask(fmt.Sprintf("/bootstrap/358758101%05d", serial)).want(t, http.StatusOK).body, text) {
			serials = append(serials, serial)
		}
	}
	return serials
}

func TestTwoNodesTakeAScheduledStepOnce(t *testing.T) {
	database := pgtest.Start(t)
	store, data := database.NewDatabase(t), t.TempDir()
	one, two := start(t, "--store", store, "--data", data, "--demo"), start(t, "--store", store, "--data", t.TempDir())
	const tried = "Tried at night"
	one.api("POST /templates/set?rollout=5", `{"documents":["ue-init/fire"],"values":[{"key":"Name","value":"`+tried+`"}]}`).want(t, http.StatusOK)

	// Each step is a race of its own. On a busy machine its time may pass before it is scheduled.
	shares := []string{"10", "20", "30", "40"}
	for i, share := range shares {
		scheduler := []*node{one, two}[i%2]
		eventually(t, "the step is scheduled", func() bool {
			at := url.QueryEscape(time.Now().Add(700 * time.Millisecond).Format(time.RFC3339Nano))
			return scheduler.api("POST /rollouts/1/advance?share="+share+"&at="+at, "").status == http.StatusOK
		})
		eventually(t, "the step is taken", func() bool {
			return fmt.Sprint(decode[provision.RolloutInfo](t, scheduler.api("GET /rollouts/1", "")).Share) == share
		})
	}
	one.api("GET /rollouts/1", "").want(t, http.StatusOK) // it has caught up now
	in := radiosWith(t, one, tried)
	if other := radiosWith(t, two, tried); !slices.Equal(in, other) || len(in) < 50 || len(in) > 110 {
		t.Errorf("at 40%% the nodes have %v and %v", in, other)
	}

	var taken int
	for _, e := range decode[provision.Page[provision.AuditEntry]](t, two.api("GET /audit", "")).Items {
		if e.Action == "rollout.advance" && strings.Contains(e.Summary, "as scheduled by admin") {
			taken++
		}
	}
	logs := one.logged() + two.logged()
	if logged := strings.Count(logs, "advanced rollout 1"); taken != len(shares) || logged != len(shares) || strings.Contains(logs, `"level":"error"`) {
		t.Errorf("the trail has %d steps and the logs %d, want %d:\n%s", taken, logged, len(shares), logs)
	}
	if open := two.metric(t, "mcprov_rollouts_open"); open != 1 {
		t.Errorf("%v rollouts are open", open)
	}

	// The kept snapshot has both sides.
	one.stop(t)
	database.Stop(t)
	if again := radiosWith(t, start(t, "--store", store, "--data", data), tried); !slices.Equal(again, in) {
		t.Errorf("without the database a node has %v, want %v", again, in)
	}
}
