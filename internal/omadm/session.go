package omadm

import (
	"crypto/rand"
	"slices"
	"strings"
	"sync"

	"go.uber.org/zap"

	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

const (
	// mostTraffic bounds the bytes that a device may send in one session, and
	// with them the session's length and memory.
	mostTraffic = 16 << 20
	// mostRejections bounds how often the server shows its credentials in vain.
	mostRejections = 3
)

// session is one conversation with a device that has authenticated.
type session struct {
	server *Server
	device ueid.Device
	token  string
	// id and source are the SessionID and the Source that its messages must bear.
	id, source, address string

	mu      sync.Mutex
	contact *provision.DMContact
	login   provision.DMLogin // with the nonces as they move on
	work    work
	over    bool

	msgID                  int // of the last message, both ways
	traffic                int
	maxMsgSize, maxObjSize int
	noncesChanged          bool

	// usesToken is set once the device has followed RespURI, and credDue once it
	// has answered a challenge instead.
	usesToken, credDue bool
	nonces             [][]byte // that opened the session, and that it last answered a challenge with
	held               *heldMessage
	restarts           int

	// trusted is set once the device needs no more credentials of the server, and
	// rejected while it refuses them.
	trusted, rejected bool
	rejections        int
	serverScheme      syncml.Scheme

	owed     []syncml.Command // statuses and alerts that are still to be sent
	sent     map[string]*step // the commands that await a status, by CmdID
	sentIn   int              // the MsgID that they went in
	sending  bool             // the server's last message left its package unfinished
	incoming *chunked
}

func newSession(server *Server, req *request, device ueid.Device, contact *provision.DMContact, login provision.DMLogin) *session {
	s := &session{
		server: server, device: device, token: rand.Text(), contact: contact, login: login,
		id: strings.Clone(req.Header.SessionID), source: strings.Clone(req.Header.Source.URI), address: server.address(req),
		serverScheme: server.scheme, maxMsgSize: syncml.MaxSize, sent: map[string]*step{},
	}
	s.work.start(server.cfg, contact.Objects)
	return s
}

// answer takes one message and returns the reply. Whatever the reply rests on
// is in the store first: a used nonce, and that the device is being written to.
func (s *session) answer(req *request) (reply, error) {
	first := s.traffic == 0
	if s.traffic += len(req.body); s.traffic > mostTraffic {
		return reply{}, badRequest("the session has passed %d MiB without ending; start a new one", mostTraffic>>20)
	}
	h := req.Header
	if h.MaxMsgSize > 0 {
		s.maxMsgSize = min(h.MaxMsgSize, syncml.MaxSize)
	}
	if h.MaxObjSize > 0 {
		s.maxObjSize = h.MaxObjSize
	}
	s.msgID = h.MsgID
	if s.receive(req); len(s.owed) > mostCommands {
		return reply{}, badRequest("over %d commands await a status; send fewer in one package", mostCommands)
	}
	aborted := req.alerts(syncml.AlertAbort)
	// A device that asks for the next message has said all it has, Final or not.
	ourTurn := req.Final || aborted || s.incoming == nil && (s.sending || req.alerts(syncml.AlertNextMessage) && s.allAnswered())
	if ourTurn {
		s.settle(aborted)
	}
	out, err := s.compose(req, first, ourTurn)
	if err != nil {
		return reply{}, err
	}
	if first || s.work.mustSave || s.over && (s.noncesChanged || s.work.changed) {
		if err := s.contact.Save(req.http.Context(), s.login.Nonce, s.login.ServerNonce); err != nil {
			return reply{}, err
		}
		s.noncesChanged, s.work.mustSave, s.work.changed = false, false, false
	}
	if s.over {
		s.report(aborted)
	}
	return out, nil
}

func (s *session) allAnswered() bool {
	for _, st := range s.sent {
		if st.status == 0 {
			return false
		}
	}
	return true
}

// settle acts on the statuses of the commands last sent, in their order.
func (s *session) settle(aborted bool) {
	var steps []*step
	for _, st := range s.sent {
		steps = append(steps, st)
	}
	slices.SortFunc(steps, func(a, b *step) int { return a.place - b.place })
	clear(s.sent)
	switch {
	case aborted:
		s.work.giveUp(steps, 0)
	case !s.rejected || len(steps) == 0:
		s.work.settle(steps)
	case s.rejections+1 == mostRejections:
		s.work.giveUp(steps, syncml.StatusBadCredentials)
	default:
		s.rejections++
		s.work.repeat(steps)
	}
	s.rejected = false
}

func (s *session) report(aborted bool) {
	outcome := Current
	if s.work.wrote {
		outcome = Delivered
	}
	for _, o := range s.work.objects {
		if o.failed {
			outcome = Failed
			s.server.cfg.Log.Warn("a device did not confirm a DM delivery", zap.Stringer("device", s.device), zap.Stringer("kind", o.Record.Kind),
				zap.String("node", o.failedNode), zap.Int("status", o.failedStatus))
		}
	}
	if aborted {
		outcome = Abandoned
	}
	s.server.counts.add(outcome)
}
