package sip

import (
	"errors"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

const eventPackage = "xcap-diff"

// maxUnanswered is the number of NOTIFYs in flight at which new subscriptions are put off.
const maxUnanswered = 2 * maxPaced

// subscribe answers a SUBSCRIBE that begins, refreshes or ends a subscription.
func (n *Notifier) subscribe(req request) error {
	event, err := eventOf(req)
	if err != nil {
		return err
	}
	lifetime, err := lifetimeOf(req)
	if err != nil {
		return err
	}
	sub, current := n.table.find(dialogKey(req.CallID().Value(), req.From().Value()))
	toTag, cseq := tagOf(req.To().Value()), req.CSeq().SeqNo
	if toTag != "" && (sub == nil || toTag != tagOf(current.Local) || event != current.Event) {
		return errNoDialog()
	}
	switch {
	case sub != nil && cseq == current.cseq:
		n.accept(req, lifetime) // our answer was lost
		return nil
	case toTag == "":
		sub, err = n.begin(req, event, lifetime)
	default:
		err = n.refresh(req, sub, current, lifetime)
	}
	if err != nil {
		return err
	}
	n.counts.accepted.Add(1)
	n.accept(req, lifetime)
	n.table.release(sub)
	return nil
}

func errNoDialog() *refusal {
	return refuse(sip.StatusCallTransactionDoesNotExists, "this node has no such subscription; subscribe again")
}

func (n *Notifier) accept(req request, lifetime time.Duration) {
	n.respond(req, sip.StatusOK, contact(n.network.addressFor(req.from.Addr()), req.stream != nil), sip.NewHeader("Expires", seconds(lifetime)))
}

func seconds(d time.Duration) string { return strconv.Itoa(int(d.Round(time.Second) / time.Second)) }

// eventOf returns the Event of the NOTIFYs. It leaves out diff-processing: tags without patches are always allowed (RFC 5875 4.3).
func eventOf(req request) (string, error) {
	name, params, _ := strings.Cut(req.header("Event", "o"), ";")
	if strings.TrimSpace(name) != eventPackage {
		return "", refuse(statusBadEvent, "the only event here is %s", eventPackage).with("Allow-Events", eventPackage)
	}
	if id := parameter(params, "id"); id != "" {
		return eventPackage + ";id=" + id, nil
	}
	return eventPackage, nil
}

func lifetimeOf(req request) (time.Duration, error) {
	text := req.header("Expires")
	if text == "" {
		return defaultExpires, nil
	}
	asked, err := strconv.ParseUint(text, 10, 32)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, refuse(sip.StatusBadRequest, "Expires must be a number of seconds")
	}
	return min(time.Duration(asked)*time.Second, maxExpires), nil
}

func (n *Notifier) begin(req request, event string, lifetime time.Duration) (*subscription, error) {
	if n.transactions.len() >= maxUnanswered {
		return nil, unavailable("too many NOTIFYs await their answers; try again shortly")
	}
	d, err := n.newDialog(req, event)
	if err != nil {
		return nil, err
	}
	b, err := parseBody(req.header("Content-Type"), req.Body())
	if err != nil {
		return nil, err
	}
	if !b.hasList {
		return nil, refuse(sip.StatusBadRequest, "a first SUBSCRIBE needs a list of documents, as %s", mediaList)
	}
	who, err := n.identify(req, b.token)
	if err != nil {
		return nil, err
	}
	t := &terms{dialog: d, uris: b.uris, cseq: req.CSeq().SeqNo}
	t.omitRemoved = strings.HasPrefix(req.header("User-Agent"), "MCOP ")
	t.subscriber = provision.Subscriber{Who: who, Radio: n.radioOf(req, t.uris)}
	if _, err := n.tags(t); err != nil {
		n.service.RecordIfBlocked(t.subscriber, err)
		return nil, err
	}
	t.users = n.usersOf(t)
	return n.table.add(t, lifetime)
}

