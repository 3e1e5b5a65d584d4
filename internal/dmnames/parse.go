package dmnames

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"mcprov/internal/mcs"
	"mcprov/internal/schema"
)

// Bounds on a path of theirs, and on the faults reported of one file.
const (
	maxDepth      = 32
	maxNameLength = 255
	maxReported   = 20
)

// Parse reads a file of lines KIND:OUR/PATH = THEIR/PATH, in which # starts a
// comment. The error has a line for each fault, with the file's name and the line's number.
func Parse(file, text string) (Names, error) {
	names := Names{}
	var faults []error
	for i, line := range strings.Split(strings.TrimPrefix(text, "\ufeff"), "\n") {
		line, _, _ = strings.Cut(line, "#")
		if strings.TrimSpace(line) == "" {
			continue
		}
		where := fmt.Sprintf("%s:%d", file, i+1)
		if err := names.add(where, line); err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", where, err))
		}
		if len(faults) == maxReported {
			break
		}
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	for _, kind := range mcs.Kinds {
		faults = append(faults, names[kind].checkCollisions())
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	return names, nil
}

func (names Names) add(where, line string) error {
	r, err := parseRule(line)
	if err != nil {
		return err
	}
	r.where = where
	if err := r.check(); err != nil {
		return err
	}
	at, twice := slices.BinarySearchFunc(names[r.kind], r, compareRules)
	if twice {
		return fmt.Errorf("%s is renamed at %s already; remove one of the lines", join(r.ours), names[r.kind][at].where)
	}
	names[r.kind] = slices.Insert(names[r.kind], at, r)
	return nil
}

// Restore reads what Rules.String wrote. It does not hold the rules to today's
// tables, since they say what a radio was once sent.
func Restore(text string) (Rules, error) {
	var rules Rules
	for line := range strings.Lines(text) {
		r, err := parseRule(line)
		if err != nil {
			return nil, err
		}
		rules = append(rules, r)
	}
	return rules, nil
}

func parseRule(line string) (r rule, err error) {
	if !utf8.ValidString(line) {
		return r, errors.New("the line is not UTF-8; save the file as UTF-8")
	}
	left, theirs, hasSides := strings.Cut(line, "=")
	kind, ours, hasKind := strings.Cut(left, ":")
	if !hasSides || !hasKind {
		return r, errors.New("the line is not KIND:OUR/PATH = THEIR/PATH; write it like ue-init:OnNetwork/HPLMN = OnNetwork/HomePLMN")
	}
	r.kind, err = mcs.ParseKind(strings.TrimSpace(kind))
	if err != nil {
		return r, err
	}
	r.ours, err = parsePath(ours)
	if err != nil {
		return r, err
	}
	r.theirs, err = parsePath(theirs)
	if err != nil {
		return r, err
	}
	if countEntries(r.ours) != countEntries(r.theirs) {
		return r, fmt.Errorf("our path has %d of %s and theirs has %d; each list entry must stay one", countEntries(r.ours), anyEntry, countEntries(r.theirs))
	}
	return r, nil
}

func parsePath(text string) ([]string, error) {
	text = strings.TrimSpace(text)
	path := strings.Split(text, "/")
	if len(path) > maxDepth {
		return nil, fmt.Errorf("a path has more than %d names; shorten it", maxDepth)
	}
	unusable := func(r rune) bool { return !unicode.IsPrint(r) || strings.ContainsRune(" ?*%=<>", r) }
	for _, name := range path {
		switch {
		case name == anyEntry:
		case name == "" || name == "." || name == "..":
			return nil, fmt.Errorf("%.80q is not a path; write the names below the kind's node, with one slash between two", text)
		case strings.ContainsFunc(name, unusable) || len(name) > maxNameLength:
			return nil, fmt.Errorf("%.80q cannot name a node; use up to %d bytes, without a space or any of ?*%%=<>", name, maxNameLength)
		}
	}
	return path, nil
}

// check holds a rule to the kind's table.
func (r *rule) check() error {
	switch {
	case !r.kind.HasMO():
		return fmt.Errorf("%s has no managed object; remove the line", r.kind)
	case slices.ContainsFunc(r.ours, schema.IsEntryName):
		return fmt.Errorf("%s names one entry of a list; write %s for its number", join(r.ours), anyEntry)
	case mcs.SecretLeaf(join(r.ours)) && !mcs.SecretLeaf(join(r.theirs)):
		return fmt.Errorf("%s is a secret, and would not be masked as %s; keep a name such as password, secret or credentials in their path", join(r.ours), join(r.theirs))
	case r.ours[0] == extNode:
		return nil // a document may have any extension
	}
	return r.checkKnown()
}
