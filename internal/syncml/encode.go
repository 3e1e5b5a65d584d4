package syncml

import (
	"cmp"
	"fmt"
	"strconv"

	"mcprov/mo"
)

// Encode writes a whole message, with the command IDs that it has. To number
// commands or to keep within a size, use a Builder.
func Encode(enc Encoding, m *Message) ([]byte, error) {
	w := newWriter(enc)
	w.header(m.Header)
	for i := range m.Commands {
		w.command(&m.Commands[i])
	}
	w.trailer(m.Final)
	if w.err != nil {
		return nil, w.err
	}
	return w.bytes(), nil
}

// header also opens the body.
func (w *writer) header(h Header) {
	w.start("SyncHdr")
	w.text("VerDTD", "1.2")
	w.text("VerProto", "DM/1.2")
	w.text("SessionID", h.SessionID)
	w.number("MsgID", h.MsgID)
	w.location("Target", h.Target)
	w.location("Source", h.Source)
	w.optional("RespURI", h.RespURI)
	w.flag("NoResp", h.NoResp)
	if h.Cred != nil {
		w.start("Cred")
		w.authMeta(h.Cred.Scheme, nil)
		w.text("Data", h.Cred.Data)
		w.end("Cred")
	}
	if h.MaxMsgSize != 0 || h.MaxObjSize != 0 {
		w.start("Meta")
		w.metInfNumber("MaxMsgSize", h.MaxMsgSize)
		w.metInfNumber("MaxObjSize", h.MaxObjSize)
		w.end("Meta")
	}
	w.end("SyncHdr")
	w.start("SyncBody")
}

func (w *writer) trailer(final bool) {
	w.flag("Final", final)
	w.end("SyncBody")
	w.end("SyncML")
}

func (w *writer) location(name string, l Location) {
	if l.URI == "" {
		return
	}
	w.start(name)
	w.text("LocURI", l.URI)
	w.optional("LocName", l.Name)
	w.end(name)
}

func (w *writer) authMeta(scheme Scheme, nonce []byte) {
	w.start("Meta")
	w.metInf("Format", "b64")
	w.metInf("Type", string(scheme))
	w.metInf("NextNonce", b64(nonce))
	w.end("Meta")
}

// command keeps to the element order of the SyncML representation DTD.
func (w *writer) command(c *Command) {
	if !c.Verb.isCommand() {
		w.fail(fmt.Errorf("%q is not a DM command", c.Verb))
		return
	}
	w.start(string(c.Verb))
	w.text("CmdID", c.ID)
	w.flag("NoResp", c.NoResp)
	if c.Verb == Status || c.Verb == Results {
		w.references(c)
	}
	if c.Chal != nil {
		w.start("Chal")
		w.authMeta(c.Chal.Scheme, c.Chal.Nonce)
		w.end("Chal")
	}
	if c.Verb == Status || c.Verb == Alert {
		w.number("Data", c.Code)
	}
	w.optional("Correlator", c.Correlator)
	for _, item := range c.Items {
		w.item(c.Verb, item)
	}
	for i := range c.Commands {
		w.command(&c.Commands[i])
	}
	w.end(string(c.Verb))
}

func (w *writer) references(c *Command) {
	if c.Verb == Status || c.MsgRef != 0 {
		w.number("MsgRef", c.MsgRef)
	}
	w.text("CmdRef", c.CmdRef)
	w.optional("Cmd", string(c.Cmd))
	for _, ref := range c.TargetRefs {
		w.text("TargetRef", ref)
	}
	for _, ref := range c.SourceRefs {
		w.text("SourceRef", ref)
	}
}

func (w *writer) item(verb Verb, item Item) {
	if verb.writes() {
		item = writable(item)
	}
	w.start("Item")
	w.location("Target", Location{URI: item.Target})
	w.location("Source", Location{URI: item.Source})
	if item.Meta != (Meta{}) {
		w.start("Meta")
		w.metInf("Format", string(item.Meta.Format))
		w.metInf("Type", item.Meta.Type)
		w.metInf("Mark", item.Meta.Mark)
		w.metInfNumber("Size", item.Meta.Size)
		w.end("Meta")
	}
	// libdmclient crashes on an Add without Data, even of an interior node.
	if item.Data != "" || verb.carriesValues() {
		w.data(item.Data)
	}
	w.flag("MoreData", item.MoreData)
	w.end("Item")
}

// writable makes an item one that real clients will store. libdmclient crashes
// on an item without Meta, and Android's client answers 415 to the bool 1.
func writable(item Item) Item {
	item.Meta.Format = cmp.Or(item.Meta.Format, mo.Chr)
	if item.Meta.Format != mo.Interior {
		item.Meta.Type = cmp.Or(item.Meta.Type, "text/plain")
	}
	if item.Meta.Format == mo.Bool && (item.Data == "0" || item.Data == "1") {
		item.Data = strconv.FormatBool(item.Data == "1")
	}
	return item
}
