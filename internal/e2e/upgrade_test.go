//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/syncml"
	"mcprov/templates"
)

// demoDM returns the demo radio as a DM client of a node.
func demoDM(t *testing.T, n *node) *dmtest.Device {
	account := decode[syncml.Account](t, n.api("GET /devices/"+templates.DemoDevice+"/dm-account", ""))
	account.Scheme = syncml.MD5
	return dmtest.New("IMEI:"+templates.DemoDevice, account)
}

// provisionDemoRadio has the demo radio fetch by every channel, and waits until that is recorded.
func provisionDemoRadio(t *testing.T, n *node) {
	n.ask(demoRadio).want(t, http.StatusOK)
	n.ask("/xcap-root"+demoCopy).want(t, http.StatusOK)
	_, err := demoDM(t, n).Connect(t.Context())
	must(t, err)
	eventually(t, "each channel is recorded", func() bool { return len(demoStatuses(t, n)) == 3 })
}

// demoStatuses returns, by channel, the statuses of the demo radio's ue-init.
func demoStatuses(t *testing.T, n *node) map[string]string {
	type device struct {
		Deliveries []struct{ Kind, Channel, Status string }
	}
	statuses := map[string]string{}
	for _, d := range decode[device](t, n.api("GET /devices/"+templates.DemoDevice, "")).Deliveries {
		if d.Kind == "ue-init" {
			statuses[d.Channel] = d.Status
		}
	}
	return statuses
}

func wantDemoRadioCurrent(t *testing.T, n *node) {
	t.Helper()
	const want = `{"bootstrap":"current","dm":"current","xcap":"current"}`
	if got := asJSON(demoStatuses(t, n)); got != want {
		t.Fatalf("after the upgrade the radio is %s, want %s", got, want)
	}
}

