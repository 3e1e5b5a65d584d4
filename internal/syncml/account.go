package syncml

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"

	"github.com/beevik/etree"

	"mcprov/mo"
)

// Account is what a device must know before its first session.
type Account struct {
	URL            string `json:"url"`
	ServerID       string `json:"server_id"`
	Username       string `json:"username"`
	Password       string `json:"password"`
	Nonce          []byte `json:"nonce"`
	ServerPassword string `json:"server_password"`
	ServerNonce    []byte `json:"server_nonce"`
	Scheme         Scheme `json:"-"` // both ways
	Root           string `json:"-"` // the device's node that the server's objects go below
}

var (
	authTypes    = map[Scheme]string{Basic: "BASIC", MD5: "DIGEST", HMAC: "HMAC"}
	defaultPorts = map[string]string{"http": "80", "https": "443"}
)

// appAuth is one direction's credentials. The two account forms name the
// directions from opposite ends: w7's APPSRV is DMAcc's CLCRED.
type appAuth struct {
	dmAccLevel, w7Level string
	Credentials
	nonce string
}

// directions has the nonces under Basic too: package 0 is signed with the server's
// in every scheme, and Android's engine opens no session unless it has both.
func (a Account) directions() []appAuth {
	return []appAuth{
		{"CLCRED", "APPSRV", Credentials{a.Username, a.Password}, b64(a.Nonce)},
		{"SRVCRED", "CLIENT", Credentials{a.ServerID, a.ServerPassword}, b64(a.ServerNonce)},
	}
}

// check returns the server's port.
func (a Account) check() (string, error) {
	u, err := url.Parse(a.URL)
	if err != nil || u.Host == "" || defaultPorts[u.Scheme] == "" {
		return "", fmt.Errorf("the DM server's URL is %q; it must be like https://host/dm", a.URL)
	}
	if authTypes[a.Scheme] == "" {
		return "", fmt.Errorf("%q is not a DM authentication scheme", a.Scheme)
	}
	for _, s := range []string{a.URL, a.ServerID, a.Username, a.Password, a.ServerPassword} {
		if s == "" || !isText(s) {
			return "", errors.New("a DM account needs a server ID, a user name and two passwords, as UTF-8 text without control characters")
		}
	}
	return cmp.Or(u.Port(), defaultPorts[u.Scheme]), nil
}

// DMAcc returns the account as the standard DM account object.
func (a Account) DMAcc() (*mo.Tree, error) {
	port, err := a.check()
	if err != nil {
		return nil, err
	}
	t := mo.New("DMAcc", "urn:oma:mo:oma-dm-dmacc:1.0")
	set := func(path, value string) { err = errors.Join(err, t.Set(path, mo.Chr, value)) }
	set("AppID", "w7")
	set("ServerID", a.ServerID)
	set("Name", a.ServerID)
	set("AppAddr/1/Addr", a.URL)
	set("AppAddr/1/AddrType", "URI")
	set("AppAddr/1/Port/1/PortNbr", port)
	set("AAuthPref", authTypes[a.Scheme])
	for i, auth := range a.directions() {
		entry := fmt.Sprintf("AppAuth/%d/", i+1)
		set(entry+"AAuthLevel", auth.dmAccLevel)
		set(entry+"AAuthType", authTypes[a.Scheme])
		set(entry+"AAuthName", auth.Name)
		set(entry+"AAuthSecret", auth.Password)
		set(entry+"AAuthData", auth.nonce) // base64, as text: Android's engine refuses the format b64
	}
	return t, err
}

// TNDS returns DMAcc as a document that Android's engine imports. Unlike
// mo.Tree.TNDS, it has the namespace, and states the format of every node.
func (a Account) TNDS() ([]byte, error) {
	doc, err := a.tndsDocument()
	if err != nil {
		return nil, err
	}
	return doc.WriteToBytes()
}

func (a Account) tndsDocument() (*etree.Document, error) {
	tree, err := a.DMAcc()
	if err != nil {
		return nil, err
	}
	doc := etree.NewDocument()
	doc.WriteSettings.CanonicalText = true // no &apos;
	root := doc.CreateElement("MgmtTree")
	root.CreateAttr("xmlns", "syncml:dmddf1.2")
	root.CreateElement("VerDTD").SetText("1.2")
	addTNDSNode(root, &mo.Node{Name: tree.Name, Format: mo.Interior, Children: tree.Children}, tree.Type)
	return doc, nil
}

func addTNDSNode(parent *etree.Element, n *mo.Node, moType string) {
	e := parent.CreateElement("Node")
	e.CreateElement("NodeName").SetText(n.Name)
	properties := e.CreateElement("RTProperties")
	properties.CreateElement("Format").CreateElement(string(n.Format))
	if n.Format != mo.Interior {
		properties.CreateElement("Type").CreateElement("MIME").SetText("text/plain")
		e.CreateElement("Value").SetText(n.Value)
		return
	}
	name := properties.CreateElement("Type").CreateElement("DDFName")
	if moType != "" {
		name.SetText(moType)
	}
	for _, child := range n.Children {
		addTNDSNode(e, child, "")
	}
}

// W7 returns the account as an OMA Client Provisioning document.
func (a Account) W7() ([]byte, error) {
	port, err := a.check()
	if err != nil {
		return nil, err
	}
	doc := etree.NewDocument()
	doc.WriteSettings.CanonicalAttrVal = true // no &apos;
	doc.CreateProcInst("xml", `version="1.0" encoding="UTF-8"`)
	root := doc.CreateElement("wap-provisioningdoc")
	root.CreateAttr("version", "1.1")
	app := characteristic(root, "APPLICATION", parm{"APPID", "w7"}, parm{"PROVIDER-ID", a.ServerID}, parm{"NAME", a.ServerID})
	address := characteristic(app, "APPADDR", parm{"ADDR", a.URL}, parm{"ADDRTYPE", "URI"})
	characteristic(address, "PORT", parm{"PORTNBR", port})
	for _, auth := range a.directions() {
		characteristic(app, "APPAUTH", parm{"AAUTHLEVEL", auth.w7Level}, parm{"AAUTHTYPE", authTypes[a.Scheme]},
			parm{"AAUTHNAME", auth.Name}, parm{"AAUTHSECRET", auth.Password}, parm{"AAUTHDATA", auth.nonce})
	}
	doc.Indent(2)
	return doc.WriteToBytes()
}

type parm struct{ name, value string }

func characteristic(parent *etree.Element, typ string, parms ...parm) *etree.Element {
	c := parent.CreateElement("characteristic")
	c.CreateAttr("type", typ)
	for _, p := range parms {
		if p.value != "" {
			e := c.CreateElement("parm")
			e.CreateAttr("name", p.name)
			e.CreateAttr("value", p.value)
		}
	}
	return c
}
