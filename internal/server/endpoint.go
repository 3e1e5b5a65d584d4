package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/web"
)

// The limits on a caller who has not shown a staff token; web.LiftTimeouts lifts
// the time-outs for one who has.
const (
	// DefaultMaxConnections is for each address.
	DefaultMaxConnections = 10_000

	maxHeaderBytes    = 32 << 10
	readHeaderTimeout = 10 * time.Second
	requestTimeout    = 60 * time.Second
	idleTimeout       = 30 * time.Second
)

// endpoint is one address that the server listens on.
type endpoint struct {
	http     *http.Server
	listener *boundedListener
	url      string
}

func listen(address string, tlsConfig *tls.Config, maxConnections int, log *zap.Logger) (*endpoint, error) {
	// Every connection has a deadline, so TCP's keep-alive would only cost each radio four system calls.
	config := net.ListenConfig{KeepAlive: -1}
	socket, err := config.Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address, or stop what uses this one", err)
	}
	// This would have a line for each failed handshake; handshakeFailures logs those at a bounded rate.
	errorLog, err := zap.NewStdLogAt(log, zap.DebugLevel)
	if err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	e := &endpoint{
		listener: &boundedListener{Listener: socket, slots: make(chan struct{}, maxConnections), closed: make(chan struct{})},
		http: &http.Server{
			TLSConfig: tlsConfig, ConnContext: connContext, ErrorLog: errorLog, MaxHeaderBytes: maxHeaderBytes,
			ReadHeaderTimeout: readHeaderTimeout, ReadTimeout: requestTimeout, WriteTimeout: requestTimeout, IdleTimeout: idleTimeout,
		},
		url: "http://",
	}
	if tlsConfig != nil {
		e.url = "https://"
	}
	bound := socket.Addr().(*net.TCPAddr).AddrPort()
	if bound.Addr().IsUnspecified() {
		bound = netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), bound.Port())
	}
	e.url += netip.AddrPortFrom(bound.Addr().Unmap(), bound.Port()).String()
	return e, nil
}

func connContext(ctx context.Context, conn net.Conn) context.Context {
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn()
	}
	return web.WithConn(ctx, &conn.(*countedConn).Conn)
}

func (e *endpoint) serve() error {
	if e.http.TLSConfig != nil {
		return e.http.ServeTLS(e.listener, "", "")
	}
	return e.http.Serve(e.listener)
}

func (e *endpoint) close() error {
	_ = e.listener.Close() // it is closed already if the endpoint served
	return e.http.Close()
}

// boundedListener leaves connections beyond its limit waiting in the kernel's queue.
type boundedListener struct {
	net.Listener
	slots   chan struct{} // one for each open connection, and one for the next
	open    atomic.Int32
	closed  chan struct{}
	closing sync.Once
}

// crowded reports that connections should not be kept alive: in a storm, radios
// that have their answer must not sit on the slots of those that wait for one.
func (l *boundedListener) crowded() bool { return int(l.open.Load()) > cap(l.slots)/2 }

func (l *boundedListener) Accept() (net.Conn, error) {
	select {
	case l.slots <- struct{}{}:
	case <-l.closed:
		return nil, net.ErrClosed
	}
	conn, err := l.Listener.Accept()
	if err != nil {
		<-l.slots
		return nil, err
	}
	l.open.Add(1)
	return &countedConn{Conn: web.Conn{Socket: newSocket(conn.(*net.TCPConn))}, release: sync.OnceFunc(l.release)}, nil
}

func (l *boundedListener) release() {
	l.open.Add(-1)
	<-l.slots
}

func (l *boundedListener) Close() (err error) {
	l.closing.Do(func() {
		close(l.closed)
		err = l.Listener.Close()
	})
	return err
}

type countedConn struct {
	web.Conn
	release func()
}

func (c *countedConn) Close() error {
	defer c.release()
	return c.Conn.Close()
}
