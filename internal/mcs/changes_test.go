package mcs

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"mcprov/mo"
)

func wantChanges(t *testing.T, before, after *Document, want ...string) {
	t.Helper()
	var got []string
	for _, c := range Changes(before, after) {
		where := "leaf"
		if c.XMLOnly {
			where = "xml"
		}
		got = append(got, fmt.Sprintf("%s %s %s %s>%s", where, c.Op, c.Path, c.Old, c.New))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n\t%s\nwant\n\t%s", strings.Join(got, "\n\t"), strings.Join(want, "\n\t"))
	}
}

func TestChanges(t *testing.T) {
	initial := func(content string) string {
		return `<mcptt-UE-initial-configuration xmlns="urn:3gpp:mcptt:mcpttUEinitConfig:1.0" domain="example.org">` + content + `</mcptt-UE-initial-configuration>`
	}
	service := func(content string) string {
		return `<service-configuration-info xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0"><service-configuration-params domain="example.org">` +
			content + `</service-configuration-params></service-configuration-info>`
	}
	profile := func(content string) string {
		return `<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
			XUI-URI="sip:ann@example.org" user-profile-index="0">` + content + `</mcptt-user-profile>`
	}
	// rules has a rule for each word, which says whether the user may regroup.
	rules := func(words string) string {
		var all strings.Builder
		for i, word := range strings.Fields(words) {
			fmt.Fprintf(&all, `<cp:rule id="r%d"><cp:actions><allow-regroup>%s</allow-regroup></cp:actions></cp:rule>`, i, word)
		}
		return profile("<cp:ruleset>" + all.String() + "</cp:ruleset>")
	}
	extension := func(content string) string { return initial("<anyExt>" + content + "</anyExt>") }
	hangTime := func(network string) func(string) string {
		return func(text string) string {
			return service(fmt.Sprintf("<%s><private-call><hang-time>%s</hang-time></private-call></%[1]s>", network, text))
		}
	}
	const params = "service-configuration-params/"
	for name, c := range map[string]struct {
		document            func(string) string
		before, after, want string // changes are separated by semicolons
	}{
		"layout":     {initial, `<name>A</name>`, "\n<!-- x --><name> A </name>", ""},
		"claims":     {initial, ``, `<mcptt-UE-id><IMEI-range><TAC>35875810</TAC></IMEI-range></mcptt-UE-id>`, ""},
		"a leaf":     {initial, `<name>A</name>`, `<name>B</name>`, "leaf changed Name A>B"},
		"xml:lang":   {initial, `<name xml:lang="en">A</name>`, `<name xml:lang="fr">A</name>`, "xml changed name/@xml:lang en>fr"},
		"a loser":    {initial, `<name>A</name><name>B</name>`, `<name>A</name><name>C</name>`, "xml changed name[2] B>C"},
		"a second":   {initial, `<name>A</name>`, `<name>A</name><name>B</name>`, "xml added name[2] >B"},
		"on-network": {hangTime("on-network"), "PT5S", "PT6S", "xml changed " + params + "on-network/private-call/hang-time PT5S>PT6S"},
		"same leaf":  {hangTime("off-network"), "PT5S", "PT5.0S", "xml changed " + params + "off-network/private-call/hang-time PT5S>PT5.0S"},
		"presence":   {profile, ``, `<Pre-selected-indication/>`, "leaf added Common/PreSelectedIndication >true"},
		"empty part": {service, `<common/><on-network/>`, `<common/>`, "xml removed " + params + "on-network >"},
		"filled":     {service, `<common/>`, `<common><min-length-alias>2</min-length-alias></common>`, "leaf added Common/MinLengthAliasID >2"},

		"a rule comes to prevail": {rules, "false false", "false true", "leaf changed OnNetwork/AllowedRegroup false>true"},
		"another rule prevails":   {rules, "true true", "false true", "xml changed ruleset/rule/actions/allow-regroup true>false"},
		"both rules": {rules, "true true", "false false",
			"leaf changed OnNetwork/AllowedRegroup true>false;xml changed ruleset/rule[2]/actions/allow-regroup true>false"},

		"an extension": {extension, `<v unit="dB">1</v>`, `<v unit="B">2</v>`, "leaf changed Ext/v/value 1>2;leaf changed Ext/v/attr-unit dB>B"},
		"namespace":    {extension, `<v xmlns="urn:a"><w/></v>`, `<v xmlns="urn:b"><w/></v>`, "xml changed anyExt/v/@xmlns urn:a>urn:b"},
		"order":        {extension, `<a/><b/><c/><d/>`, `<a/><c/><b/><d/>`, "xml changed anyExt/* b c>c b"},
		"attributes":   {extension, `<v a="1" b="2"/>`, `<v b="2" a="1"/>`, "xml changed anyExt/v/@* @a @b>@b @a"},
		"moved text":   {extension, `<v>x<w/></v>`, `<v><w/>x</v>`, "xml changed . >"},
		"a secret":     {extension, `<psk>a</psk>`, `<psk>b</psk>`, "leaf changed Ext/psk ********>********"},
		"a password": {initial, `<name/><name>https://u:a@h</name>`, `<name/><name>https://u:b@h</name>`,
			"xml changed name[2] https://u:********@h>https://u:********@h"},
	} {
		t.Run(name, func(t *testing.T) {
			want := strings.FieldsFunc(c.want, func(r rune) bool { return r == ';' })
			wantChanges(t, read(c.document(c.before)), read(c.document(c.after)), want...)
		})
	}

	d := read(initial(`<name xml:lang="en">A</name>`))
	wantChanges(t, nil, nil)
	wantChanges(t, nil, d, "leaf added Name >A", "xml added @domain >example.org", "xml added name/@xml:lang >en")
	wantChanges(t, d, nil, "leaf removed Name A>", "xml removed @domain example.org>", "xml removed name/@xml:lang en>")
	stored := *d
	stored.Tree = d.Tree.Clone()
	if err := stored.Tree.Set("Name", mo.Chr, "Stored"); err != nil {
		t.Fatal(err)
	}
	wantChanges(t, &stored, d, "leaf changed Name Stored>A")
}

