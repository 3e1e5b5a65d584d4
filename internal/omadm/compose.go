package omadm

import (
	"errors"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

// maxCommands keeps the answer to one message under syncml.MaxSize: real
// clients ignore the server's MaxMsgSize.
const maxCommands = 1500

// reminderURI is a short leaf that every device has. A Get of it keeps a session
// open while the device owes statuses.
const reminderURI = "./DevInfo/DmV"

// replyHeader has a RespURI even in a refusal, since Eclipse Koneki's client hangs without one.
func (s *Server) replyHeader(req *request, address string) syncml.Header {
	return syncml.Header{
		SessionID: req.Header.SessionID, MsgID: req.Header.MsgID, RespURI: address,
		Target: syncml.Location{URI: req.Header.Source.URI}, Source: syncml.Location{URI: address, Name: s.cfg.ServerID},
	}
}

func startReply(req *request, h syncml.Header, status syncml.Command, limit int) (*syncml.Builder, error) {
	b, err := syncml.NewBuilder(req.enc, h, limit)
	if err == nil {
		err = b.Add(&status)
	}
	return b, unanswerable(err, limit)
}

// unanswerable explains an error in the part of a reply that repeats the caller's words.
func unanswerable(err error, limit int) error {
	if errors.Is(err, syncml.ErrFull) {
		return badRequest("a MaxMsgSize of %d bytes leaves no room for an answer; allow at least 2000", limit)
	} else if err != nil {
		return badRequest("the message cannot be answered: %v", err)
	}
	return nil
}

func (s *session) respURI() string { return s.address + "?" + tokenParameter + "=" + s.token }

func (s *session) header(req *request, first bool) syncml.Header {
	h := s.server.replyHeader(req, s.address)
	h.RespURI = s.respURI()
	if first {
		h.MaxMsgSize = syncml.MaxSize
	}
	if s.serverProof != proofAccepted {
		h.Cred = s.server.credentials(s.login.DMCredentials).Cred(s.serverScheme, s.login.ServerNonce)
	}
	return h
}

// compose writes the next message: what is owed, then as many commands as fit,
// or a request for the rest of the device's package.
func (s *session) compose(req *request, first, ourTurn bool) (reply, error) {
	b, err := startReply(req, s.header(req, first), s.accept(req, first), s.maxMsgSize)
	if err != nil {
		return reply{}, err
	}
	b.NumberAfter(s.lastCmdID)
	if !ourTurn {
		s.owed = append(s.owed, syncml.Command{Verb: syncml.Alert, Code: syncml.AlertNextMessage})
	}
	var paid int
	for ; paid < len(s.owed); paid++ {
		if err := b.Add(&s.owed[paid]); err != nil {
			// Each further message costs a status for the device's Alert 1222, so one alone gains nothing.
			if errors.Is(err, syncml.ErrFull) && (paid > 1 || first) {
				break
			}
			return reply{}, unanswerable(err, s.maxMsgSize)
		}
	}
	s.owed = s.owed[paid:]
	final := false
	if ourTurn {
		final = len(s.owed) == 0 && s.addCommands(b, req.enc, !first && paid <= 1)
		s.sending, s.over = !final, final && len(s.pending.steps) == 0
	}
	s.lastCmdID = b.LastID()
	out := reply{body: b.Finish(final)}
	if s.server.scheme == syncml.HMAC {
		out.mac = s.server.credentials(s.login.DMCredentials).MAC(s.login.ServerNonce, out.body).String()
	}
	return out, nil
}

// addCommands fills a message from the queue, and reports whether it ends a
// package. hasMostRoom says that no later message will have more room.
func (s *session) addCommands(b *syncml.Builder, enc syncml.Encoding, hasMostRoom bool) (final bool) {
	if len(s.pending.steps) > 0 {
		reminder := syncml.Command{Verb: syncml.Get, Items: []syncml.Item{{Target: reminderURI}}}
		return b.Add(&reminder) == nil
	}
	room := s.answerRoom(enc)
	s.pending.asked = 0
	for st := s.delivery.next(); st != nil && len(s.pending.steps) < maxCommands; st = s.delivery.next() {
		alone := len(s.pending.steps) == 0
		if st.purpose == getValue && st.answerSize(enc) > room && st.dataSize() > shortValue {
			s.delivery.askForLess(st)
			continue
		}
		size := st.answerSize(enc)
		// A Get's last try comes first in its message, where no split can spoil it.
		isLastGet := st.purpose.reads() && !st.mayRetry()
		if !alone && (s.pending.asked+size > min(room, s.maxAsked) || isLastGet) {
			break
		}
		id, err := s.addStep(b, st, alone && hasMostRoom)
		if errors.Is(err, syncml.ErrFull) && (!alone || !hasMostRoom) {
			return !alone
		}
		if err != nil {
			s.delivery.skipUnsendable(st)
			continue
		}
		s.delivery.take()
		s.pending.add(id, st)
		s.pending.asked += size
		if st.midValue() {
			return false
		}
	}
	return true
}

// addStep appends a step's command, or the next chunk of its value, and returns the CmdID.
func (s *session) addStep(b *syncml.Builder, st *step, mayBeginChunks bool) (id string, err error) {
	c := st.command()
	if s.maxObjSize > 0 && len(st.value()) > s.maxObjSize {
		return "", syncml.ErrTooLarge
	}
	if st.offset > 0 {
		st.offset, err = b.AddChunk(&c, st.offset)
		return c.ID, err
	}
	err = b.Add(&c)
	if errors.Is(err, syncml.ErrFull) && mayBeginChunks && st.value() != "" && st.node.want.Format == mo.Chr && st.purpose != putBack {
		st.offset, err = b.AddChunk(&c, 0)
	}
	return c.ID, err
}
