package mo_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"mcprov/internal/testenv"
	"mcprov/mo"
)

func parseTNDS(t testing.TB, data []byte) *mo.Tree {
	t.Helper()
	tree, err := mo.ParseTNDS(data)
	if err != nil {
		t.Fatalf("%v in %q", err, data)
	}
	return tree
}

func validByTheDTD(t *testing.T, docs ...[]byte) {
	t.Helper()
	args, dir := []string{"--dtdvalid", testenv.Conformance(t, "omadm/dtd/dm_ddf-v1_2.dtd")}, t.TempDir()
	for i, doc := range docs {
		args = append(args, filepath.Join(dir, fmt.Sprint(i)))
		same(t, os.WriteFile(args[len(args)-1], doc, 0o600), nil)
	}
	if said, err := testenv.XMLLint(t, args...).CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, said)
	}
}

func TestAnyTreeSurvivesTNDSAndJSON(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		tree := randomTree(r)
		same(t, parseTNDS(t, tree.TNDS()), tree)
		for _, unsafe := range []string{"&#", "&apos;"} {
			same(t, bytes.Contains(tree.TNDS(), []byte(unsafe)), false)
		}

		data, err := json.Marshal(tree)
		same(t, err, nil)
		read := mo.New("Root", "overwritten")
		same(t, json.Unmarshal(data, read), nil)
		same(t, read, tree)
	}
}

func TestTNDSIsValidByTheDTD(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	byHand := &mo.Tree{Children: []*mo.Node{{Name: "A", Format: "<", Value: "\x00\xff"}}}
	docs := [][]byte{byHand.TNDS()}
	for range 50 {
		docs = append(docs, randomTree(r).TNDS())
	}
	validByTheDTD(t, docs...)
}

func TestOtherPeoplesTNDS(t *testing.T) {
	mail := parseTNDS(t, testenv.ReadConformance(t, "omadm/tnds/libwbxml-ddf-001.xml"))
	same(t, mail.Name+" "+mail.Type, "E-Mail com.operatorX.dm/1.0/EMail")
	same(t, mail.Leaves(), []mo.Leaf{
		{"POP3/POPServer", mo.Chr, "mail.Operatorx.com"}, {"POP3/UserID", mo.Chr, "UserName"}, {"POP3/PWD", mo.Chr, "4571F7C34A9876B3"},
	})

	data := testenv.ReadConformance(t, "omadm/tnds/PerProviderSubscription.xml")
	passpoint := parseTNDS(t, data)
	same(t, passpoint.Type, "urn:wfa:mo:hotspot2dot0-perprovidersubscription:1.0")
	same(t, passpoint.Find("i001/Extension/VendorSpecific").Value, "Test")
	same(t, len(passpoint.Leaves()), bytes.Count(data, []byte("<Value>")))
}

func TestAndroidsFlatTNDS(t *testing.T) {
	message := testenv.ReadConformance(t, "omadm/captured/aosp-reply-get-tnds.xml")
	doc := message[bytes.Index(message, []byte("<MgmtTree")):bytes.LastIndex(message, []byte("</Data>"))]
	same(t, parseTNDS(t, doc).Leaves(), []mo.Leaf{{"1/Name", mo.Chr, "alice"}, {"N", mo.Int, "5"}})
}

func document(nodes string) string { return "<MgmtTree><VerDTD>1.2</VerDTD>" + nodes + "</MgmtTree>" }

const leafA = "<Node><NodeName>A</NodeName><Value>é</Value></Node>"

func TestTNDSInOtherEncodings(t *testing.T) {
	declared := func(name string) string { return `<?xml version="1.0" encoding="` + name + `"?>` + document(leafA) }
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(declared("UTF-16"))
	same(t, err, nil)
	for _, doc := range []string{"\uFEFF" + declared("UTF-8"), wide, strings.Replace(declared("ISO-8859-1"), "é", "\xE9", 1)} {
		same(t, parseTNDS(t, []byte(doc)).Leaves(), []mo.Leaf{{"A", mo.Chr, "é"}})
	}
}

var badTNDS = map[string]string{
	"no MgmtTree":          "",
	"<MgmtTree> but have":  "<SyncML/>",
	"has no Node":          document(""),
	"unexpected EOF":       "<MgmtTree><Node>",
	"one document at a":    document(leafA) + document(leafA),
	`"A" occurs twice`:     document(leafA + leafA),
	"name is empty":        document("<Node><Value/></Node>"),
	`"a/b" cannot name`:    document("<Node><NodeName>a/b</NodeName></Node>"),
	`"A" is a leaf`:        document(leafA + "<Node><NodeName>B</NodeName><Path>./A</Path></Node>"),
	`"text" is not a DM f`: document("<Node><NodeName>A</NodeName><RTProperties><Format><text/></Format></RTProperties></Node>"),
	"invalid character en": `<!DOCTYPE MgmtTree [<!ENTITY e "x">]>` + document("<Node><NodeName>&e;</NodeName></Node>"),
	"more than 256 deep":   document(strings.Repeat("<Node><NodeName>A</NodeName>", 300) + strings.Repeat("</Node>", 300)),
}

func TestBadTNDSIsRefused(t *testing.T) {
	for want, doc := range badTNDS {
		_, err := mo.ParseTNDS([]byte(doc))
		refused(t, err, want)
	}
}

func TestJSONShape(t *testing.T) {
	tree := mo.New("Root", "urn:x")
	got, err := json.Marshal(tree)
	same(t, err, nil)
	same(t, string(got), `{"type":"urn:x","leaves":[]}`)
	set(t, tree, "OnNetwork/Timers/T100", mo.Int, "2")
	got, err = json.Marshal(*tree)
	same(t, err, nil)
	same(t, string(got), `{"type":"urn:x","leaves":[{"path":"OnNetwork/Timers/T100","format":"int","value":"2"}]}`)
}

func TestBadJSONChangesNothing(t *testing.T) {
	const a = `{"path":"A","format":"chr"}`
	for want, leaves := range map[string]string{
		`leaves[1]: node "A" occurs twice`: a + "," + a,
		`leaves[1]: node "A/B"`:            a + `,{"path":"A/B","format":"chr"}`,
		"not a DM format":                  `{"path":"A"}`,
		"cannot unmarshal number":          `{"path":"A","format":"int","value":2}`,
	} {
		tree := radio()
		refused(t, json.Unmarshal([]byte(`{"leaves":[`+leaves+`]}`), tree), want)
		same(t, tree, radio())
	}
}

func FuzzParseTNDS(f *testing.F) {
	f.Add(radio().TNDS())
	for _, doc := range badTNDS {
		f.Add([]byte(doc))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		tree, err := mo.ParseTNDS(data)
		if err != nil || bytes.ContainsRune(tree.TNDS(), '\r') {
			return
		}
		same(t, parseTNDS(t, tree.TNDS()).String(), tree.String())
	})
}
