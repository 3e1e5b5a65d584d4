package omadm_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/testenv"
)

// script speaks for a device message by message, with basic credentials on each.
type script struct {
	*rig
	d          *dmtest.Device
	msgID      int
	maxMsgSize int
}

func newScript(t *testing.T) *script {
	r := newRig(t, omadm.Config{Auth: "basic"})
	return &script{rig: r, d: r.device(radio)}
}

func (s *script) message(final bool, commands ...syncml.Command) []byte {
	s.msgID++
	for i := range commands {
		commands[i].ID = strconv.Itoa(i + 1)
	}
	body, err := syncml.Encode(s.enc, &syncml.Message{Final: final, Commands: commands, Header: syncml.Header{
		SessionID: "0", MsgID: s.msgID, Target: syncml.Location{URI: s.url}, Source: syncml.Location{URI: radio}, MaxMsgSize: s.maxMsgSize,
		Cred: syncml.Credentials{Name: s.d.Account.Username, Password: s.d.Account.Password}.Cred(syncml.Basic, nil),
	}})
	must(s.t, err)
	return body
}

// say sends a message and returns the reply in brief: its statuses and alerts, "…" for any commands, and Final.
func (s *script) say(final bool, commands ...syncml.Command) string {
	m := s.decode(s.post(s.d, dmtest.Exchange{URL: s.url, Sent: s.message(final, commands...)}))
	var words []string
	for _, c := range m.Commands {
		if c.Code != 0 {
			words = append(words, strconv.Itoa(c.Code))
		} else if !slices.Contains(words, "…") {
			words = append(words, "…")
		}
	}
	if m.Final {
		words = append(words, "Final")
	}
	return strings.Join(words, " ")
}

func (s *script) want(got, want string) {
	s.t.Helper()
	if got != want {
		s.t.Fatalf("the reply is %q; want %q", got, want)
	}
}

func alert(code int, items ...syncml.Item) syncml.Command {
	return syncml.Command{Verb: syncml.Alert, Code: code, Items: items}
}

func chunk(data string, size int, more bool) syncml.Command {
	return alert(1226, syncml.Item{Source: "./Log", Meta: syncml.Meta{Size: size}, Data: data, MoreData: more})
}

func TestEveryCommandGetsAStatus(t *testing.T) {
	s := newScript(t)
	exec := syncml.Command{Verb: syncml.Exec, Items: []syncml.Item{{Target: "./x"}}}
	s.want(s.say(false, alert(1201), alert(1226, syncml.Item{Data: "x"}), alert(1100), exec), "212 200 200 406 405 1222")
	s.want(s.say(true), "200 … Final")
	s.want(s.say(false, alert(1223)), "200 200 Final")
	s.wantFailure(s.d, "./MC/ue-init", 0)
	if results := s.server.Results(); results.Open != 0 || results.Counts[omadm.Abandoned] != 1 {
		t.Errorf("the results are %v", results)
	}
}

func TestChunksFromTheDevice(t *testing.T) {
	s := newScript(t)
	s.want(s.say(false, alert(1201), chunk("ab", 5, true)), "212 200 213 1222")
	s.want(s.say(false, chunk("cde", 0, false), chunk("ab", 9, true)), "200 200 213 1222")
	s.want(s.say(false, chunk("cde", 0, false), chunk("ab", 2<<20, true)), "200 424 413 1222")
	s.want(s.say(false, chunk("ab", 5, true)), "200 213 1222")
	s.want(s.say(true, alert(1224, syncml.Item{Source: "./Other"})), "200 1225 200 … Final")
}

func TestStatusesThatDoNotFit(t *testing.T) {
	s := newScript(t)
	s.maxMsgSize = 2000
	got := s.say(true, slices.Repeat([]syncml.Command{alert(1201)}, 30)...)
	for s.msgID < 10 && !strings.HasSuffix(got, "Final") {
		got += " | " + s.say(false, alert(1222))
	}
	// Each later message adds a status for its header and one for its alert.
	if want := 30 + 2*(s.msgID-1); s.msgID < 3 || strings.Count(got, "200") != want || !strings.HasSuffix(got, "… Final") {
		t.Errorf("the replies are %q; want %d statuses, then commands", got, want)
	}
}

