package sip

import (
	"slices"
	"time"

	"github.com/emiago/sipgo/sip"
	"go.uber.org/zap"

	"mcprov/internal/provision"
)

const (
	// maxPaced bounds the NOTIFYs of changes in flight. It is generous, since a silent subscriber holds its place for 32 s.
	maxPaced = 4096
	// checksPerNotify is how many checks that find no change take the time of one NOTIFY in the pace.
	checksPerNotify = 20
	// maxBurst is how far the pace may run ahead or catch up at once.
	maxBurst = 4 * time.Millisecond
)

// goneStatuses end a subscription (RFC 6665 4.2.2). A time-out does not, against that clause's
// advice: a radio comes back from a tunnel, and MCOP would not know that it must subscribe again.
var goneStatuses = []int{404, 405, 410, 416, 480, 481, 482, 483, 484, 485, 489, 501, 604}

// notice is one NOTIFY.
type notice struct {
	dialog
	state string // its Subscription-State
	final bool
	tags  []provision.Tagged
	body  []byte
}

// dispatch takes the queue in order, at the pace.
func (n *Notifier) dispatch() {
	interval := time.Second / time.Duration(n.cfg.Limits.Pace)
	var clock time.Time // when the work done so far would end, at the pace
	for n.ctx.Err() == nil {
		sub := n.table.next()
		if sub == nil {
			select {
			case <-n.table.wake:
			case <-n.ctx.Done():
			}
			continue
		}
		if idle := time.Now().Add(-maxBurst); clock.Before(idle) {
			clock = idle
		}
		cost := interval / checksPerNotify
		if n.tellPaced(sub) {
			cost = interval
		}
		clock = clock.Add(cost)
		if ahead := time.Until(clock); ahead > maxBurst/4 {
			time.Sleep(ahead)
		}
	}
}

// tellPaced reports whether it sent a NOTIFY. It does not wait for the answer.
func (n *Notifier) tellPaced(sub *subscription) bool {
	n.paced <- struct{}{} // Close frees every slot
	m := n.check(sub)
	if m == nil {
		<-n.paced
		return false
	}
	n.running.Go(func() {
		defer func() { <-n.paced }()
		n.tell(sub, m)
	})
	return true
}

func (n *Notifier) tellNow(sub *subscription) {
	if m := n.check(sub); m != nil {
		n.tell(sub, m)
	}
}

// check applies the rules for reading again, and returns the NOTIFY that is due. If there is none, it ends the turn.
func (n *Notifier) check(sub *subscription) (m *notice) {
	result := outcomeFailed
	defer func() {
		if m == nil {
			n.table.settle(sub, result, nil)
		}
	}()
	defer n.survive()
	current := n.table.beginTurn(sub)
	tags, err := n.tags(current.terms)
	if err != nil {
		n.log.Info("a subscription has lost its rights", zap.String("subscriber", current.holder().name), zap.Error(err))
		return &notice{dialog: current.dialog, state: "terminated;reason=rejected", final: true}
	}
	left := current.expires.until()
	if left > 0 && !current.mustTell && slices.Equal(tags, current.told) {
		result = outcomeUnchanged
		return nil
	}
	state := "active;expires=" + seconds(max(left, time.Second))
	if left <= 0 {
		state = "terminated;reason=timeout"
	}
	before := current.told
	if current.omitRemoved {
		before = slices.DeleteFunc(before, func(doc provision.Tagged) bool { return tagAt(tags, doc.Path) == "" })
	}
	return &notice{dialog: current.dialog, state: state, final: left <= 0, tags: tags, body: diffBody(n.cfg.XCAPRoot, before, tags)}
}

// tell sends a NOTIFY, waits for its answer, and ends the turn.
func (n *Notifier) tell(sub *subscription, m *notice) {
	result := outcomeFailed
	defer func() { n.table.settle(sub, result, m.tags) }()
	defer n.survive()
	status, err := n.send(m, n.table.sending(sub))
	confirmed := status >= 200 && status < 300
	switch {
	case n.ctx.Err() != nil && !confirmed:
		return // it is sent again after the restart
	case m.final, slices.Contains(goneStatuses, status):
		result = outcomeEnded
	case confirmed:
		result = outcomeConfirmed
	}
	// MCOP answers the last NOTIFY with 481, having ended the subscription itself.
	if confirmed || (m.final && status == sip.StatusCallTransactionDoesNotExists) {
		n.counts.confirmed.Add(1)
		return
	}
	n.counts.failed.Add(1)
	n.log.Info("a NOTIFY failed", zap.String("subscriber", m.Remote), zap.Stringer("via", m.Hop.Address),
		zap.Int("status", status), zap.Error(err))
}
