package syncml

import (
	"github.com/beevik/etree"

	"mcprov/internal/wbxml"
)

// Bootstrap returns the account as a message of OMA DM's own bootstrap profile:
// one WBXML Add of its TNDS to ./Inbox, which gets no reply. It is the only form
// in which Android's engine takes an account from outside.
func (a Account) Bootstrap(deviceID string) ([]byte, error) {
	tnds, err := a.tndsDocument()
	if err != nil {
		return nil, err
	}
	message := etree.NewElement("SyncML")
	header := message.CreateElement("SyncHdr")
	header.CreateElement("VerDTD").SetText("1.2")
	header.CreateElement("VerProto").SetText("DM/1.2")
	header.CreateElement("SessionID").SetText("0")
	header.CreateElement("MsgID").SetText("0")
	header.CreateElement("Target").CreateElement("LocURI").SetText(deviceID)
	header.CreateElement("Source").CreateElement("LocURI").SetText(a.URL)

	body := message.CreateElement("SyncBody")
	add := body.CreateElement("Add")
	add.CreateElement("CmdID").SetText("1")
	item := add.CreateElement("Item")
	item.CreateElement("Target").CreateElement("LocURI").SetText("./Inbox")
	meta := item.CreateElement("Meta")
	meta.CreateElement("Format").SetText("xml")
	meta.CreateElement("Type").SetText("application/vnd.syncml.dmtnds+wbxml")
	item.CreateElement("Data").AddChild(tnds.Root())
	body.CreateElement("Final")

	w := wbxml.NewSyncML()
	writeBootstrapElement(&w, wbxml.SyncML, message)
	return w.Bytes(), nil
}

func writeBootstrapElement(w *wbxml.Writer, page wbxml.Page, e *etree.Element) {
	if len(e.Child) == 0 {
		w.Empty(page, e.Tag)
		return
	}
	w.Start(page, e.Tag)
	if text := e.Text(); text != "" {
		w.Text(text)
	}
	switch e.Tag {
	case "Meta":
		page = wbxml.MetInf
	case "Data":
		page = wbxml.DDF
	}
	for child := range e.ChildElementsSeq() {
		writeBootstrapElement(w, page, child)
	}
	w.End()
}
