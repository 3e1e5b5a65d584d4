package syncml_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"mcprov/internal/syncml"
)

var account = syncml.Account{
	URL: "https://cms.example.org/dm", ServerID: "cms", Scheme: syncml.MD5,
	Username: "ue1", Password: `<"it's">&`, Nonce: []byte("up"), ServerPassword: "down", ServerNonce: []byte{0, 255},
}

func TestAccountAsJSON(t *testing.T) {
	a := account
	a.Password = "up"
	got, err := json.Marshal(a)
	same(t, err, nil)
	same(t, string(got), `{"url":"https://cms.example.org/dm","server_id":"cms","username":"ue1","password":"up",`+
		`"nonce":"dXA=","server_password":"down","server_nonce":"AP8="}`)
}

func TestAccountAsDMAcc(t *testing.T) {
	tree, err := account.DMAcc()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, l := range tree.Leaves() {
		got = append(got, l.Path+"="+l.Value)
	}
	same(t, tree.Type, "urn:oma:mo:oma-dm-dmacc:1.0")
	same(t, got, strings.Fields(`AppID=w7 ServerID=cms Name=cms
		AppAddr/1/Addr=https://cms.example.org/dm AppAddr/1/AddrType=URI AppAddr/1/Port/1/PortNbr=443 AAuthPref=DIGEST
		AppAuth/1/AAuthLevel=CLCRED AppAuth/1/AAuthType=DIGEST AppAuth/1/AAuthName=ue1 AppAuth/1/AAuthSecret=<"it's">& AppAuth/1/AAuthData=dXA=
		AppAuth/2/AAuthLevel=SRVCRED AppAuth/2/AAuthType=DIGEST AppAuth/2/AAuthName=cms AppAuth/2/AAuthSecret=down AppAuth/2/AAuthData=AP8=`))
}

// What is asked here is what Android's engine needs to import an account and to use it.
func TestAccountAsTNDS(t *testing.T) {
	basic := account
	basic.Scheme = syncml.Basic
	data, err := basic.TNDS()
	same(t, err, nil)
	doc := etree.NewDocument()
	same(t, doc.ReadFromBytes(data), nil)
	same(t, doc.Root().NamespaceURI(), "syncml:dmddf1.2")
	same(t, doc.FindElement("/MgmtTree/Node/RTProperties/Type/DDFName").Text(), "urn:oma:mo:oma-dm-dmacc:1.0")
	same(t, len(doc.FindElements("//Node[Value]")), 17)
	same(t, len(doc.FindElements("//Node[Value]/RTProperties/Format/chr")), 17)
	var nonces []string
	for _, value := range doc.FindElements("//Node[NodeName='AAuthData']/Value") {
		nonces = append(nonces, value.Text())
	}
	same(t, nonces, []string{"dXA=", "AP8="})
	if want := `<Value>&lt;"it's"&gt;&amp;</Value>`; !strings.Contains(string(data), want) {
		t.Errorf("the password is not written as %s in %s", want, data)
	}
}

// The tokens are those of the SyncML, MetInf and DDF code pages.
func TestAccountAsBootstrapMessage(t *testing.T) {
	data, err := account.Bootstrap("urn:gsma:imei:35875810-123456-0")
	same(t, err, nil)
	for what, want := range map[string]string{
		"WBXML 1.2 of SyncML 1.2":  "\x02\xa4\x01\x6a\x00\x6d\x6c",
		"an Add to ./Inbox":        "\x45\x4b\x031\x00\x01\x54\x6e\x57\x03./Inbox\x00",
		"TNDS as its Data":         "dmtnds+wbxml\x00\x01\x01\x00\x00\x4f\x00\x02\x60\x77\x031.2\x00",
		"a nonce as a leaf of chr": "\x03AAuthData\x00\x01\x6f\x5c\x0b\x01\x75\x61\x03text/plain\x00\x01\x01\x01\x76\x03AP8=\x00",
		"Final":                    "\x00\x00\x12\x01\x01",
	} {
		if !strings.Contains(string(data), want) {
			t.Errorf("the message lacks %s: %q", what, data)
		}
	}
}

func TestAccountAsW7(t *testing.T) {
	basic := account
	basic.Scheme, basic.URL = syncml.Basic, "http://[::1]:8080/dm"
	for want, a := range map[string]syncml.Account{
		`APPLICATION APPID=w7 PROVIDER-ID=cms NAME=cms APPADDR ADDR=https://cms.example.org/dm ADDRTYPE=URI
		APPAUTH AAUTHLEVEL=APPSRV AAUTHTYPE=DIGEST AAUTHNAME=ue1 AAUTHSECRET=<"it's">& AAUTHDATA=dXA=
		APPAUTH AAUTHLEVEL=CLIENT AAUTHTYPE=DIGEST AAUTHNAME=cms AAUTHSECRET=down AAUTHDATA=AP8= PORT PORTNBR=443`: account,
		`APPLICATION APPID=w7 PROVIDER-ID=cms NAME=cms APPADDR ADDR=http://[::1]:8080/dm ADDRTYPE=URI
		APPAUTH AAUTHLEVEL=APPSRV AAUTHTYPE=BASIC AAUTHNAME=ue1 AAUTHSECRET=<"it's">& AAUTHDATA=dXA=
		APPAUTH AAUTHLEVEL=CLIENT AAUTHTYPE=BASIC AAUTHNAME=cms AAUTHSECRET=down AAUTHDATA=AP8= PORT PORTNBR=8080`: basic,
	} {
		data, err := a.W7()
		same(t, err, nil)
		doc := etree.NewDocument()
		same(t, doc.ReadFromBytes(data), nil)
		var got []string
		for _, c := range doc.FindElements("/wap-provisioningdoc//characteristic") { // breadth first
			got = append(got, c.SelectAttrValue("type", ""))
			for _, p := range c.SelectElements("parm") {
				got = append(got, p.SelectAttrValue("name", "")+"="+p.SelectAttrValue("value", ""))
			}
		}
		same(t, got, strings.Fields(want))
	}
}

func TestAnUnusableAccountIsRefused(t *testing.T) {
	for name, spoil := range map[string]func(*syncml.Account){
		"a relative URL":      func(a *syncml.Account) { a.URL = "/dm" },
		"no scheme":           func(a *syncml.Account) { a.Scheme = "" },
		"no password":         func(a *syncml.Account) { a.Password = "" },
		"a control character": func(a *syncml.Account) { a.Username = "\x1b" },
	} {
		a := account
		spoil(&a)
		_, w7 := a.W7()
		if _, dmAcc := a.DMAcc(); w7 == nil || dmAcc == nil {
			t.Errorf("%s: got %v and %v", name, w7, dmAcc)
		}
	}
}
