//go:build linux

package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"mcprov/templates"
)

func TestOneBadBitInAnOldRevisionStopsNoSalvage(t *testing.T) {
	dir, scratch := t.TempDir(), t.TempDir()
	n := start(t, "--demo", "--data", dir)
	run(t, "template", "rm", "ue-init/fire", "--force", "--server", n.URL)
	n.stop(t)
	file, backup := filepath.Join(dir, "mcprov.db"), filepath.Join(scratch, "salvaged")
	data, err := os.ReadFile(file)
	must(t, err)
	must(t, os.WriteFile(file, bytes.ReplaceAll(data, []byte("It wins over a claim"), []byte("It wint over a claim")), 0o600))

	const loss = "the text of revision 1 of ue-init/fire.xml"
	says(t, mcprov(nil, "backup", backup, "--data", dir), 1, "--salvage")
	says(t, mcprov(nil, "backup", backup, "--data", dir, "--salvage"), 0, loss)
	n = start(t, "--domain", templates.DemoDomain, "--data", dir)
	says(t, mcprov(nil, "backup", backup, "--server", n.URL), 1, "--salvage")
	says(t, mcprov(nil, "backup", backup, "--server", n.URL, "--salvage"), 0, loss)
	says(t, mcprov(nil, "restore", backup, "--force", "--server", n.URL), 0, loss)
	says(t, mcprov(nil, "check", "--server", n.URL), 0, "sound")
}
