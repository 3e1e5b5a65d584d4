package omadm

import (
	"crypto/sha256"
	"encoding/base32"
	"errors"

	"go.uber.org/zap"

	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

// maxChallenges ends the attempts of a client with a wrong password. libdmclient
// would repeat package 1 for as long as it got 401.
const maxChallenges = 5

// afterReset is the nonce for a caller that shows the factory's. That may be a
// replay, so nothing is stored: the digest that answers it carries the news.
func afterReset(contact *provision.DMContact) []byte {
	sum := sha256.Sum256(contact.Challenge)
	return []byte(base32.StdEncoding.EncodeToString(sum[:]))[:len(contact.Challenge)]
}

// challenge answers a caller that has not proved itself. It carries no Cred,
// with which the caller could pose as the server. A MAC is safe, since it holds
// for this body alone.
func (s *Server) challenge(req *request, device ueid.Device, contact *provision.DMContact) (reply, error) {
	nonce, signer := contact.Challenge, contact.Logins[0].DMCredentials
	for _, login := range contact.Logins {
		if s.proves(req, login.First, login.First.Nonce) {
			nonce, signer = afterReset(contact), login.First // it expects the server's first nonce too
		}
	}
	code := req.unproved()
	if req.opens() && req.Header.MsgID > maxChallenges {
		code = syncml.StatusForbidden
	}
	if s.showsWrongPassword(req) {
		contact.RecordWrongPassword()
		s.cfg.Log.Warn("refused a DM client whose credentials are wrong or missing; check its account and --dm-auth",
			zap.Stringer("device", device), zap.Int("status", code))
	} else {
		s.cfg.Log.Debug("challenged a DM client", zap.Stringer("device", device))
	}
	s.counts.add(Challenged)
	return s.refuseAll(req, code, nonce, signer)
}

// showsWrongPassword reports whether a message that proves nothing is more than
// the usual start of a session, which may lack credentials or have a stale nonce.
func (s *Server) showsWrongPassword(req *request) bool {
	switch {
	case !req.opens():
		return false
	case req.unproved() == syncml.StatusMissingCredentials:
		return req.Header.MsgID > 2
	}
	return s.scheme == syncml.Basic || req.Header.MsgID > 1
}

// unproved is the status of a message without valid credentials.
func (r *request) unproved() int {
	if r.Header.Cred == nil && r.http.Header.Get(syncml.HMACHeader) == "" {
		return syncml.StatusMissingCredentials
	}
	return syncml.StatusBadCredentials
}

// refuseAll gives a message's header and every command one status; libdmclient
// sends them again only if each has it.
func (s *Server) refuseAll(req *request, code int, nonce []byte, signer provision.DMCredentials) (reply, error) {
	chal := &syncml.Chal{Scheme: s.scheme}
	if s.scheme != syncml.Basic {
		chal.Nonce = nonce
	}
	limit := syncml.MaxSize
	if stated := req.Header.MaxMsgSize; stated > 0 {
		limit = min(limit, stated)
	}
	b, err := startReply(req, s.replyHeader(req, s.address(req)), req.HeaderStatus(code, chal), limit)
	if err != nil {
		return reply{}, err
	}
	for _, c := range req.Commands {
		if status := req.Status(c, code); wantsStatus(c) && errors.Is(b.Add(&status), syncml.ErrFull) {
			break
		}
	}
	out := reply{body: b.Finish(true)}
	if s.scheme == syncml.HMAC {
		out.mac = s.credentials(signer).MAC(signer.ServerNonce, out.body).String()
	}
	return out, nil
}