// refresh keeps whatever the request leaves out: MCOP's has no body.
func (n *Notifier) refresh(req request, sub *subscription, current *terms, lifetime time.Duration) (err error) {
	t := *current
	t.cseq = req.CSeq().SeqNo
	t.dialog, err = t.aimedBy(req, n.network.peers)
	if err != nil {
		return err
	}
	// Ending a subscription needs no rights, and no token that is still good.
	if lifetime > 0 {
		if err := n.amend(&t, req); err != nil {
			return err
		}
	}
	return n.table.renew(sub, &t, lifetime)
}

// amend takes a refresh's token and list, and checks the rights again.
func (n *Notifier) amend(t *terms, req request) error {
	b, err := parseBody(req.header("Content-Type"), req.Body())
	if err != nil {
		return err
	}
	if b.token != "" {
		holder := t.holder()
		t.subscriber.Who, err = n.identify(req, b.token)
		if err != nil {
			return err
		}
		if t.holder() != holder {
			return refuse(sip.StatusForbidden, "the token is another subscriber's; begin a new subscription with it")
		}
	}
	if b.hasList {
		t.uris = b.uris
		if radio := n.radioOf(req, t.uris); !radio.IsZero() {
			t.subscriber.Radio = radio
		}
	}
	t.users = n.usersOf(t)
	_, err = n.tags(t)
	return err
}

// identify goes by the token if there is one. An IMS core asserts every radio's
// identity too, so an asserted one counts only if it is a listed server's.
func (n *Notifier) identify(req request, token string) (auth.Principal, error) {
	if token == "" {
		who, listed := n.service.AssertedServer(assertedIdentities(req))
		if !listed {
			return who, refuse(sip.StatusForbidden, "a radio needs its access token in the mcptt-info part; an MC server needs a P-Asserted-Identity that is the identity of a token with the role server")
		}
		return who, nil
	}
	who, err := n.auth.Bearer(req.from.Addr(), token)
	failure, failed := errors.AsType[*auth.Failure](err)
	switch {
	case !failed:
		return who, err
	case failure.Status == http.StatusServiceUnavailable:
		return who, unavailable("%s", failure.Message)
	}
	// Not 401, which MCOP takes for a Digest challenge.
	return who, refuse(sip.StatusForbidden, "%s", failure.Message)
}

// assertedURI finds the URIs of a P-Asserted-Identity (RFC 3325 9.1). It passes over
// quoted display names, which a subscriber may choose.
var assertedURI = regexp.MustCompile(`"(?:[^"\\]|\\.)*"?|<([^>;]*)[^>]*>|((?i:sips?|tel):[^\s,;<"]+)`)

// assertedIdentities returns the asserted URIs, without their parameters.
func assertedIdentities(req request) []string {
	var uris []string
	for _, h := range req.GetHeaders("P-Asserted-Identity") {
		for _, match := range assertedURI.FindAllStringSubmatch(h.Value(), -1) {
			if uri := match[1] + match[2]; uri != "" {
				uris = append(uris, uri)
			}
		}
	}
	return uris
}

// radioOf returns the first radio that a list names, else the one in the Contact (RFC 5626 4.1).
func (n *Notifier) radioOf(req request, uris []string) ueid.Device {
	for _, entry := range entriesOf(n.cfg.XCAPRoot, uris) {
		if radio := entry.Radio(); !radio.IsZero() {
			return radio
		}
	}
	if req.Contact() == nil {
		return ueid.Device{}
	}
	instance, _ := req.Contact().Params.Get("+sip.instance")
	radio, _ := ueid.ParseURN(strings.Trim(instance, `"<>`)) // any other URN is no radio that we know
	return radio
}

// tags returns what a subscriber would be told now.
func (n *Notifier) tags(t *terms) ([]provision.Tagged, error) {
	return n.service.Tags(n.ctx, t.subscriber, entriesOf(n.cfg.XCAPRoot, t.uris))
}

func (n *Notifier) usersOf(t *terms) []string {
	return t.subscriber.Users(entriesOf(n.cfg.XCAPRoot, t.uris))
}
