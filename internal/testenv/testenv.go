// Package testenv finds what a test needs beyond Go. When something is missing
// the test is skipped, or fails if MCPROV_TEST_ALL=1.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// All reports whether every test must run, at its full size.
func All() bool { return os.Getenv("MCPROV_TEST_ALL") == "1" }

// Missing skips the test for want of what, or fails it under MCPROV_TEST_ALL=1.
func Missing(t testing.TB, what string) {
	t.Helper()
	if All() {
		t.Fatalf("MCPROV_TEST_ALL=1, but %s is missing", what)
	}
	t.Skipf("needs %s", what)
}

// Tool returns the path of a program on PATH.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "the program "+name)
	}
	return path
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}

// Conformance returns the path of a file in the folder of other people's
// schemas and documents, which lies beside the checkout.
func Conformance(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", "conformance", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, "../shared/conformance/"+name)
	}
	return path
}

// ReadConformance returns the content of a file of the conformance folder.
func ReadConformance(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(Conformance(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// XMLLint returns an xmllint command that resolves the conformance schemas'
// imports without the network.
func XMLLint(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), Tool(t, "xmllint"), append([]string{"--nonet", "--noout"}, args...)...)
	cmd.Env = append(os.Environ(), "XML_CATALOG_FILES="+Conformance(t, "xsd/catalog.xml"))
	return cmd
}
