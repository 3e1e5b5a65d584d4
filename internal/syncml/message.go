// Package syncml is the wire format of OMA DM 1.2: messages in XML and WBXML,
// their credentials, the notification that starts a session, and the account
// that a device needs first. It keeps no session.
package syncml

import (
	"net/url"
	"strings"

	"mcprov/mo"
)

// Message is one SyncML message.
type Message struct {
	Header   Header
	Commands []Command // statuses and results too, in order
	Final    bool      // the last message of its package
}

// Header is the SyncHdr. DM/1.3 is read as DM/1.2, which is what is written.
type Header struct {
	SessionID  string
	MsgID      int
	Target     Location
	Source     Location
	RespURI    string
	NoResp     bool
	Cred       *Cred
	MaxMsgSize int // 0 when not stated
	MaxObjSize int // 0 when not stated
}

// Location is a LocURI and its optional LocName.
type Location struct {
	URI  string
	Name string
}

// Verb is the element name of a command.
type Verb string

// The commands of OMA DM 1.2.
const (
	Add      Verb = "Add"
	Alert    Verb = "Alert"
	Atomic   Verb = "Atomic"
	Copy     Verb = "Copy"
	Delete   Verb = "Delete"
	Exec     Verb = "Exec"
	Get      Verb = "Get"
	Replace  Verb = "Replace"
	Results  Verb = "Results"
	Sequence Verb = "Sequence"
	Status   Verb = "Status"

	// SyncHdr is no command, but is the Cmd of the header's status.
	SyncHdr Verb = "SyncHdr"
)

func (v Verb) isCommand() bool {
	switch v {
	case Add, Alert, Atomic, Copy, Delete, Exec, Get, Replace, Results, Sequence, Status:
		return true
	}
	return false
}

func (v Verb) isGroup() bool { return v == Atomic || v == Sequence }

func (v Verb) writes() bool { return v == Add || v == Replace }

func (v Verb) carriesValues() bool { return v.writes() || v == Results }

// Command is any child of the SyncBody. A field is used only by the verbs named beside it.
type Command struct {
	Verb       Verb
	ID         string    // CmdID
	NoResp     bool      // all but Status and Results
	Code       int       // Status, Alert
	Correlator string    // Alert, Exec
	MsgRef     int       // Status, Results
	CmdRef     string    // Status, Results; "0" is the header
	Cmd        Verb      // Status
	TargetRefs []string  // Status, Results
	SourceRefs []string  // Status, Results
	Chal       *Chal     // Status
	Items      []Item    // all but Atomic and Sequence
	Commands   []Command // Atomic, Sequence
}

// Item is one operand of a command.
type Item struct {
	Target string
	Source string
	Meta   Meta
	// Data is the value, which may be bytes. Markup that arrives in it, such as
	// inline TNDS, is given as XML text whatever the message's encoding.
	Data     string
	MoreData bool
}

// Meta describes an item. Decoding folds a command's Meta into its items, and
// gives a value without a format the format chr.
type Meta struct {
	Format mo.Format
	Type   string
	Mark   string
	Size   int // of the whole object, on its first chunk
}

// HeaderStatus returns the status that answers the message's header.
func (m *Message) HeaderStatus(code int, chal *Chal) Command {
	return Command{
		Verb: Status, MsgRef: m.Header.MsgID, CmdRef: "0", Cmd: SyncHdr, Code: code, Chal: chal,
		TargetRefs: []string{m.Header.Target.URI}, SourceRefs: []string{m.Header.Source.URI},
	}
}

// Status returns the status that answers one of the message's commands.
func (m *Message) Status(c Command, code int) Command {
	return Command{Verb: Status, MsgRef: m.Header.MsgID, CmdRef: c.ID, Cmd: c.Verb, Code: code}
}

// URI returns the LocURI of the node at an mo path below root, which is a URI
// already. Clients decode percent escapes, and read "?" as the start of a query.
func URI(root, path string) string {
	if path == "" {
		return root
	}
	return strings.TrimSuffix(root, "/") + "/" + (&url.URL{Path: path}).EscapedPath()
}
