package wbxml

import "mcprov/mo"

// TNDS returns the tree as an application/vnd.syncml.dmtnds+wbxml document,
// element for element the same as its XML form.
func TNDS(t *mo.Tree) []byte {
	w := newDDF()
	w.Start(DDF, "MgmtTree")
	w.element("VerDTD", "1.2")
	w.Start(DDF, "Node")
	w.element("NodeName", t.Name)
	w.properties(mo.Interior, "DDFName", t.Type)
	w.nodes(t.Children)
	w.End()
	w.End()
	return w.Bytes()
}

func (w *Writer) nodes(nodes []*mo.Node) {
	for _, n := range nodes {
		w.Start(DDF, "Node")
		w.element("NodeName", n.Name)
		switch _, known := tagTokens[DDF][string(n.Format)]; {
		case len(n.Children) > 0:
			w.nodes(n.Children)
		case n.Format == mo.Interior:
			w.properties(mo.Interior, "DDFName", "")
		case n.Format == mo.Chr || !known:
			w.element("Value", n.Value)
		default:
			w.properties(n.Format, "MIME", "text/plain")
			w.element("Value", n.Value)
		}
		w.End()
	}
}

func (w *Writer) properties(f mo.Format, typeTag, typ string) {
	w.Start(DDF, "RTProperties")
	w.Start(DDF, "Format")
	w.Empty(DDF, string(f))
	w.End()
	w.Start(DDF, "Type")
	w.element(typeTag, typ)
	w.End()
	w.End()
}

func (w *Writer) element(name, text string) {
	if text == "" {
		w.Empty(DDF, name)
		return
	}
	w.Start(DDF, name)
	w.Text(text)
	w.End()
}
