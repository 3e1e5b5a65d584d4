package mo_test

import (
	"encoding/json"
	"fmt"
	"log"

	"mcprov/mo"
)

func radio() *mo.Tree {
	t := mo.New("Radio", "urn:example:radio:1.0")
	for _, l := range []mo.Leaf{
		{Path: "Name", Format: mo.Chr, Value: "Fire & Rescue"},
		{Path: "Timers/T100", Format: mo.Int, Value: "2"},
	} {
		if err := t.Set(l.Path, l.Format, l.Value); err != nil {
			log.Fatal(err)
		}
	}
	return t
}

func Example() {
	t := radio()
	fmt.Print(t)
	fmt.Println(t.Find("Timers/T100").Value)
	// Output:
	// Radio (urn:example:radio:1.0)
	// ├── Name = Fire & Rescue
	// └── Timers
	//     └── T100 = 2
	// 2
}

func ExampleDiff() {
	before := radio()
	after := before.Clone()
	after.Find("Timers/T100").Value = "5"
	for _, c := range mo.Diff(before, after) {
		fmt.Println(c.Op, c.Path, c.Old, "to", c.New)
	}
	// Output: changed Timers/T100 2 to 5
}

func ExampleTree_TNDS() {
	t := mo.New("Radio", "urn:example:radio:1.0")
	if err := t.Set("Name", mo.Chr, `"Fire" & Rescue's`); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", t.TNDS())
	// Output: <MgmtTree><VerDTD>1.2</VerDTD><Node><NodeName>Radio</NodeName><RTProperties><Format><node/></Format><Type><DDFName>urn:example:radio:1.0</DDFName></Type></RTProperties><Node><NodeName>Name</NodeName><Value>"Fire" &amp; Rescue's</Value></Node></Node></MgmtTree>
}

func ExampleParseTNDS() {
	t, err := mo.ParseTNDS(radio().TNDS())
	if err != nil {
		log.Fatal(err)
	}
	for _, l := range t.Leaves() {
		fmt.Println(l.Path, l.Format, l.Value)
	}
	// Output:
	// Name chr Fire & Rescue
	// Timers/T100 int 2
}

func ExampleTree_UnmarshalJSON() {
	answer := `{"type": "urn:example:radio:1.0", "leaves": [{"path": "Timers/T100", "format": "int", "value": "2"}]}`
	t := mo.New("Radio", "")
	if err := json.Unmarshal([]byte(answer), t); err != nil {
		log.Fatal(err)
	}
	fmt.Print(t)
	// Output:
	// Radio (urn:example:radio:1.0)
	// └── Timers
	//     └── T100 = 2
}

func ExampleCompareDDF() {
	describe := func(relay string, timer mo.Format) *mo.DDF {
		return &mo.DDF{Nodes: []*mo.DDFNode{{
			Name: "Radio", Format: mo.Interior, Type: "urn:example:radio:1.0",
			Children: []*mo.DDFNode{{Name: relay, Format: mo.Bool}, {Name: "T100", Format: timer}},
		}}}
	}
	vendors, err := mo.ParseDDF(describe("OfferRelayService", mo.Chr).XML())
	if err != nil {
		log.Fatal(err)
	}
	for _, d := range mo.CompareDDF(describe("RelayService", mo.Int), vendors)[0].Differences {
		fmt.Println(d)
	}
	// Output:
	// RelayService: probably renamed; theirs is OfferRelayService
	// T100: format is int in ours, chr in theirs
}
