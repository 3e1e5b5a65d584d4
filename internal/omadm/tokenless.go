package omadm

import (
	"slices"

	"go.uber.org/zap"

	"mcprov/internal/syncml"
)

// A client that ignores RespURI never shows its session's secret, so each of its
// messages needs credentials.

// maxRestarts bounds how often a device opens one session anew.
const maxRestarts = 3

// heldMessage is a message that nobody has vouched for yet. Only its sender was
// told the nonce, so a digest with that nonce shows that the device sent it.
type heldMessage struct {
	nonce   []byte
	answers []syncml.Command // its statuses and results
}

// hold challenges the session's next message, and acts on none of it.
func (s *session) hold(req *request) (reply, error) {
	s.held = &heldMessage{nonce: newNonce()}
	for _, c := range req.Commands {
		if c.Verb == syncml.Status || c.Verb == syncml.Results {
			s.held.answers = append(s.held.answers, c)
		}
	}
	s.server.counts.add(Challenged)
	return s.server.refuseAll(req, req.unproved(), s.held.nonce, s.login.DMCredentials)
}

// provedBy reports whether a message's credentials hold in this session. If they
// vouch for the held message, that is taken in.
func (s *session) provedBy(req *request) bool {
	proves := func(nonce []byte) bool { return s.server.proves(req, s.login.DMCredentials, nonce) }
	held := s.held
	switch {
	case held != nil && proves(held.nonce):
		s.credDue, s.nonces = true, append(s.nonces[:1], held.nonce)
		// A client either repeats the message, or goes back to package 1.
		if req.opens() {
			s.receive(&request{Message: &syncml.Message{Commands: held.answers, Final: true}})
			s.serverProof = proofDue
		}
	case proves(s.login.Nonce):
	// Whoever overheard an earlier digest of this session overheard its secret too.
	case s.server.scheme == syncml.MD5 && !req.opens() && slices.ContainsFunc(s.nonces, proves):
	default:
		return false
	}
	s.held = nil
	return true
}

// restartsWith counts how often the device has begun this session again, if req does so.
func (s *session) restartsWith(req *request) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if req.Header.SessionID != s.id || (req.Header.MsgID <= s.msgID && s.held == nil) {
		return 0
	}
	return s.restarts + 1
}

// turnAway ends a session that keeps starting over, and records that as its failure.
func (s *session) turnAway(req *request) (reply, error) {
	s.delivery.giveUp(syncml.StatusMissingCredentials)
	nonce := newNonce()
	if err := s.contact.Save(req.http.Context(), nonce, s.login.ServerNonce); err != nil {
		return reply{}, err
	}
	s.server.cfg.Log.Warn("ended a DM session that keeps starting over; the device must follow RespURI or send credentials, and stay on one node",
		zap.Stringer("device", s.device))
	s.server.counts.add(Failed)
	return s.server.refuseAll(req, syncml.StatusForbidden, nonce, s.login.DMCredentials)
}
