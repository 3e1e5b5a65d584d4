package mo_test

import (
	"bytes"
	"strings"
	"testing"

	"mcprov/internal/testenv"
	"mcprov/mo"
)

func branch(name string, children ...*mo.DDFNode) *mo.DDFNode {
	return &mo.DDFNode{Name: name, Format: mo.Interior, Occurrence: mo.One, Children: children}
}

func field(name string, f mo.Format) *mo.DDFNode {
	return &mo.DDFNode{Name: name, Format: f, Occurrence: mo.One, Type: "text/plain", Access: mo.AccessGet | mo.AccessReplace}
}

func description() *mo.DDF {
	entry := branch("", field("GroupID", mo.Chr), field("Priority", mo.Int))
	entry.Occurrence, entry.Limit, entry.Access = mo.ZeroOrN, 8, mo.AccessAdd|mo.AccessCopy|mo.AccessDelete|mo.AccessExec
	name := field("Name", mo.Chr)
	name.Occurrence, name.Default, name.Title, name.Description = mo.ZeroOrOne, "none", "Name", `Shown <to> "users" & others`
	root := branch("Radio", name, branch("Timers", field("T100", mo.Int), field("T101", mo.Int)), branch("Groups", entry), field("RelayService", mo.Bool))
	root.Path, root.Type = "./MC", "urn:example:radio:1.0"
	return &mo.DDF{Manufacturer: "Example", Model: "R1", Nodes: []*mo.DDFNode{root}}
}

