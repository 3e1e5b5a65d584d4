package server

import (
	"net"
	"testing"

	"golang.org/x/net/nettest"
)

// The Go project's own test of net.Conn: large transfers, deadlines, and closing in the midst of either.
func TestASocketIsANetConn(t *testing.T) {
	nettest.TestConn(t, func() (near, far net.Conn, stop func(), err error) {
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return nil, nil, nil, err
		}
		defer listener.Close()
		dialed, err := net.DialTCP("tcp", nil, listener.Addr().(*net.TCPAddr))
		if err != nil {
			return nil, nil, nil, err
		}
		accepted, err := listener.AcceptTCP()
		if err != nil {
			return nil, nil, nil, err
		}
		return newSocket(dialed), newSocket(accepted), func() { _, _ = dialed.Close(), accepted.Close() }, nil
	})
}
