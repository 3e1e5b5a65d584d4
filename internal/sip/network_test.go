package sip

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"mcprov/internal/sip/siptest"
)

func only(address string) func(*Config) {
	return func(c *Config) { c.Peers = []netip.Prefix{netip.MustParsePrefix(address + "/32")} }
}

func wantClosed(t *testing.T, address, text string) {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	must(t, err)
	defer conn.Close()
	must(t, conn.SetDeadline(time.Now().Add(20*time.Second)))
	_, _ = io.WriteString(conn, text) // it may be closed already
	got, err := io.ReadAll(conn)
	if len(got) > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("the connection was served: %q, %v", got, err)
	}
}

func TestOnlyPeersAreHeard(t *testing.T) {
	r := newRig(t, only("127.0.0.2"))
	d := r.phone().Dialog()
	d.Send(d.Text(r.mcop()))
	wantClosed(t, r.config.Listen, d.Text(r.mcop()))
	r.eventually("both are dropped", func(s Stats) bool { return s.Dropped["not-a-peer"] == 2 })
	wantSilence(t, d.Phone)
	r.awaitSubscriptions(0)
}

func TestOnlyPeersAreSentTo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs a second loopback address")
	}
	r := newRig(t, only("127.0.0.1"))
	stranger := siptest.UDPAt(t, "127.0.0.2", r.config.Listen)
	for name, value := range (headers{"Contact": "<sip:" + stranger.Address + ">", "Record-Route": "<sip:" + stranger.Address + ";lr>"}) {
		s := r.mcop()
		s.Headers = headers{name: value}
		r.subscribed(s) // the NOTIFY comes to the sender
	}
	wantSilence(t, stranger)
}

func TestWhereANotifyGoes(t *testing.T) {
	r := newRig(t)
	sender, other := r.phone(), r.phone()
	const radiosVia = "\r\nVia: SIP/2.0/UDP radio.invalid;branch=z9hG4bKradio"
	proxied := "SIP/2.0/UDP " + sender.Address + ";branch=z9hG4bKproxy" + radiosVia
	for _, c := range []struct {
		headers headers
		gets    *siptest.Phone
		routes  []string
	}{
		{headers{"Contact": "<sip:" + other.Address + ">"}, other, nil},
		// A radio behind a proxy is no peer, so its word does not count.
		{headers{"Via": proxied, "Contact": "<sip:" + other.Address + ">"}, sender, nil},
		{headers{"Via": proxied, "Record-Route": "<sip:" + other.Address + ";lr;ftag=1>, <sip:b.invalid;lr>\r\nRecord-Route: <sip:c.invalid;lr>"},
			other, []string{"<sip:" + other.Address + ";lr;ftag=1>", "<sip:b.invalid;lr>", "<sip:c.invalid;lr>"}},
		{headers{"Via": proxied, "Record-Route": "<sip:scscf.invalid;lr>"}, sender, []string{"<sip:scscf.invalid;lr>"}},
	} {
		s := r.mcop()
		s.Headers = c.headers
		ok := sender.Dialog().Subscribe(s, 200)
		wantList(t, ok.Header.Values("Record-Route"), c.routes...)
		wantList(t, c.gets.Notified().Header.Values("Route"), c.routes...)
	}
}

func TestALargeNotifyGoesByTCPIfItCan(t *testing.T) {
	r := newRig(t)
	s := r.mcop()
	for _, serial := range []string{"1", "2", "3", "4", "5", "6"} {
		s.Entries = append(s.Entries, ueConfigs+"urn:gsma:imei:35875810-10000"+serial+"-0/")
	}
	for phone, wantVia := range map[*siptest.Phone]string{r.phone(): "SIP/2.0/UDP", siptest.Both(t, r.config.Listen): "SIP/2.0/TCP"} {
		phone.Dialog().Subscribe(siptest.Subscribe{Token: s.Token, Entries: []string{duty}}, 200)
		if phone.Notified().ByTCP {
			t.Error("a small NOTIFY came by TCP")
		}
		phone.Dialog().Subscribe(s, 200)
		m := phone.Notified()
		if len(m.Body) <= 1300 || len(m.Diff().Documents) != 10 || m.ByTCP != strings.HasSuffix(wantVia, "TCP") || !strings.HasPrefix(m.Header.Get("Via"), wantVia) {
			t.Errorf("want %s: %+v", wantVia, m)
		}
	}
	r.awaitConfirmed(4)
}

