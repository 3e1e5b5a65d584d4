package sip

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/sip/siptest"
	"mcprov/internal/ueid"
)

type headers = map[string]string

func TestSubscribeRefreshAndUnsubscribe(t *testing.T) {
	for name, connect := range map[string]func(testing.TB, string) *siptest.Phone{"UDP": siptest.UDP, "TCP": siptest.TCP} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			d := connect(t, r.config.Listen).Dialog()
			ok := d.Subscribe(r.mcop(), 200)
			wantText(t, ok.Header.Get("Expires"), "600000")
			if !strings.Contains(ok.Header.Get("Contact"), r.config.Listen) || !strings.Contains(d.To, ";tag=") {
				t.Errorf("the 200 lacks the node's Contact or a To tag: %v", ok.Header)
			}

			first := d.Notified()
			wantText(t, first.Line, fmt.Sprintf("NOTIFY sip:handset@%s;transport=%s SIP/2.0", d.Address, strings.ToLower(name)))
			for header, want := range (headers{
				"From": d.To, "To": ok.Header.Get("From"), "Call-ID": d.CallID, "Event": "xcap-diff",
				"Contact": ok.Header.Get("Contact"), "Content-Type": "application/xcap-diff+xml",
			}) {
				wantText(t, first.Header.Get(header), want)
			}
			wantText(t, first.Diff().Root, "https://cms.example.org/xcap-root/")
			wantList(t, first.Diff().Sels(), ownUEConfig, duty, mutualAid, serviceDoc)

			d.Subscribe(siptest.Subscribe{Expires: "4294967296"}, 200)
			second := d.Notified()
			if !strings.HasPrefix(second.State(), "active;expires=604") || second.CSeq() != first.CSeq()+1 {
				t.Errorf("after a refresh: %v", second.Header)
			}
			wantText(t, second.Body, first.Body)

			d.Subscribe(siptest.Subscribe{Entries: []string{mutualAid}}, 200)
			wantList(t, d.Notified().Diff().Sels(), mutualAid)

			wantText(t, d.Subscribe(siptest.Subscribe{Expires: "0"}, 200).Header.Get("Expires"), "0")
			last := d.Unanswered()
			last.Answer(481) // as MCOP does
			wantText(t, last.State(), "terminated;reason=timeout")
			r.awaitSubscriptions(0)
			d.Subscribe(siptest.Subscribe{}, 481)
		})
	}
}

func TestWhatEntriesName(t *testing.T) {
	const escaped = profiles + "sip%3Aengine-7%40example.org/"
	r := newRig(t)
	for _, c := range []struct{ entries, want []string }{
		{[]string{"https://other.example.org:8443/xcap-root/" + duty, "/xcap-root/" + serviceDoc}, []string{duty, serviceDoc}},
		{[]string{escaped}, []string{escaped + "mcptt-user-profile-0.xml", escaped + "mcptt-user-profile-1.xml"}},
		{[]string{profiles + "sip:" + engine7 + "/mcptt-user-profile"}, []string{profiles + "sip:" + engine7 + "/mcptt-user-profile"}},
		{[]string{duty + "/~~/mcptt-user-profile/p:Name?xmlns(p=urn:x)", duty, profiles + engine7 + "/"}, []string{duty, mutualAid}},
		{[]string{ueConfigs + "mcptt_UE_id/"}, []string{ueConfigs + "mcptt_UE_id/mcptt_UE_id"}},
		{[]string{ueConfigs + engine7 + "/" + fireRadio}, []string{ueConfigs + engine7 + "/" + fireRadio}},
		{[]string{"org.3gpp.mcptt.user-profile/", "org.3gpp.mcptt.service-config/global/"}, []string{duty, mutualAid, serviceDoc}},
		// What is missing may appear, so the subscription stands.
		{[]string{profiles + engine7 + "/mcptt-user-profile-9.xml"}, nil},
		// Forbidden: another user's profile, a template, and a service that the token has no scope for.
		{[]string{profiles + "sip:default@example.org/", ueConfigs + engine7 + "/fire.xml", "org.3gpp.mcvideo.user-profile/users/" + engine7 + "/", duty}, []string{duty}},
		{[]string{"https://cms.example.org/elsewhere/" + mutualAid, "org.example.groups/global/a", profiles + "%zz/", duty}, []string{duty}},
	} {
		_, first := r.subscribed(siptest.Subscribe{Token: r.token(engine7), Entries: c.entries})
		wantList(t, first.Diff().Sels(), c.want...)
	}
}

