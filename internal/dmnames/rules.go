// Package dmnames renames the nodes of managed objects, for radios that spell
// them otherwise than we do. It reads the file of --dm-names, and drafts one.
package dmnames

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/mo"
)

// anyEntry stands in a path for every entry of a list.
const anyEntry = "<x>"

// Names are the rules of each kind. The nil Names renames nothing.
type Names map[mcs.Kind]Rules

// Rules rename the nodes of one kind. They are in the order of compareRules.
type Rules []rule

// rule gives a node, with all below it, another path.
type rule struct {
	kind         mcs.Kind
	ours, theirs []string
	where        string // FILE:LINE
}

// compareRules puts a rule before those for the nodes above its own.
func compareRules(a, b rule) int {
	return cmp.Or(len(b.ours)-len(a.ours), slices.Compare(a.ours, b.ours))
}

// String returns the rules as the lines of a file, the same for any order or
// spacing of the original's. Restore reads it.
func (rules Rules) String() string {
	var text strings.Builder
	for _, r := range rules {
		fmt.Fprintf(&text, "%s:%s = %s\n", r.kind, join(r.ours), join(r.theirs))
	}
	return text.String()
}

func join(path []string) string { return strings.Join(path, "/") }

func (r *rule) covers(path []string) bool {
	return len(path) >= len(r.ours) && slices.EqualFunc(r.ours, path[:len(r.ours)], func(pattern, name string) bool {
		return pattern == name || (pattern == anyEntry && schema.IsEntryName(name))
	})
}

// rename returns their path for ours, and the rule that gives it, if any does.
func (rules Rules) rename(path []string) ([]string, *rule) {
	at := slices.IndexFunc(rules, func(r rule) bool { return r.covers(path) })
	if at < 0 {
		return path, nil
	}
	r := &rules[at]
	theirs := slices.Concat(r.theirs, path[len(r.ours):])
	for i, pattern := range r.ours {
		if pattern == anyEntry {
			next := nthEntry(r.theirs, countEntries(r.ours[:i]))
			theirs[next] = path[i]
		}
	}
	return theirs, r
}

func countEntries(path []string) (count int) {
	for _, name := range path {
		if name == anyEntry {
			count++
		}
	}
	return count
}

// nthEntry returns the place of a path's anyEntry number n, from 0. There must be one.
func nthEntry(path []string, n int) int {
	at := slices.Index(path, anyEntry)
	for range n {
		at += 1 + slices.Index(path[at+1:], anyEntry)
	}
	return at
}

// Tree returns a tree under their names: the same tree, if no rule concerns it.
//
// Parse has refused the collisions that the tables foretell, but a document may have
// any extension. The error names each leaf that finds its place taken. The tree is
// usable all the same, and lacks only those.
func (rules Rules) Tree(ours *mo.Tree) (*mo.Tree, error) {
	if len(rules) == 0 || ours == nil {
		return ours, nil
	}
	theirs, renamed := mo.New(ours.Name, ours.Type), false
	var collisions []error
	for _, leaf := range ours.Leaves() {
		names, by := rules.rename(strings.Split(leaf.Path, "/"))
		renamed = renamed || by != nil
		path := join(names)
		if theirs.Find(path) != nil || theirs.Set(path, leaf.Format, leaf.Value) != nil {
			collisions = append(collisions, rules.collisionAt(leaf.Path, names, by))
		}
	}
	if !renamed {
		return ours, nil
	}
	return theirs, errors.Join(collisions...)
}

// collisionAt blames the leaf's own rule or, if it has none, the one that took its place.
func (rules Rules) collisionAt(leaf string, theirs []string, own *rule) error {
	blamed := cmp.Or(own, &rules[0])
	for i, r := range rules {
		shared := min(len(r.theirs), len(theirs))
		target := rule{ours: r.theirs[:shared]}
		if own == nil && target.covers(theirs) {
			blamed = &rules[i]
			break
		}
	}
	return fmt.Errorf("%s: %s would be sent as %s, where another node is; rename one of them", blamed.where, leaf, join(theirs))
}
