package dmnames

import (
	"fmt"
	"strings"

	"mcprov/mo"
)

const draftHeader = `# Node names for DM and TNDS, as KIND:OUR/PATH = THEIR/PATH.
# Each line is a guess from a likeness of names. Check it against the radio's manual.
`

// Draft returns a file that Parse takes, with a line for each node that the
// comparisons found renamed or moved. What needs a decision is in comments.
func Draft(comparisons []mo.DDFComparison) string {
	var text strings.Builder
	text.WriteString(draftHeader)
	for _, c := range comparisons {
		fmt.Fprintf(&text, "\n# %s, which is %q in their DDF\n", c.Ours, c.Theirs)
		accepted := Names{}
		for _, d := range c.Differences {
			if d.Kind != mo.ProbablyRenamed && d.Kind != mo.ProbablyMoved {
				fmt.Fprintf(&text, "# %s\n", d)
				continue
			}
			line := fmt.Sprintf("%s:%s = %s", c.Ours, d.Ours, d.Theirs)
			if next, ok := accepted.with(line); ok {
				accepted = next
				fmt.Fprintln(&text, line)
			} else {
				fmt.Fprintf(&text, "# %s, but no line can say so\n", d)
			}
		}
	}
	return text.String()
}

// with returns the names and one more line, if a file may have them all.
func (names Names) with(line string) (Names, bool) {
	// Their names are anyone's text, and must not start a comment or a line of their own.
	if strings.ContainsAny(line, "#\n") {
		return nil, false
	}
	for _, rules := range names {
		line = rules.String() + line
	}
	next, err := Parse("", line)
	return next, err == nil
}
