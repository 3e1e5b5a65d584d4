package sip

import (
	"bufio"
	"context"
	"errors"
	"net"
	"net/netip"
	"time"

	"go.uber.org/zap"
)

const (
	dialTimeout  = 2 * time.Second
	writeTimeout = 5 * time.Second
	// messageTimeout is the time from a message's first byte to its last, and from
	// accepting a connection to its first message.
	messageTimeout = 30 * time.Second
	// dialledIdle closes a connection that we opened. One that a subscriber opened
	// stays, since it may be the only way to reach them.
	dialledIdle = 2 * time.Minute
)

var (
	errTooManyStreams = errors.New("there are as many TCP connections as the limit allows")
	errStreamEnded    = errors.New("the connection closed before the answer came")
)

// stream is a TCP connection.
type stream struct {
	remote  netip.AddrPort
	dialled bool
	// ready is closed once conn or err is set.
	ready chan struct{}
	conn  net.Conn
	err   error
	// ended is closed once nothing more is read from it.
	ended chan struct{}
}

func newStream(remote netip.AddrPort, dialled bool) *stream {
	return &stream{remote: remote, dialled: dialled, ready: make(chan struct{}), ended: make(chan struct{})}
}

func (s *stream) write(data []byte) error {
	_ = s.conn.SetWriteDeadline(time.Now().Add(writeTimeout)) // it fails only if Write will
	_, err := s.conn.Write(data)
	if err != nil {
		s.close() // part of a message may have gone out
	}
	return err
}

func (s *stream) close() {
	<-s.ready
	if s.conn != nil {
		_ = s.conn.Close()
	}
}

func (w *network) accept() {
	for {
		conn, err := w.tcp.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			time.Sleep(errorPause)
			continue
		}
		s := newStream(addressOf(conn.RemoteAddr()), false)
		s.conn = conn
		close(s.ready)
		if !w.admits(s.remote) || !w.adopt(s) {
			s.close()
		}
	}
}

// adopt begins to read an accepted connection, if there is room for it.
func (w *network) adopt(s *stream) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.checkRoom() != nil {
		return false
	}
	// Only one can be found by that address, and closed at the end.
	if old := w.streams[s.remote]; old != nil {
		w.reading.Go(old.close)
	}
	w.streams[s.remote] = s
	w.reading.Go(func() { w.read(s) })
	return true
}

// checkRoom is for a caller that holds w.mu.
func (w *network) checkRoom() error {
	if w.streams == nil {
		return net.ErrClosed
	}
	if len(w.streams) >= w.maxStreams {
		w.counts.connection.Add(1)
		w.log.Warn("a SIP connection is refused: there are as many as the limit allows", zap.Int("limit", w.maxStreams))
		return errTooManyStreams
	}
	return nil
}

// accepted returns the connection that an address opened to us, or nil.
func (w *network) accepted(from netip.AddrPort) *stream {
	w.mu.Lock()
	defer w.mu.Unlock()
	if s := w.streams[from]; s != nil && !s.dialled {
		return s
	}
	return nil
}

// streamTo returns a connection to a peer. Callers that need the same one share one attempt.
func (w *network) streamTo(ctx context.Context, to netip.AddrPort) (*stream, error) {
	if !w.peers.contain(to.Addr()) {
		return nil, errNotPeer
	}
	s, err := w.findOrDial(ctx, to)
	if err != nil {
		return nil, err
	}
	<-s.ready
	return s, s.err
}

func (w *network) findOrDial(ctx context.Context, to netip.AddrPort) (*stream, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if s := w.streams[to]; s != nil {
		return s, nil
	}
	if err := w.checkRoom(); err != nil {
		return nil, err
	}
	s := newStream(to, true)
	w.streams[to] = s
	w.reading.Go(func() { w.dial(ctx, s) })
	return s, nil
}

func (w *network) dial(ctx context.Context, s *stream) {
	dialer := net.Dialer{Timeout: dialTimeout}
	if !w.local.Addr().IsUnspecified() {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(w.local.Addr(), 0))
	}
	s.conn, s.err = dialer.DialContext(ctx, "tcp", s.remote.String())
	close(s.ready)
	if s.err != nil {
		w.forget(s)
		return
	}
	w.read(s)
}

func (w *network) forget(s *stream) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.streams[s.remote] == s {
		delete(w.streams, s.remote)
	}
}

func (w *network) connectionCount() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.streams)
}

func (w *network) read(s *stream) {
	defer close(s.ended)
	defer s.close()
	defer w.forget(s)
	reader := bufio.NewReader(s.conn)
	deadline := time.Now().Add(messageTimeout)
	for {
		_ = s.conn.SetReadDeadline(deadline) // it fails only if reading will
		if _, err := reader.Peek(1); err != nil {
			return
		}
		_ = s.conn.SetReadDeadline(time.Now().Add(messageTimeout))
		data, oversize, err := readFrame(reader)
		if errors.Is(err, errFraming) {
			w.counts.malformed.Add(1)
		}
		if err != nil {
			return
		}
		w.receive(packet{data: data, oversize: oversize, from: s.remote, stream: s})
		deadline = time.Time{}
		if s.dialled {
			deadline = time.Now().Add(dialledIdle)
		}
	}
}
