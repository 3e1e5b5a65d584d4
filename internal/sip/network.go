package sip

import (
	"cmp"
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"

	"go.uber.org/zap"
)

const (
	// udpBuffer holds a storm's requests while they wait to be read. The system may grant less.
	udpBuffer = 4 << 20
	// errorPause keeps a socket that goes on failing from taking a whole core.
	errorPause = 50 * time.Millisecond
)

// packet is one message as it arrived.
type packet struct {
	data []byte
	// oversize is set if the message was beyond maxMessage. data may then lack its body.
	oversize bool
	from     netip.AddrPort
	stream   *stream // nil for UDP
}

// network has the sockets. It takes nothing from an address that is not a peer's, and sends nothing to one.
type network struct {
	local   netip.AddrPort
	peers   peers
	udp     *net.UDPConn
	tcp     *net.TCPListener
	log     *zap.Logger
	counts  *counts
	receive func(packet)

	maxStreams int
	mu         sync.Mutex
	streams    map[netip.AddrPort]*stream // by the other end; nil once closed
	reading    sync.WaitGroup
	// warnedAt is when a sender who is no peer was last logged.
	warnedAt time.Time
}

var errNotPeer = errors.New("the address is not a SIP peer's")

func listen(cfg Config, log *zap.Logger, counts *counts, receive func(packet)) (*network, error) {
	address, err := net.ResolveTCPAddr("tcp", cfg.Listen)
	if err != nil {
		return nil, err
	}
	w := &network{peers: cfg.Peers, log: log, counts: counts, receive: receive,
		maxStreams: cfg.Limits.Connections, streams: map[netip.AddrPort]*stream{}}
	err = w.bind(address)
	// A port that the system finds free for TCP may be taken for UDP.
	for attempt := 0; err != nil && address.Port == 0 && attempt < 20; attempt++ {
		err = w.bind(address)
	}
	return w, err
}

func (w *network) bind(address *net.TCPAddr) (err error) {
	w.tcp, err = net.ListenTCP("tcp", address)
	if err != nil {
		return err
	}
	w.local = addressOf(w.tcp.Addr())
	w.udp, err = net.ListenUDP("udp", &net.UDPAddr{IP: address.IP, Zone: address.Zone, Port: int(w.local.Port())})
	if err != nil {
		return errors.Join(err, w.tcp.Close())
	}
	_ = w.udp.SetReadBuffer(udpBuffer) // a smaller one only costs retransmissions
	return nil
}

func (w *network) serve() {
	w.reading.Go(w.readDatagrams)
	w.reading.Go(w.accept)
}

// close returns once receive is no longer called.
func (w *network) close() {
	_, _ = w.udp.Close(), w.tcp.Close()
	w.mu.Lock()
	streams := w.streams
	w.streams = nil
	w.mu.Unlock()
	for _, s := range streams {
		s.close()
	}
	w.reading.Wait()
}

func (w *network) readDatagrams() {
	buffer := make([]byte, 1<<16)
	for {
		size, from, err := w.udp.ReadFromUDPAddrPort(buffer)
		from = unmapped(from)
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(errorPause)
		case w.admits(from):
			w.receive(packet{data: buffer[:size], oversize: size > maxMessage, from: from})
		}
	}
}

// admits reports whether a sender is a peer. One who is not is logged, once a minute for all.
func (w *network) admits(from netip.AddrPort) bool {
	if w.peers.contain(from.Addr()) {
		return true
	}
	w.counts.notPeer.Add(1)
	w.mu.Lock()
	defer w.mu.Unlock()
	if time.Since(w.warnedAt) >= time.Minute {
		w.warnedAt = time.Now()
		w.log.Warn("SIP from an address that is no --sip-peer is dropped", zap.Stringer("from", from.Addr()))
	}
	return false
}

func (w *network) sendDatagram(data []byte, to netip.AddrPort) error {
	if !w.peers.contain(to.Addr()) {
		return errNotPeer
	}
	_, err := w.udp.WriteToUDPAddrPort(data, to)
	return err
}

// addressFor returns the address by which a peer reaches this node.
func (w *network) addressFor(peer netip.Addr) netip.AddrPort {
	if !w.local.Addr().IsUnspecified() {
		return w.local
	}
	// Connecting a UDP socket sends nothing, but makes the system choose the route.
	probe, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(peer, defaultPort)))
	if err != nil {
		return w.local
	}
	defer probe.Close()
	return netip.AddrPortFrom(addressOf(probe.LocalAddr()).Addr().WithZone(""), w.local.Port())
}

func addressOf(address net.Addr) netip.AddrPort {
	parsed, _ := netip.ParseAddrPort(address.String()) // a socket's own text
	return unmapped(parsed)
}

func unmapped(address netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(address.Addr().Unmap(), address.Port())
}

const defaultPort = 5060

// atPort returns an address with the port that a header gave, which is 0 if it gave none.
func atPort(address netip.Addr, port int) netip.AddrPort {
	if port < 0 || port > 65535 {
		port = 0
	}
	return netip.AddrPortFrom(address, uint16(cmp.Or(port, defaultPort)))
}
