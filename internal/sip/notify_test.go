package sip

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/sip/siptest"
	"mcprov/internal/store/bolt"
)

func TestWhateverChangesAnAnswerIsTold(t *testing.T) {
	r := newRig(t)
	d, first := r.subscribed(r.mcop())
	last := first.Diff()
	wantChange := func(sels ...string) {
		t.Helper()
		diff := d.Notified().Diff()
		wantList(t, diff.Sels(), first.Diff().Sels()...)
		wantList(t, diff.Changed(), sels...)
		for i, doc := range diff.Documents {
			was := last.Documents[i].New
			if (doc.Previous != "") != (doc.New != was) || (doc.Previous != "" && doc.Previous != was) {
				t.Errorf("%+v follows the tag %s", doc, was)
			}
		}
		last = diff
	}
	var backup bytes.Buffer
	must(t, r.service.Backup(t.Context(), admin, &backup, provision.BackupOptions{}))

	r.rename(dutyFile)
	wantChange(duty)

	edit := provision.RangeEdit{File: provision.TypedRanges([]string{"35875810-123000..123999"}, "", true), Template: "mcptt-ue/police"}
	_, err := r.service.AddRanges(t.Context(), admin, edit, now)
	must(t, err)
	wantChange(ownUEConfig)

	_, err = r.service.Undo(t.Context(), admin, r.service.Health().Version, now)
	must(t, err)
	wantChange(ownUEConfig)

	_, err = r.service.Restore(t.Context(), admin, bytes.NewReader(backup.Bytes()), true, now)
	must(t, err)
	wantChange(duty)
	for i, doc := range last.Documents {
		wantText(t, doc.New, first.Diff().Documents[i].New)
	}
}

func TestNothingElseIsTold(t *testing.T) {
	r := newRig(t)
	d, _ := r.subscribed(r.mcop())
	r.rename("mcptt-ue/police.xml")
	r.rename("mcptt-profile/default.xml")
	r.rename("mcvideo-profile/engine-7-duty.xml")
	r.save(dutyFile, append(r.demoFile(dutyFile), "<!-- no radio gets a comment -->\n"...))
	provisiontest.Token(t, r.service, provision.TokenInfo{Name: "depot", Role: auth.Technician})
	edit := provision.RangeEdit{File: provision.TypedRanges([]string{"01326300"}, "", true), Template: "mcptt-ue/fire"}
	_, err := r.service.AddRanges(t.Context(), admin, edit, now)
	must(t, err)
	wantSilence(t, d.Phone)
}

func TestADocumentThatGoesAndComes(t *testing.T) {
	const file = "mcptt-profile/engine-7-mutual-aid.xml"
	r := newRig(t)
	d, first := r.subscribed(siptest.Subscribe{Token: r.token(engine7), Entries: []string{profiles + engine7 + "/"}})
	dutyDoc, aidDoc := first.Diff().Documents[0], first.Diff().Documents[1]
	mcop, _ := r.subscribed(siptest.Subscribe{Token: r.token(engine7), Entries: []string{profiles + engine7 + "/"},
		Headers: headers{"User-Agent": "MCOP CLIENT MCPTT1.0 /v 1.0"}})
	r.awaitConfirmed(2)
	r.stop()
	r.start() // what was saved says which is MCOP

	ref, err := provision.ParseRef("mcptt-profile/"+engine7+"/1", "")
	must(t, err)
	_, err = r.service.Remove(t.Context(), admin, ref, provision.Condition{}, false, now)
	must(t, err)
	if got := d.Notified().Diff().Documents; !slices.Equal(got, []siptest.Document{dutyDoc, {Sel: mutualAid, Previous: aidDoc.New}}) {
		t.Errorf("after the removal: %+v", got)
	}
	if got := mcop.Notified().Diff().Documents; !slices.Equal(got, []siptest.Document{dutyDoc}) {
		t.Errorf("MCOP after the removal: %+v", got)
	}
	r.save(file, r.demoFile(file))
	wantText(t, d.Notified().Body, first.Body)
	wantText(t, mcop.Notified().Body, first.Body)
}

func TestMCDataDocumentsAreTold(t *testing.T) {
	const (
		dataProfiles = "org.3gpp.mcdata.user-profile/users/" + engine7 + "/"
		dataDuty     = dataProfiles + "mcdata-user-profile-0.xml"
		dataService  = "org.3gpp.mcdata.service-config/global/mcdata-service-config.xml"
	)
	r := newRig(t)
	s := siptest.Subscribe{Token: r.token(engine7), Entries: []string{dataProfiles, "org.3gpp.mcdata.service-config/"}}
	r.phone().Dialog().Subscribe(s, 403) // the scope is MCPTT's

	s.Token = r.provider.Token(engine7, "3gpp:mc:data_config_management_service")
	d := r.phone().Dialog()
	d.Subscribe(s, 200)
	wantList(t, d.Notified().Diff().Sels(), dataDuty, dataService)
	r.awaitConfirmed(1)
	r.stop()
	r.start()
	r.rename("mcdata-profile/engine-7-duty.xml")
	wantList(t, d.Notified().Diff().Changed(), dataDuty)
}

