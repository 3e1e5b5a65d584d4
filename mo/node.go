// Package mo holds OMA Device Management managed objects: trees of named,
// typed values. It looks nodes up by path, compares trees, reads and writes
// them as TNDS and JSON, and reads, writes and compares their descriptions (DDF).
package mo

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// Format is the DM format of a node.
type Format string

// The formats of OMA DM 1.2.
const (
	Chr      Format = "chr"
	Int      Format = "int"
	Bool     Format = "bool"
	Interior Format = "node"
	B64      Format = "b64"
	Bin      Format = "bin"
	Null     Format = "null"
	XML      Format = "xml"
	Date     Format = "date"
	Time     Format = "time"
	Float    Format = "float"
)

func (f Format) check() error {
	switch f {
	case Chr, Int, Bool, Interior, B64, Bin, Null, XML, Date, Time, Float:
		return nil
	}
	return fmt.Errorf("%q is not a DM format; use one such as chr, int, bool or node", string(f))
}

// Node is an interior node, which may have children, or a leaf with a value.
type Node struct {
	Name     string
	Format   Format
	Value    string
	Children []*Node
}

// Leaf is a node without children, and its path from the root of its tree.
type Leaf struct {
	Path   string `json:"path"`
	Format Format `json:"format"`
	Value  string `json:"value"`
}

// maxDepth bounds the recursion over trees that came from outside.
const maxDepth = 256

var errTooDeep = fmt.Errorf("nodes are nested more than %d deep", maxDepth)

func checkName(name string) error {
	switch {
	case name == "":
		return errors.New("a node name is empty; separate names with single slashes")
	case name == "." || name == ".." || strings.Contains(name, "/"):
		return fmt.Errorf("%q cannot name a node", name)
	case strings.TrimSpace(name) != name:
		return fmt.Errorf("the node name %q starts or ends with a space", name)
	}
	return checkText(name)
}

func checkText(s string) error {
	if !utf8.ValidString(s) {
		return errors.New("the text is not UTF-8; use the format b64 for bytes")
	}
	for _, r := range s {
		if !isXMLChar(r) {
			return fmt.Errorf("XML cannot carry the character %U; use the format b64 for bytes", r)
		}
	}
	return nil
}

func isXMLChar(r rune) bool {
	return r >= ' ' && r != 0xFFFE && r != 0xFFFF || r == '\t' || r == '\n' || r == '\r'
}

func join(parent, name string) string {
	if parent == "" {
		return name
	}
	return parent + "/" + name
}
