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
	// baseTraffic, and trafficPerNode for each node that it is to hold, bound the
	// bytes that a device may send in one session, and with them its length.
	baseTraffic    = 16 << 20
	trafficPerNode = 8 << 10
	// maxRejections bounds how often the server shows its credentials in vain.
	maxRejections = 3
)

// serverProof is how far the device has accepted the server's credentials.
type serverProof int

const (
	proofDue      serverProof = iota // they go with each message
	proofRejected                    // its last message refused them, so it ran no command
	proofAccepted                    // it needs no more
)

// session is one conversation with a device that has authenticated.
type session struct {
	server *Server
	device ueid.Device
	token  string
	// id and source are the SessionID and the Source of its first message.
	id, source, address string

	mu       sync.Mutex
	contact  *provision.DMContact
	login    provision.DMLogin // with the nonces as they move on
	delivery *delivery
	over     bool

	msgID                  int // of the last message, both ways
	traffic, maxTraffic    int
	maxMsgSize, maxObjSize int
	noncesChanged          bool

	// usesToken is set once the device has followed RespURI, and credDue once it
	// has answered a challenge instead.
	usesToken, credDue bool
	nonces             [][]byte // that opened the session, and that it last answered a challenge with
	held               *heldMessage
	restarts           int

	serverProof  serverProof
	serverScheme syncml.Scheme
	rejections   int

	owed      []syncml.Command // statuses and alerts that are still to be sent
	pending   pending
	lastCmdID int
	silences  int // how many messages in a row got no status for any step
	// maxAsked bounds the answer to one message more tightly than maxMsgSize, once
	// the device has shown that the estimates are too low for it.
	maxAsked int
	sending  bool // the server's last message left its package unfinished
	incoming *chunked
}

func newSession(server *Server, req *request, device ueid.Device, contact *provision.DMContact, login provision.DMLogin) *session {
	s := &session{
		server: server, device: device, token: rand.Text(), contact: contact, login: login,
		id: strings.Clone(req.Header.SessionID), source: strings.Clone(req.Header.Source.URI), address: server.address(req),
		serverScheme: server.scheme, maxMsgSize: syncml.MaxSize, maxAsked: syncml.MaxSize, maxTraffic: baseTraffic,
		delivery: newDelivery(server.cfg, contact.Objects),
	}
	s.delivery.top.walk(func(*node) bool {
		s.maxTraffic += trafficPerNode
		return true
	})
	return s
}

// answer takes one message and returns the reply. Whatever the reply rests on
// is in the store first: a used nonce, and that the device is being written to.
func (s *session) answer(req *request) (reply, error) {
	first := s.traffic == 0
	s.traffic += len(req.body)
	if s.traffic > s.maxTraffic {
		return reply{}, badRequest("the session has passed %d MiB without ending; start a new one", s.maxTraffic>>20)
	}
	h := req.Header
	if h.MaxMsgSize > 0 {
		s.maxMsgSize = min(h.MaxMsgSize, syncml.MaxSize)
	}
	if h.MaxObjSize > 0 {
		s.maxObjSize = h.MaxObjSize
	}
	s.msgID = h.MsgID
	s.pending.answerParts++
	s.receive(req)
	if len(s.owed) > maxCommands {
		return reply{}, badRequest("over %d commands await a status; send fewer in one package", maxCommands)
	}
	aborted := req.alerts(syncml.AlertAbort)
	// A device that asks for the next message has said all it has, Final or not.
	awaitsUs := s.sending || (req.alerts(syncml.AlertNextMessage) && s.pending.allAnswered())
	ourTurn := req.Final || aborted || (s.incoming == nil && awaitsUs)
	if ourTurn {
		s.settle(aborted)
	}
	out, err := s.compose(req, first, ourTurn)
	if err != nil {
		return reply{}, err
	}
	endsWithNews := s.over && (s.noncesChanged || s.delivery.save == saveAtEnd)
	if first || s.delivery.save == saveNow || endsWithNews {
		if err := s.contact.Save(req.http.Context(), s.login.Nonce, s.login.ServerNonce); err != nil {
			return reply{}, err
		}
		s.noncesChanged, s.delivery.save = false, saveNever
	}
	if s.over {
		s.report(aborted)
	}
	return out, nil
}

// settle acts on the device's package, which has ended.
func (s *session) settle(aborted bool) {
	rejected := s.serverProof == proofRejected
	if rejected {
		s.serverProof = proofDue
	}
	switch {
	case aborted:
		s.pending.takeAll()
		s.delivery.giveUp(0)
	case rejected && len(s.pending.steps) > 0:
		s.rejections++
		s.delivery.repeat(s.pending.takeAll())
		if s.rejections == maxRejections {
			s.delivery.giveUp(syncml.StatusBadCredentials)
		}
	case s.pending.awaitLate():
	default:
		s.settleAnswered()
	}
}

// settleAnswered hands the steps last sent to the delivery, with what the device said of them.
func (s *session) settleAnswered() {
	if s.pending.overfull {
		s.maxAsked = min(s.maxAsked, s.pending.asked/2)
	}
	steps := s.pending.takeAll()
	if slices.ContainsFunc(steps, func(st *step) bool { return st.status != 0 }) {
		s.silences = 0
	} else if len(steps) > 0 {
		s.silences++
	}
	if s.silences > maxTries {
		s.delivery.distrust()
		s.delivery.giveUp(0)
		return
	}
	s.delivery.settle(steps)
}

func (s *session) report(aborted bool) {
	outcome := Current
	if s.delivery.wrote {
		outcome = Delivered
	}
	for _, o := range s.delivery.objects {
		if o.Record.Unsure {
			outcome = Failed
			s.server.cfg.Log.Warn("a device did not confirm a DM delivery", zap.Stringer("device", s.device), zap.Stringer("kind", o.Record.Kind),
				zap.String("node", o.Record.FailedNode), zap.Int("status", o.Record.FailedStatus))
		}
	}
	if aborted {
		outcome = Abandoned
	}
	s.server.counts.add(outcome)
}
