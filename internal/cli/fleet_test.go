package cli

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"mcprov/internal/fleetdir"
)

// unopenable fails the test if a file is opened.
type unopenable struct {
	fstest.MapFS
	t *testing.T
}

func (u unopenable) Open(name string) (fs.File, error) {
	u.t.Errorf("%s was opened", name)
	return nil, fs.ErrPermission
}

func TestFolderOverTheLimitIsRefusedUnread(t *testing.T) {
	dir, content := unopenable{fstest.MapFS{}, t}, make([]byte, 15<<20)
	for i := range 35 {
		dir.MapFS[strings.Repeat("a", i+1)+".xml"] = &fstest.MapFile{Data: content}
	}
	listing, err := fleetdir.List(dir)
	if err != nil {
		t.Fatal(err)
	}
	if err := checkFleetSize(dir, "fleet", listing); err == nil || !strings.Contains(err.Error(), "525 MiB") {
		t.Errorf("got %v", err)
	}
}
