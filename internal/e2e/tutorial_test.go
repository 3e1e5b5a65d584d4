//go:build linux

package e2e

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"mcprov/internal/testenv"
)

// addressInManual is where the manual's server listens. The tests' servers take a free port instead.
const addressInManual = "http://127.0.0.1:8080"

// step is one thing that a page tells its reader to do: save a file, or run a command.
type step struct {
	file, content   string
	command, output string
}

var (
	// fencedBlock has the line before the block, the block's language, and its text.
	fencedBlock = regexp.MustCompile("(?m)^(.*)\n\n *```(\\w*)\n((?s).*?)^ *```")
	savedAs     = regexp.MustCompile("[Ss]ave this as `([^`]+)`:$")
	prompt      = regexp.MustCompile(`(?m)^ *\$ `)
)

// stepsOf reads a page. In a console block, a command follows "$ ", and what it prints follows the command.
func stepsOf(page string) (steps []step) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		before, language, text := block[1], block[2], block[3]
		if saved := savedAs.FindStringSubmatch(before); saved != nil {
			steps = append(steps, step{file: saved[1], content: text})
		}
		if language != "console" {
			continue
		}
		for _, entry := range prompt.Split(strings.ReplaceAll(text, "\\\n", ""), -1)[1:] {
			command, output, _ := strings.Cut(entry, "\n")
			steps = append(steps, step{command: command, output: output})
		}
	}
	return steps
}

// printsAsShown compares line by line, and ignores the widths of columns. In what is shown, "…" by itself
// stands for any lines, and within a line for any text.
func printsAsShown(printed, shown string) bool {
	pattern := "^"
	for _, line := range tidyLines(shown) {
		if line == "…" {
			pattern += "(?:.*\n)*"
		} else {
			pattern += strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*") + "\n"
		}
	}
	return regexp.MustCompile(pattern + "$").MatchString(strings.Join(tidyLines(printed), "\n") + "\n")
}

func tidyLines(text string) (lines []string) {
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) > 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return lines
}

// terminal is a reader's shell, in an empty folder and with mcprov installed.
type terminal struct {
	dir    string
	env    []string
	server *node
}

func newTerminal(t *testing.T) *terminal {
	testenv.Tool(t, "curl")
	binary, err := filepath.Abs(cmp.Or(os.Getenv("MCPROV_BINARY"), os.Args[0]))
	must(t, err)
	installed := t.TempDir()
	must(t, os.Symlink(binary, filepath.Join(installed, "mcprov")))
	return &terminal{dir: t.TempDir(), env: []string{
		asMcprov, "PATH=" + installed + ":" + os.Getenv("PATH"), "MCPROV_LISTEN=127.0.0.1:0", "GORACE=atexit_sleep_ms=0 halt_on_error=1",
	}}
}

func (term *terminal) shell(line string) *exec.Cmd {
	cmd := exec.Command("sh", "-c", line)
	cmd.Dir, cmd.Env = term.dir, term.env
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

// follow does all that a page says.
func (term *terminal) follow(t *testing.T, page string) {
	steps := stepsOf(string(readFile(t, page)))
	if len(steps) == 0 {
		t.Fatalf("%s has no console block", page)
	}
	for _, s := range steps {
		switch {
		case s.file != "":
			must(t, os.WriteFile(filepath.Join(term.dir, s.file), []byte(s.content), 0o600))
		case strings.HasPrefix(s.command, "mcprov serve "):
			term.serve(t, s.command)
		default:
			term.run(t, s)
		}
	}
}

// serve starts a server in place of the one that is running.
func (term *terminal) serve(t *testing.T, command string) {
	if term.server != nil {
		term.server.stop(t)
	}
	term.server = launch(t, term.shell("exec "+command))
	term.env = append(term.env, "MCPROV_SERVER="+term.server.URL)
}

// run runs a command. It must succeed, unless the page shows it being refused.
func (term *terminal) run(t *testing.T, s step) {
	if term.server == nil {
		t.Fatalf("$ %s\nthe page has not started a server yet", s.command)
	}
	out, err := term.shell(strings.ReplaceAll(s.command, addressInManual, term.server.URL)).CombinedOutput()
	printed := strings.ReplaceAll(string(out), term.server.URL, addressInManual)
	shownRefused := strings.HasPrefix(strings.TrimSpace(s.output), "mcprov: ")
	if (err != nil) != shownRefused {
		t.Fatalf("$ %s\nended with %v, and printed:\n%s", s.command, err, printed)
	}
	if strings.TrimSpace(s.output) != "" && !printsAsShown(printed, s.output) {
		t.Errorf("$ %s\nprinted:\n%s\nbut the page shows:\n%s", s.command, printed, s.output)
	}
}

func tutorialPage(t *testing.T) string { return filepath.Join(testenv.Root(t), "docs", "tutorial.md") }

func TestTheTutorial(t *testing.T) {
	newTerminal(t).follow(t, tutorialPage(t))
}

func TestTheHowTosAfterTheTutorial(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "how-to", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no how-to: %v", err)
	}
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			term := newTerminal(t)
			term.follow(t, tutorialPage(t))
			term.follow(t, page)
		})
	}
}

func TestOutputIsHeldToWhatAPageShows(t *testing.T) {
	const printed = "NAME      STATUS\nEngine 7  current\n\nDone, as change 12.\n"
	for shown, want := range map[string]bool{
		"NAME STATUS\nEngine 7 current\nDone, as change 12.": true,
		"…\nDone, as change ….":                              true,
		"…\nEngine 7 current\n…":                             true,
		"…\nEngine 7 stale\n…":                               false,
		"…\nEngine 7\n…":                                     false,
		"NAME STATUS\nEngine 7 current":                      false,
		"…\nDone, as change 12.\nEngine 7 current\n…":        false,
	} {
		if got := printsAsShown(printed, shown); got != want {
			t.Errorf("%q: got %v, want %v", shown, got, want)
		}
	}
}
