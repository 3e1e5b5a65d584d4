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

func TestAccountAsW7(t *testing.T) {
	basic := account
	basic.Scheme, basic.URL = syncml.Basic, "http://[::1]:8080/dm"
	for want, a := range map[string]syncml.Account{
		`APPLICATION APPID=w7 PROVIDER-ID=cms NAME=cms APPADDR ADDR=https://cms.example.org/dm ADDRTYPE=URI
		APPAUTH AAUTHLEVEL=APPSRV AAUTHTYPE=DIGEST AAUTHNAME=ue1 AAUTHSECRET=<"it's">& AAUTHDATA=dXA=
		APPAUTH AAUTHLEVEL=CLIENT AAUTHTYPE=DIGEST AAUTHNAME=cms AAUTHSECRET=down AAUTHDATA=AP8= PORT PORTNBR=443`: account,
		`APPLICATION APPID=w7 PROVIDER-ID=cms NAME=cms APPADDR ADDR=http://[::1]:8080/dm ADDRTYPE=URI
		APPAUTH AAUTHLEVEL=APPSRV AAUTHTYPE=BASIC AAUTHNAME=ue1 AAUTHSECRET=<"it's">&
		APPAUTH AAUTHLEVEL=CLIENT AAUTHTYPE=BASIC AAUTHNAME=cms AAUTHSECRET=down PORT PORTNBR=8080`: basic,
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
