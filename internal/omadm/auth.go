package omadm

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"slices"
	"strings"

	"go.uber.org/zap"

	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

// tokenParameter names the session's secret in the query of its RespURI.
const tokenParameter = "session"

var errFull = unavailable("too many DM sessions are open; start again later")

func (r *request) token() string { return r.http.URL.Query().Get(tokenParameter) }

// devID returns the message's DevId, or "".
func (r *request) devID() string {
	for _, c := range r.Commands {
		for _, item := range c.Items {
			if c.Verb == syncml.Replace && strings.TrimPrefix(item.Source, "./") == "DevInfo/DevId" && !item.MoreData {
				return strings.TrimSpace(item.Data)
			}
		}
	}
	return ""
}

// device returns whom the caller says it is: its DevId, else the message's source.
// Only package 1 has to say, so a later message may give the zero device.
func (r *request) device() (ueid.Device, error) {
	devID := r.devID()
	device, err := ueid.Parse(cmp.Or(devID, r.Header.Source.URI))
	switch {
	case err == nil:
		return device, nil
	case devID == "" && !r.opens():
		return ueid.Device{}, nil
	}
	return device, badRequest("the DevId is malformed: %v", err)
}

func (r *request) alerts(codes ...int) bool {
	return slices.ContainsFunc(r.Commands, func(c syncml.Command) bool { return c.Verb == syncml.Alert && slices.Contains(codes, c.Code) })
}

// opens reports whether a message is package 1.
func (r *request) opens() bool {
	return r.alerts(syncml.AlertClientInitiated, syncml.AlertServerInitiated)
}

// proves reports whether a message shows the device's password with a nonce.
func (s *Server) proves(req *request, c provision.DMCredentials, nonce []byte) bool {
	device := syncml.Credentials{Name: c.Username, Password: c.Password}
	if s.scheme != syncml.HMAC {
		return device.Verify(req.Header.Cred, s.scheme, nonce)
	}
	mac, err := syncml.ParseMAC(req.http.Header.Get(syncml.HMACHeader))
	return err == nil && device.VerifyMAC(mac, nonce, req.body)
}

func (s *Server) credentials(c provision.DMCredentials) syncml.Credentials {
	return syncml.Credentials{Name: s.cfg.ServerID, Password: c.ServerPassword}
}

// begin opens a session for a caller that proves itself, and challenges any other.
func (s *Server) begin(req *request, device ueid.Device) (reply, error) {
	contact, err := s.service.DMContact(req.http.Context(), device, req.http.Host)
	if err != nil {
		return reply{}, err
	}
	nonces := [][]byte{contact.Challenge, afterReset(contact)}
	var shown []byte
	at := slices.IndexFunc(contact.Logins, func(l provision.DMLogin) bool {
		// A session's second message may show the next nonce, so a replay of it must not open one.
		shown = l.Nonce
		if req.opens() && s.proves(req, l.DMCredentials, shown) {
			return true
		}
		return slices.ContainsFunc(nonces, func(nonce []byte) bool {
			shown = nonce
			return s.proves(req, l.DMCredentials, nonce)
		})
	})
	if at < 0 || device.IsZero() {
		return s.challenge(req, device, contact)
	}
	if !s.sessions.hasRoom(device) {
		return reply{}, errFull
	}
	if err := contact.Admit(req.http.Context(), contact.Logins[at]); err != nil {
		return reply{}, err
	}
	open := newSession(s, req, device, contact, contact.Logins[at])
	open.nonces = [][]byte{shown}
	if s.scheme != syncml.Basic && !slices.Equal(shown, contact.Logins[at].Nonce) {
		open.delivery.distrust() // the radio has lost a nonce, or the store has
	}
	if earlier := s.sessions.ofDevice(device); earlier != nil {
		open.restarts = earlier.restartsWith(req)
		if open.restarts > maxRestarts {
			s.sessions.remove(earlier)
			return open.turnAway(req)
		}
	}
	out, err := open.answer(req)
	if err == nil && !open.over && !s.sessions.add(open) {
		return reply{}, errFull
	}
	return out, err
}

