package omadm

import (
	"net/url"
	"strings"

	"mcprov/internal/syncml"
)

// pending holds the steps that were sent and are not yet settled. CmdIDs count on
// through the session, so a late status cannot be taken for another command's.
type pending struct {
	steps []*step
	byID  map[string]*step
	// asked is the estimated size of the answer to the last message with steps.
	asked int
	// answerParts counts the radio's messages since then.
	answerParts int
	// progress is set if a status has come since the radio last ended a package.
	progress bool
	// overfull is set if the radio has shown that the answer did not fit.
	overfull bool
}

func (p *pending) add(id string, st *step) {
	if p.byID == nil {
		p.byID = map[string]*step{}
	}
	p.steps, p.byID[id] = append(p.steps, st), st
	p.answerParts = 0
}

func (p *pending) noteStatus(c syncml.Command) {
	if st := p.byID[c.CmdRef]; st != nil && c.Cmd == st.verb() && st.status == 0 {
		st.status, p.progress = c.Code, true
	}
}

// noteResult keeps a result, unless it is late, is another node's, or is empty
// and follows a split, where Android's client loses the data.
func (p *pending) noteResult(cmdRef string, item *syncml.Item) {
	st := p.byID[cmdRef]
	switch {
	case st == nil || st.late:
	case item.Data == "" && p.answerParts > 1:
		p.overfull = p.overfull || st.purpose != getType
	case item.Source == "" || sameNode(item.Source, st.node.uri):
		st.result = item
	}
}

func sameNode(a, b string) bool {
	plain := func(uri string) string {
		uri, _, _ = strings.Cut(uri, "?prop=")
		if unescaped, err := url.PathUnescape(uri); err == nil {
			uri = unescaped
		}
		return strings.Trim(strings.TrimPrefix(uri, "."), "/")
	}
	return a == b || strings.EqualFold(plain(a), plain(b))
}

func (p *pending) allAnswered() bool {
	for _, st := range p.steps {
		if st.status == 0 {
			return false
		}
	}
	return true
}

// awaitLate is called when the radio has ended a package. It reports whether to
// wait for statuses that it still owes, which is so while each package brings some.
func (p *pending) awaitLate() bool {
	wait := false
	for _, st := range p.steps {
		// No other command may come between two chunks, so a chunk is not waited for.
		if st.status == 0 && !st.midValue() {
			wait = wait || !st.late || p.progress
			st.late, p.overfull = true, true
		}
	}
	p.progress = false
	return wait
}

// takeAll returns the steps in the order in which they were sent, and forgets them.
func (p *pending) takeAll() []*step {
	steps := p.steps
	p.steps, p.overfull, p.progress = nil, false, false
	clear(p.byID)
	return steps
}
