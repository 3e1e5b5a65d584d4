package schema

import (
	"cmp"
	"slices"
	"strings"

	"mcprov/internal/xmldoc"
)

const instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"

// Lang is the xml:lang attribute.
var Lang = Row{Name: "lang", Space: xmldoc.XMLNamespace, Occurs: Optional,
	Type: Pattern(`([A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*)?`, "a language tag such as en-GB")}

// xmlAttrs are declared for every schema, so they have a type even as extensions.
var xmlAttrs = []Row{Lang, {Name: "space", Space: xmldoc.XMLNamespace, Type: Enum("default", "preserve")}}

// checker validates one document.
type checker struct {
	*Table
	slots       map[*Row][]slot
	homesByName map[string][][]string // the table's homes, once advice has needed them
	absent      []string              // the missing elements whose verdict is Expected
	absentFrom  *Node                 // the parent of the first
	withdrawn   []string              // the Withdrawn elements, each after its parent's name
	withdrawnAt *Node                 // the first
}

// Check validates the document, whose root has the table's root name. It
// reports every fault that it finds, and leaves the nodes fit for Copy and Render.
func (t *Table) Check(root *Node) {
	c := &checker{Table: t, slots: map[*Row][]slot{}}
	if root.Space == "" {
		c.warnNoNamespace(root)
	} else if root.Space != t.Namespace {
		root.Report(Verdict{Code: "wrong-namespace"}, "the namespace is %q; it must be %q", clip(root.Space), t.Namespace)
		root.adopt(t.Namespace)
	}
	c.element(root, &t.Root)
	if len(c.absent) > 0 {
		c.absentFrom.Report(Expected,
			"the published schema requires %s; add what is missing, or devices that validate will reject the document", list(c.absent, "and"))
	}
	if len(c.withdrawn) > 0 {
		c.withdrawnAt.Report(Warn("earlier-release"),
			"the published schema no longer has %s; keep them only for devices built to an earlier release", list(c.withdrawn, "and"))
	}
}

func (c *checker) warnNoNamespace(n *Node) {
	n.Report(Warn("no-namespace"), "%s has no namespace; add xmlns=%q", n.Name, c.Namespace)
	n.adopt(c.Namespace)
}

func (c *checker) element(n *Node, row *Row) {
	n.Row, n.lax, n.Dropped = row, n.lax || row.Lax, row.Drop
	if n.Name != row.Name {
		n.Report(Warn("prose-spelling"), "%s is how the specification's text spells it; write %s, which devices get", n.Name, row.Name)
		n.Name = row.Name
	}
	if row.Withdrawn {
		c.withdrawnAt = cmp.Or(c.withdrawnAt, n)
		if name := n.Parent.Name + "/" + n.Name; !slices.Contains(c.withdrawn, name) {
			c.withdrawn = append(c.withdrawn, name)
		}
	}
	c.attrs(n)
	blank := n.hasSpace && n.Text == ""
	switch {
	case row.Type != nil:
		checkValue(n, row)
	case n.Text != "":
		n.Report(Verdict{Code: "unexpected-text"}, "%s holds text of its own; remove it, or put it in its element", n.Name)
		if !n.extension {
			n.Text, n.mixed = "", nil
		}
	}
	if blank && (row.Type == Presence || (row.Type == nil && len(row.Rows) == 0)) {
		n.Report(Warn("unexpected-text"), "%[1]s holds white space; write it as <%[1]s/>", n.Name)
	}
	c.content(n)
	if row.Check != nil {
		row.Check(n)
	}
}

func checkValue(n *Node, row *Row) {
	n.Row = row
	r := row.Type.Read(n.Text)
	if r.Want != "" {
		verdict, verb := Verdict{Code: "invalid-value", Phrase: cmp.Or(r.Phrase, row.Phrase)}, "must"
		if r.Tolerated {
			verdict, verb = Warn("doubtful-value"), "should"
		}
		n.Report(verdict, "%s is %s; it %s %s", n.spelt, n.Shown(), verb, r.Want)
		if !r.Tolerated || r.Leaf == "" {
			return
		}
	}
	n.Valid, n.Text = true, r.Text
	n.leaf, n.format = r.Leaf, row.Type.Format
}

func (c *checker) attrs(n *Node) {
	for _, a := range n.Attrs {
		a.lax, a.extension = n.lax, n.extension
		if row := attrRow(n.Row.Attrs, a); row != nil {
			a.Dropped = row.Drop
			checkValue(a, row)
		} else if n.Row.AnyAttr || a.Space == instanceNamespace {
			extensionAttr(a)
		} else {
			a.Dropped = !n.extension
			verdict := Verdict{Code: "unknown-attribute"}
			if c.IgnoreUnknown {
				verdict.Severity = Warning
			}
			a.Report(verdict, "%s cannot have the attribute %s; %s",
				n.Name, a.Name, remedy(closest(a.Name, rowNames(n.Row.Attrs)), "remove it"))
		}
	}
	for i := range n.Row.Attrs {
		row := &n.Row.Attrs[i]
		if row.bounds().Min > 0 && !slices.ContainsFunc(n.Attrs, func(a *Node) bool { return a.Row == row }) {
			n.Report(row.Missing.orCode("missing-attribute"), "%s lacks the attribute %s; add it", n.Name, row.Name)
		}
	}
}

func attrRow(rows []Row, a *Node) *Row {
	for i := range rows {
		if rows[i].Name == a.Name && rows[i].Space == a.Space {
			return &rows[i]
		}
	}
	return nil
}

func extensionAttr(a *Node) {
	a.extension, a.lax = true, true
	switch row := attrRow(xmlAttrs, a); {
	case row != nil:
		checkValue(a, row)
	case a.Space == instanceNamespace && strings.HasSuffix(a.Name, "chemaLocation"):
		a.Dropped = true // a hint for the author's editor
	case a.Space == instanceNamespace || a.Space == xmldoc.XMLNamespace:
		a.Report(Warn("reserved-attribute"), "the attribute %s changes how XML tools read the element, and is not checked; remove it", a.Name)
	}
}

// extension checks an element that the table leaves open, as a lax wildcard of XML Schema does.
func (c *checker) extension(n *Node) {
	n.extension, n.lax = true, true
	for i := range c.Globals {
		if row := &c.Globals[i]; n.Name == row.Name && n.Space == c.spaceOf(row) {
			c.element(n, row)
			return
		}
	}
	if n.Name == c.Root.Name && n.Space == c.Namespace {
		n.Report(Warn("nested-document"), "a whole document stands inside an extension; remove it")
	} else if c.isStray(n) {
		c.warnOfStrayExtension(n)
	}
	for _, a := range n.Attrs {
		extensionAttr(a)
	}
	for _, child := range n.Children {
		c.extension(child)
	}
}

// isStray reports whether an undeclared extension is of the document's own namespace, and
// stands in an anyExt or among permissions. What is inside another extension is that one's business.
func (c *checker) isStray(n *Node) bool {
	if n.Space != c.Namespace || n.Name == AnyExt {
		return false
	}
	if n.Parent.Space == c.Namespace {
		return n.Parent.Name == AnyExt
	}
	return !n.Parent.extension
}

// list joins names as in "a, b and c".
func list(names []string, conjunction string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}
