package sip

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync"

	"github.com/emiago/sipgo/sip"
)

// maxDatagram is the size above which a request goes by TCP if it can (RFC 3261 18.1.1).
const maxDatagram = 1300

// sipgo's log is of no use beside ours, and quotes messages.
var silent = slog.New(slog.DiscardHandler)

// send runs a NOTIFY's transaction, and returns its final status.
func (n *Notifier) send(m *notice, cseq uint32) (int, error) {
	local := n.network.addressFor(m.Hop.Address.Addr())
	req, err := m.request(local, cseq)
	if err != nil {
		return 0, err
	}
	out := link{network: n.network, to: m.Hop.Address}
	if m.Hop.TCP || len(req.String()) > maxDatagram {
		s, err := n.streamFor(m.Hop)
		switch {
		case err == nil:
			out.stream = s
			req.Via().Transport = "TCP"
		case m.Hop.TCP:
			return 0, err
		}
		// A subscriber that has only UDP gets the large datagram, in fragments.
	}
	req.SetTransport(req.Via().Transport)
	branch, _ := req.Via().Params.Get("branch")
	tx := sip.NewClientTx(branch, req, out, silent)
	n.transactions.add(branch, tx)
	defer n.transactions.remove(branch)
	defer tx.Terminate()
	if err := tx.Init(); err != nil {
		return 0, err
	}
	return n.await(tx, out.stream)
}

// await does not wait for a time-out on a connection that is lost.
func (n *Notifier) await(tx *sip.ClientTx, s *stream) (int, error) {
	var lost <-chan struct{}
	if s != nil {
		lost = s.ended
	}
	for {
		select {
		case res := <-tx.Responses():
			if !res.IsProvisional() {
				return res.StatusCode, nil
			}
		case <-tx.Done():
			return 0, tx.Err()
		case <-lost:
			return 0, errStreamEnded
		case <-n.ctx.Done():
			return 0, n.ctx.Err()
		}
	}
}

// streamFor prefers the connection that the peer opened, which works through a firewall too.
func (n *Notifier) streamFor(h hop) (*stream, error) {
	if own := n.network.accepted(netip.AddrPortFrom(h.Address.Addr(), h.OwnPort)); own != nil {
		return own, nil
	}
	return n.network.streamTo(n.ctx, h.Address)
}

// request builds the NOTIFY (RFC 3261 12.2.1.1), for UDP.
func (m *notice) request(local netip.AddrPort, cseq uint32) (*sip.Request, error) {
	var target sip.Uri
	if err := sip.ParseUri(m.Target, &target); err != nil {
		return nil, fmt.Errorf("the subscriber's Contact: %w", err)
	}
	req := sip.NewRequest(sip.NOTIFY, target)
	via := &sip.ViaHeader{ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: "UDP", Host: local.Addr().String(), Port: int(local.Port())}
	via.Params.Add("branch", sip.RFC3261BranchMagicCookie+rand.Text())
	req.AppendHeader(via)
	add := func(name, value string) { req.AppendHeader(sip.NewHeader(name, value)) }
	for _, route := range m.Routes {
		add("Route", route)
	}
	add("Max-Forwards", "70")
	add("From", m.Local)
	add("To", m.Remote)
	add("Call-ID", m.CallID)
	req.AppendHeader(&sip.CSeqHeader{SeqNo: cseq, MethodName: sip.NOTIFY})
	req.AppendHeader(contact(local, m.Hop.TCP))
	add("Event", m.Event)
	add("Subscription-State", m.state)
	if m.body != nil {
		add("Content-Type", mediaDiff)
	}
	req.SetBody(m.body)
	return req, nil
}

// link is the sip.Connection of one transaction. The network owns the socket.
type link struct {
	network *network
	to      netip.AddrPort
	stream  *stream // nil for UDP
}

func (l link) WriteMsg(message sip.Message) error {
	data := []byte(message.String())
	if l.stream != nil {
		return l.stream.write(data)
	}
	return l.network.sendDatagram(data, l.to)
}

func (l link) LocalAddr() net.Addr  { return l.network.udp.LocalAddr() }
func (link) Ref(int) int            { return 1 }
func (link) TryClose() (int, error) { return 1, nil }
func (link) Close() error           { return nil }

// transactions are the NOTIFYs in flight, by branch.
type transactions struct {
	mu       sync.Mutex
	byBranch map[string]*sip.ClientTx
}

func (t *transactions) add(branch string, tx *sip.ClientTx) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byBranch == nil {
		t.byBranch = map[string]*sip.ClientTx{}
	}
	t.byBranch[branch] = tx
}

func (t *transactions) remove(branch string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.byBranch, branch)
}

func (t *transactions) len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.byBranch)
}

// receive passes a response to its transaction, and drops one that has none.
func (t *transactions) receive(res *sip.Response) {
	branch, _ := res.Via().Params.Get("branch")
	t.mu.Lock()
	tx := t.byBranch[branch]
	t.mu.Unlock()
	if tx != nil {
		tx.Receive(res)
	}
}
