package sip

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/emiago/sipgo/sip"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/sip/siptest"
)

const sampleRequest = "SUBSCRIBE sip:cms@example.org SIP/2.0\r\nv: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK1\r\n" +
	"f: \"A\" <sip:a@example.org>;tag=1\r\nt: <sip:cms@example.org>\r\ni: 1\r\nCSeq: 1 SUBSCRIBE\r\nm: <sip:a@[::1]:5070;transport=tcp>\r\n" +
	"Record-Route: <sip:127.0.0.1;lr>, <sip:b;lr>\r\nP-Asserted-Identity: \"a\" <sip:a@b>, tel:1\r\no: xcap-diff;id=1\r\nl: 2\r\n\r\nab"

func TestProtectedXMLIsRefused(t *testing.T) {
	contentType, plain := siptest.Subscribe{Token: "t", Entries: []string{duty}}.Body()
	for _, text := range []string{
		strings.Replace(plain, `"Normal"`, `"Encrypted"`, 1),
		"--part\r\nContent-Type: application/mikey\r\n\r\nkey\r\n" + plain,
	} {
		_, err := parseBody(contentType, []byte(text))
		if err == nil || asRefusal(err).status != 415 {
			t.Errorf("got %v for %s", err, text)
		}
	}
}

func FuzzFrames(f *testing.F) {
	f.Add([]byte(sampleRequest + "\r\n\r\n" + sampleRequest))
	f.Fuzz(func(t *testing.T, input []byte) {
		reader, rest := bufio.NewReaderSize(iotest.HalfReader(bytes.NewReader(input)), 16), input
		for {
			frame, oversize, err := readFrame(reader)
			if err != nil || oversize {
				return
			}
			if len(frame) == 0 || len(frame) > maxMessage || !bytes.HasPrefix(rest, frame) {
				t.Fatalf("the frame %q is not the start of %q", frame, rest)
			}
			rest = rest[len(frame):]
		}
	})
}

// Whatever a request holds, its NOTIFY has no header that we did not write, and goes to a peer.
func FuzzDialog(f *testing.F) {
	f.Add([]byte(sampleRequest))
	from := netip.MustParseAddrPort("127.0.0.1:5070")
	n := &Notifier{network: &network{}}
	f.Fuzz(func(t *testing.T, input []byte) {
		p := packet{data: input, from: from}
		message, fault := parse(p)
		parsed, isRequest := message.(*sip.Request)
		if fault != nil || !isRequest {
			return
		}
		req := request{parsed, p}
		assertedIdentities(req)
		event, eventErr := eventOf(req)
		d, err := n.newDialog(req, event)
		if errors.Join(eventErr, err) != nil {
			return
		}
		notify, err := (&notice{dialog: d, state: "active"}).request(from, 1)
		if err != nil {
			return
		}
		// The request line, ten headers, the routes and the empty line.
		if text := notify.String(); strings.Count(text, "\n") != 12+len(d.Routes) || !d.Hop.Address.Addr().IsLoopback() {
			t.Fatalf("to %s:\n%s", d.Hop.Address, text)
		}
	})
}

// Whatever a body lists, the subscriber can read the NOTIFY, and finds in it nothing of another user's.
func FuzzBody(f *testing.F) {
	for _, token := range []string{"", "t"} {
		entries := append(siptest.MCOPEntries(fireRadio, engine7), "http://h/xcap-root/"+duty+"/~~/a?b", "org.3gpp.mcptt.ue-config/", profiles+"sip:default@example.org/")
		contentType, text := siptest.Subscribe{Token: token, Entries: entries}.Body()
		f.Add(contentType, text)
	}
	service, root := provisiontest.Demo(f), &url.URL{Scheme: "http", Host: "h", Path: "/xcap-root/"}
	var user provision.Subscriber
	user.Who.Role, user.Who.Identity = "user", engine7
	owner := user
	owner.Who.Identity = "sip:default@example.org"
	forbidden, err := service.Tags(f.Context(), owner, entriesOf(root, []string{profiles}))
	must(f, err)
	f.Fuzz(func(t *testing.T, contentType, text string) {
		b, err := parseBody(contentType, []byte(text))
		if err != nil {
			return
		}
		tags, _ := service.Tags(t.Context(), user, entriesOf(root, b.uris))
		var read []provision.Tagged
		for _, doc := range (siptest.Message{Body: string(diffBody(root, nil, tags))}).Diff().Documents {
			read = append(read, provision.Tagged{Path: doc.Sel, Tag: doc.New})
			if doc.New == forbidden[0].Tag {
				t.Fatalf("%s is another user's", doc.Sel)
			}
		}
		wantText(t, fmt.Sprint(read), fmt.Sprint(tags))
	})
}
