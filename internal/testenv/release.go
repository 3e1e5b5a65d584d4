package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Format1Release is the commit of the release that stores format 1.
const Format1Release = "87b0e45"

// Release returns the path of an earlier release's binary. It builds that from
// the repository's history once, and keeps it in the user's cache folder.
func Release(t testing.TB, commit string) string {
	t.Helper()
	run := func(dir, program string, args ...string) {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), Tool(t, program), args...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("building release %s: %s: %v\n%s", commit, program, err, out)
		}
	}
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	cache = filepath.Join(cache, "mcprov")
	binary := filepath.Join(cache, "mcprov-"+commit)
	if _, err := os.Stat(binary); err == nil {
		return binary
	}
	lookUp := exec.CommandContext(t.Context(), Tool(t, "git"), "-C", Root(t), "cat-file", "-e", commit+"^{commit}")
	if err := lookUp.Run(); err != nil {
		Missing(t, "the repository's history, with commit "+commit)
	}

	// Tests of several packages may build at once, so each builds apart and renames.
	check(os.MkdirAll(cache, 0o755))
	dir, err := os.MkdirTemp(cache, "building")
	check(err)
	defer os.RemoveAll(dir)
	run(Root(t), "git", "archive", "--output", filepath.Join(dir, "source.tar"), commit)
	run(dir, "tar", "-xf", "source.tar")
	run(dir, "go", "build", "-buildvcs=false", "-o", "built", "./cmd/mcprov")
	check(os.Rename(filepath.Join(dir, "built"), binary))
	return binary
}
