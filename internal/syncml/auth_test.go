package syncml_test

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"mcprov/internal/syncml"
	"mcprov/internal/testenv"
)

var ue1 = syncml.Credentials{Name: "ue1", Password: "clientpw"}

// The vectors are what Android's client and libdmclient sent, and OMA's example.
func TestDigests(t *testing.T) {
	for _, c := range []struct {
		who         syncml.Credentials
		scheme      syncml.Scheme
		nonce, want string
	}{
		{ue1, syncml.Basic, "", "dWUxOmNsaWVudHB3"},
		{ue1, syncml.MD5, "clientnonce1", "efi2H57tPiq9Zqe61VbH0Q=="},
		{syncml.Credentials{Name: "funambol", Password: "funambol"}, syncml.MD5, "nonce-1", "3VosyisAcEsG+tgQs/syKA=="},
		{syncml.Credentials{Name: "Bruce2", Password: "OhBehave"}, syncml.MD5, "Nonce", "Zz6EivR3yeaaENcRN6lpAQ=="},
	} {
		want := &syncml.Cred{Scheme: c.scheme, Data: c.want}
		same(t, c.who.Cred(c.scheme, []byte(c.nonce)), want)
		same(t, c.who.Verify(want, c.scheme, []byte(c.nonce)), true)
	}
}

func TestVerifyRefuses(t *testing.T) {
	nonce := []byte("n")
	for name, cred := range map[string]*syncml.Cred{
		"nothing":         nil,
		"a weaker scheme": ue1.Cred(syncml.Basic, nil),
		"an old nonce":    ue1.Cred(syncml.MD5, []byte("m")),
		"a bad password":  syncml.Credentials{Name: "ue1", Password: "x"}.Cred(syncml.MD5, nonce),
	} {
		if ue1.Verify(cred, syncml.MD5, nonce) {
			t.Errorf("accepted %s", name)
		}
	}
	same(t, ue1.Verify(&syncml.Cred{Scheme: syncml.HMAC}, syncml.HMAC, nonce), false)
}

func TestMACOfAndroidsMessage(t *testing.T) {
	const sent = `algorithm=MD5, username="ue1", mac=E3dy+BMSrLMoXktwPvNcbQ==`
	body, nonce := testenv.ReadConformance(t, "omadm/captured/aosp-pkg1-hmac.wbxml"), []byte("clientnonce1")
	// The client signed this message in session DC7A; the capture is of another session.
	body = bytes.Replace(body, []byte("897F"), []byte("DC7A"), 1)
	mac := ue1.MAC(nonce, body)
	same(t, mac.String(), sent)
	same(t, ue1.VerifyMAC(mac, nonce, body), true)
	same(t, ue1.VerifyMAC(mac, nonce, body[1:]), false)
	same(t, ue1.VerifyMAC(mac, nonce[1:], body), false)
	same(t, ue1.VerifyMAC(syncml.MAC{Username: "ue2", Digest: mac.Digest}, nonce, body), false)
}

func TestParseMAC(t *testing.T) {
	odd := syncml.MAC{Username: `a", mac=\b`, Digest: "x+/="}
	for header, want := range map[string]syncml.MAC{
		`algorithm=MD5, username="ue1", mac=AA==`: {Username: "ue1", Digest: "AA=="},
		` MAC = "AA==",Username=ue1 `:             {Username: "ue1", Digest: "AA=="},
		odd.String():                              odd,
	} {
		got, err := syncml.ParseMAC(header)
		same(t, err, nil)
		same(t, got, want)
	}
	for header, want := range map[string]string{
		``:                                    "needs a username and a mac",
		`username="a"`:                        "needs a username and a mac",
		`username="a, mac=b`:                  "malformed",
		`algorithm=SHA1, username="a", mac=b`: "only MD5",
	} {
		if _, err := syncml.ParseMAC(header); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", header, err, want)
		}
	}
}

// Android's client authenticates this package.
func TestNotification(t *testing.T) {
	server := syncml.Credentials{Name: "mcsrv", Password: "serverpw"}
	got, err := syncml.Notification(server, []byte("servernonce1"), 0x1A2B, syncml.UIBackground)
	same(t, err, nil)
	same(t, hex.EncodeToString(got), "d094da88453450116c62041ed8413ec602d80000001a2b056d63737276")

	server.Name = strings.Repeat("x", 256)
	if _, err := syncml.Notification(server, nil, 1, syncml.UIAsk); err == nil {
		t.Error("a length of 256 does not fit in a byte")
	}
}
