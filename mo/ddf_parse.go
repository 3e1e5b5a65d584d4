package mo

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// runTimeName stands in paths for a node that is named at run time.
const runTimeName = "<x>"

// ParseDDF reads a DDF document. It does not insist on the DTD, which published
// files often stray from: it needs only the names, and a DM format where one is
// stated. Scope and CaseSense are dropped, as are all MIME types but the first.
func ParseDDF(data []byte) (*DDF, error) {
	doc, err := readMgmtTree(data)
	if err != nil {
		return nil, fmt.Errorf("DDF: %w", err)
	}
	d := &DDF{Manufacturer: strings.TrimSpace(doc.Man), Model: strings.TrimSpace(doc.Mod)}
	if d.Nodes, err = readDDFNodes("", doc.Nodes, 0); err != nil {
		return nil, fmt.Errorf("DDF: %w", err)
	}
	if !slices.ContainsFunc(doc.Nodes, (*xmlNode).described) {
		return nil, errors.New("DDF: no Node has DFProperties; this looks like TNDS, which holds values and not their description")
	}
	for i, n := range d.Nodes {
		n.Path = strings.TrimSpace(doc.Nodes[i].Path)
	}
	return d, nil
}

func (n *xmlNode) described() bool {
	return n.DF != nil || slices.ContainsFunc(n.Nodes, (*xmlNode).described)
}

func readDDFNodes(parent string, in []*xmlNode, depth int) ([]*DDFNode, error) {
	var nodes []*DDFNode
	for _, x := range in {
		if depth > maxDepth {
			return nil, errTooDeep
		}
		n := &DDFNode{Name: strings.TrimSpace(x.Name), Format: Chr, Occurrence: One}
		if strings.EqualFold(n.Name, runTimeName) {
			n.Name = ""
		}
		if len(x.Nodes) > 0 {
			n.Format = Interior
		}
		path := join(parent, n.label())
		err := n.readProperties(x.DF)
		if err != nil {
			return nil, fmt.Errorf("node %q: %w", path, err)
		}
		if n.Children, err = readDDFNodes(path, x.Nodes, depth+1); err != nil {
			return nil, err
		}
		nodes = append(nodes, n)
	}
	return nodes, nil
}

func (n *DDFNode) readProperties(p *dfProperties) error {
	if p == nil {
		return nil
	}
	n.Format = cmp.Or(Format(p.Format.name()), n.Format)
	if err := n.Format.check(); err != nil {
		return err
	}
	if err := n.readOccurrence(p.Occurrence); err != nil {
		return err
	}
	for _, command := range p.Access.Options {
		if bit := slices.Index(accessNames, command.XMLName.Local); bit >= 0 {
			n.Access |= 1 << bit
		}
	}
	n.Default, n.Title, n.Description = strings.TrimSpace(p.Default), strings.TrimSpace(p.Title), strings.TrimSpace(p.Description)
	if n.Format == Interior {
		n.Type = strings.TrimSpace(p.DDFName)
	} else if len(p.MIME) > 0 {
		n.Type = strings.TrimSpace(p.MIME[0])
	}
	return nil
}

func (n *DDFNode) readOccurrence(c choice) error {
	n.Occurrence = cmp.Or(Occurrence(c.name()), One)
	if !n.Occurrence.valid() {
		return fmt.Errorf("%q is not a DM occurrence; use one such as One, ZeroOrOne or ZeroOrMore", c.name())
	}
	if n.Occurrence.limited() {
		limit, err := strconv.Atoi(strings.TrimSpace(c.Options[0].Text))
		if err != nil || limit < 0 {
			return fmt.Errorf("%s is %q; it must be a count", n.Occurrence, c.Options[0].Text)
		}
		n.Limit = limit
	}
	return nil
}

func (n *DDFNode) label() string { return cmp.Or(n.Name, runTimeName) }

// walk visits the nodes and all below them, parents first, with their paths.
func walk(parent string, nodes []*DDFNode, visit func(located)) {
	for _, n := range nodes {
		at := located{n, join(parent, n.label())}
		visit(at)
		walk(at.path, n.Children, visit)
	}
}

type located struct {
	*DDFNode
	path string
}