func readFile(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

// killWhileMigrating reports whether the kill came before the new file was whole.
func killWhileMigrating(t *testing.T, dir string) bool {
	draft := filepath.Join(dir, "mcprov.db.new")
	server := serveCommand(nil, "--data", dir)
	must(t, server.Start())
	for deadline := time.Now().Add(patience / 4); time.Now().Before(deadline); time.Sleep(100 * time.Microsecond) {
		info, err := os.Stat(draft)
		if err == nil && info.Size() > 2<<20 {
			break
		}
	}
	must(t, server.Process.Kill())
	_ = server.Wait() // it reports the kill
	_, err := os.Stat(draft)
	return err == nil
}

func TestAFileMigratesWhollyOrNotAtAll(t *testing.T) {
	dir, scratch := t.TempDir(), t.TempDir()
	file, radios, backup := filepath.Join(dir, "mcprov.db"), filepath.Join(scratch, "radios"), filepath.Join(scratch, "backup")
	old := startReleased(t, "--demo", "--data", dir)
	provisionDemoRadio(t, old)
	var list []byte
	for i := range 100_000 {
		list = fmt.Appendf(list, "49015420%06d\n", 7*i)
	}
	must(t, os.WriteFile(radios, list, 0o600))
	says(t, released(t, mcprov(nil, "range", "import", radios, "--template", "rail", "--server", old.URL)), 0, "")
	old.stop(t)
	before := readFile(t, file)
	unchanged := func(after string) {
		t.Helper()
		if !bytes.Equal(readFile(t, file), before) {
			t.Fatalf("%s changed the file", after)
		}
	}

	sound := run(t, "check", "--data", dir)
	run(t, "backup", backup, "--data", dir)
	says(t, mcprov(nil, "restore", backup, "--data", dir), 1, "already holds data")
	unchanged("check, backup or a refused restore")

	for attempt := 1; !killWhileMigrating(t, dir); attempt++ {
		if attempt == 5 {
			t.Fatal("no kill came during the migration")
		}
		must(t, os.WriteFile(file, before, 0o600))
	}
	unchanged("a killed migration")
	says(t, released(t, mcprov(nil, "check", "--data", dir)), 0, sound)

	n := start(t, "--data", dir)
	wantDemoRadioCurrent(t, n)
	says(t, mcprov(nil, "preview", "49015420699993", "--server", n.URL), 0, "Railway")
	run(t, "check", "--server", n.URL)
	n.stop(t)

	before = readFile(t, file)
	says(t, released(t, serveCommand(nil, "--data", dir)), 1, "has format 2")
	says(t, released(t, mcprov(nil, "restore", backup, "--force", "--data", dir)), 1, "has format 2")
	unchanged("the earlier release")
}

func TestADatabaseMigratesWhollyOrNotAtAll(t *testing.T) {
	database := pgtest.Start(t).NewDatabase(t)
	where := []string{"--store", database, "--data", t.TempDir()}
	old := startReleased(t, append(where, "--demo")...)
	provisionDemoRadio(t, old)
	old.stop(t)
	sound := run(t, "check", "--store", database)
	run(t, "backup", filepath.Join(t.TempDir(), "backup"), "--store", database)

	// The migration's last statement updates the header, and waits there.
	pgtest.Exec(t, database, `CREATE TABLE killed ();
		CREATE FUNCTION await_kill() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			WHILE NOT EXISTS (SELECT FROM killed) LOOP PERFORM pg_sleep(0.05); END LOOP;
			RETURN NULL;
		END $$;
		CREATE TRIGGER await_kill AFTER UPDATE ON mcprov_header EXECUTE FUNCTION await_kill()`)
	server := serveCommand(nil, where...)
	must(t, server.Start())
	pgtest.Await(t, database, `SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'`)
	must(t, server.Process.Kill())
	_ = server.Wait() // it reports the kill
	pgtest.Exec(t, database, `INSERT INTO killed DEFAULT VALUES`)
	says(t, released(t, mcprov(nil, "check", "--store", database)), 0, sound)

	n := start(t, where...)
	wantDemoRadioCurrent(t, n)
	run(t, "check", "--server", n.URL)
	says(t, released(t, serveCommand(nil, where...)), 1, "has format 2")
}

func TestAReleasedNodeBesideAMigratedDatabase(t *testing.T) {
	database, backup := pgtest.Start(t).NewDatabase(t), filepath.Join(t.TempDir(), "backup")
	old := startReleased(t, "--store", database, "--data", t.TempDir(), "--demo")
	provisionDemoRadio(t, old)
	says(t, released(t, mcprov(nil, "backup", backup, "--server", old.URL)), 0, "Backed up")
	radio := demoDM(t, old)
	stopAsking := steadily(t, old)
	n := start(t, "--store", database, "--data", t.TempDir())
	stopAsking()
	wantDemoRadioCurrent(t, n)

	// It follows changes, and loads the whole state when it has lost the thread.
	const newcomer = "/bootstrap/490154203237518"
	n.api("PUT /templates/ue-init/depot", master(t, "Depot", wholeTAC(49015420))).want(t, http.StatusCreated)
	eventually(t, "the old node serves the change", func() bool { return strings.Contains(old.ask(newcomer).body, "Depot") })
	pgtest.Exec(t, database, `CREATE FUNCTION skip_row() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
		CREATE TRIGGER skip_row BEFORE INSERT ON mcprov_changes FOR EACH ROW EXECUTE FUNCTION skip_row()`)
	n.api("PUT /templates/ue-init/depot", master(t, "Workshop", wholeTAC(49015420))).want(t, http.StatusOK)
	eventually(t, "the old node loads anew", func() bool { return strings.Contains(old.ask(newcomer).body, "Workshop") })

	// It writes nothing, and reads nothing that it could misread.
	old.api("PUT /templates/ue-init/depot", master(t, "Lost", "")).want(t, http.StatusServiceUnavailable)
	old.api("POST /restore?force=true", string(readFile(t, backup))).want(t, http.StatusServiceUnavailable)
	old.api("GET /devices/"+templates.DemoDevice, "").want(t, http.StatusServiceUnavailable)
	says(t, released(t, mcprov(nil, "backup", backup+"2", "--server", old.URL)), 1, "")
	if _, err := radio.Connect(t.Context()); err == nil || !strings.Contains(err.Error(), "503") {
		t.Errorf("a DM session with the old node ended with %v, want 503", err)
	}
	eventually(t, "the old node drops its deliveries", func() bool { return old.metric(t, "mcprov_deliveries_dropped_total") > 0 })
	n.api("GET /devices/490154203237518", "").want(t, http.StatusNotFound)
	wantDemoRadioCurrent(t, n)
	says(t, mcprov(nil, "preview", "490154203237518", "--server", n.URL), 0, "Workshop")
	run(t, "check", "--server", n.URL)

	// What it could not follow waits until it is gone.
	says(t, mcprov(nil, "restore", backup, "--force", "--server", n.URL), 1, "upgrade or stop that node")
	old.stop(t)
	pgtest.Await(t, database, `SELECT WHERE NOT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory')`)
	run(t, "restore", backup, "--force", "--server", n.URL)

	// The restore took two changes back, so only a session can tell what the radio holds.
	const doubted = `{"bootstrap":"current","dm":"stale","xcap":"current"}`
	if got := asJSON(demoStatuses(t, n)); got != doubted {
		t.Errorf("after the restore the radio is %s, want %s", got, doubted)
	}
	_, err := demoDM(t, n).Connect(t.Context())
	must(t, err)
	wantDemoRadioCurrent(t, n)
}