func TestRefusals(t *testing.T) {
	r := newRig(t)
	token, list := r.token(engine7), []string{duty}
	with := func(h headers) siptest.Subscribe { return siptest.Subscribe{Token: token, Entries: list, Headers: h} }
	var tooMany []string
	for i := range 65 {
		tooMany = append(tooMany, fmt.Sprint(duty, i))
	}
	for _, c := range []struct {
		request siptest.Subscribe
		status  int
		says    string
	}{
		{with(headers{"Event": "presence"}), 489, "xcap-diff"},
		{with(headers{"Expires": "-1"}), 400, "Expires"},
		{with(headers{"Contact": ""}), 400, "Contact"},
		{with(headers{"From": "<sip:a@example.org>"}), 400, "tag"},
		{with(headers{"Call-ID": ""}), 400, "headers"},
		{with(headers{"CSeq": "1 INVITE"}), 400, "CSeq"},
		{with(headers{"Require": "100rel"}), 420, "Require"},
		{with(headers{"To": "<sip:cms@example.org>;tag=unknown"}), 481, "subscribe again"},
		{with(headers{"Content-Type": "text/plain"}), 415, "resource-lists"},
		{with(headers{"Content-Type": "multipart/mixed;boundary=other"}), 400, "boundary"},
		{with(headers{"Call-ID": strings.Repeat("c", 5000)}), 513, "4096 bytes"},
		{with(headers{"Subject": strings.Repeat("s", 32<<10)}), 513, "32768 bytes"},
		{siptest.Subscribe{}, 400, "list"},
		{siptest.Subscribe{Token: token + "<", Entries: list}, 400, "line 1"},
		{siptest.Subscribe{Token: token, Entries: tooMany}, 413, "64 entries"},
		{siptest.Subscribe{Token: token, Entries: []string{strings.Repeat("u", 9000)}}, 413, "8192 bytes"},
		{siptest.Subscribe{Token: token + "x", Entries: list}, 403, "token"},
		{siptest.Subscribe{Token: r.token("sip:other@example.org"), Entries: list}, 403, "nothing that this subscriber may read"},
		{siptest.Subscribe{Entries: list, Headers: headers{"P-Asserted-Identity": "<" + engine7 + ">"}}, 403, "access token"},
	} {
		warning := r.phone().Dialog().Subscribe(c.request, c.status).Header.Get("Warning")
		if !strings.Contains(warning, c.says) {
			t.Errorf("%d says %s, and not %q", c.status, warning, c.says)
		}
	}
	r.awaitSubscriptions(0)
	if logged := fmt.Sprint(r.logs.All()); strings.Contains(logged, token[len(token)-40:]) {
		t.Errorf("the token is in the log: %s", logged)
	}
}

func TestOtherMethods(t *testing.T) {
	d := newRig(t).phone().Dialog()
	for method, status := range map[string]int{"OPTIONS": 200, "INVITE": 405, "NOTIFY": 405, "CANCEL": 481} {
		d.Ask(strings.ReplaceAll(d.Text(siptest.Subscribe{}), "SUBSCRIBE", method), status)
	}
	d.Send(strings.ReplaceAll(d.Text(siptest.Subscribe{}), "SUBSCRIBE", "ACK"))
	wantSilence(t, d.Phone)
}

func TestTheIdentityServerBeingDownIsNoVerdict(t *testing.T) {
	r := newRig(t)
	r.provider.Down.Store(true)
	if r.phone().Dialog().Subscribe(r.mcop(), 503).Header.Get("Retry-After") == "" {
		t.Error("there is no Retry-After")
	}
}

func TestAServerIsKnownByItsAssertedIdentity(t *testing.T) {
	const server = "sip:mcptt-server@example.org"
	r := newRig(t)
	as := func(identity string) siptest.Subscribe {
		return siptest.Subscribe{Entries: []string{ownUEConfig, duty, serviceDoc}, Headers: headers{"P-Asserted-Identity": identity}}
	}
	r.phone().Dialog().Subscribe(as(server), 403)
	provisiontest.Token(t, r.service, provision.TokenInfo{Name: "mcptt", Role: auth.Server, Identity: server})
	for _, identity := range []string{server, `<tel:+15550100>, "MCPTT, main" <` + server + `;user=ip>`} {
		_, first := r.subscribed(as(identity))
		wantList(t, first.Diff().Sels(), ownUEConfig, duty, serviceDoc)
	}
	r.phone().Dialog().Subscribe(as(`"<`+server+`>" <`+engine7+`>`), 403)

	// With a token, the asserted identity does not count.
	radio := as(server)
	radio.Token = r.token("sip:other@example.org")
	_, first := r.subscribed(radio)
	wantList(t, first.Diff().Sels(), ownUEConfig, serviceDoc)
}

