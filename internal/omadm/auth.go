package omadm

import (
	"crypto/rand"
	"crypto/subtle"
	"slices"
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

// tokenParameter names the session's secret in the query of its RespURI.
const tokenParameter = "session"

var errFull = unavailable("too many DM sessions are open; start again later")

func (r *request) token() string { return r.http.URL.Query().Get(tokenParameter) }

// device returns whom the caller says it is: its DevId, else the message's source.
func (r *request) device() (ueid.Device, error) {
	name := r.Header.Source.URI
	for _, c := range r.Commands {
		for _, item := range c.Items {
			if c.Verb == syncml.Replace && strings.TrimPrefix(item.Source, "./") == "DevInfo/DevId" && !item.MoreData {
				name = strings.TrimSpace(item.Data)
			}
		}
	}
	device, err := ueid.Parse(name)
	if err != nil {
		return device, badRequest("the DevId is malformed: %v", err)
	}
	return device, nil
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
		if shown = l.Nonce; req.opens() && s.proves(req, l.DMCredentials, shown) {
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
	if slices.Equal(shown, afterReset(contact)) {
		open.work.suspectReset()
	}
	if earlier := s.sessions.find("", device); earlier != nil {
		if open.restarts = earlier.restartsWith(req); open.restarts > mostRestarts {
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
	if open.over || h.SessionID != open.id || h.Source.URI != open.source || h.MsgID <= open.msgID || open.contact.Revoked() {
		return out, false, nil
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
	if open.over = open.over || err != nil; open.over {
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
	if scheme == syncml.Basic || scheme == syncml.MD5 && !first && !s.credDue {
		return req.HeaderStatus(code, nil)
	}
	s.login.Nonce, s.noncesChanged = newNonce(), true
	return req.HeaderStatus(code, &syncml.Chal{Scheme: scheme, Nonce: s.login.Nonce})
}

// newNonce is text, which any client can store, and its length is a multiple of
// three: libdmclient loses a nonce whose base64 ends in one "=".
func newNonce() []byte { return []byte(rand.Text() + rand.Text())[:27] }

// longestNonce bounds what a device can make the server store.
const longestNonce = 256

// judged takes the device's verdict on the server's credentials.
func (s *session) judged(status syncml.Command) {
	s.rejected = status.Code == syncml.StatusBadCredentials || status.Code == syncml.StatusMissingCredentials
	s.trusted = !s.rejected && (s.trusted || status.Code == syncml.StatusAuthenticated)
	if status.Code == syncml.StatusBadCredentials && s.serverScheme != syncml.Basic {
		s.work.suspectReset() // it has lost the nonce that it chose
	}
	// A device may ask more of the server than it gives itself, but never less.
	if status.Chal != nil && status.Chal.Scheme == syncml.MD5 && s.serverScheme == syncml.Basic {
		s.serverScheme = syncml.MD5
	}
	nonce := s.login.ServerNonce
	if chal := status.Chal; chal != nil && len(chal.Nonce) > 0 && len(chal.Nonce) <= longestNonce {
		nonce = chal.Nonce
	} else if status.Code == syncml.StatusBadCredentials {
		nonce = s.login.First.ServerNonce
	}
	if !slices.Equal(nonce, s.login.ServerNonce) {
		s.login.ServerNonce, s.noncesChanged = nonce, true
	}
}
