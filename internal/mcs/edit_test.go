package mcs

import (
	"strings"
	"testing"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
)

func settings(args ...string) []Setting {
	var all []Setting
	for _, arg := range args {
		path, value, hasValue := strings.Cut(arg, "=")
		all = append(all, Setting{Path: path, Value: value, Unset: !hasValue})
	}
	return all
}

func TestEditWritesOnlyWhatItMust(t *testing.T) {
	initial := func(body string) string {
		return `<mcptt-UE-initial-configuration xmlns="urn:3gpp:mcptt:mcpttUEinitConfig:1.0" domain="example.org">` + body + "</mcptt-UE-initial-configuration>"
	}
	timers := func(body string) string { return initial("<on-network><Timers>" + body + "</Timers></on-network>") }
	profile := func(body string) string {
		return `<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" XUI-URI="sip:a@example.org" user-profile-index="0">` + body + "</mcptt-user-profile>"
	}
	const policyXMLNS = ` xmlns:cp="urn:ietf:params:xml:ns:common-policy"`
	rules := func(body string) string { return profile("<cp:ruleset" + policyXMLNS + ">" + body + "</cp:ruleset>") }
	rule := func(id, actions string) string {
		return `<cp:rule id="` + id + `"><cp:actions>` + actions + "</cp:actions></cp:rule>"
	}
	group := func(index, uri string) string {
		return "\n      <entry index=\"" + index + "\">\n        <uri-entry>" + uri + "</uri-entry>\n      </entry>"
	}
	groups := func(entries string) string {
		return profile("\n  <OnNetwork>\n    <MCPTTGroupInfo>" + entries + "\n    </MCPTTGroupInfo>\n  </OnNetwork>\n")
	}
	service := func(body string) string {
		return `<service-configuration-info xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0"><service-configuration-params domain="example.org">` +
			body + "</service-configuration-params></service-configuration-info>"
	}
	for _, c := range []struct {
		name, before string
		args         []string
		after        string
	}{
		{"white space and comments stay", timers("<T100> <!-- a --> 1\n<!-- b --></T100>"), []string{"T100=7"}, timers("<T100> <!-- a --> 7\n<!-- b --></T100>")},
		{"a value in pieces", timers("<T100>1<!-- a -->0</T100>"), []string{"t100=7"}, timers("<T100>7<!-- a --></T100>")},
		{"a CDATA section", initial("<name><![CDATA[a<!-- b -->]]></name>"), []string{"Name=R&D <1>"}, initial("<name>R&amp;D &lt;1&gt;</name>")},
		{"an empty tag", initial("<name />"), []string{"Name=A"}, initial("<name >A</name>")},
		{"the same value in another spelling", timers("<T100>007</T100>"), []string{"T100=7"}, timers("<T100>007</T100>")},
		{"an attribute in single quotes", initial("<Default-user-profile User-ID='sip:a@b' user-profile-index='0'/>"), []string{"DefaultUserProfile/UserID=sip:o'hara@b"},
			initial("<Default-user-profile User-ID='sip:o&apos;hara@b' user-profile-index='0'/>")},
		{"a new attribute", initial("<name>A</name>"), []string{"name/@xml:lang=de"}, initial(`<name xml:lang="de">A</name>`)},
		{"an attribute goes", initial(`<name  xml:lang="de">A</name>`), []string{"name/@xml:lang"}, initial("<name>A</name>")},
		{"a new element in its place", timers("<T100>1</T100><T103>1</T103>"), []string{"T101=2"}, timers("<T100>1</T100><T101>2</T101><T103>1</T103>")},
		{"a new line after a remark", timers("\r\n\t<T100>1</T100> <!-- s -->\r\n"), []string{"T101=2"}, timers("\r\n\t<T100>1</T100> <!-- s -->\r\n\t<T101>2</T101>\r\n")},
		{"a new first child", timers("\n <T101>1</T101>\n"), []string{"T100=2"}, timers("\n <T100>2</T100>\n <T101>1</T101>\n")},
		{"a line goes", initial("\r\n  <name>A</name> \r\n"), []string{"Name"}, initial("\r\n")},
		{"its remark stays", initial("\n  <name>A</name><!-- why -->\n"), []string{"Name"}, initial("\n  <!-- why -->\n")},
		{"nothing to remove", initial(""), []string{"Name"}, initial("")},
		{"the author's prefix", `<p:mcptt-UE-configuration xmlns:p="urn:3gpp:mcptt:mcpttUEConfig:1.0"/>`, []string{"Name=A"},
			"<p:mcptt-UE-configuration xmlns:p=\"urn:3gpp:mcptt:mcpttUEConfig:1.0\">\n  <p:name>A</p:name>\n</p:mcptt-UE-configuration>"},
		{"an extension", initial(`<x:a xmlns:x="urn:x">1<x:b>2</x:b></x:a>`), []string{"Ext/a/value=3", "a/b=4"}, initial(`<x:a xmlns:x="urn:x">3<x:b>4</x:b></x:a>`)},
		{"a declared extension", initial("<on-network/>"), []string{"MCVideo-Service-Details/Server-URI=sip:v@b", "MCVideo-Service-Details/IPv6-Required=false"},
			initial("<on-network><anyExt><MCVideo-Service-Details><IPv6-Required>false</IPv6-Required><Server-URI>sip:v@b</Server-URI></MCVideo-Service-Details></anyExt></on-network>")},
		{"presence", profile("<Status>true</Status>"), []string{"PreSelectedIndication=true"}, profile("<Status>true</Status><Pre-selected-indication/>")},
		{"absence", profile("<Pre-selected-indication/>"), []string{"PreSelectedIndication=false"}, profile("")},
		{"a first permission", profile("<Status>true</Status>"), []string{"allow-regroup=true"},
			profile("<Status>true</Status><cp:ruleset" + policyXMLNS + ">" + rule("rule-1", "<allow-regroup>true</allow-regroup>") + "</cp:ruleset>")},
		{"a permission that two rules grant", rules(rule("a", "<allow-regroup>true</allow-regroup>") + rule("b", "<anyExt><allow-regroup>1</allow-regroup></anyExt>")),
			[]string{"AllowedRegroup=false"}, rules(rule("a", "<allow-regroup>false</allow-regroup>") + rule("b", "<anyExt><allow-regroup>false</allow-regroup></anyExt>"))},
		{"a new entry", groups(group("1", "sip:a@b")), []string{"MCPTTGroupList/2/Entry/MCPTTGroupID=sip:c@b"}, groups(group("1", "sip:a@b") + group("2", "sip:c@b"))},
		{"entries go by their old numbers", groups(group("0", "sip:a@b") + group("1", "sip:b@b") + group("2", "sip:c@b")),
			[]string{"MCPTTGroupList/1", "MCPTTGroupList/2/Entry"}, groups(group("2", "sip:c@b"))},
		{"a duration as its leaf shows it", service(""), []string{"OffNetwork/PrivateCall/HangTime=30"},
			service("<off-network><private-call><hang-time>PT30S</hang-time></private-call></off-network>")},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := Edit([]byte(c.before), 0, settings(c.args...)...)
			if err != nil || string(got) != c.after {
				t.Errorf("got  %q, %v\nwant %q", got, err, c.after)
			}
		})
	}
}

