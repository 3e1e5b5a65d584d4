package omadm

import (
	"net/url"
	"slices"
	"strings"
)

// reviewList decides whether a list of children can be believed: it must agree
// with what the radio said of each child. If so, it keeps the names that the
// object lacks.
func (n *node) reviewList() {
	wanted := byName(n.want)
	listed := make(map[string]bool, len(n.names))
	var others []string
	for _, name := range n.names {
		// Names may be escaped or not, and none may lead out of the node.
		plain, err := url.PathUnescape(name)
		if err == nil && wanted[name] == nil && !strings.Contains(plain, "/") && !n.hadChild(name, plain) {
			name = plain
		}
		if name == "" || name == "." || name == ".." || listed[name] {
			continue
		}
		listed[name] = true
		if wanted[name] == nil {
			others = append(others, name)
		}
	}
	n.list, n.names = listDoubtful, nil
	for _, child := range n.children {
		name := child.want.Name
		if child.state != missing && !listed[name] {
			// On a radio that ignores case, deleting the other spelling would delete the child.
			before := len(others)
			others = slices.DeleteFunc(others, func(other string) bool { return strings.EqualFold(other, name) })
			listed[name] = len(others) < before
		}
		if (child.exists() && !listed[name]) || (child.state == missing && listed[name]) {
			return
		}
	}
	n.list, n.names = listTrusted, others
}

// hadChild reports whether a name that looks escaped is that of an earlier child as it stands.
func (n *node) hadChild(name, unescaped string) bool {
	return name != unescaped && byName(n.had)[name] != nil
}

// listsStrangers reports whether the radio lists a child that it was not left with, and is not to hold.
func (n *node) listsStrangers() bool {
	if len(n.names) == 0 {
		return false
	}
	had := byName(n.had)
	return slices.ContainsFunc(n.names, func(name string) bool { return had[name] == nil })
}

// surplusNames returns the children to delete: by the radio's list if that is
// trusted, and otherwise those that an earlier session left.
func (n *node) surplusNames() []string {
	if n.list == listTrusted || n.had == nil {
		return n.names
	}
	wanted := byName(n.want)
	var names []string
	for _, child := range n.had.Children {
		if wanted[child.Name] == nil {
			names = append(names, child.Name)
		}
	}
	return names
}
