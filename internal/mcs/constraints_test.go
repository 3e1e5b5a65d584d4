package mcs

import (
	"maps"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"mcprov/internal/schema"
)

// The limits and phrases in this file are those of TS 24.484 7.2.2.6, 8.2.2.6 and 9.2.2.6.

func TestTimerAndCounterLimits(t *testing.T) {
	draft := map[string]int{
		"T100": 255, "T101": 255, "T103": 255, "T104": 255, "T132": 255,
		"TFG1": 65535, "TFG2": 65535, "TFG3": 65535, "TFG4": 60, "TFG5": 255, "TFG11": 255, "TFG12": 255, "TFG13": 255,
		"TFP1": 65535, "TFP2": 60, "TFP3": 65535, "TFP4": 65535, "TFP5": 600, "TFP6": 65535, "TFP7": 255,
		"TFB1": 600, "TFB2": 10, "TFB3": 60,
		"T201": 255, "T203": 255, "T204": 255, "T205": 255, "T230": 255, "T233": 255, "TFE1": 60, "TFE2": 10,
		"CFP1": 255, "CFP3": 255, "CFP4": 255, "CFP6": 255, "CFG11": 255, "CFG12": 255, "C201": 255, "C204": 255, "C205": 255,
	}
	published := maps.Clone(draft)
	maps.Copy(published, map[string]int{"TFG11": 65535, "TFG12": 65535, "T201": 65535, "TFE1": 65535, "TFG14": 255})

	for edition, limits := range map[string]map[string]int{"draft": draft, "published": published} {
		text := sampleText(t, UEInit, edition)
		for name, limit := range limits {
			t.Run(edition+"/"+name, func(t *testing.T) {
				phrase := "syntactically incorrect timer value: " + name
				if name[0] == 'C' {
					phrase = "syntactically incorrect counter value: " + name
				}
				for _, good := range []string{"0", strconv.Itoa(limit)} {
					if errs := read(set(t, text, name, good)).Problems.Errors(); errs != nil {
						t.Errorf("%s: %+v", good, errs)
					}
				}
				for _, bad := range []string{"-1", strconv.Itoa(limit + 1), "1.5", "", "99999999999999999999"} {
					wantError(t, read(set(t, text, name, bad)), phrase)
				}
			})
		}
	}
}