// resume answers a message within an open session, if it is the next of that
// session and comes from whoever opened it.
func (s *Server) resume(open *session, req *request) (out reply, resumed bool, err error) {
	open.mu.Lock()
	defer open.mu.Unlock()
	h := req.Header
	if open.over || h.SessionID != open.id || h.MsgID <= open.msgID || open.contact.Revoked() {
		return out, false, nil
	}
	if err := open.contact.NeedSameBlock(); err != nil {
		open.over = true
		s.sessions.remove(open)
		return out, true, err
	}
	hasToken := subtle.ConstantTimeCompare([]byte(req.token()), []byte(open.token)) == 1
	switch {
	case hasToken && s.scheme != syncml.HMAC:
		open.usesToken, open.held = true, nil
	case open.provedBy(req):
	case s.scheme == syncml.MD5 && !open.usesToken && !req.opens():
		out, err = open.hold(req)
		return out, true, err
	default:
		return out, false, nil
	}
	out, err = open.answer(req)
	open.over = open.over || err != nil
	if open.over {
		s.sessions.remove(open)
	} else {
		s.sessions.touch(open)
	}
	return out, true, err
}

// accept returns the status of an authenticated message's header, and renews
// the device's nonce when the scheme calls for it.
func (s *session) accept(req *request, first bool) syncml.Command {
	code, scheme := syncml.StatusOK, s.server.scheme
	if first && scheme != syncml.HMAC {
		code = syncml.StatusAuthenticated
	}
	if scheme == syncml.Basic || (scheme == syncml.MD5 && !first && !s.credDue) {
		return req.HeaderStatus(code, nil)
	}
	s.login.Nonce, s.noncesChanged = newNonce(), true
	return req.HeaderStatus(code, &syncml.Chal{Scheme: scheme, Nonce: s.login.Nonce})
}

// newNonce is text, which any client can store, and its length is a multiple of
// three: libdmclient loses a nonce whose base64 ends in one "=".
func newNonce() []byte { return []byte(rand.Text() + rand.Text())[:27] }

// maxNonce bounds what a device can make the server store.
const maxNonce = 256

// noteVerdictOnServer takes the device's status for the server's credentials.
func (s *session) noteVerdictOnServer(status syncml.Command) {
	scheme, nonce := s.serverScheme, s.login.ServerNonce
	// A device may ask more of the server than it gives itself, but never less.
	if status.Chal != nil && status.Chal.Scheme == syncml.MD5 && scheme == syncml.Basic {
		scheme = syncml.MD5
	}
	if chal := status.Chal; chal != nil && len(chal.Nonce) > 0 && len(chal.Nonce) <= maxNonce {
		nonce = chal.Nonce
	} else if status.Code == syncml.StatusBadCredentials {
		nonce = s.login.First.ServerNonce
	}
	newNonce := !slices.Equal(nonce, s.login.ServerNonce)
	// One rejection may be for the scheme or a stale nonce.
	curable := scheme != s.serverScheme || (newNonce && scheme != syncml.Basic)
	s.serverScheme, s.login.ServerNonce = scheme, nonce
	s.noncesChanged = s.noncesChanged || newNonce

	if status.Code != syncml.StatusBadCredentials && status.Code != syncml.StatusMissingCredentials {
		s.delivery.noteAcceptance()
		if status.Code == syncml.StatusAuthenticated {
			s.serverProof = proofAccepted
		}
		return
	}
	s.serverProof = proofRejected
	s.delivery.noteRejection()
	if s.rejections > 0 || !curable {
		s.server.cfg.Log.Warn("a DM client rejects the server's credentials; check the server's password and ID in its account",
			zap.Stringer("device", s.device), zap.Int("status", status.Code))
	}
}