func TestValuesWithTheirPaths(t *testing.T) {
	got, err := Values([]byte(`<mcptt-UE-initial-configuration xmlns="urn:3gpp:mcptt:mcpttUEinitConfig:1.0" domain="example.org">
		<mcptt-UE-id><IMEI-range><TAC>35875810</TAC></IMEI-range></mcptt-UE-id>
		<name xml:lang="en">A</name>
		<anyExt><psk>x</psk></anyExt>
	</mcptt-UE-initial-configuration>`), 0)
	want := []Value{
		{Path: "@domain", XMLPath: "@domain", XMLOnly: true, Line: 1, Text: "example.org"},
		{Path: "Name", XMLPath: "name", Line: 3, Text: "A"},
		{Path: "name/@xml:lang", XMLPath: "name/@xml:lang", XMLOnly: true, Line: 3, Text: "en"},
		{Path: "Ext/psk", XMLPath: "anyExt/psk", Line: 4, Text: "x", Secret: true},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, text := range []string{"<a", "<a/>"} {
		if _, err := Values([]byte(text), 0); err == nil {
			t.Errorf("%s has values", text)
		}
	}
}

func TestEachValueHasAPathOfItsOwn(t *testing.T) {
	for _, s := range samples(t) {
		values, err := Values([]byte(s.text), s.kind)
		if err != nil {
			t.Fatal(err)
		}
		lines := map[string]int{}
		for _, v := range values {
			if line, taken := lines[v.Path]; taken {
				t.Errorf("%s: %s is the path of lines %d and %d", s, v.Path, line, v.Line)
			}
			lines[v.Path] = v.Line
		}
		d := read(s.text)
		for path, leaf := range d.Leaves {
			if lines[path] != leaf.Line {
				t.Errorf("%s: %s is of line %d, and its leaf of line %d", s, path, lines[path], leaf.Line)
			}
		}
		// Changes reads copies, so a copy must read as its master does.
		if again := read(string(d.Copy)); !bytes.Equal(again.Copy, d.Copy) || mo.Diff(d.Tree, again.Tree) != nil {
			t.Errorf("%s: its copy reads differently", s)
		}
	}
}
