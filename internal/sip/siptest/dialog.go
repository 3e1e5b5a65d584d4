package siptest

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"html"
	"maps"
	"slices"
	"strings"
)

// Dialog is one subscription of a Phone.
type Dialog struct {
	*Phone
	CallID string
	To     string // with the server's tag, once it has accepted
	cseq   int
}

// Subscribe describes a SUBSCRIBE in the shape of MCOP's.
type Subscribe struct {
	// Token, if set, makes the body multipart. Without it and Entries there is no body.
	Token   string
	Entries []string
	Expires string // "" is MCOP's 600000
	// Headers replace the usual ones, or are added. An empty value leaves one out.
	Headers map[string]string
}

// Dialog returns a new one. Nothing is sent yet.
func (p *Phone) Dialog() *Dialog {
	return &Dialog{Phone: p, CallID: rand.Text() + "@127.0.0.1", To: "<sip:cms@example.org>"}
}

// Subscribe sends the dialog's next SUBSCRIBE, whose answer must have a status.
func (d *Dialog) Subscribe(s Subscribe, status int) Message {
	d.t.Helper()
	res := d.Ask(d.Text(s), status)
	if status == 200 {
		d.To = res.Header.Get("To")
	}
	return res
}

// Text returns the dialog's next SUBSCRIBE.
func (d *Dialog) Text(s Subscribe) string {
	d.cseq++
	transport := "UDP"
	if d.udp == nil {
		transport = "TCP"
	}
	contentType, body := s.Body()
	headers := map[string]string{
		"Via":     fmt.Sprintf("SIP/2.0/%s %s;branch=z9hG4bK%s;rport", transport, d.Address, rand.Text()),
		"From":    "<sip:handset@ims.example.org>;tag=1482907351",
		"To":      d.To,
		"Call-ID": d.CallID,
		"CSeq":    fmt.Sprintf("%d SUBSCRIBE", d.cseq),
		"Contact": fmt.Sprintf(`<sip:handset@%s;transport=%s>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%%3Aurn-7%%3A3gpp-service.ims.icsi.mcptt"`,
			d.Address, strings.ToLower(transport)),
		"Max-Forwards":         "70",
		"Event":                "xcap-diff",
		"Expires":              cmp.Or(s.Expires, "600000"),
		"Accept":               "application/xcap-diff+xml",
		"P-Preferred-Identity": "<sip:handset@ims.example.org>",
		"P-Preferred-Service":  "urn:urn-7:3gpp-service.ims.icsi.mcptt",
		"Content-Type":         contentType,
		"Content-Length":       fmt.Sprint(len(body)),
	}
	maps.Copy(headers, s.Headers)
	var text strings.Builder
	text.WriteString("SUBSCRIBE sip:cms@example.org SIP/2.0\r\n")
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		if headers[name] != "" {
			text.WriteString(name + ": " + headers[name] + "\r\n")
		}
	}
	return text.String() + "\r\n" + body
}

// Body returns the request's body and its type. Like MCOP's, its XML has no declaration.
func (s Subscribe) Body() (contentType, body string) {
	if s.Token == "" && s.Entries == nil {
		return "", ""
	}
	list := `<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"><list>`
	for _, uri := range s.Entries {
		list += `<entry uri="` + html.EscapeString(uri) + `"/>`
	}
	list += `</list></resource-lists>`
	if s.Token == "" {
		return "application/resource-lists+xml", list
	}
	info := `<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>` +
		`<mcptt-access-token type="Normal"><mcpttString>` + s.Token + `</mcpttString></mcptt-access-token>` +
		`<mcptt-request-uri type="Normal"><mcpttURI>sip:cms@example.org</mcpttURI></mcptt-request-uri>` +
		`<mcptt-client-id type="Normal"><mcpttString>urn:uuid:00000000-0000-4000-8000-000000000001</mcpttString></mcptt-client-id>` +
		`</mcptt-Params></mcpttinfo>`
	return "multipart/mixed;boundary=part", "--part\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n" + info +
		"\r\n--part\r\nContent-Type: application/resource-lists+xml\r\n\r\n" + list + "\r\n--part--\r\n"
}

// MCOPEntries are those that MCOP subscribes to: two collections and a document, relative and unescaped.
func MCOPEntries(ueID, user string) []string {
	return []string{
		"org.3gpp.mcptt.ue-config/users/" + ueID + "/",
		"org.3gpp.mcptt.user-profile/users/" + user + "/",
		"org.3gpp.mcptt.service-config/global/service-config.xml",
	}
}
