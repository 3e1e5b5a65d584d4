package provision_test

import (
	"bytes"
	"maps"
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
)

func TestASlowWatcherGetsOneMergedUpdate(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	watcher := s.Watch()
	defer watcher.Stop()
	first := save(t, s, "a", master(org, 1, ""))
	second := save(t, s, "b", master(org, 2, ""))
	_, err := s.AddRanges(t.Context(), admin, typed("a", "00000001"), dryRun)
	must(t, err)

	update, err := watcher.Next(t.Context())
	must(t, err)
	want := map[store.Key]bool{first.Documents[0].Key(): true, second.Documents[0].Key(): true}
	if update.Before.Version != first.ID-1 || update.After.Version != second.ID || !maps.Equal(update.Documents, want) || update.Claims || update.Reloaded {
		t.Errorf("after two saves and a dry run: %+v", update)
	}

	register(t, s, "a", "00000001")
	update, err = watcher.Next(t.Context())
	if err != nil || !update.Claims || len(update.Documents) != 0 || update.Before.Version != second.ID {
		t.Errorf("after a range: %+v, %v", update, err)
	}

	var backup bytes.Buffer
	must(t, s.Backup(t.Context(), admin, &backup, provision.BackupOptions{}))
	_, err = s.Restore(t.Context(), admin, bytes.NewReader(backup.Bytes()), true, forReal)
	must(t, err)
	update, err = watcher.Next(t.Context())
	if err != nil || !update.Reloaded {
		t.Errorf("after a restore: %+v, %v", update, err)
	}
}
