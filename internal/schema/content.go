package schema

import (
	"cmp"
	"slices"
	"strconv"
)

// Expected is the verdict on a missing element that only the published schema
// demands. One warning lists all of them.
var Expected = Warn("missing-published-element")

// slot is a place for children: a row, and the step of its parent's sequence
// that it belongs to. The members of a group share a step.
type slot struct {
	row  *Row
	step int
}

func (c *checker) slotsOf(parent *Row) []slot {
	slots, ok := c.slots[parent]
	if !ok {
		slots = slotsOf(parent)
		c.slots[parent] = slots
	}
	return slots
}

func slotsOf(parent *Row) []slot {
	var slots []slot
	for step := range parent.Rows {
		if row := &parent.Rows[step]; !row.isGroup() {
			slots = append(slots, slot{row, step})
		} else {
			for i := range row.Rows {
				slots = append(slots, slot{&row.Rows[i], step})
			}
		}
	}
	return slots
}

// content checks the children of n against its row.
func (c *checker) content(n *Node) {
	slots := c.slotsOf(n.Row)
	counts := make([]int, len(slots))
	var meant []string // the names suggested for unknown children, which are not also called missing
	var latest *Node   // the first child of the furthest step
	step, disordered := -1, false
	for _, child := range n.Children {
		child.lax, child.extension = n.lax, n.extension
		i := c.place(child, slots, step)
		if i < 0 && child.Space == "" && !n.extension {
			c.warnNoNamespace(child)
			i = c.place(child, slots, step)
		}
		child.slot = i
		if i < 0 {
			meant = append(meant, c.unknown(child, slots))
			continue
		}
		if s := slots[i]; s.step > step {
			step, latest = s.step, child
		} else if s.step < step && !disordered && counts[i] < s.row.bounds().Max {
			// One misplaced element would make all that follow it look misplaced.
			disordered = true
			child.Report(Verdict{Code: "wrong-order"}, "%s stands after %s of line %d; it must come before it", child.spelt, latest.spelt, latest.Line)
		}
		counts[i]++
		c.child(child, slots, i, counts[i])
	}
	for i, s := range slots {
		if counts[i] < s.row.bounds().Min && !slices.Contains(meant, s.row.Name) {
			c.missing(n, s.row, counts[i])
		}
	}
	checkGroups(n, slots, counts)
}

// place returns the slot for a child: the first that fits from the current
// step on, else an earlier one, else -1. A name fits before a wildcard does.
func (c *checker) place(child *Node, slots []slot, step int) int {
	named, wild := -1, -1
	for i, s := range slots {
		switch row := s.row; {
		case row.Form == Anything, row.Form == Foreign && child.Space != "" && child.Space != child.Parent.Space:
			if wild < 0 || slots[wild].step < step {
				wild = i
			}
		case row.Form == Named && child.Space == c.spaceOf(row) && (child.Name == row.Name || slices.Contains(row.Aliases, child.Name)):
			if named < 0 || slots[named].step < step {
				named = i
			}
		}
	}
	if named >= 0 {
		return named
	}
	return wild
}

func (c *checker) child(n *Node, slots []slot, i, nth int) {
	row := slots[i].row
	if row.isWildcard() {
		if !n.extension && slices.ContainsFunc(slots, func(s slot) bool { return s.row.Name == n.Name && n.Name != AnyExt }) {
			n.Report(Warn("namesake-extension"), "%s is in the namespace %q, so it is only an extension; check its prefix", n.Name, clip(n.Space))
		}
		c.extension(n)
		return
	}
	c.element(n, row)
	if limit := row.bounds().Max; nth > limit {
		n.Unmapped = true
		verdict := cmp.Or(row.Repeated, c.Repeated).orCode("repeated-element")
		if verdict.Severity == Warning {
			n.Report(verdict, "%s has more than %s %s, and this one does not count; remove it", n.Parent.Name, count(limit), n.Name)
		} else {
			n.Report(verdict, "%s has more than %s %s; remove this one", n.Parent.Name, count(limit), n.Name)
		}
	}
}

// unknown reports a child that has no slot, and returns the name that was probably meant.
func (c *checker) unknown(n *Node, slots []slot) string {
	n.Dropped = !n.extension
	names := slotNames(slots)
	otherwise := "remove it"
	// In an element that devices do not get, an extension would do nothing.
	if slices.Contains(names, AnyExt) && !n.Parent.inDropped() {
		otherwise = "remove it, or move it into anyExt, in a namespace of your own, if it is an extension"
	}
	advice, meant := c.advice(n, names, otherwise)
	if c.IgnoreUnknown && !n.extension {
		n.Report(Warn("unknown-element"), "%s is unknown in %s, and is ignored; %s", n.Name, n.Parent.Name, advice)
		return ""
	}
	n.Report(Verdict{Code: "unknown-element"}, "%s is unknown in %s; %s", n.Name, n.Parent.Name, advice)
	return meant
}

func slotNames(slots []slot) []string {
	var names []string
	for _, s := range slots {
		if s.row.Form == Named {
			names = append(names, s.row.Name)
		}
	}
	return names
}

func (c *checker) missing(n *Node, row *Row, have int) {
	verdict := row.Missing.orCode("missing-element")
	switch {
	case verdict == Expected:
		c.absentFrom = cmp.Or(c.absentFrom, n)
		if !slices.Contains(c.absent, row.Name) {
			c.absent = append(c.absent, row.Name)
		}
	case have > 0:
		n.Report(verdict, "%s has %d %s; it must have at least %d", n.Name, have, row.Name, row.bounds().Min)
	case verdict.Severity == Warning:
		n.Report(verdict, "%s has no %s; add it, since some devices need it", n.Name, row.Name)
	default:
		n.Report(verdict, "%s has no %s; add it", n.Name, row.Name)
	}
}

func checkGroups(n *Node, slots []slot, counts []int) {
	for step := range n.Row.Rows {
		group := &n.Row.Rows[step]
		if !group.isGroup() {
			continue
		}
		used, open := 0, false
		for i, s := range slots {
			if s.step == step && counts[i] > 0 {
				used, open = used+1, open || s.row.isWildcard()
			}
		}
		if used == 0 && group.bounds().Min > 0 {
			n.Report(group.Missing.orCode("missing-element"), "%s has no %s; add one", n.Name, list(rowNames(group.Rows), "or"))
		} else if used == 2 && open && group.Form == OneOf {
			// XML Schema refuses this, and libxml2 allows some of it.
			n.Report(Warn("exclusive-elements"), "%s should hold either an extension or its own content; move the extension", n.Name)
		} else if used > 1 && group.Form == OneOf {
			n.Report(group.Repeated.orCode("exclusive-elements"), "%s may have only one of %s; remove the rest", n.Name, list(rowNames(group.Rows), "and"))
		}
	}
}

func count(n int) string {
	if n == 1 {
		return "one"
	}
	return strconv.Itoa(n)
}
