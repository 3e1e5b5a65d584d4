package mcs

import (
	"fmt"
	"strings"
	"testing"
)

func TestSecrets(t *testing.T) {
	text := sampleText(t, UEInit, "published")
	const secret = "hunter2"
	for name, c := range map[string]struct{ expr, with, leaf string }{
		"key":         {element("x509"), "<key>hunter2</key>", "OnNetwork/AppServerInfo/TLSTunnelAuthMethod/Key"},
		"in pieces":   {element("x509"), "<key>\n<![CDATA[hunter2]]><!-- hunter2 -->\nhunter2\n</key>", "OnNetwork/AppServerInfo/TLSTunnelAuthMethod/Key"},
		"credentials": {"</NSSAA-Server>", "$0<credentials><ID>hunter2</ID></credentials>", "Ext/on-network/SNSSAI/1/credentials/ID"},
		"password":    {element("acme:volume"), "<acme:Pap><acme:password>hunter2</acme:password></acme:Pap>", "Ext/Pap/password"},
		"a list":      {element("acme:volume"), "<acme:key>hunter2</acme:key><acme:key>hunter2</acme:key>", "Ext/key/2"},
		"attribute":   {`unit="dB"`, `wifiPassword='hunter2'`, "Ext/volume/attr-wifiPassword"},
		"faulty":      {"</NSSAA-Server>", `$0<credentials xml:lang="hunter2">hunter2</credentials>`, "Ext/on-network/SNSSAI/1/credentials/value"},
	} {
		t.Run(name, func(t *testing.T) {
			text := edit(t, text, c.expr, c.with)
			d := read(text)
			if !d.Secret || !strings.Contains(fmt.Sprint(codes(d.Problems.Warnings())), "secret") || !SecretLeaf(c.leaf) {
				t.Errorf("not seen as a secret: %+v", d.Problems)
			}
			for path, info := range d.Leaves {
				if info.Secret != SecretLeaf(path) {
					t.Errorf("%s: Secret is %v", path, info.Secret)
				}
			}
			tree, masked := MaskTree(d.Tree), string(MaskText([]byte(text)))
			for _, shown := range []string{fmt.Sprint(d.Problems), tree.String(), masked} {
				if strings.Contains(shown, secret) {
					t.Errorf("the secret shows in %s", shown)
				}
			}
			if tree.Find(c.leaf).Value != Masked || !strings.Contains(d.Tree.Find(c.leaf).Value, secret) || !strings.Contains(string(d.Copy), secret) {
				t.Errorf("the masked tree is\n%s\nand the device's\n%s", tree, d.Tree)
			}
			lines, maskedLines := strings.Split(text, "\n"), strings.Split(masked, "\n")
			if len(lines) != len(maskedLines) || read(masked).Problems.Errors() != nil {
				t.Fatalf("the masked text is\n%s", masked)
			}
			for i, line := range lines {
				if !strings.Contains(line, secret) && line != maskedLines[i] {
					t.Errorf("%q became %q", line, maskedLines[i])
				}
			}
		})
	}
}

func TestNoSecret(t *testing.T) {
	for _, with := range []string{"<acme:key/>", "<acme:hotkey>F1</acme:hotkey>", "<acme:allow-change-password>true</acme:allow-change-password>"} {
		text := edit(t, sampleText(t, UEInit, "published"), element("acme:volume"), with)
		if d := read(text); d.Secret || string(MaskText([]byte(text))) != text {
			t.Errorf("%s is taken for a secret", with)
		}
	}
}

func TestMaskTextBeyondValues(t *testing.T) {
	for text, want := range map[string]string{
		"<a><!-- note --><!-- <p:key>old</p:key> --></a>": "<a><!-- note --><!-- ******** --></a>",
		"<a>\n  <key>cut short":                           "********\n  ********",
	} {
		if got := string(MaskText([]byte(text))); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestPasswordInURI(t *testing.T) {
	text := sampleText(t, UEInit, "published")
	for uri, shown := range map[string]string{
		"https://user:hunter2@kms.example.org/a@b":         "https://user:********@kms.example.org/a@b",
		"https://user:hunter2@kms.example.org/a b":         "https://user:********@kms.example.org/a b",
		"https://:hunter2@hunter2@kms.example.org":         "https://:********@kms.example.org",
		"sip:user:hunter2@example.org":                     "sip:user:********@example.org",
		"https://user&#58;hunter2&#64;kms.example.org":     Masked,
		"https://user<!-- -->:hunter2@kms.example.org":     Masked,
		"<![CDATA[https://user:]]>hunter2@kms.example.org": Masked,
	} {
		text := set(t, text, "kms", uri)
		d, masked := read(text), string(MaskText([]byte(text)))
		const leaf = "OnNetwork/AppServerInfo/KMS"
		if !d.Secret || !d.Leaves[leaf].Secret || !strings.Contains(string(d.Copy), "hunter2") || !strings.Contains(masked, "<kms>"+shown+"</kms>") {
			t.Errorf("%s: secret %v, masked as\n%s", uri, d.Secret, masked)
		}
		for _, out := range []string{fmt.Sprint(d.Problems), MaskTree(d.Tree).String(), masked, MaskValue(leaf, d.Tree.Find(leaf).Value)} {
			if strings.Contains(out, "hunter2") {
				t.Errorf("%s shows in %s", uri, out)
			}
		}
		if read(masked).Problems.Errors() == nil {
			t.Errorf("%s could be saved with its mask", uri)
		}
	}
}

func TestPasswordInURIBeyondElements(t *testing.T) {
	const text = `<a proxy="http://u:pw@h"><!-- was ftp://u:pw@h --><b>see http://u:pw@h/ or http://v:pw@i</b></a>`
	if got := string(MaskText([]byte(text))); got != strings.ReplaceAll(text, "pw", Masked) {
		t.Errorf("got %s", got)
	}
}

func TestURIsWithoutPassword(t *testing.T) {
	for _, uri := range []string{
		"https://user@kms.example.org:8443", "https://kms.example.org:8443/a@b", "https://kms.example.org:8443?to=a@b",
		"sip:kms@example.org:5060", "sip:urn:uuid:f81d4fae@example.org", "https://user:@kms.example.org",
	} {
		if read(set(t, sampleText(t, UEInit, "published"), "kms", uri)).Secret || MaskValue("KMS", uri) != uri {
			t.Errorf("%s is taken for a secret", uri)
		}
	}
}
