package node

import (
	"errors"
	"strings"
	"testing"

	"mcprov/internal/xmldoc"
)

const usage = "urn:example:fleet"

// run applies one operation, and returns its result or the reason for its refusal.
func run(t *testing.T, method, text, uri, body string) string {
	t.Helper()
	selector, query, _ := strings.Cut(uri, "?")
	var result []byte
	s, err := Parse(selector, query, usage)
	if err == nil {
		switch method {
		case "get":
			result, err = s.Get([]byte(text))
		case "put":
			result, _, err = s.Put([]byte(text), []byte(body))
		case "delete":
			result, err = s.Delete([]byte(text))
		}
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return string(e.Reason)
	} else if err != nil {
		t.Fatalf("%s %s: %v", method, uri, err)
	}
	return string(result)
}

// The cases of RFC 4825 6.4 and 10, in a document of our own.
func TestNamesAreComparedByNamespace(t *testing.T) {
	const text = `<fleet xmlns="urn:example:fleet">
 <s:station xmlns:s="urn:one" xmlns="urn:one"><radio/><t:radio xmlns:t="urn:two" t:id='a/]"b' id="&lt;"/></s:station>
 <p:spare xmlns:p="urn:a(b)^)"><radio xml:lang="fi"/><bare xmlns=""/></p:spare>
</fleet>`
	const second = `<t:radio xmlns:t="urn:two" t:id='a/]"b' id="&lt;"/>`
	const both = "?xmlns(a=urn:one)xmlns(b=urn:two)"
	for uri, want := range map[string]string{
		"fleet/a:station/b:radio?xmlns(a=urn:one)xmlns(b=urn:one)":            "<radio/>",
		"fleet/a:station/b:radio" + both:                                      second,
		"d:fleet/a:station/b:radio" + both + " xmlns(d = urn:example:fleet)":  second,
		"fleet/a:station/a:radio?other(x(y))xmlns(a=urn:two)xmlns(a=urn:one)": "<radio/>",
		`*/*[1]/*[@b:id='a/]"b']` + both:                                      second,
		`*/*[1]/*[2][@id="&#60;"]/@b:id` + both:                               `'a/]"b'`,
		"fleet/p:spare/radio/@xml:lang?xmlns(p=urn:a(b)^^^))":                 `"fi"`,
		"fleet/a:station/a:radio/namespace::*" + both:                         `<radio xmlns="urn:one" xmlns:s="urn:one"/>`,
		"fleet/a:station/b:radio/namespace::*" + both:                         `<t:radio xmlns="urn:one" xmlns:s="urn:one" xmlns:t="urn:two"/>`,
		"fleet/*[2]/*[2]/namespace::*":                                        `<bare xmlns:p="urn:a(b)^)"/>`,
		"fleet/s:station":                                                     "bad-binding",
		"fleet/a:station?xmlns(a=urn:one":                                     "bad-binding",
		"fleet/station":                                                       "not-found",
		"fleet/*[2]/bare":                                                     "not-found",
		"fleet/*":                                                             "not-found",
		"fleet/*/radio":                                                       "not-found",
		"fleet/*[0]":                                                          "not-found",
		"fleet/*[99999999999999999999]":                                       "not-found",
		`*/*[1]/*[1][@id="&lt;"]`:                                             "not-found",
		`fleet[@xmlns="urn:example:fleet"]`:                                   "not-found",
		"fleet/@xmlns":                                                        "not-found",
	} {
		if got := run(t, "get", text, uri, ""); got != want {
			t.Errorf("%s: got %s, want %s", uri, got, want)
		}
	}
}

func TestExtensionSelectorsAreNotUnderstood(t *testing.T) {
	for _, selector := range []string{
		"", "/a", "a/", "a//b", "@id", "namespace::*", "a[]", "a[-1]", "a[last()]", `a[@id="x"][1]`, "a[@id=x]", `a[@id="<"]`,
		`a[@id="&x;"]`, "a/@id/b", "a/text()", "a/..", "p:*", "a b", "a/@*", strings.Repeat("a/", xmldoc.MaxDepth) + "a",
	} {
		if _, err := Parse(selector, "", usage); !isNotFound(err) {
			t.Errorf("%q: got %v", selector, err)
		}
	}
}

