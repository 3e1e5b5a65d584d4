package provision

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/mo"
)

// These keep a summary to about a line.
const (
	maxNamedValues = 3
	maxNamedLength = 60
)

// namedValues says which values the change alters, as in `T100 from "1" to "7"`, or returns "".
// A value that changes in several documents is named once.
func (d *draft) namedValues() string {
	var changes []mcs.ValueChange
	var entries []string
	for _, doc := range d.changedDocuments() {
		changes = append(changes, doc.Leaves...)
		for _, entry := range doc.Entries {
			entries = append(entries, EntryLine(entry))
		}
	}
	if len(entries) > 0 {
		// Most values of such a change have only moved, and to name some would mislead.
		entries = slices.Compact(slices.Sorted(slices.Values(entries)))
		return firstAndMore(entries[0], len(entries), "more such change")
	}
	// Of several records the plan lists only the first, and the summary already tells of a block.
	if radios := d.plan.RadioChanges; len(radios) == 1 && radios[0].Action != Removed {
		changes = append(changes, slices.DeleteFunc(slices.Clone(radios[0].Fields), func(c mcs.ValueChange) bool { return c.Path == "blocked" })...)
	}
	var paths []string
	byPath := map[string][]mcs.ValueChange{}
	for _, c := range changes {
		if byPath[c.Path] == nil {
			paths = append(paths, c.Path)
		}
		byPath[c.Path] = append(byPath[c.Path], c)
	}
	var parts []string
	for _, path := range paths[:min(len(paths), maxNamedValues)] {
		parts = append(parts, pathEnding(path)+" "+whatBecame(byPath[path]))
	}
	if more := len(paths) - len(parts); more > 0 {
		parts = append(parts, "and "+Count(more, "more value"))
	}
	return strings.Join(parts, ", ")
}

// pathEnding returns a path from its last step that says something by itself: T100, but MCPTTGroupList/2.
func pathEnding(path string) string {
	steps := strings.Split(path, "/")
	first := len(steps) - 1
	for first > 0 && saysLittle.MatchString(steps[first]) {
		first--
	}
	return shorten(strings.Join(steps[first:], "/"), maxNamedLength)
}

var saysLittle = regexp.MustCompile(`^([0-9]+|@.*|\*|Entry|ID|value)$`)

// whatBecame words the changes to one value, in one document or several.
func whatBecame(changes []mcs.ValueChange) string {
	first := changes[0]
	sameOld := !slices.ContainsFunc(changes, func(c mcs.ValueChange) bool { return c.Op != first.Op || c.Old != first.Old })
	sameNew := !slices.ContainsFunc(changes, func(c mcs.ValueChange) bool { return c.New != first.New })
	old, now := strconv.Quote(shorten(first.Old, maxNamedLength)), strconv.Quote(shorten(first.New, maxNamedLength))
	switch {
	case sameNew && first.Op == mo.Removed:
		return "removed"
	case !sameNew, first.Op == mo.Changed && first.Old == first.New: // a secret, or no value at all
		return "changed"
	case sameOld && first.Op == mo.Changed:
		return fmt.Sprintf("from %s to %s", old, now)
	}
	return "set to " + now
}

// shorten cuts a text to about a number of bytes.
func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}

// quotedValue finds the values in a LeafLine.
var quotedValue = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)

// maskLine masks a line of an entry's details again. An earlier release knew fewer secrets, and its trail was for administrators alone.
func maskLine(line string) string {
	at := strings.Index(line, `: "`)
	if at < 2 || !strings.Contains("+-~", line[:1]) {
		return mcs.MaskValue("", line)
	}
	path, values := line[2:at], line[at:]
	if !strings.Contains(values, "@") && !mcs.SecretPath(path) {
		return line
	}
	return line[:at] + quotedValue.ReplaceAllStringFunc(values, func(quoted string) string {
		value, err := strconv.Unquote(quoted)
		if err != nil {
			value = quoted
		}
		return strconv.Quote(mcs.MaskValue(path, value))
	})
}