func TestARepeatedRequestChangesNothing(t *testing.T) {
	r := newRig(t)
	d := r.phone().Dialog()
	first := d.Text(r.mcop())
	d.To = d.Ask(first, 200).Header.Get("To")
	d.Notified()
	wantText(t, d.Ask(first, 200).Header.Get("To"), d.To)
	wantSilence(t, d.Phone)

	older, newer := d.Text(siptest.Subscribe{Expires: "0"}), d.Text(siptest.Subscribe{})
	d.Ask(newer, 200)
	d.Notified()
	d.Ask(newer, 200)
	d.Ask(older, 500)
	d.Subscribe(siptest.Subscribe{Token: r.token("sip:other@example.org"), Entries: []string{serviceDoc}}, 403)
	d.Subscribe(siptest.Subscribe{Expires: "0", Headers: headers{"To": "<sip:cms@example.org>;tag=guess"}}, 481)
	wantSilence(t, d.Phone)
	r.awaitSubscriptions(1)
}

func TestAFetchAndAnExpiry(t *testing.T) {
	r := newRig(t)
	s := r.mcop()
	s.Expires, s.Headers = "0", headers{"Event": "xcap-diff; diff-processing=aggregate; id=7"}
	_, only := r.subscribed(s)
	wantText(t, only.State(), "terminated;reason=timeout")
	wantText(t, only.Header.Get("Event"), "xcap-diff;id=7")
	wantList(t, only.Diff().Sels(), ownUEConfig, duty, mutualAid, serviceDoc)

	s.Expires = "1"
	d, last := r.subscribed(s)
	if last.State() == "active;expires=1" { // on a busy machine the second may be over
		last = d.Notified()
	}
	wantText(t, last.State(), "terminated;reason=timeout")
	r.awaitSubscriptions(0)

	s.Headers = headers{"Expires": ""}
	wantText(t, r.phone().Dialog().Subscribe(s, 200).Header.Get("Expires"), "3600")
}

func TestLimitsOnSubscriptions(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Limits.PerUser, c.Limits.Subscriptions = 2, 3 })
	as := func(user string) siptest.Subscribe {
		return siptest.Subscribe{Token: r.token(user), Entries: []string{serviceDoc}}
	}
	beforeRestart, _ := r.subscribed(r.mcop())
	r.subscribed(as(engine7))
	r.phone().Dialog().Subscribe(as(engine7), 403)

	// The radio that comes back is not locked out by what it left behind.
	r.subscribed(r.mcop())
	beforeRestart.Subscribe(siptest.Subscribe{}, 481)

	third, _ := r.subscribed(as("sip:b@example.org"))
	r.phone().Dialog().Subscribe(as("sip:c@example.org"), 503)
	third.Subscribe(siptest.Subscribe{Expires: "0"}, 200)
	third.Notified()
	r.awaitSubscriptions(2)
	r.subscribed(as("sip:c@example.org"))
}

func TestASubscriptionKnowsItsRadio(t *testing.T) {
	const inContact = "urn:gsma:imei:35875810-500000-0"
	r := newRig(t)
	r.subscribed(r.mcop())
	d := r.phone().Dialog()
	d.Subscribe(siptest.Subscribe{
		Token: r.token(engine7), Entries: []string{ueConfigs + engine7 + "/"},
		Headers: headers{"Contact": "<sip:" + d.Address + `>;+sip.instance="<` + inContact + `>"`},
	}, 200)
	wantList(t, d.Unanswered().Diff().Sels(), ueConfigs+engine7+"/"+inContact)

	standing := func(urn string) Standing {
		radio, err := ueid.ParseURN(urn)
		must(t, err)
		return r.Standing(radio)
	}
	r.eventually("the radio was told", func(Stats) bool { return !standing(fireRadio).LastTold.IsZero() })
	counts := []int{standing(fireRadio).Subscriptions, standing(inContact).Subscriptions, standing("urn:gsma:imei:35875810-000001-0").Subscriptions}
	if !slices.Equal(counts, []int{1, 1, 0}) || !standing(inContact).LastTold.IsZero() {
		t.Errorf("subscriptions: %v; the radio that has not answered: %+v", counts, standing(inContact))
	}
}
