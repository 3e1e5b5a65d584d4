package dmtest

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"

	"mcprov/internal/syncml"
)

// Faults are the ways of real clients that a server must survive. Unless a comment
// says otherwise, each was seen in Android's engine.
type Faults struct {
	// Unknown are the URIs that its schema lacks. An Add of one gets 500, and an Add
	// below one also drops the whole tree below the first segment, such as ./MC.
	Unknown []string
	// AnswerLimit, unless 0, is the size at which it splits its package. The first
	// result after a split loses its data, and keeps its Size.
	AnswerLimit int
	// EarlyFinal sets Final where it splits, and sends the rest in its next package.
	EarlyFinal bool
	// ShowsNoTypes answers ?prop=Type with empty data.
	ShowsNoTypes bool
	// WrapsLengths keeps a value's length modulo 65,536, from the end of the session.
	WrapsLengths bool
	// RawCDATAEnd leaves "]]>" unescaped in XML, which is then ill-formed.
	RawCDATAEnd bool
	// GivesUp ends the session once it has rejected three of the server's messages.
	GivesUp bool

	// KeepsFirstChunk takes a first chunk for the whole value, as libdmclient does.
	KeepsFirstChunk bool
	// NeedsRespURI fails on an answer without one, where Eclipse Koneki's client hangs.
	NeedsRespURI bool

	// DM allows the rest.

	// Shuffle, if set, decides the order in which a message's commands are run.
	Shuffle *rand.Rand
	// Normalise, if set, turns each value that is written into the one that is kept.
	Normalise func(uri, value string) string
	// Rewrite, if set, turns the data that a Get finds into the data that is sent.
	Rewrite func(uri, data string) string
	// Defers answers 202 to each write that works.
	Defers bool
}

// runOrder returns a message's commands in the order in which the device runs them.
func (f *Faults) runOrder(commands []syncml.Command) []syncml.Command {
	commands = slices.Clone(commands)
	if f.Shuffle != nil {
		f.Shuffle.Shuffle(len(commands), func(i, j int) { commands[i], commands[j] = commands[j], commands[i] })
	}
	return commands
}

// apply carries out a whole command on a tree.
func (f *Faults) apply(t Tree, verb syncml.Verb, item syncml.Item) (int, *syncml.Item) {
	if verb == syncml.Add {
		for _, unknown := range f.Unknown {
			if strings.HasPrefix(item.Target, unknown+"/") {
				t.Remove("./" + strings.Split(unknown, "/")[1])
				return syncml.StatusFailed, nil
			}
			if item.Target == unknown {
				return syncml.StatusFailed, nil
			}
		}
	}
	if f.Normalise != nil {
		item.Data = f.Normalise(item.Target, item.Data)
	}
	code, result := t.execute(verb, item)
	if result != nil && f.ShowsNoTypes && strings.HasSuffix(item.Target, typeProperty) {
		result.Data = ""
	}
	if result != nil && f.Rewrite != nil {
		result.Data = f.Rewrite(item.Target, result.Data)
	}
	if f.Defers && verb != syncml.Get && code == syncml.StatusOK {
		code = syncml.StatusAccepted
	}
	return code, result
}

// store does to a tree what the device does when a session has ended.
func (f *Faults) store(t Tree) {
	for uri, n := range t {
		if f.WrapsLengths {
			n.Value = n.Value[:len(n.Value)%(1<<16)]
			t[uri] = n
		}
	}
}

// fitting returns how many of commands can follow what a message holds; at least one.
func (f *Faults) fitting(enc syncml.Encoding, m *syncml.Message, commands []syncml.Command) int {
	if f.AnswerLimit == 0 {
		return len(commands)
	}
	b, err := syncml.NewBuilder(enc, m.Header, f.AnswerLimit)
	for i, c := range slices.Concat(m.Commands, commands) {
		if err != nil || b.Add(&c) != nil {
			return min(max(i-len(m.Commands), 1), len(commands))
		}
	}
	return len(commands)
}

// loseFirstResult empties the first result among the commands that follow a split.
func loseFirstResult(commands []syncml.Command) {
	if at := slices.IndexFunc(commands, func(c syncml.Command) bool { return c.Verb == syncml.Results }); at >= 0 {
		item := &commands[at].Items[0]
		item.Meta.Size, item.Data = max(item.Meta.Size, len(item.Data)), ""
	}
}

// spoil makes a message's bytes those that the device sends.
func (f *Faults) spoil(enc syncml.Encoding, body []byte) []byte {
	if f.RawCDATAEnd && enc == syncml.XML {
		return bytes.ReplaceAll(body, []byte("]]&gt;"), []byte("]]>"))
	}
	return body
}