func TestALostConnectionIsReplaced(t *testing.T) {
	r := newRig(t)
	first, listening := siptest.TCP(t, r.config.Listen), siptest.Both(t, r.config.Listen)
	s := r.mcop()
	s.Headers = headers{"Contact": "<sip:" + listening.Address + ";transport=tcp>"}
	first.Dialog().Subscribe(s, 200)
	lost := first.Unanswered()
	first.HangUp()
	if again := listening.Notified(); !again.ByTCP || again.Body != lost.Body {
		t.Errorf("the second attempt: %+v", again)
	}
}

func TestAMalformedMessageCostsOnlyItself(t *testing.T) {
	r := newRig(t)
	for _, phone := range []*siptest.Phone{r.phone(), siptest.TCP(t, r.config.Listen)} {
		s := r.mcop()
		phone.Send("not SIP at all " + s.Token + "\r\n\r\n")
		phone.Send(phone.Dialog().Text(siptest.Subscribe{Token: s.Token, Headers: headers{"From": "<sip:a@example.org>;tag=1\nInjected: yes"}}))
		phone.Send("SIP/2.0 200 OK\r\nContent-Length: 0\r\n\r\n")
		phone.Send("\r\n")
		phone.Dialog().Subscribe(siptest.Subscribe{Token: s.Token, Entries: []string{strings.Repeat("u", 40_000)}}, 513)
		phone.Dialog().Subscribe(s, 200)
		phone.Notified()
		for _, entry := range r.logs.All() {
			for _, value := range entry.ContextMap() {
				if text, _ := value.(string); strings.Contains(text, s.Token) {
					t.Errorf("the token is logged with %q", entry.Message)
				}
			}
		}
	}
	if got := r.Stats().Dropped["malformed"]; got != 8 {
		t.Errorf("%d messages were counted as malformed, want 8", got)
	}
	wantClosed(t, r.config.Listen, "SUBSCRIBE sip:a SIP/2.0\r\nContent-Length: many\r\n\r\n")
	wantClosed(t, r.config.Listen, strings.Repeat("endless", 10_000))
}

func TestAPanicCostsOnlyItsMessage(t *testing.T) {
	r := newRig(t)
	// A message from a connection that was never opened panics where it is answered.
	r.receive(packet{data: []byte(ping), stream: &stream{}})
	r.receive(packet{data: []byte(r.phone().Dialog().Text(siptest.Subscribe{})), stream: &stream{}})
	r.eventually("both panics are logged", func(Stats) bool { return r.logs.FilterMessageSnippet("panicked").Len() == 2 })
	r.logs.TakeAll()
	r.subscribed(r.mcop())
}

func TestConnectionsAreLimited(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Limits.Connections = 1 })
	first := siptest.TCP(t, r.config.Listen)
	first.Dialog().Subscribe(siptest.Subscribe{}, 400)
	wantClosed(t, r.config.Listen, first.Dialog().Text(r.mcop()))
	first.HangUp()
	r.eventually("its place is free", func(s Stats) bool { return s.Connections == 0 })

	conn, err := net.Dial("tcp", r.config.Listen)
	must(t, err)
	defer conn.Close()
	_, err = io.WriteString(conn, "\r\n\r\n")
	must(t, err)
	pong := make([]byte, 2)
	_, err = io.ReadFull(conn, pong)
	must(t, err)
	wantText(t, string(pong), "\r\n")
}
