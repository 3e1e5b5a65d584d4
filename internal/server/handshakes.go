package server

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// maxHandshakeLines is how many failed handshakes of one cause are logged in a minute.
const maxHandshakeLines = 10

// handshakeCause is why a handshake failed.
type handshakeCause int

const (
	// handshakeRefused is the client's alert, mostly that it does not trust our certificate.
	handshakeRefused handshakeCause = iota
	// handshakeIncompatible is no common version or cipher, or something that is not TLS.
	handshakeIncompatible
	// handshakeAbandoned is a client that hung up or fell silent, as a port check does.
	handshakeAbandoned
	handshakeCauseCount
)

var handshakeCauses = [handshakeCauseCount]struct {
	name, message string
	level         zapcore.Level
}{
	{"refused", "a client refused the TLS handshake; check that it trusts the certificate", zap.InfoLevel},
	{"incompatible", "a client's TLS handshake failed; it must speak TLS 1.2 or later", zap.InfoLevel},
	{"abandoned", "a client abandoned its TLS handshake", zap.DebugLevel},
}

// handshakeFailures counts and logs the connections that never got as far as a request.
type handshakeFailures struct {
	log    *zap.Logger
	counts [handshakeCauseCount]atomic.Uint64
}

func newHandshakeFailures(log *zap.Logger) *handshakeFailures {
	bounded := func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, time.Minute, maxHandshakeLines, 0)
	}
	return &handshakeFailures{log: log.WithOptions(zap.WrapCore(bounded))}
}

// observe is an http.Server's ConnState.
func (h *handshakeFailures) observe(conn net.Conn, state http.ConnState) {
	secured, isTLS := conn.(*tls.Conn)
	if state != http.StateClosed || !isTLS {
		return
	}
	// A handshake is made once, so this only returns how it ended.
	err := secured.Handshake()
	if err == nil {
		return
	}
	cause := causeOf(err)
	h.counts[cause].Add(1)
	h.log.Log(handshakeCauses[cause].level, handshakeCauses[cause].message, zap.Stringer("client", conn.RemoteAddr()), zap.Error(err))
}

func causeOf(err error) handshakeCause {
	// This is how crypto/tls wraps an alert that it received.
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "remote error" {
		return handshakeRefused
	}
	for _, silence := range []error{io.EOF, io.ErrUnexpectedEOF, os.ErrDeadlineExceeded, net.ErrClosed, syscall.ECONNRESET, syscall.EPIPE} {
		if errors.Is(err, silence) {
			return handshakeAbandoned
		}
	}
	return handshakeIncompatible
}