func TestEditRefusals(t *testing.T) {
	for _, c := range []struct {
		kind      Kind
		arg, want string
	}{
		{UEInit, "T100=256", `OnNetwork/Timers/T100 is "256"; it must be 0 to 255 seconds`},
		{UEInit, "T100=1.000", "must be a whole number"},
		{MCPTTService, "HangTime=1,5", "must be a number of seconds"},
		{UEInit, "T10O=1", "OnNetwork/Timers/T100"},
		{UEInit, "PLMN=00101", "OnNetwork/HPLMN/PLMN, OnNetwork/HPLMN/VPLMN/1/PLMN"},
		{UEInit, "TAC=35875810", "the path of no value"},
		{UEInit, "Name=a\x00", "a character that XML does not allow"},
		{UEInit, "T100", "OnNetwork/Timers/T100 is required"},
		{UEInit, "KMS=https://ann:hunter2@a b", `"https://ann:********@a b"`},
		{UEInit, "MCPTT-Service-Details/IPv6-Required=maybe", "must be true or false"},
		{MCPTTProfile, "OnNetwork/MCPTTGroupList/1/Entry/MCPTTGroupID", "or remove all of OnNetwork/MCPTTGroupList/1"},
	} {
		_, err := Edit([]byte(sampleText(t, c.kind, "published")), c.kind, settings(c.arg)...)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.arg, err, c.want)
		}
	}
}

func TestUnclaimed(t *testing.T) {
	for _, s := range samples(t) {
		if !s.kind.IsTemplate() {
			continue
		}
		ueID := s.kind.descriptor().ueID
		asDefault := s.text
		for strings.Contains(asDefault, "<"+ueID) {
			asDefault = edit(t, asDefault, element(ueID), "")
		}
		for _, text := range []string{s.text, asDefault} {
			unclaimed, err := Unclaimed([]byte(text), s.kind)
			before, after := read(text), read(string(unclaimed))
			if err != nil || after.Default || len(after.Claims)+len(after.Problems.Errors()) > 0 || string(after.Copy) != string(before.Copy) {
				t.Errorf("%s: %v: default %t, claims %v, problems %v", s, err, after.Default, after.Claims, after.Problems)
			}
		}
	}
}

func TestADocumentWithEndlessPathsIsNotOpened(t *testing.T) {
	name := strings.Repeat("n", 1000)
	deep := strings.Repeat("<"+name+">", 40) + strings.Repeat("<a/>", 1000) + strings.Repeat("</"+name+">", 40)
	text := edit(t, sampleText(t, MCDataProfile, "published"), "</mcdata-user-profile>", `<x xmlns="urn:x">`+deep+"</x>$0")
	if _, err := Open([]byte(text), 0); err == nil || !strings.Contains(err.Error(), "too long") {
		t.Errorf("got %v", err)
	}
}

// Whatever a document is like, an edit that is not refused leaves it well-formed.
func FuzzEdit(f *testing.F) {
	for i, s := range samples(f) {
		f.Add(s.text, uint16(7*i), "sip:a&b@example.org", i%3 == 0)
	}
	f.Fuzz(func(t *testing.T, text string, nth uint16, value string, unset bool) {
		e, err := Open([]byte(text), 0)
		if err != nil {
			return
		}
		var paths []string
		e.Root.Walk(func(p *schema.Part) bool {
			paths = append(paths, p.Path)
			return true
		})
		if len(paths) == 0 {
			return
		}
		setting := Setting{Path: paths[int(nth)%len(paths)], Value: value, Unset: unset}
		edited, err := Edit([]byte(text), e.Kind, setting)
		if err != nil {
			return
		}
		if _, err := xmldoc.Parse(edited); err != nil {
			t.Errorf("%+v: %v\n%s", setting, err, edited)
		}
	})
}
