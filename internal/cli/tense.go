package cli

import (
	"io"
	"os"

	"golang.org/x/term"

	"mcprov/internal/provision"
)

// tense says whether a plan's lines tell what was done, or what will be.
type tense struct{ future bool }

// of words a participle: "added", or "will be added".
func (t tense) of(participle string) string {
	if !t.future || participle == string(provision.Unchanged) {
		return participle
	}
	return "will be " + participle
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
