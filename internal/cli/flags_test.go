package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"mcprov/internal/api"
	"mcprov/internal/mcs"
	"mcprov/templates"
)

const (
	sampleRadio   = "358758101234566"
	mistypedRadio = "358758101234560"
	// anyAnswer is JSON that every command can read as its result.
	anyAnswer = `{"items": [{"details": ["a detail"]}], "leaves": [{"op": "added", "path": "A"}], "text": "a diff"}`
)

// sampleArguments are those of each command that needs some.
var sampleArguments = map[string]string{
	"init":     "first --domain example.com",
	"validate": "warned.xml", "preview": sampleRadio, "apply": "fleet", "export": "fleet", "undo": "7",
	"template put": "fleet/a.xml", "template get": "a", "template rm": "a", "template history": "a", "template diff": "a", "template rollback": "a 1",
	"document put": "fleet/a.xml", "document get": "mcptt-service", "document rm": "mcptt-service",
	"document history": "mcptt-service", "document diff": "mcptt-service", "document rollback": "mcptt-service 1",
	"template set": "a T100=1", "template copy": "a b", "document set": "mcptt-service HangTime=1",
	"document import": "ranges.csv --from mcptt-profile/sip:a@example.org --user {A}",
	"range add":       "a 35875810", "range rm": "a --file ranges.csv", "range import": "ranges.csv",
	"device show": sampleRadio, "token create": "a --role user", "token revoke": "a",
	"dm account": sampleRadio, "dm notify": sampleRadio, "dm rotate": sampleRadio, "dm set": sampleRadio + " factory.json",
	"device set": sampleRadio, "device block": sampleRadio, "device unblock": sampleRadio, "device rm": sampleRadio,
	"device swap": sampleRadio + " spare", "device import": "ranges.csv",
	"rollout show": "1", "rollout advance": "1 50%", "rollout cancel": "1", "rollout abort": "1",
	"ddf export": "ue-init", "ddf check": "ours.ddf", "backup": "copy", "restore": "ranges.csv",
}

// sampleValues are those of the flags for which 3 will not do, by name or by "command name".
var sampleValues = map[string]string{
	"expires": "7d", "domain": "example.net", "kind": "mcptt-ue", "role": "admin", "since": "2026-03-01", "until": "2026-03-01", "ui": "ask",
	"format": "tnds", "range export format": "xlsx", "templates": "fleet", "file": "factory.json", "store": "no-url", "column": "B=note",
	"at":                   "02:00",
	"device export format": "xlsx", "device set label": "a=b", "value": "a=b",
}

// standIn is a server that notes each request, and answers them all alike.
type standIn struct {
	*httptest.Server
	mu       sync.Mutex
	requests []string
}

func (s *standIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests = append(s.requests, fmt.Sprintln(r.Method, r.URL, string(body)))
	if r.URL.Path != api.Prefix+"/export" { // an empty body is an empty archive
		_, _ = io.WriteString(w, anyAnswer)
	}
}

// outcome runs a command in a new folder, and returns all that it sent, printed and failed with.
func (s *standIn) outcome(t *testing.T, line string) (string, error) {
	t.Chdir(t.TempDir())
	starter, err := templates.Starter(mcs.UEInit, templates.DemoDomain)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Mkdir("fleet", 0o700); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string][]byte{
		"fleet/a.xml": starter, "warned.xml": bytes.Replace(starter, []byte(`PLMN="00101"`), []byte(`PLMN="001-01"`), 1),
		"ranges.csv": []byte("35875810\n"), "factory.json": []byte(`{"password": "p"}`), "ours.ddf": mcs.UEInit.DDF().XML(),
	} {
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var printed bytes.Buffer
	root := newRoot()
	root.SetOut(&printed)
	root.SetErr(&printed)
	root.SetArgs(append(strings.Fields(line), "--server", s.URL, "--token", "t"))
	err = root.Execute()

	s.mu.Lock()
	defer s.mu.Unlock()
	sent := s.requests
	s.requests = nil
	profile, _ := os.ReadFile("first/mcptt-profile/default.xml") // only init writes it
	return fmt.Sprint(sent, printed.String(), err, string(profile)), err
}

func runnable(cmd *cobra.Command) (commands []*cobra.Command) {
	if !cmd.HasSubCommands() {
		return []*cobra.Command{cmd}
	}
	for _, sub := range cmd.Commands() {
		commands = append(commands, runnable(sub)...)
	}
	return commands
}

// The API's tests show that each parameter which is sent has its effect.
func TestEveryFlagHasAnEffect(t *testing.T) {
	server := &standIn{}
	server.Server = httptest.NewServer(server)
	defer server.Close()
	// These have nothing to do with a domain, and inherit the flag only because it is the root's.
	withoutDomain := []string{"ddf export", "ddf check", "health", "version"}

	for _, cmd := range runnable(newRoot()) {
		name := strings.TrimPrefix(cmd.CommandPath(), "mcprov ")
		if name == "serve" {
			continue // it would not return; package e2e runs it
		}
		var flags []*pflag.Flag
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { flags = append(flags, flag) })
		if domain := cmd.InheritedFlags().Lookup("domain"); domain != nil && !slices.Contains(withoutDomain, name) {
			flags = append(flags, domain)
		}
		for _, flag := range flags {
			line := name + " " + sampleArguments[name]
			if flag.Name == "no-check-digit" {
				line = strings.Replace(line, sampleRadio, mistypedRadio, 1)
			}
			given := line + " --" + flag.Name
			if flag.Value.Type() != "bool" {
				given += "=" + cmp.Or(sampleValues[name+" "+flag.Name], sampleValues[flag.Name], "3")
			}
			without, err := server.outcome(t, line)
			if _, failed := errors.AsType[failure](err); err != nil && !failed {
				t.Errorf("%s is wrong usage (%v); give it sample arguments", line, err)
			}
			with, _ := server.outcome(t, given)
			if with == without {
				t.Errorf("%s does the same without its last flag: %.300s", given, with)
			}
		}
	}
}
