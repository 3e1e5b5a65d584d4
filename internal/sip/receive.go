package sip

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/emiago/sipgo/sip"
	"go.uber.org/zap"
)

// maxHandling bounds the requests that are answered at once. Checking a token may wait for the identity server.
const maxHandling = 512

const allowedMethods = "SUBSCRIBE, OPTIONS"

var parser = sip.NewParser()

// request is a request that has the headers which an answer needs.
type request struct {
	*sip.Request
	packet // without its data
}

// receive takes one message. It does not keep p.data.
func (n *Notifier) receive(p packet) {
	defer n.survive()
	if len(bytes.Trim(p.data, "\r\n\x00")) == 0 {
		if p.stream != nil && string(p.data) == ping {
			_ = p.stream.write([]byte(crlf)) // a failure closes it
		}
		return
	}
	message, fault := parse(p)
	p.data = nil
	if fault != nil {
		n.counts.malformed.Add(1)
	}
	switch message := message.(type) {
	case *sip.Response:
		if fault == nil {
			n.transactions.receive(message)
		}
	case *sip.Request:
		message.SetSource(p.from.String())
		n.admit(request{message, p}, fault)
	}
}

// parse returns no message if there is none that could be answered. With a fault it returns what it could read.
func parse(p packet) (sip.Message, *refusal) {
	// sipgo's errors quote the message, which may hold a token.
	fault := refuse(sip.StatusBadRequest, "the message is not SIP as RFC 3261 25 has it; check its headers and its Content-Length")
	head, _, _ := bytes.Cut(p.data, []byte(crlf+crlf))
	if hasControls(head) {
		return nil, fault
	}
	message, err := parser.ParseSIP(p.data)
	switch {
	case message == nil || message.Via() == nil || message.CSeq() == nil:
		return nil, fault
	case p.oversize:
		return message, refuse(sip.StatusMessageTooLarge, "a message may have %d bytes; send a shorter list", maxMessage)
	case err != nil || message.From() == nil || message.To() == nil || message.CallID() == nil:
		return message, fault
	}
	return message, nil
}

// hasControls reports whether headers hold a character that would start a new line
// in ours, where we repeat them. sipgo lets a line feed through.
func hasControls(head []byte) bool {
	for line := range bytes.SplitSeq(head, []byte(crlf)) {
		if bytes.ContainsFunc(line, func(r rune) bool { return r < ' ' && r != '\t' }) {
			return true
		}
	}
	return false
}

// admit has a request answered in the background. While too many are, a connection
// waits, and a datagram is dropped for its sender to repeat.
func (n *Notifier) admit(req request, fault *refusal) {
	if req.IsAck() {
		return
	}
	select {
	case n.handling <- struct{}{}:
	default:
		if req.stream == nil {
			n.counts.overload.Add(1)
			return
		}
		n.handling <- struct{}{}
	}
	n.running.Go(func() {
		defer func() { <-n.handling }()
		defer n.survive()
		if fault != nil {
			n.refuse(req, fault)
		} else if err := n.handle(req); err != nil {
			n.refuse(req, err)
		}
	})
}

// handle answers a request, unless it returns an error. It keeps no transaction:
// a request that is repeated gets the same answer, and changes nothing (RFC 3261 8.2.7).
func (n *Notifier) handle(req request) error {
	switch {
	case req.CSeq().MethodName != req.Method:
		return refuse(sip.StatusBadRequest, "the CSeq names another method than the request's")
	case req.IsCancel():
		return refuse(sip.StatusCallTransactionDoesNotExists, "there is nothing to cancel; end a subscription with Expires: 0")
	case req.Method != sip.SUBSCRIBE && req.Method != sip.OPTIONS:
		return refuse(sip.StatusMethodNotAllowed, "this server takes only %s", allowedMethods).with("Allow", allowedMethods)
	case req.header("Require") != "":
		return refuse(sip.StatusBadExtension, "this server has no SIP extensions; leave Require out").with("Unsupported", req.header("Require"))
	case req.Method == sip.OPTIONS:
		n.respond(req, sip.StatusOK, sip.NewHeader("Allow", allowedMethods), sip.NewHeader("Allow-Events", eventPackage))
		return nil
	}
	return n.subscribe(req)
}

// header returns the value of the first header with one of the names, or "".
func (req request) header(names ...string) string {
	for _, name := range names {
		if h := req.GetHeader(name); h != nil {
			return h.Value()
		}
	}
	return ""
}

func (n *Notifier) respond(req request, status int, headers ...sip.Header) {
	res := sip.NewResponseFromRequest(req.Request, status, reasons[status], nil)
	if to := req.To(); to != nil && !to.Params.Has("tag") {
		res.To().Params.Add("tag", n.localTag(req))
	}
	if via := res.Via(); strings.Trim(via.Host, "[]") != req.from.Addr().String() {
		via.Params.Add("received", req.from.Addr().String())
	}
	for _, h := range headers {
		res.AppendHeader(h)
	}
	// If the answer is lost, the request is repeated or times out.
	data := []byte(res.String())
	switch {
	case req.stream != nil:
		_ = req.stream.write(data)
	case req.Via().Params.Has("rport"):
		_ = n.network.sendDatagram(data, req.from)
	default:
		// RFC 3261 18.2.2. The Via gives only the port: the host is the one that sent the request.
		_ = n.network.sendDatagram(data, atPort(req.from.Addr(), req.Via().Port))
	}
}

// localTag is the same for a repeated request, and cannot be guessed from it.
func (n *Notifier) localTag(req request) string {
	mac := hmac.New(sha256.New, n.tagKey)
	fmt.Fprintln(mac, req.header("Call-ID"), req.header("From"))
	return hex.EncodeToString(mac.Sum(nil)[:8])
}

func (n *Notifier) refuse(req request, err error) {
	r := asRefusal(err)
	if req.Method == sip.SUBSCRIBE {
		n.counts.refused.Add(1)
		n.log.Info("a SUBSCRIBE is refused", zap.Stringer("from", req.from), zap.Int("status", r.status), zap.String("reason", r.message))
	}
	text := strings.Map(func(r rune) rune {
		if r == '"' || r == '\\' || unicode.IsControl(r) {
			return '\''
		}
		return r
	}, r.message)
	n.respond(req, r.status, append(r.headers, sip.NewHeader("Warning", `399 mcprov "`+text+`"`))...)
}

func asRefusal(err error) *refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	// What is left is the service's, which refuses only for want of rights.
	return refuse(sip.StatusForbidden, "%v", err)
}
