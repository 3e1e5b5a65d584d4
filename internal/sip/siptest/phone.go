package siptest

import (
	"bufio"
	"bytes"
	"net"
	"strings"
	"testing"
	"time"
)

// Patience is for what should take moments, on a machine that may be busy.
const Patience = time.Minute

// Phone is one SIP endpoint, which can hold many dialogs.
type Phone struct {
	// Address is the one in its Via and Contact.
	Address string
	// Responses and Requests have what it received. A request that is repeated comes only once.
	Responses, Requests chan Message

	t      testing.TB
	server string
	udp    net.PacketConn // nil if it sends by TCP
	tcp    net.Conn
}

func newPhone(t testing.TB, server string) *Phone {
	return &Phone{t: t, server: server, Responses: make(chan Message, 1<<14), Requests: make(chan Message, 1<<14)}
}

// UDP returns a phone that has only UDP.
func UDP(t testing.TB, server string) *Phone { return UDPAt(t, "127.0.0.1", server) }

// UDPAt is UDP at a given loopback address.
func UDPAt(t testing.TB, host, server string) *Phone {
	t.Helper()
	p := newPhone(t, server)
	p.listenUDP(func() string { return net.JoinHostPort(host, ClosedPort(t)) })
	return p
}

// Both returns a phone that sends by UDP, and listens for TCP at the same port.
func Both(t testing.TB, server string) *Phone {
	t.Helper()
	p := newPhone(t, server)
	p.listenUDP(func() string {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		p.must(err)
		t.Cleanup(func() { _ = listener.Close() })
		go p.accept(listener)
		return listener.Addr().String()
	})
	return p
}

// ClosedPort returns a TCP port of 127.0.0.1 that refuses connections until the test
// ends. A large NOTIFY is tried by TCP first, and must not reach another program.
func ClosedPort(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	// The near end of a connection holds its port, and does not listen.
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}}
	conn, err := dialer.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	_, port, _ := net.SplitHostPort(conn.LocalAddr().String())
	return port
}

// listenUDP tries several addresses, since a port that is free for TCP may be taken for UDP.
func (p *Phone) listenUDP(next func() string) {
	p.t.Helper()
	conn, err := net.ListenPacket("udp", next())
	for attempt := 0; err != nil && attempt < 20; attempt++ {
		conn, err = net.ListenPacket("udp", next())
	}
	p.must(err)
	p.t.Cleanup(func() { _ = conn.Close() })
	p.must(conn.(*net.UDPConn).SetReadBuffer(4 << 20))
	p.udp, p.Address = conn, conn.LocalAddr().String()
	go p.readDatagrams()
}

func (p *Phone) accept(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go p.readStream(conn)
	}
}

// TCP returns a phone that has one connection to the server, and does not listen.
func TCP(t testing.TB, server string) *Phone {
	t.Helper()
	p := newPhone(t, server)
	conn, err := net.Dial("tcp", server)
	p.must(err)
	t.Cleanup(func() { _ = conn.Close() })
	p.tcp, p.Address = conn, conn.LocalAddr().String()
	go p.readStream(conn)
	return p
}

func (p *Phone) readDatagrams() {
	buffer, seen := make([]byte, 1<<16), map[string]bool{}
	for {
		size, from, err := p.udp.ReadFrom(buffer)
		if err != nil {
			return
		}
		m, err := readMessage(bufio.NewReaderSize(bytes.NewReader(buffer[:size]), size))
		if err != nil {
			m = Message{Line: "unreadable message: " + string(buffer[:size])}
		}
		m.reply = func(text string) { _, _ = p.udp.WriteTo([]byte(text), from) }
		via := m.Header.Get("Via")
		if m.Status() != 0 || !seen[via] {
			p.deliver(m)
		}
		seen[strings.Clone(via)] = true
	}
}

func (p *Phone) readStream(conn net.Conn) {
	defer conn.Close()
	reader := bufio.NewReader(conn)
	for {
		m, err := readMessage(reader)
		if err != nil {
			return
		}
		m.ByTCP, m.reply = true, func(text string) { _, _ = conn.Write([]byte(text)) }
		p.deliver(m)
	}
}

func (p *Phone) deliver(m Message) {
	if m.Status() == 0 {
		p.Requests <- m
	} else {
		p.Responses <- m
	}
}

// Send writes any text to the server.
func (p *Phone) Send(text string) {
	p.t.Helper()
	if p.udp == nil {
		_, err := p.tcp.Write([]byte(text))
		p.must(err)
		return
	}
	to, err := net.ResolveUDPAddr("udp", p.server)
	p.must(err)
	_, err = p.udp.WriteTo([]byte(text), to)
	p.must(err)
}

// Ask sends a request, and returns the next response, which must have a status.
func (p *Phone) Ask(text string, status int) Message {
	p.t.Helper()
	p.Send(text)
	return p.Answered(status)
}

// Answered returns the next response, which must have a status.
func (p *Phone) Answered(status int) Message {
	p.t.Helper()
	res := p.await(p.Responses, "response")
	if res.Status() != status {
		p.t.Fatalf("got %q, want %d: %v", res.Line, status, res.Header)
	}
	return res
}

// Unanswered returns the next request.
func (p *Phone) Unanswered() Message {
	p.t.Helper()
	return p.await(p.Requests, "NOTIFY")
}

// Notified returns the next request, having answered it with 200.
func (p *Phone) Notified() Message {
	p.t.Helper()
	m := p.Unanswered()
	m.Answer(200)
	return m
}

// HangUp closes the phone's own connection.
func (p *Phone) HangUp() { p.must(p.tcp.Close()) }

func (p *Phone) await(messages chan Message, what string) Message {
	p.t.Helper()
	select {
	case m := <-messages:
		return m
	case <-time.After(Patience):
		p.t.Fatalf("no %s came", what)
		return Message{}
	}
}

func (p *Phone) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}