func TestValues(t *testing.T) {
	type values = []string
	var (
		initial, ptt, video, configs = []Kind{UEInit}, []Kind{MCPTTUE}, []Kind{MCVideoUE}, []Kind{MCPTTUE, MCVideoUE}

		goodURIs  = values{"https://a.example.org:65535/p?q#f", "sip:a@example.org;transport=tls", "https://[2001:db8::1]/", "http://localhost"}
		oddURIs   = values{"kms.example.org", "kms.example.org:8443/v1", "sip:a@[2001:db8::1]"}
		badURIs   = values{"", "kms", "not a uri", "https://", "https:/a", "https://a b", "https://a:65536", "https://a:b", "sip:", "sip:100%", "https://[1]", "/path"}
		goodGroup = values{"sip:g@example.org", "SIPS:g@example.org", "tel:+15550100"}
		badGroup  = values{"", "g@example.org", "https://example.org/g", "sip:", "sip:a b@example.org"}
		goodFlags = values{"true", "false", "1", " 0 "}
		badFlags  = values{"", "TRUE", "yes", "2"}
		label     = strings.Repeat("a", 63)
		longest   = label + "." + label + "." + label + "." + label[:61]
	)
	const incorrect = "syntactically incorrect "
	for _, c := range []struct {
		kinds               []Kind
		target, phrase      string // a phrase that ends in ": " is followed by the value
		good, doubtful, bad values
	}{
		{UEKinds, "mc@domain", incorrect + "domain name", values{"Example.ORG", "localhost", label + ".org", longest}, nil,
			values{"", "a b.org", "-a.org", "a-.org", "a..org", "a_b.org", "https://example.org", label + "a.org", longest + "a"}},
		{UEKinds, "Instance-ID-URN", incorrect + "Instance ID URN: ", values{"urn:gsma:imei:90420156-025763-0", "URN:UUID:F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6"}, nil,
			values{"904201560257630", "urn:gsma:imei:9042015-025763-0", "urn:uuid:f81d4fae", "f81d4fae-7dec-11d0-a765-00a0c91e6bf6", "urn:isbn:1"}},
		{UEKinds, "TAC", incorrect + "Type Allocation Code: ", values{"00000000", "99999999"}, nil, values{"1234567", "123456789", "-1.5", "+1234567", "١٢٣٤٥٦٧٨"}},
		{UEKinds, "SNR", incorrect + "Serial Number: ", values{"000000", "999999"}, nil, values{"12345", "1234567", "12345a"}},
		{UEKinds, "Low-SNR", incorrect + "Serial Number range: ", values{"000000", "100499"}, nil, values{"12345", "0000001", "100500"}},
		{UEKinds, "High-SNR", incorrect + "Serial Number range: ", values{"100000", "999999"}, nil, values{"99999", "1000000"}},

		{initial, "Default-user-profile@User-ID", incorrect + "User ID URI", goodURIs, nil, append(values{"a@example.org", "example.org"}, badURIs...)},
		{initial, "Default-user-profile@user-profile-index", "", values{"0", "255"}, values{"-1", "256", "first"}, nil},
		{initial, "idms-auth-endpoint", incorrect + "identity management server URI", goodURIs, oddURIs, badURIs},
		{initial, "idms-token-endpoint", incorrect + "identity management server URI", goodURIs, oddURIs, badURIs},
		{initial, "gms", incorrect + "group management server URI", goodURIs, oddURIs, badURIs},
		{initial, "cms", incorrect + "configuration management server URI", goodURIs, oddURIs, badURIs},
		{initial, "kms", incorrect + "key management server URI", goodURIs, oddURIs, badURIs},
		{initial, "GMS-URI", incorrect + "GMS-URI", goodURIs, oddURIs, badURIs},
		{initial, "http-proxy", "", values{""}, values{"not a uri", "https://user:pw@proxy.example.org"}, nil},
		{initial, "HPLMN@PLMN", incorrect + "HPLMN value", values{"26201", "310260"}, values{"001-01"}, values{"", "1234", "1234567", "abcde"}},
		{initial, "VPLMN@PLMN", incorrect + "VPLMN value: ", values{"26201", "310260"}, values{"001-001"}, values{"1234", "1234567", "00-101"}},
		{initial, "integrity-protection-enabled", "", goodFlags, nil, badFlags},
		{initial, "IPv6-Required", "", goodFlags, badFlags, nil},
		{initial, "T100", "", values{"007"}, values{"+7"}, nil},

		{ptt, "Max-Simul-Call-N10", "element value out of range", values{"1", "4"}, nil, values{"0", "5"}},
		{ptt, "Max-Simul-Call-N4", "element value out of range", values{"1", "2147483647"}, values{"2147483648", "99999999999999999999"}, values{"0", "many", "99999999999999999999x"}},
		{ptt, "Max-Simul-Trans-N5", "element value out of range", values{"1", "1000"}, nil, values{"0"}},
		{video, "Max-Simul-Call-Nc10", "", values{"1", "5"}, nil, values{"0"}},
		{video, "Max-Simul-Call-Nc4", "element value out of range", values{"1", "1000"}, nil, values{"0"}},
		{video, "Max-Simul-Trans-Nc5", "element value out of range", values{"1", "1000"}, nil, values{"0"}},
		{ptt, "MCPTT-Group-ID", "semantic error", goodGroup, nil, badGroup},
		{video, "MCVIDEO-Group-ID", "semantic error", goodGroup, nil, badGroup},
		{configs, "group-priority-hierarchy", "element value out of range", values{"0", "7"}, nil, values{"-1", "8"}},
		{configs, "Relay-Service", "element value out of range", goodFlags, nil, badFlags},
		{configs, "IPv6Preferred", "semantic error", goodFlags, nil, badFlags},
		{configs, "Relay-Service-Code", "semantic error", values{"0", "16777215", "FFFFFF", "0xffffff", strings.Repeat("10", 12)}, nil,
			values{"", "-1", "16777216", "1FFFFFF", "0x1000000", "0x", strings.Repeat("1", 23), strings.Repeat("1", 25)}},
	} {
		for _, kind := range c.kinds {
			t.Run(kind.String()+"/"+c.target, func(t *testing.T) {
				text := sampleText(t, kind, "published")
				for _, v := range c.good {
					wantWarnings(t, read(set(t, text, c.target, v)))
				}
				for _, v := range c.doubtful {
					if ps := read(set(t, text, c.target, v)).Problems; len(ps) != 1 || ps[0].Severity != schema.Warning {
						t.Errorf("%q: got %+v, want one warning", v, ps)
					}
				}
				for _, v := range c.bad {
					phrase := c.phrase
					if strings.HasSuffix(phrase, ": ") {
						phrase += v
					}
					t.Run(v, func(t *testing.T) { wantError(t, read(set(t, text, c.target, v)), phrase) })
				}
			})
		}
	}
}

