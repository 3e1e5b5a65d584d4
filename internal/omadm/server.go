// Package omadm is the OMA DM 1.2 server: it authenticates a device, brings its
// management tree into line with its preview, and records what it confirmed.
package omadm

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"

	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
	"mcprov/internal/web"
)

// Server is safe for concurrent use.
type Server struct {
	service  *provision.Service
	cfg      Config
	scheme   syncml.Scheme
	sessions *table
	counts   counts
}

// New returns a Server, or says what is wrong with cfg.
func New(s *provision.Service, cfg Config) (*Server, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	cfg = cfg.withDefaults()
	server := &Server{service: s, cfg: cfg, scheme: schemes[cfg.Auth]}
	server.sessions = newTable(func() { server.counts.add(Abandoned) })
	return server, nil
}

// Account returns the part of a DM account that all devices share. url is for
// a Config that has none.
func (s *Server) Account(url string) syncml.Account {
	return syncml.Account{URL: cmp.Or(s.cfg.URL, url), ServerID: s.cfg.ServerID, Scheme: s.scheme}
}

// request is one message from a caller.
type request struct {
	*syncml.Message
	http *http.Request
	enc  syncml.Encoding
	body []byte
}

// reply is one message to a caller, and its HMAC header if it has one.
type reply struct {
	body []byte
	mac  string
}

// Handle answers POST /dm.
func (s *Server) Handle(c *gin.Context) {
	h := c.Writer.Header()
	h.Set("Cache-Control", "no-store")
	enc, ok := syncml.EncodingOf(c.GetHeader("Content-Type"))
	if !ok {
		s.counts.add(Refused)
		http.Error(c.Writer, "send a DM message as "+syncml.XML.MediaType()+" or "+syncml.WBXML.MediaType(), http.StatusUnsupportedMediaType)
		return
	}
	out, err := s.exchange(c, enc)
	if err != nil {
		s.refuse(c.Writer, err)
		return
	}
	if out.mac != "" {
		h[syncml.HMACHeader] = []string{out.mac} // in lower case, as OMA spells it
	}
	h.Set("Content-Length", strconv.Itoa(len(out.body)))
	c.Data(http.StatusOK, enc.MediaType(), out.body)
}

func (s *Server) exchange(c *gin.Context, enc syncml.Encoding) (out reply, err error) {
	req := &request{http: c.Request, enc: enc}
	if req.body, err = web.ReadBody(c.Writer, c.Request, syncml.MaxSize); err != nil {
		return out, err
	}
	if req.Message, err = syncml.Decode(enc, req.body); err != nil {
		return out, badRequest("this is not an OMA DM 1.2 message: %v", err)
	}
	device, err := req.device()
	if err != nil {
		return out, err
	}
	if open := s.sessionOf(req, device); open != nil {
		if out, resumed, err := s.resume(open, req); resumed {
			return out, err
		}
	}
	out, err = s.begin(req, device)
	if errors.Is(err, provision.ErrDMOvertaken) {
		// The same digest was used meanwhile, or a password twice at once. The new state tells which.
		out, err = s.begin(req, device)
	}
	return out, err
}

// sessionOf returns the open session that a message may belong to, or nil. It
// authenticates nobody.
func (s *Server) sessionOf(req *request, device ueid.Device) *session {
	if req.devID() != "" {
		return s.sessions.ofDevice(device)
	}
	// The DevId of package 1 names the device from then on, whatever the Source says.
	if open := s.sessions.find(req.token(), origin{req.Header.SessionID, req.Header.Source.URI}); open != nil {
		return open
	}
	return s.sessions.ofDevice(device)
}

func (s *Server) refuse(w http.ResponseWriter, err error) {
	if errors.Is(err, provision.ErrDMOvertaken) {
		err = unavailable("another session of this device is under way; start again")
	}
	refusal := provision.AsError(err)
	status, message := web.Status(refusal.Code), refusal.Message
	if status < http.StatusInternalServerError {
		s.counts.add(Refused)
	} else {
		s.counts.add(Unavailable)
		w.Header().Set("Retry-After", web.RetryAfter)
		// The caller may be anyone, and the store's errors name files and hosts.
		if !errors.Is(err, refusal) {
			s.cfg.Log.Error("cannot hold a DM session", zap.Error(err))
			message = "the server cannot use its store; start a new session later"
		}
	}
	http.Error(w, message, status)
}

func badRequest(format string, args ...any) error {
	return &provision.Error{Code: provision.CodeInvalidRequest, Message: fmt.Sprintf(format, args...)}
}

func unavailable(message string) error {
	return &provision.Error{Code: provision.CodeUnavailable, Message: message}
}

// address returns the URL that a caller reaches this server by.
func (s *Server) address(req *request) string {
	if s.cfg.URL != "" {
		return s.cfg.URL
	}
	u := url.URL{Scheme: "http", Host: req.http.Host, Path: req.http.URL.Path}
	// Behind a proxy that ends TLS, only the message knows the scheme and the path.
	if target := webURL(req.Header.Target.URI); target != nil && (strings.EqualFold(target.Host, u.Host) || strings.EqualFold(target.Hostname(), u.Host)) {
		u.Scheme, u.Host, u.Path = target.Scheme, target.Host, target.Path
	}
	if req.http.TLS != nil {
		u.Scheme = "https"
	}
	return u.String()
}

func webURL(text string) *url.URL {
	u, err := url.Parse(text)
	if err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return nil
	}
	return u
}
