package syncml

import (
	"cmp"
	"fmt"
	"strings"

	"mcprov/mo"
)

func (d *decoder) command(e *element) Command {
	c := Command{Verb: Verb(e.Name)}
	if !c.Verb.isCommand() {
		d.fail(fmt.Errorf("%.40q is not a DM command", e.Name))
		return c
	}
	c.ID = d.requiredText(e, "CmdID")
	switch c.Verb {
	case Status:
		c.MsgRef = d.number(d.required(e, "MsgRef"))
		c.Cmd = Verb(d.requiredText(e, "Cmd"))
		c.Chal = d.chal(child(e, "Chal"))
		c.Code = d.number(d.required(e, "Data"))
		d.references(&c, e)
	case Results:
		c.MsgRef = d.number(child(e, "MsgRef"))
		d.references(&c, e)
	case Alert:
		c.Code = d.number(d.required(e, "Data"))
		fallthrough
	case Exec:
		c.Correlator = d.text(child(e, "Correlator"))
		fallthrough
	default:
		c.NoResp = has(e, "NoResp")
	}
	shared := d.meta(e, Meta{})
	for _, part := range e.Children {
		switch {
		case c.Verb.isGroup() && Verb(part.Name).isCommand():
			c.Commands = append(c.Commands, d.command(part))
		case !c.Verb.isGroup() && part.Name == "Item":
			c.Items = append(c.Items, d.item(c.Verb, part, shared))
		}
	}
	return c
}

func (d *decoder) references(c *Command, e *element) {
	c.CmdRef = d.requiredText(e, "CmdRef")
	for _, part := range e.Children {
		switch part.Name {
		case "TargetRef":
			c.TargetRefs = append(c.TargetRefs, d.text(part))
		case "SourceRef":
			c.SourceRefs = append(c.SourceRefs, d.text(part))
		}
	}
}

func (d *decoder) meta(owner *element, shared Meta) Meta {
	e := metaOf(owner)
	return Meta{
		Format: cmp.Or(mo.Format(d.text(child(e, "Format"))), shared.Format),
		Type:   cmp.Or(d.text(child(e, "Type")), shared.Type),
		Mark:   cmp.Or(d.text(child(e, "Mark")), shared.Mark),
		Size:   cmp.Or(d.number(child(e, "Size")), shared.Size),
	}
}

func (d *decoder) item(verb Verb, e *element, shared Meta) Item {
	data := child(e, "Data")
	item := Item{
		Target:   d.text(child(child(e, "Target"), "LocURI")),
		Source:   d.text(child(child(e, "Source"), "LocURI")),
		Meta:     d.meta(e, shared),
		Data:     data.Text,
		MoreData: has(e, "MoreData"),
	}
	if verb.carriesValues() {
		item.Meta.Format = cmp.Or(item.Meta.Format, mo.Chr)
	}
	if len(data.Children) > 0 {
		item.Data = string(appendMarkup(nil, data.Children))
	} else if item.Meta.Format == mo.Interior {
		item.Data = strings.TrimRight(item.Data, "\x00") // libdmclient's C string
	}
	return item
}

func appendMarkup(b []byte, elements []*element) []byte {
	for _, e := range elements {
		b = append(b, "<"+e.Name+">"...)
		if len(e.Children) == 0 {
			b = appendEscaped(b, e.Text)
		}
		b = append(appendMarkup(b, e.Children), "</"+e.Name+">"...)
	}
	return b
}
