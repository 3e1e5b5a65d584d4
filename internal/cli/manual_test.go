package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"mcprov/internal/testenv"
)

var (
	// commandInManual is a command at the start of a line of code, or between backquotes. It ends at a comment or a pipe.
	commandInManual = regexp.MustCompile("(?m)(?:^ {4,}|^ *\\$ |`)mcprov ([a-z][^`#|\n]*)")
	flagInManual    = regexp.MustCompile(` --([a-z][a-z-]*)`)
)

// manualPages returns the text of each page by its file, with continued lines joined.
func manualPages(t *testing.T) map[string]string {
	t.Helper()
	pages := map[string]string{}
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/how-to/*.md", "docs/reference/*.md"} {
		files, err := filepath.Glob(filepath.Join(testenv.Root(t), pattern))
		if err != nil || len(files) == 0 {
			t.Fatalf("found no %s: %v", pattern, err)
		}
		for _, file := range files {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			pages[file] = strings.ReplaceAll(string(text), "\\\n", "")
		}
	}
	return pages
}

func TestTheManualsCommandsAndFlagsExist(t *testing.T) {
	root := newRoot()
	root.InitDefaultCompletionCmd()
	for file, text := range manualPages(t) {
		for _, match := range commandInManual.FindAllStringSubmatch(text, -1) {
			line := match[1]
			cmd, rest, err := root.Find(strings.Fields(line))
			if err != nil || (cmd.HasSubCommands() && len(rest) > 0 && rest[0] != "--help") {
				t.Errorf("%s: there is no command mcprov %s", file, line)
				continue
			}
			cmd.InitDefaultHelpFlag()
			for _, flag := range flagInManual.FindAllStringSubmatch(line, -1) {
				if cmd.Flag(flag[1]) == nil {
					t.Errorf("%s: %s has no flag --%s", file, cmd.CommandPath(), flag[1])
				}
			}
		}
	}
}

func TestEverySettingOfTheServerIsInTheManual(t *testing.T) {
	var manual strings.Builder
	for _, text := range manualPages(t) {
		manual.WriteString(text)
	}
	serveCommand().Flags().VisitAll(func(flag *pflag.Flag) {
		if !regexp.MustCompile("--" + flag.Name + "[^a-z-]").MatchString(manual.String()) {
			t.Errorf("no page names --%s", flag.Name)
		}
	})
}