// The cases of RFC 4825 8.2.3. Each digit marks a place where an element can go.
func TestWhereAnElementIsInserted(t *testing.T) {
	const marked = "<fleet>\n 1<car id='a'/>2\n <car id='b'/>3\n <!-- water -->\n 4<boat id='a'/>5\n<?check?>6</fleet>"
	for _, c := range []struct{ step, element, place string }{
		{`car[@id="new"]`, "car", "3"},
		{`car[3][@id="new"]`, "car", "3"},
		{`*[3][@id="new"]`, "car", "3"},
		{`bike`, "bike", "6"},
		{`bike[1]`, "bike", "6"},
		{`*[@id="new"]`, "car", "6"},
		{`boat[@id="new"]`, "boat", "5"},
		{`boat[2][@id="new"]`, "boat", "5"},
		{`*[2][@id="new"]`, "boat", "2"},
		{`boat[1][@id="new"]`, "boat", "4"},
		{`*[1][@id="new"]`, "boat", "1"},
	} {
		unmark := strings.NewReplacer("1", "", "2", "", "3", "", "4", "", "5", "", "6", "")
		body := "<" + c.element + ` id="new"/>`
		want := unmark.Replace(strings.Replace(marked, c.place, body, 1))
		if got := run(t, "put", unmark.Replace(marked), "fleet/"+c.step, body); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", c.step, got, want)
		}
	}
}

// The session of RFC 4825 13: add an entry and a nested list, delete from it, read an attribute.
func TestEditingSession(t *testing.T) {
	text := "<fleet xmlns='urn:example:fleet'>\n <group name='north'>\n </group>\n</fleet>"
	text = run(t, "put", text, `fleet/group[@name="north"]/radio`, "<radio id='1'>\n  <label>Engine</label>\n </radio>\n")
	text = run(t, "put", text, `fleet/group[@name="north"]/group[@name="boats"]`,
		"<group name='boats'>\n  <radio id='2'/>\n  <radio id='3'/>\n  <radio id='4'/>\n </group>")
	text = run(t, "delete", text, `fleet/group/group/radio[@id="4"]`, "")
	const want = "<fleet xmlns='urn:example:fleet'>\n <group name='north'>\n <radio id='1'>\n  <label>Engine</label>\n </radio>" +
		"<group name='boats'>\n  <radio id='2'/>\n  <radio id='3'/>\n  \n </group></group>\n</fleet>"
	if text != want {
		t.Errorf("got\n%s\nwant\n%s", text, want)
	}
	if got := run(t, "get", text, "fleet/group/group/radio[2]/@id", ""); got != "'3'" {
		t.Errorf("the attribute is %s", got)
	}
}