func TestDraftIdentityServer(t *testing.T) {
	wantError(t, read(set(t, sampleText(t, UEInit, "draft"), "idms", "no uri")), "syntactically incorrect identity management server URI")
}

func TestPlace(t *testing.T) {
	for i, kind := range UEKinds {
		text := []byte(sampleText(t, kind, "published"))
		wantWarnings(t, Read(text, Options{Kind: kind, Domains: []string{"example.net", "EXAMPLE.org"}, XUI: "sip:admin@example.org"}))
		wantError(t, Read(text, Options{Domains: []string{"example.net"}}), "unknown domain name")
		wantError(t, Read(text, Options{Domains: []string{}}), "unknown domain name")
		wantError(t, Read(text, Options{XUI: "sip:other@example.org"}), "invalid XUI")
		wantError(t, Read(text, Options{Kind: UEKinds[(i+1)%3]}), "invalid application id used")

		malformed := set(t, string(text), "mc@domain", "a b")
		wantError(t, Read([]byte(malformed), Options{Domains: []string{"example.org"}}), "syntactically incorrect domain name")
		unowned := edit(t, string(text), ` XUI-URI="[^"]*"`, "")
		wantWarnings(t, Read([]byte(unowned), Options{XUI: "sip:other@example.org"}))
	}
}

func TestAllProblemsInOnePass(t *testing.T) {
	text := set(t, set(t, sampleText(t, UEInit, "published"), "T101", "300"), "VPLMN@PLMN", "12")
	lineOf := func(s string) int { return 1 + strings.Count(text[:strings.Index(text, s)], "\n") }
	want := schema.Problems{{
		Severity: "error", Code: "invalid-value", Line: lineOf("<T101>"), Path: "/mcptt-UE-initial-configuration/on-network/Timers/T101", Value: "300",
		Phrase: "syntactically incorrect timer value: T101", Message: "T101 is 300; it must be 0 to 255 seconds", Element: "constraint-failure",
	}, {
		Severity: "error", Code: "invalid-value", Line: lineOf("<VPLMN"), Path: "/mcptt-UE-initial-configuration/on-network/HPLMN/VPLMN[1]/@PLMN", Value: "12",
		Phrase: "syntactically incorrect VPLMN value: 12", Message: "PLMN is 12; it must be 5 or 6 digits, the MCC and then the MNC", Element: "constraint-failure",
	}}
	d := read(text)
	if !reflect.DeepEqual(d.Problems, want) {
		t.Errorf("got  %+v\nwant %+v", d.Problems, want)
	}
	// A stored document must load even when the rules refuse it.
	wantLeaves(t, d, map[string]string{"OnNetwork/Timers/T101": "300", "OnNetwork/Timers/T103": "13"})
	if len(d.Claims) != 6 || !strings.Contains(string(d.Copy), "<T101>300</T101>") {
		t.Errorf("claims %v, copy %s", d.Claims, d.Copy)
	}
}
