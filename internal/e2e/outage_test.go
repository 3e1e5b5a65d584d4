//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/syncml"
	"mcprov/templates"
)

const (
	railRange = `{"template":"rail","ranges":["49015420"]}`
	railRadio = "/bootstrap/490154203237518"
)

// awaitFault waits until a node's metrics give a cause of failure, or for "" none.
func awaitFault(t *testing.T, n *node, cause string) {
	t.Helper()
	eventually(t, fmt.Sprintf("the store's fault is %q", cause), func() bool {
		if cause == "" {
			return n.metric(t, "mcprov_store_up") == 1
		}
		return n.metric(t, `mcprov_store_fault{cause="`+cause+`"}`) == 1 && n.metric(t, "mcprov_store_up") == 0
	})
}

// staysDown fails if a node says that its store is up, while it reads and probes it.
func staysDown(t *testing.T, n *node) {
	t.Helper()
	for range 25 {
		n.api("GET /templates", "").want(t, http.StatusOK)
		if n.metric(t, "mcprov_store_up") != 0 {
			t.Fatal("the store is said to be up")
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func (r reply) has(t *testing.T, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(r.body, text) {
			t.Fatalf("%q is not in %d %.3000s", text, r.status, r.body)
		}
	}
}

func awaitLog(t *testing.T, n *node, pattern string) {
	t.Helper()
	eventually(t, "the log has "+pattern, func() bool { return regexp.MustCompile(pattern).MatchString(n.logged()) })
}

// overviewPage returns the console's first page, as the administrator sees it.
func overviewPage(t *testing.T, n *node) reply {
	// Radios may be asking through the node's own client meanwhile.
	browser := *n.client
	browser.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	n = &node{URL: n.URL, client: &browser}
	signIn := n.send(http.MethodPost, n.URL+"/sign-in", url.Values{"token": {adminToken}}.Encode(), "Content-Type", "application/x-www-form-urlencoded")
	cookie, _, _ := strings.Cut(signIn.header.Get("Set-Cookie"), ";")
	return n.send(http.MethodGet, n.URL+"/", "", "Cookie", cookie).want(t, http.StatusOK)
}

// newToken returns a function that says whether a node takes the token.
func newToken(t *testing.T, n *node, name string) (works func(*node) bool) {
	created := n.api("POST /tokens", `{"name":"`+name+`","role":"technician"}`).want(t, http.StatusCreated)
	secret := regexp.MustCompile(`"token":"(.*?)"`).FindStringSubmatch(created.body)[1]
	return func(n *node) bool {
		return n.api("GET /templates", "", "Authorization", "Bearer "+secret).status == http.StatusOK
	}
}

func countTables(t *testing.T, database string) int64 {
	return pgtest.Exec(t, database, `SELECT FROM pg_tables WHERE tablename LIKE 'mcprov%'`)
}

func TestAnEmptyOrForeignDatabaseIsNotServed(t *testing.T) {
	t.Parallel()
	server, scratch, folder := pgtest.Start(t), t.TempDir(), t.TempDir()
	database := server.NewDatabase(t)
	backup, broken := filepath.Join(scratch, "backup"), filepath.Join(scratch, "broken")
	running, restarted := start(t, "--store", database, "--data", t.TempDir(), "--demo"), start(t, "--store", database, "--data", folder)
	run(t, "backup", backup, "--server", running.URL)
	must(t, os.WriteFile(broken, readFile(t, backup)[:1000], 0o600))
	restarted.stop(t)
	steadily(t, running)

	server.Recreate(t, database)
	says(t, mcprov(nil, "restore", broken, "--store", database), 1, "damaged")
	restarted = start(t, "--store", database, "--data", folder)
	stopAsking := steadily(t, restarted)
	refuses := func() {
		t.Helper()
		for _, n := range []*node{running, restarted} {
			awaitFault(t, n, "foreign")
			awaitLog(t, n, `"level":"error".*empty or another installation's`)
			n.api("POST /ranges", railRange).want(t, http.StatusServiceUnavailable).has(t, "another installation's")
			n.ask("/readyz").want(t, http.StatusOK)
			says(t, mcprov(nil, "backup", backup, "--server", n.URL), 1, "another installation's")
		}
	}
	refuses()
	overviewPage(t, running).has(t, "The database is empty, or is not this installation")
	if countTables(t, database) != 0 {
		t.Fatal("a refused restore or a node that knew better created tables")
	}

	stranger := start(t, "--store", database, "--data", t.TempDir())
	dropped := running.metric(t, "mcprov_deliveries_dropped_total")
	eventually(t, "deliveries are dropped", func() bool { return running.metric(t, "mcprov_deliveries_dropped_total") > dropped })
	refuses()
	if pgtest.Exec(t, database, `SELECT FROM mcprov_ledger`) != 0 {
		t.Fatal("deliveries were written to another installation")
	}

	// Each node takes what someone restores, be it its own installation or not.
	run(t, "restore", backup, "--store", database, "--force")
	for _, n := range []*node{running, restarted, stranger} {
		eventually(t, "a node takes writes", func() bool { return n.api("POST /ranges", railRange).status == http.StatusOK })
		awaitFault(t, n, "")
	}

	// A node itself can restore into an empty database.
	stranger.stop(t)
	server.Recreate(t, database)
	awaitFault(t, running, "foreign")
	says(t, mcprov(nil, "restore", backup, "--server", running.URL), 1, "--force")
	run(t, "restore", backup, "--server", running.URL, "--force")
	awaitFault(t, restarted, "")

	// Starting afresh, as the manual says.
	stopAsking()
	restarted.stop(t)
	says(t, serveCommand(nil, "--data", folder), 1, "name that with --store")
	must(t, os.Remove(filepath.Join(folder, "mcprov.snapshot")))
	start(t, "--store", server.NewDatabase(t), "--data", folder).ask(demoRadio).want(t, http.StatusNotFound)
}

func TestALostFileIsNeitherWrittenNorReplaced(t *testing.T) {
	t.Parallel()
	dir, backup := t.TempDir(), filepath.Join(t.TempDir(), "backup")
	file := filepath.Join(dir, "mcprov.db")
	n := start(t, "--demo", "--data", dir)
	must(t, os.Remove(file))
	awaitFault(t, n, "unwritable")
	n.api("POST /ranges", railRange).want(t, http.StatusServiceUnavailable).has(t, "deleted or replaced")
	staysDown(t, n)
	run(t, "backup", backup, "--server", n.URL)
	run(t, "restore", backup, "--force", "--server", n.URL)
	n.api("POST /ranges", railRange).want(t, http.StatusOK)

	must(t, os.Truncate(file, 100_000))
	awaitFault(t, n, "unwritable")
	n.api("POST /tokens", `{"name":"depot","role":"technician"}`).want(t, http.StatusServiceUnavailable).has(t, "damaged")
	staysDown(t, n)
	n.ask(railRadio).want(t, http.StatusOK).has(t, "Railway")
	n.kill()

	must(t, os.Remove(file))
	says(t, serveCommand(nil, "--data", dir), 1, "is missing from a data folder that has been used")
	run(t, "restore", backup, "--data", dir)
	start(t, "--data", dir).ask(demoRadio).want(t, http.StatusOK)
}

func TestANodeStartsWhileTheDatabaseIsDown(t *testing.T) {
	t.Parallel()
	server, folder := pgtest.Start(t), t.TempDir()
	database, file := server.NewDatabase(t), filepath.Join(folder, "mcprov.snapshot")
	where := []string{"--store", database, "--data", folder, "--demo"}
	n, other := start(t, where...), start(t, "--store", database, "--data", t.TempDir())
	works := newToken(t, other, "depot")
	other.api("PUT /templates/ue-init/depot", master(t, "Depot", wholeTAC(49015420))).want(t, http.StatusCreated)
	eventually(t, "the change reaches the file", func() bool { return strings.Contains(string(readFile(t, file)), "depot.xml") })
	eventually(t, "it is served", func() bool { return strings.Contains(n.ask(railRadio).body, "Depot") })
	device := demoDM(t, n)
	paths := []string{demoRadio, demoRadio + "?format=json", "/xcap-root" + demoCopy, railRadio}
	var before []reply
	for _, path := range paths {
		before = append(before, n.ask(path).want(t, http.StatusOK))
	}
	n.kill()
	other.api("PUT /templates/ue-init/depot", master(t, "Workshop", wholeTAC(49015420))).want(t, http.StatusOK)
	server.Crash(t)
	info, err := os.Stat(file)
	must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("the snapshot's mode is %v", info.Mode())
	}
	must(t, os.Chtimes(file, time.Time{}, time.Now().Add(-3*time.Hour)))

	says(t, serveCommand(nil, "--store", database, "--data", t.TempDir()), 1, "unavailable")
	const newAdminToken = "a-token-that-was-changed-meanwhile"
	cmd := serveCommand(nil, where...)
	changed := serveCommand(nil, where...)
	changed.Env = append(changed.Env, "MCPROV_ADMIN_TOKEN="+newAdminToken)
	n = launch(t, cmd)
	for i, path := range paths {
		if got := n.ask(path); got.body != before[i].body || got.header.Get("ETag") != before[i].header.Get("ETag") {
			t.Errorf("%s is now %d %.300s", path, got.status, got.body)
		}
	}
	awaitLog(t, n, `starting without the database.*"age":"3h0m`)
	awaitFault(t, n, "unreachable")
	n.ask("/readyz").want(t, http.StatusOK).has(t, `"store_reachable":false`, `"snapshot_age_seconds":108`)
	overviewPage(t, n).has(t, "The store is unreachable", "which is 3 hours old")
	n.api("GET /preview/"+templates.DemoDevice, "").want(t, http.StatusOK)
	for _, line := range []string{"GET /templates/ue-init/rail", "GET /templates/ue-init/rail/revisions", "GET /audit", "GET /devices", "DELETE /tokens/depot"} {
		if r := n.api(line, "").want(t, http.StatusServiceUnavailable); r.header.Get("Retry-After") == "" {
			t.Errorf("%s gives no Retry-After", line)
		}
	}
	device.Route = func(int, string) string { return n.URL + "/dm" }
	if _, err := device.Connect(t.Context()); err == nil || !strings.Contains(err.Error(), "503") {
		t.Errorf("a DM session ended with %v, want 503", err)
	}
	eventually(t, "deliveries are dropped", func() bool { return n.metric(t, "mcprov_deliveries_dropped_total") > 0 })
	if !works(n) {
		t.Error("a token of the snapshot is refused")
	}
	n.kill()

	// A second start has the same age. What a start would write waits for the database.
	n = launch(t, changed)
	awaitLog(t, n, `starting without the database.*"age":"3h`)
	server.Restart(t)
	eventually(t, "the node catches up", func() bool { return strings.Contains(n.ask(railRadio).body, "Workshop") })
	eventually(t, "the new first token works", func() bool {
		return n.api("GET /audit", "", "Authorization", "Bearer "+newAdminToken).status == http.StatusOK
	})
	if n.metric(t, "mcprov_snapshot_age_seconds") > 600 || n.metric(t, "mcprov_lost_changes_total") != 0 {
		t.Error("the snapshot is still old, or catching up passes for a loss")
	}
}

func TestASnapshotThatCannotBeKeptStopsNothing(t *testing.T) {
	t.Parallel()
	database, folder := pgtest.Start(t).NewDatabase(t), filepath.Join(t.TempDir(), "data")
	must(t, os.WriteFile(folder, nil, 0o600))
	n := start(t, "--store", database, "--data", folder, "--demo")
	awaitLog(t, n, "cannot keep the snapshot")
	n.api("POST /ranges", railRange).want(t, http.StatusOK)
	if n.metric(t, "mcprov_snapshot_save_failing") != 1 {
		t.Error("the metric does not show it")
	}
	must(t, os.Remove(folder))
	eventually(t, "the snapshot is kept", func() bool { return n.metric(t, "mcprov_snapshot_save_failing") == 0 })
	n.stop(t)

	must(t, os.Truncate(filepath.Join(folder, "mcprov.snapshot"), 100))
	n = start(t, "--store", database, "--data", folder)
	awaitLog(t, n, "the kept snapshot cannot be read")
	n.ask(railRadio).has(t, "Railway")
}

func TestARepeatSucceedsOnlyOnceItIsDurable(t *testing.T) {
	t.Parallel()
	primary := pgtest.Start(t)
	database := primary.NewDatabase(t)
	standby := primary.Standby(t)
	nodes := startNodes(t, standby.Failover(database), 2)
	newToken(t, nodes[0], "depot")
	standby.Stop(t)

	// unconfirmed cancels each wait for the standby, in place of ten seconds' time-out.
	unconfirmed := func(n *node, line, body string) {
		t.Helper()
		answered := make(chan reply, 1)
		go func() { answered <- n.api(line, body) }()
		eventually(t, "there is an answer", func() bool {
			pgtest.Exec(t, database, `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'`)
			return len(answered) > 0
		})
		(<-answered).want(t, http.StatusServiceUnavailable).has(t, "outcome-unknown")
	}
	for _, n := range []*node{nodes[0], nodes[0], nodes[1]} {
		unconfirmed(n, "POST /ranges", railRange)
		unconfirmed(n, "DELETE /tokens/depot", "")
	}
	awaitFault(t, nodes[1], "unwritable")
	staysDown(t, nodes[1])
	overviewPage(t, nodes[1]).has(t, "The store takes no changes")

	standby.Restart(t)
	awaitFault(t, nodes[0], "")
	awaitFault(t, nodes[1], "")
	nodes[1].api("POST /ranges", railRange).want(t, http.StatusOK).has(t, `"changed":false`)
	primary.Crash(t)
	standby.Promote(t)
	start(t, "--store", standby.Failover(database), "--data", t.TempDir()).ask(railRadio).has(t, "Railway")
}

func TestLostPrivilegesShowUntilTheyAreBack(t *testing.T) {
	t.Parallel()
	server := pgtest.Start(t)
	database := server.NewDatabase(t)
	pgtest.Exec(t, database, `CREATE ROLE node LOGIN PASSWORD '`+server.Password+`'; GRANT ALL ON SCHEMA public TO node`)
	n := start(t, "--store", strings.Replace(database, "//mcprov:", "//node:", 1), "--data", t.TempDir(), "--demo")
	steadily(t, n) // whose deliveries are written throughout
	pgtest.Exec(t, database, `REVOKE INSERT ON mcprov_claims FROM node`)
	awaitFault(t, n, "unwritable")
	awaitLog(t, n, "lacks the privilege INSERT on mcprov_claims")
	n.api("POST /ranges", railRange).want(t, http.StatusServiceUnavailable)
	staysDown(t, n)
	pgtest.Exec(t, database, `GRANT INSERT ON mcprov_claims TO node`)
	awaitFault(t, n, "")
}

func TestAFailoverNamesWhatItLostAndKeepsRevocations(t *testing.T) {
	t.Parallel()
	for name, throughRestart := range map[string]bool{"while nodes run": false, "while nodes are stopped": true} {
		t.Run(name, func(t *testing.T) {
			primary, folders := pgtest.Start(t), []string{t.TempDir(), t.TempDir()}
			database := primary.NewDatabase(t)
			first := start(t, "--store", database, "--data", t.TempDir(), "--demo")
			leaverWorks, stayerWorks := newToken(t, first, "leaver"), newToken(t, first, "stayer")
			first.stop(t)
			replica := primary.Replica(t)
			replica.Stop(t)
			startAll := func() []*node {
				return []*node{
					start(t, "--store", replica.Failover(database), "--data", folders[0]),
					start(t, "--store", replica.Failover(database), "--data", folders[1]),
				}
			}
			nodes := startAll()
			const account = "/devices/" + templates.DemoDevice + "/dm-account"
			nodes[0].api("POST /ranges", railRange).want(t, http.StatusOK)
			nodes[0].api("DELETE /tokens/leaver", "").want(t, http.StatusOK)
			run(t, "dm", "rotate", templates.DemoDevice, "--server", nodes[0].URL)
			rotated := decode[syncml.Account](t, nodes[1].api("GET "+account, ""))
			if throughRestart {
				nodes[0].stop(t)
				nodes[1].stop(t)
			}

			primary.Crash(t)
			replica.Restart(t)
			replica.Promote(t)
			if throughRestart {
				nodes = startAll()
			}
			for _, n := range nodes {
				eventually(t, "the node follows the replica", func() bool {
					if leaverWorks(nodes[0]) || leaverWorks(nodes[1]) {
						t.Fatal("the revoked token works again")
					}
					return !strings.Contains(n.ask(railRadio).body, "Railway")
				})
				awaitLog(t, n, `"level":"error".*went back in history.*added 1 range for ue-init/rail.xml.*revoked the token leaver`)
				if n.metric(t, "mcprov_lost_changes_total") != 3 || n.metric(t, "mcprov_history_lost_timestamp_seconds") < float64(time.Now().Add(-time.Hour).Unix()) {
					t.Error("the metrics do not show the three lost changes")
				}
			}

			// The database itself has the revocations, so they hold on a node that never knew them.
			n := start(t, "--store", replica.Failover(database), "--data", t.TempDir())
			if leaverWorks(n) || !stayerWorks(n) || decode[syncml.Account](t, n.api("GET "+account, "")).Password != rotated.Password {
				t.Error("the credentials are not those from before the failover")
			}
			overviewPage(t, n).has(t, "Changes were lost")
			audit := n.api("GET /audit", "")
			audit.has(t, "added 1 range for ue-init/rail.xml", "kept in force: the revocation of the token leaver")
			if strings.Count(audit.body, `"history.lost"`) != 1 {
				t.Errorf("want one entry about the loss: %s", audit.body)
			}
		})
	}
}

func TestARestoreNamesWhatItTakesBack(t *testing.T) {
	t.Parallel()
	server := pgtest.Start(t)
	for name, where := range map[string][]string{"bbolt": {"--data", t.TempDir()}, "PostgreSQL": {"--store", server.NewDatabase(t), "--data", t.TempDir()}} {
		t.Run(name, func(t *testing.T) {
			backup := filepath.Join(t.TempDir(), "backup")
			n := start(t, append(where, "--demo")...)
			works := newToken(t, n, "leaver")
			newToken(t, n, "stayer")
			run(t, "backup", backup, "--server", n.URL)
			n.api("DELETE /tokens/leaver", "").want(t, http.StatusOK)
			run(t, "dm", "rotate", templates.DemoDevice, "--server", n.URL)
			warns := func(args ...string) {
				t.Helper()
				out := run(t, append([]string{"restore", backup, "--force"}, args...)...)
				reply{body: out}.has(t, "takes back the revocation of the token leaver", "takes back the change of the DM credentials of")
				if strings.Contains(out, "stayer") {
					t.Errorf("a token that was never revoked is listed: %s", out)
				}
			}
			n.stop(t)
			warns(append([]string{"--dry-run"}, where[:2]...)...)
			nodes := []*node{start(t, where...)}
			if name == "PostgreSQL" {
				nodes = append(nodes, start(t, append(where[:2:2], "--data", t.TempDir())...))
			}
			warns("--dry-run", "--server", nodes[0].URL)
			if works(nodes[0]) {
				t.Fatal("a dry run took the revocation back")
			}

			warns("--server", nodes[0].URL)
			for _, n := range nodes {
				eventually(t, "the backup's token works", func() bool { return works(n) })
				awaitLog(t, n, `"level":"error".*a restore took back.*revoked the token leaver`)
				n.api("GET /audit", "").has(t, "taken back: the revocation of the token leaver")
				overviewPage(t, n).has(t, "Changes were lost")
				if n.metric(t, "mcprov_lost_changes_total") != 2 {
					t.Error("the metric does not show the two lost changes")
				}
			}
		})
	}
}

func TestARevokedFirstTokenDoesNotComeBackFromItsFile(t *testing.T) {
	t.Parallel()
	database, folder := pgtest.Start(t).NewDatabase(t), t.TempDir()
	tokenOfAStart := func() string {
		cmd := serveCommand(nil, "--store", database, "--data", folder)
		cmd.Env = append(cmd.Env, "MCPROV_ADMIN_TOKEN=")
		n := launch(t, cmd)
		defer n.stop(t)
		secret := strings.TrimSpace(string(readFile(t, filepath.Join(folder, "admin.token"))))
		n.api("GET /tokens", "", "Authorization", "Bearer "+secret).want(t, http.StatusOK)
		return secret
	}
	first := tokenOfAStart()
	// What is left when a failover loses its successor, and its revocation is made again.
	pgtest.Exec(t, database, `DELETE FROM mcprov_tokens`)
	if tokenOfAStart() == first {
		t.Error("the revoked token works again")
	}
}