func TestChanges(t *testing.T) {
	const two = `<a><b id="1"/> <b id="2"/></a>`
	const prefixed = `<f:a xmlns:f="urn:example:fleet" xmlns:p="urn:p" />`
	for _, c := range []struct{ method, text, uri, body, want string }{
		{"put", two, "a/b[1]", "<b>x</b>", `<a><b>x</b> <b id="2"/></a>`},
		{"put", "<!--c--><a/>\n", "a", "<a>x</a>", "<!--c--><a>x</a>\n"},
		{"put", prefixed, "a/b", "<f:b/>", `<f:a xmlns:f="urn:example:fleet" xmlns:p="urn:p" ><f:b/></f:a>`},
		{"put", `<a xmlns="urn:example:fleet"></a>`, "a/b", `<b xmlns="urn:example:fleet"/>`, `<a xmlns="urn:example:fleet"><b xmlns="urn:example:fleet"/></a>`},
		{"put", prefixed, "a/b", "<b/>", "cannot-insert"},
		{"put", two, "a/b", "<b/>", "cannot-insert"},
		{"put", two, "a/b[4]", "<b/>", "cannot-insert"},
		{"put", two, "a/b[0]", "<b/>", "cannot-insert"},
		{"put", two, "a/b[1]", "<c/>", "cannot-insert"},
		{"put", two, `a/b[@id="3"]`, `<b id="4"/>`, "cannot-insert"},
		{"put", two, "z", "<z/>", "cannot-insert"},
		{"put", two, "a/c/d", "<d/>", "no-parent"},
		{"put", two, "a/b/d", "<d/>", "no-parent"},
		{"put", two, "a/c", "", "not-xml-frag"},
		{"put", two, "a/c", "<c>", "not-xml-frag"},
		{"put", two, "a/c", "<c/><c/>", "not-xml-frag"},
		{"put", two, "a/c", "<c/>text", "not-xml-frag"},
		{"put", two, "a/c", "<c/></body><body>", "not-xml-frag"},
		{"put", two, "a/c", "<q:c/>", "not-xml-frag"},
		{"put", two, "a/c", "<!DOCTYPE c><c/>", "not-xml-frag"},
		{"put", two, "a/c", "<c>\xe4</c>", "not-utf-8"},

		{"put", two, "a/b[2]/@id", "'x'\n", `<a><b id="1"/> <b id='x'/></a>`},
		{"put", "<a/>", "a/@id", `say "hi"`, `<a id="say &quot;hi&quot;"/>`},
		{"put", "<a/>", "a/@xml:lang", `"fi"`, `<a xml:lang="fi"/>`},
		{"put", prefixed, "a/@q:id?xmlns(q=urn:p)", `""`, `<f:a xmlns:f="urn:example:fleet" xmlns:p="urn:p" p:id="" />`},
		{"put", prefixed, "a/@p:id?xmlns(p=urn:q)", `""`, `<f:a xmlns:f="urn:example:fleet" xmlns:p="urn:p" xmlns:p_="urn:q" p_:id="" />`},
		{"put", two, `a/b[@id="1"]/@id`, `"9"`, "cannot-insert"},
		{"put", two, "a/@xmlns", `"urn:x"`, "cannot-insert"},
		{"put", two, "a/c/@id", `"9"`, "no-parent"},
		{"put", two, "a/@id", "", "not-xml-att-value"},
		{"put", two, "a/@id", `"1" more="2"`, "not-xml-att-value"},
		{"put", two, "a/@id", `"1"/><!--"-->`, "not-xml-att-value"},
		{"put", two, "a/@id", `"a & b"`, "not-xml-att-value"},

		{"delete", two, "a/b[2]", "", `<a><b id="1"/> </a>`},
		{"delete", two, `a/b[@id="1"]/@id`, "", `<a><b/> <b id="2"/></a>`},
		{"delete", two, "a/b[1]", "", "cannot-delete"},
		{"delete", two, "a", "", "cannot-delete"},
		{"delete", two, "a/b", "", "not-found"},
		{"delete", two, "a/@id", "", "not-found"},
	} {
		if got := run(t, c.method, c.text, c.uri, c.body); got != c.want {
			t.Errorf("%s %s %q: got %s, want %s", c.method, c.uri, c.body, got, c.want)
		}
	}
}

func TestAPutCannotPassTheDepthLimit(t *testing.T) {
	s, err := Parse("a/b/c", "", usage)
	if err != nil {
		t.Fatal(err)
	}
	const n = xmldoc.MaxDepth - 1
	_, _, err = s.Put([]byte("<a><b/></a>"), []byte(strings.Repeat("<c>", n)+strings.Repeat("</c>", n)))
	if e, ok := errors.AsType[*xmldoc.Error](err); !ok || e.Code != xmldoc.TooDeep {
		t.Errorf("got %v", err)
	}
}
