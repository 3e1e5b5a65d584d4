package sip

import (
	"net/netip"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// dialog is what a NOTIFY repeats of its SUBSCRIBE, and where it goes (RFC 3261 12.1.1).
// The texts are whole header values.
type dialog struct {
	CallID string `json:"call_id"`
	Local  string `json:"local"`  // the To of the SUBSCRIBE, with our tag
	Remote string `json:"remote"` // its From
	Event  string `json:"event"`
	// Routes are its Record-Routes, in the order received.
	Routes []string `json:"routes,omitempty"`
	Target string   `json:"target"` // the URI in its Contact
	Hop    hop      `json:"hop"`
}

// hop is the peer that a dialog's NOTIFYs are handed to.
type hop struct {
	Address netip.AddrPort `json:"address"`
	TCP     bool           `json:"tcp,omitempty"`
	// OwnPort, unless 0, is the port from which that peer opened a connection to us.
	OwnPort uint16 `json:"own_port,omitempty"`
}

// dialogKey finds a subscription by what its first request has too, so that a
// repetition of that request finds it.
func dialogKey(callID, from string) digest { return digestOf(callID, tagOf(from)) }

func (d dialog) key() digest { return dialogKey(d.CallID, d.Remote) }

// tagOf returns the tag of a From or a To as sipgo writes it, with the URI in angle brackets.
func tagOf(address string) string {
	params := address[strings.LastIndexByte(address, '>')+1:]
	return parameter(params, "tag")
}

// parameter returns the value of one of the parameters that follow semicolons in a text.
func parameter(text, name string) string {
	for param := range strings.SplitSeq(text, ";") {
		key, value, _ := strings.Cut(param, "=")
		if strings.EqualFold(strings.TrimSpace(key), name) {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// newDialog returns the dialog that a first SUBSCRIBE begins.
func (n *Notifier) newDialog(req request, event string) (dialog, error) {
	d := dialog{CallID: req.CallID().Value(), Local: req.To().Value() + ";tag=" + n.localTag(req), Remote: req.From().Value(), Event: event}
	for _, route := range req.GetHeaders("Record-Route") {
		d.Routes = append(d.Routes, route.Value())
	}
	if req.Contact() == nil || tagOf(d.Remote) == "" {
		return d, refuse(sip.StatusBadRequest, "a first SUBSCRIBE needs a Contact, and a tag in its From")
	}
	return d.aimedBy(req, n.network.peers)
}

// aimedBy returns the dialog with the target that a request gives, if it gives one (RFC 6665 4.1.2.2).
func (d dialog) aimedBy(req request, peers peers) (dialog, error) {
	if contact := req.Contact(); contact != nil {
		target := contact.Address
		if target.Wildcard || target.Host == "" || strings.ContainsAny(target.String(), " \t") {
			return d, refuse(sip.StatusBadRequest, "the Contact must be a SIP URI")
		}
		target.Headers = nil
		d.Target = target.String()
	}
	if totalLength(d.CallID, d.Local, d.Remote, d.Event, d.Target)+totalLength(d.Routes...) > maxDialogBytes {
		return d, refuse(sip.StatusMessageTooLarge, "Call-ID, From, To, Event, Contact and Record-Route may have %d bytes together", maxDialogBytes)
	}
	d.Hop = d.nextHop(req, peers)
	return d, nil
}

// nextHop is the first route or, if the subscriber itself sent the request, its
// Contact. If that is not a peer's address, it is the peer that sent the request,
// which can route a NOTIFY onward. So no name is looked up, and nothing goes to an
// address on the word of a radio behind a proxy.
func (d dialog) nextHop(req request, peers peers) hop {
	var next sip.Uri
	// What cannot be read names no peer.
	if len(d.Routes) > 0 {
		_, _ = sip.ParseAddressValue(d.Routes[0], &next, new(sip.HeaderParams))
	} else if len(req.GetHeaders("Via")) == 1 {
		_ = sip.ParseUri(d.Target, &next)
	}
	sender, byTCP := req.from.Addr(), req.stream != nil
	h := hop{Address: req.from, TCP: byTCP}
	if byTCP || !req.Via().Params.Has("rport") {
		h.Address = atPort(sender, req.Via().Port)
	}
	address, err := netip.ParseAddr(strings.Trim(next.Host, "[]"))
	if err == nil && peers.contain(address.Unmap()) {
		h.Address = atPort(address.Unmap(), next.Port)
		if transport := parameter(next.UriParams.ToString(';'), "transport"); transport != "" {
			h.TCP = !strings.EqualFold(transport, "udp")
		}
	}
	if byTCP && h.Address.Addr() == sender {
		h.OwnPort = req.from.Port()
	}
	return h
}

// contact is this node's own address, so that a refresh reaches the node that has the dialog.
func contact(address netip.AddrPort, tcp bool) sip.Header {
	uri := "sip:mcprov@" + address.String()
	if tcp {
		uri += ";transport=tcp"
	}
	return sip.NewHeader("Contact", "<"+uri+">")
}
