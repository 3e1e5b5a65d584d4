package mcs

import (
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"mcprov/internal/schema"
)

const (
	dnsLabel = `[A-Za-z0-9]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?`

	// RFC 3986, with the characters beyond ASCII that xs:anyURI allows.
	uriChar      = `([\w.~!$&'()*+,;=-]|%[0-9A-Fa-f]{2}|[^\x00-\x7F\p{Z}\p{C}])`
	uriAuthority = `//((` + uriChar + `|:)*@)?(?P<host>\[[0-9A-Fa-f:.]+\]|` + uriChar + `+)(:(?P<port>\d{1,5}))?`
	uriPath      = `(` + uriChar + `|[:@/])*`
	uriTail      = `(\?(` + uriChar + `|[:@/?])*)?(#(` + uriChar + `|[:@/?])*)?`
	uriScheme    = `[A-Za-z][A-Za-z0-9+.-]*`
)

var (
	domainSyntax = regexp.MustCompile(`^` + dnsLabel + `(\.` + dnsLabel + `)*$`)
	uriSyntax    = regexp.MustCompile(`^(?P<scheme>` + uriScheme + `):(` + uriAuthority + `(/` + uriPath + `)?|/?(` + uriChar + `|[:@])` + uriPath + `)` + uriTail + `$`)
	bareHost     = regexp.MustCompile(`^` + dnsLabel + `(\.` + dnsLabel + `)+(:\d{1,5})?(/` + uriPath + `)?$`)
	sipWithIPv6  = regexp.MustCompile(`^(?i:sips?):([^\[\]]*@)?(\[[0-9A-Fa-f:.]+\])`)
	groupScheme  = regexp.MustCompile(`^(?i:sips?|tel):`)
	plmnSyntax   = regexp.MustCompile(`^(\d{3})([- ]?)(\d{2,3})$`)
	relayCodeHex = regexp.MustCompile(`^((0[xX])?[0-9A-Fa-f]{1,6}|[01]{24})$`)
)

var (
	domainName = schema.Chr(func(text string) schema.Reading {
		if len(text) > 253 || !domainSyntax.MatchString(text) {
			return schema.Refuse("be a domain name such as example.org")
		}
		return schema.Accept(text)
	})

	absoluteURI = schema.Chr(readURI)

	serverURI = schema.Chr(func(text string) schema.Reading {
		if bareHost.MatchString(text) {
			return schema.Tolerate(text, "be a URI with a scheme such as https://, not a bare host name")
		}
		return readURI(text)
	})

	// hostOrURI is for an xs:anyURI that is meant to hold a host name.
	hostOrURI = schema.Chr(func(text string) schema.Reading {
		if domainSyntax.MatchString(text) || bareHost.MatchString(text) || readURI(text).Want == "" {
			return schema.Accept(text)
		}
		return schema.Tolerate(text, "be a host name such as notify.example.org")
	})

	// These are for numbers that need not fit the 32 bits of an MO's int.
	anyCount    = schema.Unbounded(0)
	anyPositive = schema.Unbounded(1)

	groupID = schema.Chr(func(text string) schema.Reading {
		if !groupScheme.MatchString(text) {
			return schema.Refuse("be a sip, sips or tel URI such as sip:dispatch@example.org")
		}
		return readURI(text)
	})

	// TS 23.003 12.1
	plmn = schema.Chr(func(text string) schema.Reading {
		m := plmnSyntax.FindStringSubmatch(text)
		switch {
		case m == nil:
			return schema.Refuse("be 5 or 6 digits, the MCC and then the MNC")
		case m[2] != "":
			return schema.Tolerate(m[1]+m[3], "be digits alone, "+m[1]+m[3]+", which devices get")
		}
		return schema.Accept(text)
	})

	// TS 24.333 gives the code 24 bits and no notation.
	relayServiceCode = schema.Chr(func(text string) schema.Reading {
		if _, err := strconv.ParseUint(text, 10, 24); err != nil && !relayCodeHex.MatchString(text) {
			return schema.Refuse("be 24 bits: 0 to 16777215, up to six hex digits, or 24 binary digits")
		}
		return schema.Accept(text)
	})
)

func readURI(text string) schema.Reading {
	plain, bracketed := text, false
	if m := sipWithIPv6.FindStringSubmatchIndex(text); m != nil && isIPv6(text[m[4]:m[5]]) {
		plain, bracketed = text[:m[4]]+"host"+text[m[5]:], true
	}
	m := uriSyntax.FindStringSubmatch(plain)
	if m == nil {
		return schema.Refuse("be an absolute URI without spaces, such as https://mc.example.org or sip:name@example.org")
	}
	scheme, host := strings.ToLower(m[uriSyntax.SubexpIndex("scheme")]), m[uriSyntax.SubexpIndex("host")]
	port, _ := strconv.Atoi(m[uriSyntax.SubexpIndex("port")])
	switch {
	case host == "" && (scheme == "http" || scheme == "https"):
		return schema.Refuse("name a host after " + scheme + "://")
	case strings.HasPrefix(host, "[") && !isIPv6(host):
		return schema.Refuse("have an IPv6 address between its brackets")
	case port > 65535:
		return schema.Refuse("have a port of at most 65535")
	case bracketed:
		// RFC 3261 allows the brackets; RFC 3986, and so xs:anyURI, does not.
		return schema.Tolerate(text, "name its host, since schema validators reject an IPv6 address in a SIP URI")
	}
	return schema.Accept(text)
}

func isIPv6(bracketed string) bool {
	addr, err := netip.ParseAddr(strings.Trim(bracketed, "[]"))
	return err == nil && addr.Is6()
}

// narrowed returns a type that warns of those values of another for which a further rule does not hold.
// Want completes "it should …". What devices get is the same as with the other type.
func narrowed(t *schema.Type, want string, holds func(text string) bool) *schema.Type {
	narrow := *t
	narrow.Read = func(text string) schema.Reading {
		r := t.Read(text)
		if r.Want == "" && !holds(r.Text) {
			r.Want, r.Tolerated = want, true
		}
		return r
	}
	return &narrow
}

func within(t *schema.Type) func(text string) bool {
	return func(text string) bool { return t.Read(text).Want == "" }
}
