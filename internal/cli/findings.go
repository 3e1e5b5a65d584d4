package cli

import (
	"fmt"
	"io"

	"mcprov/internal/provision"
)

func printFindings(w io.Writer, findings []provision.Finding) {
	for _, f := range findings {
		fmt.Fprintln(w)
		say(w, "%s", f.Message)
		for _, leaf := range f.Leaves[:min(len(f.Leaves), maxValues)] {
			say(w, "  lacks %s", leaf)
		}
		if len(f.Leaves) > maxValues {
			say(w, "  and %d more; --json lists them all", len(f.Leaves)-maxValues)
		}
	}
}
