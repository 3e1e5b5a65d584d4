package schema

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

const policy = "urn:example:policy"

// minutes is a type whose leaf differs from its text, and whose faults have their own phrase.
var minutes = &Type{Format: mo.Int, Unit: "seconds", Read: func(text string) Reading {
	var n int
	if _, err := fmt.Sscanf(text, "PT%dM", &n); err != nil {
		return Reading{Want: "be a duration", Phrase: "bad duration"}
	}
	return Reading{Text: text, Leaf: fmt.Sprint(60 * n)}
}}

// toy uses each part of the vocabulary.
var toy = &Table{
	Namespace: "urn:example:toy", Prefixes: map[string]string{policy: "cp"},
	IgnoreUnknown: true, Repeated: Verdict{Phrase: "duplicate: {name}"},
	Root: Row{Name: "toy", Rows: []Row{
		{Name: "calls", Occurs: Optional, MO: "Common/Calls", Rows: []Row{
			{Form: Choice, Rows: []Row{
				{Name: "user", Occurs: Many, Type: String, MO: "List/<x>/ID"},
				{Name: "peer", Occurs: Many, Type: String, MO: "List/<x>/Peer"},
			}},
			{Name: "hang", Type: minutes, MO: "../Hang"},
			{Name: "for-servers", Occurs: Optional, Type: String},
			{Name: AnyExt, Occurs: Optional, Rows: []Row{{Form: Choice, Occurs: Many, Rows: []Row{
				{Name: "depth", Occurs: Optional, Lax: true, Type: Int(1, 9, ""), MO: "Depth"},
				{Form: Anything},
			}}}},
		}},
		{Form: OneOf, Occurs: Optional, Rows: []Row{
			{Name: "corner", Occurs: Occurs{0, 2}},
			{Name: "arc", Occurs: Optional},
		}},
		{Name: "rule", Space: policy, Occurs: Many, Check: func(n *Node) { n.Unmapped = n.Attr("for") != nil },
			Attrs: []Row{{Name: "for", Occurs: Optional, Type: String}}, Rows: []Row{
				{Name: "allow-call", Occurs: Optional, Type: Bool, MO: "/Common/Calls/Allowed", Default: "false", Grants: true},
				{Form: Foreign},
			}},
	}},
}

func readToy(t *testing.T, content string) (problems Problems, copy string, leaves []string) {
	t.Helper()
	doc, err := xmldoc.Parse([]byte(`<toy xmlns="urn:example:toy" xmlns:p="` + policy + `">` + content + `</toy>`))
	if err != nil {
		t.Fatal(err)
	}
	root, tree := Load(doc), mo.New("toy", "")
	toy.Check(root)
	toy.Render(root, tree)
	text, _ := toy.Copy(root)
	for _, leaf := range tree.Leaves() {
		leaves = append(leaves, leaf.Path+"="+leaf.Value)
	}
	return root.Problems(), string(text), leaves
}

func TestRender(t *testing.T) {
	problems, copy, leaves := readToy(t, `<calls><user>a</user><peer>b</peer><user>c</user><hang>PT2M</hang>
		<for-servers>s</for-servers><anyExt><new>n</new><depth>03</depth></anyExt></calls><p:rule><allow-new>1</allow-new></p:rule>`)
	want := []string{
		"Common/Calls/List/1/ID=a", "Common/Calls/List/2/Peer=b", "Common/Calls/List/3/ID=c", "Common/Calls/Depth=3",
		"Common/Calls/Allowed=false", "Common/Hang=120", "Ext/calls/new=n", "Ext/rule/allow-new=1",
	}
	if len(problems) != 2 || problems[0].Path != "/toy/calls/anyExt/new" || problems[1].Path != "/toy/rule/allow-new" || !slices.Equal(leaves, want) {
		t.Errorf("problems %v, leaves %v", problems, leaves)
	}
	for _, part := range []string{`xmlns:cp="urn:example:policy"`, "<hang>PT2M</hang><for-servers>s<", "<cp:rule><allow-new>"} {
		if !strings.Contains(copy, part) {
			t.Errorf("%s lacks %s", copy, part)
		}
	}
}

func TestAnyRuleGrants(t *testing.T) {
	const yes, no = "<p:rule><allow-call>1</allow-call></p:rule>", "<p:rule><allow-call>0</allow-call></p:rule>"
	for rules, want := range map[string]string{
		"": "false", no: "false", yes + no: "true", no + yes: "true",
		`<p:rule for="others"><allow-call>1</allow-call></p:rule>`: "false",
	} {
		if _, _, leaves := readToy(t, rules); !slices.Equal(leaves, []string{"Common/Calls/Allowed=" + want}) {
			t.Errorf("%s gives %v", rules, leaves)
		}
	}
}

func TestVerdicts(t *testing.T) {
	const user, hang = "<user>a</user>", "<hang>PT1M</hang>"
	for content, want := range map[string]string{
		"<calls>" + user + "<hang>1</hang></calls>":                           "error invalid-value bad duration",
		"<calls>" + user + hang + hang + "</calls>":                           "error repeated-element duplicate: hang",
		"<calls>" + hang + "</calls>":                                         "error missing-element ",
		"<calls>" + hang + user + user + "</calls>":                           "error wrong-order ",
		"<calls>" + user + hang + "<anyExt><depth>0</depth></anyExt></calls>": "warning invalid-value ",
		"<corner/><corner/><corner/>":                                         "error repeated-element duplicate: corner",
		"<corner/><arc/>":                                                     "error exclusive-elements ",
		"<novelty/>":                                                          "warning unknown-element ",
	} {
		problems, copy, _ := readToy(t, content)
		if len(problems) != 1 || fmt.Sprint(problems[0].Severity, " ", problems[0].Code, " ", problems[0].Phrase) != want {
			t.Errorf("%s: got %+v, want %s", content, problems, want)
		}
		if strings.Contains(copy, "novelty") {
			t.Errorf("an ignored element is in %s", copy)
		}
	}
}

func TestDescribe(t *testing.T) {
	var got []string
	var flatten func(at string, nodes []*mo.DDFNode)
	flatten = func(at string, nodes []*mo.DDFNode) {
		for _, n := range nodes {
			got = append(got, strings.TrimSpace(fmt.Sprint(at, n.Name, " ", n.Format, " ", n.Occurrence, " ", n.Default)))
			flatten(at+n.Name+"/", n.Children)
		}
	}
	flatten("", Describe(toy))
	want := []string{
		"Common node One", "Common/Calls node One", "Common/Calls/List node ZeroOrOne", "Common/Calls/List/ node ZeroOrMore",
		"Common/Calls/List//ID chr ZeroOrOne", "Common/Calls/List//Peer chr ZeroOrOne", "Common/Calls/Depth int ZeroOrOne",
		"Common/Calls/Allowed bool One false", "Common/Hang int ZeroOrOne", "Ext node ZeroOrOne",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}
