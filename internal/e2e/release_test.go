//go:build linux

package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"mcprov/internal/testenv"
	"mcprov/templates"
)

// released makes a command run the release that stores format 1.
func released(t testing.TB, cmd *exec.Cmd) *exec.Cmd {
	t.Helper()
	cmd.Path = testenv.Release(t, testenv.Format1Release)
	return cmd
}

func startReleased(t testing.TB, args ...string) *node {
	t.Helper()
	return launch(t, released(t, serveCommand(nil, args...)))
}

// says runs a command that must end with a status, and print a text.
func says(t testing.TB, cmd *exec.Cmd, status int, text string) {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), text) {
		t.Fatalf("mcprov %s: %v; want status %d and %q in:\n%s", strings.Join(cmd.Args[1:], " "), err, status, text, out)
	}
}

func TestTheReleasedCommandsWorkAgainstThisServer(t *testing.T) {
	dir := t.TempDir()
	n := start(t, "--demo", "--data", t.TempDir())
	n.ask(demoRadio).want(t, http.StatusOK)
	for name, content := range map[string]string{
		"depot.xml":  master(t, "Depot", ""),
		"second.xml": master(t, "Workshop", ""),
		"radios.csv": "imei\n490154203237518\n",
		"dm.json":    `{"username":"factory","password":"factory-password"}`,
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	for _, step := range []struct {
		line   string
		status int
		prints string
	}{
		{"template list", 0, "ue-init/fire.xml"},
		{"template put depot.xml --dry-run", 0, "depot"},
		{"template put depot.xml --if-new", 0, "depot"},
		{"template put depot.xml --if-new", 1, "already exists"},
		{"range add depot 01234567", 0, "1 added"},
		{"range import radios.csv --template depot", 0, "1 added"},
		{"range add rail 01234567", 1, "is claimed for both"},
		{"range list", 0, "01234567"},
		{"range export", 0, "01234567"},
		{"preview 490154203237518", 0, "Depot"},
		{"preview 490154203237518 --format xml", 0, ">Depot<"},
		{"template put second.xml --name depot --if-revision 1", 0, "Workshop"},
		{"template diff depot", 0, "Workshop"},
		{"template history depot", 0, "admin"},
		{"template rollback depot 1", 0, "Depot"},
		{"template get depot", 0, ">Depot<"},
		{"template get nowhere", 1, "nowhere"},
		{"document list", 0, "mcptt-service"},
		{"document list --limit 50 --json", 0, "mcdata-service-config.xml"},
		{"preview 490154203237518 --domain example.org --format json", 0, "mcdata-service-config.xml"},
		{"device list", 0, "current"},
		{"device show " + templates.DemoDevice, 0, "bootstrap"},
		{"dm rotate " + templates.DemoDevice, 0, ""},
		{"dm set " + templates.DemoDevice + " dm.json", 0, ""},
		{"dm account " + templates.DemoDevice, 0, "factory-password"},
		{"dm notify " + templates.DemoDevice, 0, ""},
		{"token create desk --role technician", 0, "mcprov_"},
		{"token list", 0, "desk"},
		{"token revoke desk", 0, "desk"},
		{"export fleet", 0, "fleet"},
		{"range rm depot 01234567", 0, "1 removed"},
		{"apply fleet --prune", 0, "1 added"},
		{"audit", 0, "depot"},
		{"check", 0, "The store is sound"},
	} {
		cmd := released(t, mcprov(nil, append(strings.Fields(step.line), "--server", n.URL)...))
		cmd.Dir = dir
		says(t, cmd, step.status, step.prints)
	}

	says(t, released(t, mcprov(nil, "template", "rm", "ue-init/police", "--force", "--server", n.URL)), 0, "police")
	trail := decode[struct{ Items []struct{ ID uint64 } }](t, n.api("GET /audit", ""))
	says(t, released(t, mcprov(nil, "undo", asJSON(trail.Items[0].ID), "--server", n.URL)), 0, "police")
	says(t, released(t, mcprov(nil, "template", "list", "--server", n.URL)), 0, "ue-init/police.xml")

	// That release verifies a backup as it arrives, by its own format.
	backup := filepath.Join(dir, "all.backup")
	says(t, released(t, mcprov(nil, "backup", backup, "--server", n.URL)), 0, "Backed up")
	documents := n.api("GET /documents", "")
	run(t, "template", "rm", "ue-init/police", "--force", "--server", n.URL)
	says(t, released(t, mcprov(nil, "restore", backup, "--force", "--server", n.URL)), 0, "Restored")
	says(t, mcprov(nil, "template", "list", "--server", n.URL), 0, "ue-init/police.xml")
	if restored := n.api("GET /documents", ""); asJSON(restored) != asJSON(documents) {
		t.Errorf("the documents were %v, and are %v after the restore", documents, restored)
	}

	// It can restore that file itself, and what it then backs up is its own.
	old, again := filepath.Join(dir, "old"), filepath.Join(dir, "again.backup")
	says(t, released(t, mcprov(nil, "restore", backup, "--data", old)), 0, "Restored")
	oldNode := startReleased(t, "--domain", templates.DemoDomain, "--data", old)
	says(t, released(t, mcprov(nil, "template", "rm", "ue-init/police", "--force", "--server", oldNode.URL)), 0, "police")
	says(t, released(t, mcprov(nil, "backup", again, "--server", oldNode.URL)), 0, "Backed up")
	run(t, "restore", again, "--force", "--server", n.URL)
	says(t, mcprov(nil, "template", "get", "ue-init/police", "--server", n.URL), 1, "no template")
}