func parseDDF(t testing.TB, data []byte) *mo.DDF {
	t.Helper()
	d, err := mo.ParseDDF(data)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestADDFSurvivesXML(t *testing.T) {
	same(t, parseDDF(t, description().XML()), description())
}

func TestDDFIsValidByTheDTD(t *testing.T) {
	validByTheDTD(t, description().XML(), (&mo.DDF{Nodes: []*mo.DDFNode{{}}}).XML())
}

func count(nodes []*mo.DDFNode) int {
	n := len(nodes)
	for _, node := range nodes {
		n += count(node.Children)
	}
	return n
}

func TestAndroidsDDF(t *testing.T) {
	data := testenv.ReadConformance(t, "omadm/aosp-syncmldm.ddf")
	android := parseDDF(t, data)
	same(t, count(android.Nodes), bytes.Count(data, []byte("<Node>")))
	same(t, android.Nodes[0].Children[0].Children[0], field("BC10", mo.Int))
	validByTheDTD(t, android.XML())

	devInfo := branch("Info")
	for name := range strings.FieldsSeq("DevId Man Mod DmV Lang") {
		devInfo.Children = append(devInfo.Children, field(name, mo.Chr))
	}
	same(t, mo.CompareDDF(&mo.DDF{Nodes: []*mo.DDFNode{devInfo}}, android)[0].Theirs, "./DevInfo")
	same(t, mo.CompareDDF(android, android)[0].Differences, []mo.DDFDifference{})
}

func TestADDFInTheStyleOf3GPP(t *testing.T) {
	d := parseDDF(t, []byte(`<?xml version="1.0" encoding="UTF-8"?>
		<!DOCTYPE MgmtTree PUBLIC "-//OMA//DTD-DM-DDF 1.2//EN" "dm_ddf-v1_2.dtd">
		<MgmtTree> <VerDTD>1.2</VerDTD>
		<Node> <NodeName/>
			<DFProperties> <AccessType><Get/></AccessType> <DFFormat><node/></DFFormat>
				<Occurrence><OneOrMore/></Occurrence> <Scope><Permanent/></Scope>
				<DFType><DDFName>
					urn:example:radio:1.0
				</DDFName></DFType>
			</DFProperties>
			<!-- a placeholder spelled out, and no properties -->
			<Node> <NodeName>&lt;X&gt;</NodeName> <Node><NodeName> ID </NodeName></Node> </Node>
		</Node> </MgmtTree>`))
	want := branch("", branch("", &mo.DDFNode{Name: "ID", Format: mo.Chr, Occurrence: mo.One}))
	want.Occurrence, want.Access, want.Type = mo.OneOrMore, mo.AccessGet, "urn:example:radio:1.0"
	same(t, d.Nodes, []*mo.DDFNode{want})
}

func TestABadDDFIsRefused(t *testing.T) {
	spoil := func(old, with string) []byte { return bytes.Replace(description().XML(), []byte(old), []byte(with), 1) }
	for want, doc := range map[string][]byte{
		`"Radio/Timers/T100": "integer" is not a DM format`: spoil("<int/>", "<integer/>"),
		`"Radio/Name": "Maybe" is not a DM occurrence`:      spoil("<ZeroOrOne/>", "<Maybe/>"),
		`"Radio/Groups/<x>": ZeroOrN is "many"`:             spoil(">8<", ">many<"),
		"looks like TNDS":                                   radio().TNDS(),
		"more than 256 deep":                                []byte(badTNDS["more than 256 deep"]),
	} {
		_, err := mo.ParseDDF(doc)
		refused(t, err, want)
	}
}

func TestCompareDDF(t *testing.T) {
	const name, timers, groups, relay = 0, 1, 2, 3
	for _, c := range []struct {
		edit func(root *mo.DDFNode)
		want []string
	}{
		{func(r *mo.DDFNode) { r.Name, r.Occurrence = "", mo.OneOrMore }, nil},
		{func(r *mo.DDFNode) { r.Children[name], r.Children[relay] = r.Children[relay], r.Children[name] }, nil},
		{func(r *mo.DDFNode) { r.Type = "urn:example:radio:2.0" }, []string{".: type is urn:example:radio:1.0 in ours, urn:example:radio:2.0 in theirs"}},
		{func(r *mo.DDFNode) { r.Children[groups].Children[0].Limit = 4 }, []string{"Groups/<x>: occurrence is ZeroOrN(8) in ours, ZeroOrN(4) in theirs"}},
		{func(r *mo.DDFNode) { r.Children[relay].Name = "OfferRelayService" }, []string{"RelayService: probably renamed; theirs is OfferRelayService"}},
		{func(r *mo.DDFNode) { r.Children[relay].Name = "IPv6" }, []string{"RelayService: only in ours", "IPv6: only in theirs"}},
		{func(r *mo.DDFNode) { r.Children = append(r.Children, branch("Ext", field("A", mo.Chr))) }, []string{"Ext: only in theirs"}},
		{
			func(r *mo.DDFNode) { r.Children[timers].Name, r.Children[timers].Children[1].Format = "Clock", mo.Chr },
			[]string{"Timers: probably renamed; theirs is Clock", "Timers/T101: format is int in ours, chr in theirs"},
		},
		{
			func(r *mo.DDFNode) { r.Children[timers] = field("T100", mo.Int) },
			[]string{"Timers/T100: probably moved; theirs is T100", "Timers: only in ours"},
		},
	} {
		theirs := description()
		c.edit(theirs.Nodes[0])
		var got []string
		for _, d := range mo.CompareDDF(description(), theirs)[0].Differences {
			got = append(got, d.String())
		}
		same(t, got, c.want)
	}
}

func TestCompareDDFFindsTheObject(t *testing.T) {
	lookalike := func() *mo.DDFNode { return branch("Lookalike", description().Nodes[0].Children...) }
	identified := branch("", field("Other", mo.Chr))
	identified.Type = "URN:example:radio:1.0"
	for want, vendor := range map[string]*mo.DDFNode{
		"./Vendor/<x>":           branch("Vendor", lookalike(), identified),
		"./Vendor/Lookalike":     branch("Vendor", branch("Mail", field("Name", mo.Chr)), lookalike()),
		"./Vendor/Lookalike/<x>": branch("Vendor", branch("Lookalike", branch("", lookalike().Children...))),
		"":                       branch("Vendor", field("Server", mo.Chr), field("Name", mo.Chr)),
	} {
		vendor.Path = "./"
		same(t, mo.CompareDDF(description(), &mo.DDF{Nodes: []*mo.DDFNode{vendor}})[0].Theirs, want)
	}
}

func FuzzParseDDF(f *testing.F) {
	f.Add(description().XML())
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := mo.ParseDDF(data)
		if err != nil {
			return
		}
		mo.CompareDDF(description(), d)
		same(t, count(parseDDF(t, d.XML()).Nodes), count(d.Nodes))
	})
}
