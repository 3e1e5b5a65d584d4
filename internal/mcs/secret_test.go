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

func TestPasswordInURIIsNotRepeated(t *testing.T) {
	for _, uri := range []string{"https://user:hunter2@kms.example.org", "https://user:hunter2@kms.example.org/a b"} {
		if ps := read(set(t, sampleText(t, UEInit, "published"), "kms", uri)).Problems; len(ps) == 0 || strings.Contains(fmt.Sprint(ps), "hunter2") {
			t.Errorf("got %+v", ps)
		}
	}
}
