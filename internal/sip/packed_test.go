package sip

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

func TestWhatIsPackedComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func() string {
		pieces := []string{"", "/", "/", "users", "-", "0a", "0A", "urn:gsma:imei:35875810-000001-0", "\x00\xff", engine7, profiles, strings.Repeat("é", 100), fmt.Sprint(random.Int())}
		var joined string
		for range random.IntN(8) {
			joined += pieces[random.IntN(len(pieces))]
		}
		return joined
	}
	texts := func() (list []string) {
		for range random.IntN(2) * random.IntN(150) { // often more than maxWords
			list = append(list, text())
		}
		return list
	}
	addresses := []string{"127.0.0.1:5060", "[::1]:65535", "[fe80::1%lo]:1"}
	for i := range 200 {
		want := &terms{
			dialog: dialog{CallID: text(), Local: text(), Remote: text(), Event: text(), Routes: texts(), Target: text(),
				Hop: hop{Address: netip.MustParseAddrPort(addresses[i%3]), TCP: i%2 == 0, OwnPort: uint16(random.Uint32())}},
			subscriber: provision.Subscriber{
				Who:   auth.Principal{Name: text(), Role: auth.User, Domain: text(), Identity: text(), Token: [32]byte{byte(i)}},
				Radio: ueid.IMEI(35875810, uint32(i)),
			},
			uris: texts(), users: texts(), cseq: random.Uint32(), omitRemoved: i%5 == 0,
		}
		var wantTold []provision.Tagged
		for _, path := range texts() {
			wantTold = append(wantTold, provision.Tagged{Path: path, Tag: text()})
		}
		got, told := pack(want, wantTold).unpack()
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(told, wantTold) {
			t.Fatalf("got %+v, %q\nwant %+v, %q", got, told, want, wantTold)
		}
	}
}

// pack lists the fields, so it would lose a new one.
func TestPackKnowsEveryField(t *testing.T) {
	for _, c := range []struct {
		value  any
		fields int
	}{{terms{}, 6}, {dialog{}, 7}, {hop{}, 3}, {provision.Subscriber{}, 2}, {provision.Tagged{}, 2}} {
		if got := reflect.TypeOf(c.value).NumField(); got != c.fields {
			t.Errorf("%T has %d fields: teach pack, unpack and record of the change, then this test", c.value, got)
		}
	}
}

func TestAlarmsComeDueInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	a := newAlarms(func() {})
	defer a.timer.Stop()
	subs, wantDue := make([]subscription, 100), map[*subscription]bool{}
	for range 1000 {
		sub, wait := &subs[random.IntN(len(subs))], time.Duration(1+random.IntN(1000))*time.Hour
		delete(wantDue, sub)
		switch random.IntN(3) {
		case 0:
			a.cancel(sub)
		case 1:
			a.set(sub, after(wait))
		default:
			a.set(sub, after(-wait))
			wantDue[sub] = true
		}
	}
	last := after(-1001 * time.Hour)
	for sub := a.takeDue(); sub != nil; sub = a.takeDue() {
		if !wantDue[sub] || sub.due < last {
			t.Fatalf("%+v came after %d", sub, last)
		}
		delete(wantDue, sub)
		last = sub.due
	}
	if len(wantDue) > 0 {
		t.Errorf("%d never came due", len(wantDue))
	}
}