func TestATokenIsFoundInMCDatasPart(t *testing.T) {
	const info = `<mcdatainfo xmlns="urn:3gpp:ns:mcdataInfo:1.0"><mcdata-Params>
		<mcdata-access-token type="Normal"><mcdataString>secret</mcdataString></mcdata-access-token></mcdata-Params></mcdatainfo>`
	b, err := parseBody("application/vnd.3gpp.mcdata-info+xml", []byte(info))
	must(t, err)
	wantText(t, b.token, "secret")
}

func TestARevokedTokenEndsItsSubscriptions(t *testing.T) {
	r := newRig(t)
	s := r.mcop()
	other, _ := r.subscribed(s)
	s.Token = provisiontest.Token(t, r.service, provision.TokenInfo{Name: "engine-7", Role: auth.User, Identity: engine7})
	d, _ := r.subscribed(s)
	r.awaitConfirmed(2)
	r.stop()
	r.start() // what was saved still names the token

	_, err := r.service.RevokeToken(t.Context(), admin, "engine-7", now)
	must(t, err)
	last := d.Notified()
	wantText(t, last.State(), "terminated;reason=rejected")
	wantText(t, last.Body, "")
	r.awaitSubscriptions(1)
	wantSilence(t, other.Phone)
}

func TestABurstIsMergedBehindTheNotifyInFlight(t *testing.T) {
	r := newRig(t)
	d := r.phone().Dialog()
	d.Subscribe(r.mcop(), 200)
	first := d.Unanswered()
	for range 10 {
		r.rename(dutyFile)
	}
	r.rename("mcptt-ue/fire.xml")
	wantSilence(t, d.Phone)
	first.Answer(200)
	wantList(t, d.Notified().Diff().Changed(), ownUEConfig, duty)
	wantSilence(t, d.Phone)
}

// A busy machine can only make these times longer.
func TestNotifiesKeepTheGapAndThePace(t *testing.T) {
	const gap, pace, count = 400 * time.Millisecond, 50, 21
	r := newRig(t, func(c *Config) { c.Limits.Gap, c.Limits.Pace = gap, pace })
	phone, began := r.phone(), time.Now()
	for range count {
		phone.Dialog().Subscribe(r.mcop(), 200)
		phone.Notified()
	}
	r.rename(dutyFile)
	phone.Notified()
	if took := time.Since(began); took < gap {
		t.Errorf("a second NOTIFY came within %s", took)
	}
	for range count - 1 {
		phone.Notified()
	}
	time.Sleep(gap)
	began = time.Now()
	r.rename(dutyFile)
	told := map[string]bool{}
	for range count {
		told[phone.Notified().Header.Get("Call-ID")] = true
	}
	if took := time.Since(began); len(told) != count || took < (count-2)*time.Second/pace {
		t.Errorf("%d were told in %s", len(told), took)
	}
}

func TestWhatAnAnswerToANotifyDoes(t *testing.T) {
	r := newRig(t)
	d, first := r.subscribed(r.mcop())

	// It may have acted on the NOTIFY that failed, so it is told even though the change is taken back.
	r.rename(dutyFile)
	refused := d.Unanswered()
	r.save(dutyFile, r.demoFile(dutyFile))
	refused.Answer(100)
	refused.Answer(503)
	again := d.Notified()
	if again.Body != first.Body || again.CSeq() <= refused.CSeq() {
		t.Errorf("the second attempt: %+v", again)
	}

	r.rename(dutyFile)
	d.Unanswered().Answer(481)
	r.awaitSubscriptions(0)

	// This one has never confirmed a NOTIFY.
	d = r.phone().Dialog()
	d.Subscribe(r.mcop(), 200)
	for range 8 {
		d.Unanswered().Answer(408)
	}
	r.awaitSubscriptions(0)
}

func TestASubscriberThatHasAnsweredIsTriedForLong(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Limits.Gap = time.Microsecond })
	d, _ := r.subscribed(r.mcop())
	r.rename(dutyFile)
	for range 75 {
		d.Unanswered().Answer(408)
	}
	wantList(t, d.Notified().Diff().Changed(), duty)

	r.rename(dutyFile)
	for range 76 {
		d.Unanswered().Answer(408)
	}
	r.awaitSubscriptions(0)
}