func TestCommandsWithoutAStatusAreNotConfirmed(t *testing.T) {
	s := newScript(t)
	s.want(s.say(true, alert(1201)), "212 200 … Final")
	for s.say(true) != "200 Final" {
		if s.msgID == 10 {
			t.Fatal("the session does not end")
		}
	}
	s.wantFailure(s.d, "./MC/ue-init", 0)
}

func TestBadMessages(t *testing.T) {
	s := newScript(t)
	good := s.message(true, alert(1201))
	flood := s.message(true, slices.Repeat([]syncml.Command{alert(1201)}, 2000)...)
	s.maxMsgSize = 300
	for name, c := range map[string]struct {
		body   []byte
		status int
		says   string
	}{
		"empty":      {nil, 400, "not an OMA DM 1.2 message"},
		"truncated":  {good[:len(good)/2], 400, "not an OMA DM 1.2 message"},
		"oversized":  {append(slices.Clone(good), bytes.Repeat([]byte(" "), 1<<20)...), 413, "1 MiB"},
		"short IMEI": {bytes.Replace(good, []byte(radio), []byte("IMEI:3587581"), 1), 400, "DevId"},
		"no room":    {s.message(true, alert(1201)), 400, "MaxMsgSize"},
		"flood":      {flood, 400, "send fewer"},
	} {
		_, _, err := s.d.Post(t.Context(), dmtest.Exchange{URL: s.url, Sent: c.body})
		if refusal, ok := errors.AsType[*dmtest.HTTPError](err); !ok || refusal.Status != c.status || !strings.Contains(refusal.Body, c.says) {
			t.Errorf("%s: got %v; want %d about %q", name, err, c.status, c.says)
		}
	}
	resp, err := http.Post(s.url, "text/xml", bytes.NewReader(good))
	must(t, err)
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusUnsupportedMediaType || s.store.saves.Load() != 0 || s.server.Results().Open != 0 {
		t.Errorf("text/xml got %d, and bad messages caused %d writes", resp.StatusCode, s.store.saves.Load())
	}
}

func TestBadConfig(t *testing.T) {
	for _, cfg := range []omadm.Config{{Root: "MC"}, {Root: "./a/../b"}, {Root: "./a?b"}, {Auth: "sha1"}, {ServerID: "a b"}, {URL: "cms.example.org/dm"}} {
		if _, err := omadm.New(nil, cfg); err == nil {
			t.Errorf("%+v was accepted", cfg)
		}
	}
}

func TestAndroidsFirstMessages(t *testing.T) {
	for _, c := range []struct {
		auth, mac string
		enc       syncml.Encoding
		status    int
	}{
		{"basic", "", syncml.XML, 212}, {"md5", "", syncml.XML, 212}, {"md5", "", syncml.WBXML, 212},
		{"hmac", `algorithm=MD5, username="ue1", mac=E3dy+BMSrLMoXktwPvNcbQ==`, syncml.WBXML, 200},
	} {
		name := fmt.Sprintf("aosp-pkg1-%s.%s", c.auth, strings.ToLower(c.enc.String()))
		t.Run(name, func(t *testing.T) {
			const id = "IMEI:493005100592800"
			r := newRig(t, omadm.Config{Auth: c.auth, URL: "https://cms.example.org/dm"})
			r.enc = c.enc
			factory := provision.DMCredentials{Username: "ue1", Password: "clientpw", Nonce: []byte("clientnonce1")}
			_, err := r.service.SetDMAccount(t.Context(), admin, r.parse(id), factory, provision.WriteOptions{})
			must(t, err)
			// The known MAC is of this message in session DC7A.
			body := bytes.Replace(testenv.ReadConformance(t, "omadm/captured/"+name), []byte("897F"), []byte("DC7A"), 1)
			m := r.decode(r.post(r.device(id), dmtest.Exchange{URL: r.url, Sent: body, MAC: c.mac}))
			if m.Commands[0].Code != c.status || m.Commands[3].Verb != syncml.Add || !strings.HasPrefix(m.Header.RespURI, "https://cms.example.org/dm?") {
				t.Errorf("the reply begins %+v %+v", m.Header, m.Commands[0])
			}
		})
	}
}
