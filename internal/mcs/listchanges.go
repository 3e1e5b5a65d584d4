package mcs

import (
	"slices"
	"strings"

	"mcprov/internal/schema"
	"mcprov/mo"
)

// A list's entries are numbered, so one that comes or goes in the middle changes
// the values at every later number. Changes lists all of those; this says what happened.

// EntryChange is an entry that a list has gained or lost.
type EntryChange struct {
	List string `json:"list"`
	// Op is added or removed.
	Op mo.Op `json:"op"`
	// Entry is its first value, such as a group's URI.
	Entry string `json:"entry"`
}

// EntryChanges returns the entries that came or went in lists whose other entries got new numbers by that.
// An entry that was edited as well counts as one that went and one that came.
func EntryChanges(before, after *Document) (changes []EntryChange) {
	old, oldErr := indexCopy(before)
	current, currentErr := indexCopy(after)
	if oldErr != nil || currentErr != nil {
		return nil
	}
	oldLists, names := listsOf(old)
	currentLists, _ := listsOf(current)
	var renumbered []string
	for _, name := range names {
		// The lists within a renumbered entry are another entry's now.
		if slices.ContainsFunc(renumbered, func(outer string) bool { return isWithinList(name, outer) }) {
			continue
		}
		removed, added, moved := compareEntries(oldLists[name], currentLists[name])
		if !moved {
			continue
		}
		renumbered = append(renumbered, name)
		for _, entry := range removed {
			changes = append(changes, entry.change(name, mo.Removed))
		}
		for _, entry := range added {
			changes = append(changes, entry.change(name, mo.Added))
		}
	}
	return changes
}

// listEntry is an element, among its siblings of the same name.
type listEntry struct {
	// content has every value in it but the serial numbers.
	content strings.Builder
	first   *schema.Item
}

func (e *listEntry) change(list string, op mo.Op) EntryChange {
	change := EntryChange{List: list, Op: op}
	if e.first == nil {
		return change
	}
	change.Entry = masked(e.first)
	steps := strings.Split(e.first.Leaf, "/")
	if number := slices.IndexFunc(steps, schema.IsEntryName); number > 0 {
		change.List = strings.Join(steps[:number], "/")
	}
	return change
}

// listsOf returns a copy's elements by their path without its last number, and those paths from the root down.
func listsOf(c copyIndex) (lists map[string][]*listEntry, names []string) {
	lists = map[string][]*listEntry{}
	entries := map[string]*listEntry{}
	for i := range c.items {
		item := &c.items[i]
		if !item.IsAttr && item.Path != "" {
			name := item.Path
			if strings.HasSuffix(name, "]") {
				name = name[:strings.LastIndexByte(name, '[')]
			}
			if lists[name] == nil {
				names = append(names, name)
			}
			entries[item.Path] = &listEntry{}
			lists[name] = append(lists[name], entries[item.Path])
		}
		if !item.IsValue || (item.Row != nil && item.Row.Serial != nil) {
			continue
		}
		for holder := item; holder.Path != ""; holder = c.byPath[holder.Parent] {
			entry := entries[holder.Path]
			if entry == nil {
				continue
			}
			entry.content.WriteString(item.Path[len(holder.Path):] + "\x00" + item.Text + "\x00")
			if entry.first == nil && !item.IsAttr {
				entry.first = item
			}
		}
	}
	return lists, names
}

func isWithinList(path, list string) bool {
	return strings.HasPrefix(path, list+"/") || strings.HasPrefix(path, list+"[")
}

// compareEntries pairs equal entries, first those that have kept their place.
func compareEntries(before, after []*listEntry) (removed, added []*listEntry, moved bool) {
	stays := func(i int) bool {
		return i < min(len(before), len(after)) && before[i].content.String() == after[i].content.String()
	}
	unpaired := func(from, among []*listEntry) (lone []*listEntry) {
		counts := map[string]int{}
		for i, entry := range among {
			if !stays(i) {
				counts[entry.content.String()]++
			}
		}
		for i, entry := range from {
			switch content := entry.content.String(); {
			case stays(i):
			case counts[content] > 0:
				counts[content]--
				moved = true
			default:
				lone = append(lone, entry)
			}
		}
		return lone
	}
	removed, added = unpaired(before, after), unpaired(after, before)
	return removed, added, moved
}
