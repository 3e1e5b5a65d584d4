package provision_test

import (
	"fmt"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

var (
	admin = provisiontest.Admin
	must  = provisiontest.Must
	save  = provisiontest.Save

	forReal, dryRun = provision.WriteOptions{}, provision.WriteOptions{DryRun: true}
)

const asDefault = "(no UE-id element)"

// master returns a small mcptt-ue template. calls tells its MO from others'.
func master(domain string, calls int, ueID string) []byte {
	element := "<mcptt-UE-id>" + ueID + "</mcptt-UE-id>"
	if ueID == asDefault {
		element = ""
	}
	return fmt.Appendf(nil, `<mcptt-UE-configuration xmlns="urn:3gpp:mcptt:mcpttUEConfig:1.0" domain=%q>
%s
<common><private-call><Max-Simul-Call-N10>1</Max-Simul-Call-N10></private-call>
<MCPTT-Group-Call><Max-Simul-Call-N4>%d</Max-Simul-Call-N4><Max-Simul-Trans-N5>1</Max-Simul-Trans-N5>
<Prioritized-MCPTT-Group><MCPTT-Group-Priority><MCPTT-Group-ID>sip:all@%[1]s</MCPTT-Group-ID>
<group-priority-hierarchy>1</group-priority-hierarchy></MCPTT-Group-Priority></Prioritized-MCPTT-Group></MCPTT-Group-Call></common>
<on-network><IPv6Preferred>false</IPv6Preferred><Relay-Service>false</Relay-Service></on-network>
</mcptt-UE-configuration>`, domain, element, calls)
}

func span(tac, low, high int) string {
	return fmt.Sprintf("<IMEI-range><TAC>%08d</TAC><SNR-range><Low-SNR>%06d</Low-SNR><High-SNR>%06d</High-SNR></SNR-range></IMEI-range>", tac, low, high)
}

func starter(t *testing.T, kind mcs.Kind, domain string) []byte {
	t.Helper()
	text, err := templates.Starter(kind, domain)
	must(t, err)
	return text
}

func put(t *testing.T, s *provision.Service, name string, text []byte) (*provision.Plan, error) {
	return s.Put(t.Context(), admin, []provision.Put{{Name: name, Text: text}}, forReal)
}

func typed(template string, ranges ...string) provision.RangeEdit {
	return provision.RangeEdit{File: provision.TypedRanges(ranges, "", false), Template: template}
}

func register(t testing.TB, s *provision.Service, template string, ranges ...string) *provision.Plan {
	t.Helper()
	plan, err := s.AddRanges(t.Context(), admin, typed(template, ranges...), forReal)
	must(t, err)
	return plan
}

// gets returns "domain/name" of the mcptt-ue template that a device gets, or "".
func gets(s *provision.Service, d ueid.Device) string {
	answer, err := provisiontest.Get(s, provision.Ask{Who: admin, Device: d, Kind: mcs.MCPTTUE})
	if err != nil {
		return ""
	}
	return answer.Document.Key.Domain + "/" + answer.Document.Key.Name
}

// boots is a device's recorded request for mcptt-ue.
func boots(s *provision.Service, who auth.Principal, d ueid.Device) {
	_, _ = provisiontest.Deliver(s, provision.Ask{Who: who, Device: d, Kind: mcs.MCPTTUE})
}

func codeOf(err error) provision.Code {
	if err == nil {
		return ""
	}
	return provision.AsError(err).Code
}

func wantCode(t *testing.T, err error, want provision.Code) {
	t.Helper()
	if codeOf(err) != want {
		t.Fatalf("got %q (%v), want %q", codeOf(err), err, want)
	}
}
