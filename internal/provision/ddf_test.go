package provision_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/catalog"
	"mcprov/internal/dmnames"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store/bolt"
	"mcprov/internal/ueid"
	"mcprov/mo"
	"mcprov/templates"
)

// withNames returns a function that starts a node on one store with the demo, under some node names.
func withNames(t *testing.T) func(text string) *provision.Service {
	st, err := bolt.Open(t.TempDir())
	provisiontest.Must(t, err)
	t.Cleanup(func() { provisiontest.Must(t, st.Close()) })
	return func(text string) *provision.Service {
		names, err := dmnames.Parse("names.txt", text)
		provisiontest.Must(t, err)
		s := provisiontest.On(t, st, provision.Config{Domains: []string{templates.DemoDomain}, DMNames: names})
		fleet, err := provision.ReadFleet(templates.Demo())
		provisiontest.Must(t, err)
		_, err = s.Apply(t.Context(), provisiontest.Admin, fleet, provision.WriteOptions{})
		provisiontest.Must(t, err)
		return s
	}
}

func TestChangedNamesMakeARadioStaleAndItsOldTreeIsKnown(t *testing.T) {
	start, ask := withNames(t), provision.Ask{Who: provisiontest.Admin, Device: ueid.IMEI(35875810, 123456), Kind: mcs.UEInit}
	admit := func(s *provision.Service) *provision.DMContact {
		contact, err := s.DMContact(t.Context(), ask.Device, "")
		provisiontest.Must(t, err)
		provisiontest.Must(t, contact.Admit(t.Context(), contact.Logins[0]))
		return contact
	}
	first := start("ue-init:OnNetwork = Old")
	answer, err := first.Lookup(ask)
	provisiontest.Must(t, err)
	for format, renamed := range map[catalog.Format]bool{catalog.FormatTNDS: true, catalog.FormatWBXML: true, catalog.FormatJSON: false} {
		if body, _ := answer.Body(format, nil); bytes.Contains(body.Bytes, []byte("OnNetwork")) == renamed {
			t.Errorf("%s is %q", format, body.Bytes)
		}
	}
	contact := admit(first)
	contact.Objects[0].Record.Confirmed = answer.Served()
	provisiontest.Must(t, contact.Save(t.Context(), nil, nil))

	for names, want := range map[string]ledger.Status{
		"# the same\nue-init:OnNetwork=Old\nmcptt-ue:Name = Title": ledger.StatusCurrent,
		"ue-init:OnNetwork = New":                                  ledger.StatusStale,
		"":                                                         ledger.StatusStale,
	} {
		s := start(names)
		info, err := s.Device(t.Context(), provisiontest.Admin, ask.Device)
		provisiontest.Must(t, err)
		if had := admit(s).Objects[0].Had; info.Status != want || had.Find("Old/Timers/T100") == nil {
			t.Errorf("under %q the radio is %s, and had\n%s", names, info.Status, had)
		}
	}
}

func TestADocumentThatCollidesWithTheNamesIsRefused(t *testing.T) {
	s := withNames(t)("ue-init:Name = Ext/on-network/MCPTT-Service-Details/Other")
	fleet, err := provision.ReadFleet(templates.Demo())
	provisiontest.Must(t, err)
	for i, doc := range fleet.Documents {
		fleet.Documents[i].Text = bytes.Replace(doc.Text, []byte("</Server-URI>"), []byte("</Server-URI><anyExt><Other>1</Other></anyExt>"), 1)
	}
	_, err = s.Apply(t.Context(), provisiontest.Admin, fleet, provision.WriteOptions{})
	if err == nil || !strings.Contains(err.Error(), "names.txt:1: ") {
		t.Errorf("got %v", err)
	}
}

func TestTheDDFHasEveryNodeThatTheDemoSends(t *testing.T) {
	s := withNames(t)("ue-init:OnNetwork/HPLMN = Home/Net\nue-init:Ext/on-network = Vendor")
	var check func(at string, nodes []*mo.Node, described []*mo.DDFNode)
	check = func(at string, nodes []*mo.Node, described []*mo.DDFNode) {
		for _, n := range nodes {
			i := slices.IndexFunc(described, func(d *mo.DDFNode) bool { return (d.Name == n.Name || d.Name == "") && d.Format == n.Format })
			if i < 0 {
				t.Fatalf("%s/%s is not described", at, n.Name)
			}
			check(at+"/"+n.Name, n.Children, described[i].Children)
		}
	}
	for _, kind := range slices.DeleteFunc(slices.Clone(mcs.Kinds), func(k mcs.Kind) bool { return !k.HasMO() }) {
		answer, err := s.Lookup(provision.Ask{Who: provisiontest.Admin, Device: ueid.IMEI(35875810, 123456), Kind: kind})
		provisiontest.Must(t, err)
		ddf, err := s.DDF(t.Context(), provisiontest.Admin, kind, "")
		provisiontest.Must(t, err)
		check(kind.String(), answer.Tree().Children, ddf.Nodes[0].Children)
	}
}
