package dmtest

import (
	"maps"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

const (
	typeProperty = "?prop=Type"
	sizeProperty = "?prop=Size"
)

// Node is one node of a device's tree.
type Node struct {
	Format mo.Format
	Type   string
	Value  string
}

// Tree is a management tree by unescaped URI, such as ./MC/ue-init. It is as
// strict as DM allows: it creates no missing parent, and takes a bool only as
// true or false.
type Tree map[string]Node

// Leaves returns the nodes below uri that have no children, by their path from it.
func (t Tree) Leaves(uri string) map[string]mo.Leaf {
	leaves := map[string]mo.Leaf{}
	for name, n := range t {
		if below, ok := strings.CutPrefix(name, uri+"/"); ok {
			leaves[below] = mo.Leaf{Path: below, Format: n.Format, Value: n.Value}
		}
	}
	for _, below := range slices.Collect(maps.Keys(leaves)) {
		delete(leaves, path.Dir(below))
	}
	return leaves
}

// Children returns the names of a node's children, in order.
func (t Tree) Children(uri string) (names []string) {
	for name := range t {
		if below, ok := strings.CutPrefix(name, uri+"/"); ok && !strings.Contains(below, "/") {
			names = append(names, below)
		}
	}
	slices.Sort(names)
	return names
}

// Remove deletes a node and all below it.
func (t Tree) Remove(uri string) {
	maps.DeleteFunc(t, func(name string, _ Node) bool { return name == uri || strings.HasPrefix(name, uri+"/") })
}

// execute carries out one command, and returns its status and a Get's result.
func (t Tree) execute(verb syncml.Verb, item syncml.Item) (int, *syncml.Item) {
	target, wantsType := strings.CutSuffix(item.Target, typeProperty)
	target, wantsSize := strings.CutSuffix(target, sizeProperty)
	uri, err := url.PathUnescape(target)
	if err != nil || !strings.HasPrefix(uri, "./") {
		return syncml.StatusNotFound, nil
	}
	parent := uri[:strings.LastIndexByte(uri, '/')]
	old, exists := t[uri]
	switch {
	case verb == syncml.Add && exists:
		return syncml.StatusAlreadyExists, nil
	case verb == syncml.Add && parent != "." && t[parent].Format != mo.Interior, verb != syncml.Add && !exists:
		return syncml.StatusNotFound, nil
	case wantsType && verb == syncml.Get:
		return syncml.StatusOK, &syncml.Item{Source: item.Target, Meta: syncml.Meta{Format: mo.Chr}, Data: old.Type}
	case wantsSize && verb == syncml.Get:
		return syncml.StatusOK, &syncml.Item{Source: item.Target, Meta: syncml.Meta{Format: mo.Chr}, Data: strconv.Itoa(len(old.Value))}
	case wantsType || wantsSize:
		return syncml.StatusNotAllowed, nil
	case verb == syncml.Delete:
		t.Remove(uri)
	case verb == syncml.Get:
		if old.Format == mo.Interior {
			old.Value = strings.Join(t.Children(uri), "/")
		}
		return syncml.StatusOK, &syncml.Item{Source: item.Target, Meta: syncml.Meta{Format: old.Format}, Data: old.Value}
	case verb != syncml.Add && (verb != syncml.Replace || old.Format == mo.Interior || item.Meta.Format == mo.Interior):
		return syncml.StatusNotAllowed, nil
	case item.Meta.Format == mo.Bool && item.Data != "true" && item.Data != "false":
		return syncml.StatusUnsupportedType, nil
	default:
		t[uri] = Node{item.Meta.Format, item.Meta.Type, item.Data}
	}
	return syncml.StatusOK, nil
}