func TestASilentSubscriberHoldsNobodyUpAndIsToldWhenItIsBack(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	silent, _ := r.subscribed(r.mcop())
	d, _ := r.subscribed(r.mcop())
	var latest siptest.Diff
	for range 3 {
		r.rename(dutyFile)
		latest = d.Notified().Diff()
	}
	silent.Unanswered()
	afterTheTimeOut := silent.Notified().Diff()
	wantList(t, afterTheTimeOut.Changed(), duty)
	wantText(t, afterTheTimeOut.Documents[1].New, latest.Documents[1].New)
}

func TestSubscriptionsOutliveARestart(t *testing.T) {
	r := newRig(t)
	s := r.mcop()
	// The token has no scope for this, and gains none by being saved.
	s.Entries = append(s.Entries, "org.3gpp.mcvideo.user-profile/users/"+engine7+"/")
	d, first := r.subscribed(s)
	unconcerned, _ := r.subscribed(siptest.Subscribe{Token: s.Token, Entries: []string{serviceDoc}})
	ended, _ := r.subscribed(s)
	ended.Subscribe(siptest.Subscribe{Expires: "0"}, 200)
	ended.Notified()
	r.awaitSubscriptions(2)
	unanswered := r.phone().Dialog()
	unanswered.Subscribe(siptest.Subscribe{Token: s.Token, Entries: []string{serviceDoc}}, 200)
	unanswered.Unanswered()
	r.awaitConfirmed(4)

	r.stop()
	saved, err := os.ReadFile(bolt.SubscriptionsFile(r.dir))
	must(t, err)
	if bytes.Contains(saved, []byte(s.Token[len(s.Token)-40:])) || !bytes.Contains(saved, []byte(d.CallID)) {
		t.Error("the file must have the dialog, and not the token")
	}
	r.rename(dutyFile)
	r.start()

	missed := d.Notified()
	wantList(t, missed.Diff().Sels(), first.Diff().Sels()...)
	wantList(t, missed.Diff().Changed(), duty)
	if missed.CSeq() <= first.CSeq() || missed.Header.Get("From") != d.To {
		t.Errorf("it is not the same dialog: %v", missed.Header)
	}
	wantList(t, unanswered.Notified().Diff().Sels(), serviceDoc)
	wantSilence(t, unconcerned.Phone)
	unconcerned.Subscribe(siptest.Subscribe{}, 200)
	ended.Subscribe(siptest.Subscribe{}, 481)
}

// The record is as the first release with subscriptions wrote it.
func TestASavedRecordIsRead(t *testing.T) {
	r := newRig(t)
	phone := r.phone()
	r.stop()
	archive, err := bolt.OpenSubscriptions(r.dir)
	must(t, err)
	const text = `{"dialog":{"call_id":"%s","local":"<sip:cms@example.org>;tag=a","remote":"<sip:h@example.org>;tag=b","event":"xcap-diff",
		"target":"sip:h@%[2]s","hop":{"address":"%[2]s"}},"radio":"` + fireRadio + `","uris":["` + duty + `"],"expires":"%s",
		"who":{"name":"` + engine7 + `","role":"user","identity":"` + engine7 + `","scopes":{"3gpp:mc:ptt_config_management_service":"` + engine7 + `"}},
		"remote_cseq":1,"local_cseq":5,"told":[{"path":"` + duty + `","tag":"old"}],"told_at":"2020-01-01T00:00:00Z"}`
	must(t, archive.Save(map[uint64][]byte{
		1: fmt.Appendf(nil, text, "expired", phone.Address, "2020-01-02T00:00:00Z"),
		2: []byte(`{"dialog":`),
		3: fmt.Appendf(nil, text, "alive", phone.Address, time.Now().Add(time.Hour).Format(time.RFC3339)),
	}))
	must(t, archive.Close())
	r.start()
	m := phone.Notified()
	wantText(t, m.Header.Get("Call-ID"), "alive")
	wantText(t, m.Diff().Documents[0].Previous, "old")
	r.awaitSubscriptions(1)
}

func TestAnExpiredTokenEndsItsSubscriptions(t *testing.T) {
	r := newRig(t)
	s := r.mcop()
	other, _ := r.subscribed(s)
	s.Token = provisiontest.Token(t, r.service, provision.TokenInfo{Name: "engine-7", Role: auth.User, Identity: engine7, Lifetime: 3 * time.Second})
	d, _ := r.subscribed(s)
	wantText(t, d.Notified().State(), "terminated;reason=rejected")
	r.awaitSubscriptions(1)
	wantSilence(t, other.Phone)
	r.phone().Dialog().Subscribe(s, 403)
}
