package mcs

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"mcprov/internal/schema"
	"mcprov/internal/testenv"
	"mcprov/internal/ueid"
)

func readConformance(t *testing.T, name string) *Document {
	t.Helper()
	return Read(testenv.ReadConformance(t, "documents/"+name), Options{})
}

func TestCIMSInitialConfiguration(t *testing.T) {
	d := readConformance(t, "cims/ue-init-config.xml")
	wantWarnings(t, d, "missing-element", "no-default-profile")
	for _, service := range []string{"MCPTT", "MCVideo", "MCData"} {
		uri := "sip:" + strings.ToLower(service) + "_psi@" + d.Domain
		wantLeaves(t, d, map[string]string{"Ext/on-network/" + service + "-Service-Details/Server-URI": uri})
		if !bytes.Contains(d.Copy, []byte("<Server-URI>"+uri+"</Server-URI></"+service+"-Service-Details>")) {
			t.Errorf("the copy lacks the details of %s", service)
		}
	}
}

func TestCIMSVideoConfiguration(t *testing.T) {
	d := readConformance(t, "cims/mcvideo-ue-config.xml")
	wantWarnings(t, d)
	if !slices.Equal(rangesOf(d), []ueid.Range{ueid.Instance(ueid.IMEI(35875810, 123456))}) {
		t.Errorf("claims %v", d.Claims)
	}
	if d.Tree.Find("OnNetwork/RelayedMCVideoGroup") != nil || d.Tree.Find("OnNetwork/RelayService") == nil {
		t.Errorf("the MO is\n%s", d.Tree)
	}
}

func TestMCOPInitialConfiguration(t *testing.T) {
	errs := readConformance(t, "mcop/ue-init-config.xml").Problems.Errors()
	if len(errs) != 2 || !strings.HasPrefix(errs[0].Phrase, "syntactically incorrect Instance ID URN: ") ||
		!strings.Contains(errs[1].Message, "HPLM is unknown") || !strings.HasSuffix(errs[1].Message, "did you mean HPLMN?") {
		t.Errorf("got %+v", errs)
	}
}

func TestCIMSVideoProfile(t *testing.T) {
	d := readConformance(t, "cims/mcvideo-user-profile.xml")
	wantWarnings(t, d)
	const name, group = "영상요원1", "현장영상 1팀"
	wantLeaves(t, d, map[string]string{"Name": name, "OnNetwork/MCVideoGroupList/1/Entry/DisplayName": group})
	if d.XUI != "tel:+82510002001" || d.ProfileIndex != 1 || d.Title != name || !bytes.Contains(d.Copy, []byte(">"+group+"<")) {
		t.Errorf("XUI %s, index %d, title %s, copy\n%s", d.XUI, d.ProfileIndex, d.Title, d.Copy)
	}
}

func TestCIMSVideoService(t *testing.T) {
	d := readConformance(t, "cims/mcvideo-service-config.xml")
	wantWarnings(t, d)
	if d.Kind != MCVideoService || d.Domain != "ptt.cims.example.kr" || !bytes.Contains(d.Copy, []byte("<C11-media-receivers>4<")) {
		t.Errorf("%s of %s, copy\n%s", d.Kind, d.Domain, d.Copy)
	}
}

func TestMCOPProfile(t *testing.T) {
	d := readConformance(t, "mcop/mcptt-user-profile-default.xml")
	wantWarnings(t, d, "missing-prescribed", "doubtful-value") // a group without a scheme
	if d.XUI != "urn:uuid:anon-mcptt-user/default.xml" || !d.Preselected {
		t.Errorf("XUI %s, pre-selected %v", d.XUI, d.Preselected)
	}
}

func publishedSchema(t *testing.T, name string) *etree.Document {
	t.Helper()
	doc := etree.NewDocument()
	if err := doc.ReadFromBytes(testenv.ReadConformance(t, "xsd/"+name)); err != nil {
		t.Fatal(err)
	}
	return doc
}

// usableElements leaves out the declarations in a type that no element has.
func usableElements(xsd *etree.Document) []*etree.Element {
	used := map[string]bool{}
	for _, e := range xsd.FindElements("//element[@type]") {
		_, name, _ := strings.Cut(e.SelectAttrValue("type", ""), ":")
		used[name] = true
	}
	for _, unused := range xsd.FindElements("/schema/complexType") {
		if !used[unused.SelectAttrValue("name", "")] {
			xsd.Root().RemoveChild(unused)
		}
	}
	return xsd.FindElements("//element[@name]")
}

func TestEveryPublishedElementIsKnown(t *testing.T) {
	for kind, xsd := range publishedSchemas {
		declared := usableElements(publishedSchema(t, xsd))
		if kind.IsProfile() {
			declared = append(declared, usableElements(publishedSchema(t, "common-policy.xsd"))...)
		}
		if len(declared) < 10 {
			t.Fatalf("%s declares %d elements", xsd, len(declared))
		}
		known := kind.descriptor().editions[0].Names()
		for _, e := range declared {
			if name := e.SelectAttrValue("name", ""); !known[name] {
				t.Errorf("%s does not know %s", kind, name)
			}
		}
	}
}

// The samples hold only some of the elements that may stand in any extension.
func TestPublishedExtensionsHaveTheirTypes(t *testing.T) {
	values := map[string]struct{ good, bad string }{
		"xs:boolean": {"true", "2"}, "xs:positiveInteger": {"2", "0"}, "xs:duration": {"PT2S", "2"}, "xs:anyURI": {"sip:a@example.org", "%"},
	}
	for _, kind := range Kinds[len(UEKinds):] {
		text, tried := sampleText(t, kind, "published"), 0
		for _, e := range publishedSchema(t, publishedSchemas[kind]).FindElements("/schema/element") {
			name := e.SelectAttrValue("name", "")
			if v, simple := values[e.SelectAttrValue("type", "")]; simple {
				with := func(value string) schema.Problems {
					return read(edit(t, text, "</"+kind.Root()+">", "<anyExt><"+name+">"+value+"</"+name+"></anyExt>$0")).Problems
				}
				if tried++; with(v.good) != nil || len(with(v.bad).Warnings()) != 1 {
					t.Errorf("%s: %s gives %+v, and %s gives %+v", name, v.good, with(v.good), v.bad, with(v.bad))
				}
			}
		}
		if tried == 0 {
			t.Errorf("%s has no such element", kind)
		}
	}
}

func TestDDFIsValid(t *testing.T) {
	dtd := testenv.Conformance(t, "omadm/dtd/dm_ddf-v1_2.dtd")
	for _, kind := range kindsWhere(Kind.HasMO) {
		path := filepath.Join(t.TempDir(), "ddf.xml")
		if err := os.WriteFile(path, kind.DDF().XML(), 0o600); err != nil {
			t.Fatal(err)
		}
		if out, err := testenv.XMLLint(t, "--dtdvalid", dtd, path).CombinedOutput(); err != nil {
			t.Errorf("%s: %s", kind, out)
		}
	}
}
