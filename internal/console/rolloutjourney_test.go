package console

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const brigadeSize = 60

func brigadeRadio(i int) ueid.Device { return ueid.IMEI(35875810, uint32(110_000+i)) }

// enlistBrigade gives records to some radios of fire.xml. The first two are of the test team.
func (x *site) enlistBrigade() {
	edits := make([]provision.RadioEdit, brigadeSize)
	for i := range edits {
		edits[i] = provision.RadioEdit{Device: brigadeRadio(i), Name: &provision.Setting{Value: fmt.Sprint("Brigade ", i)}}
		if i < 2 {
			edits[i].Labels = []provision.Setting{{Key: "team", Value: "test"}}
		}
	}
	_, err := x.service.SetRadios(x.t.Context(), provisiontest.Admin, "", edits, provision.WriteOptions{})
	provisiontest.Must(x.t, err)
}

// brigadeWithT101 returns those of the brigade that would be served a value.
func (x *site) brigadeWithT101(seconds int) (radios []ueid.Device) {
	for i := range brigadeSize {
		answer, err := x.service.Lookup(provision.Ask{Who: provisiontest.Admin, Device: brigadeRadio(i), Kind: mcs.UEInit})
		provisiontest.Must(x.t, err)
		if strings.Contains(string(answer.Copy()), fmt.Sprintf("T101>%d<", seconds)) {
			radios = append(radios, brigadeRadio(i))
		}
	}
	return radios
}

// takesByDM is a session in which a radio confirms its objects, or refuses them.
func (x *site) takesByDM(radio ueid.Device, confirms bool) {
	contact, err := x.service.DMContact(x.t.Context(), radio, "")
	provisiontest.Must(x.t, err)
	provisiontest.Must(x.t, contact.Admit(x.t.Context(), contact.Logins[0]))
	for _, object := range contact.Objects {
		if confirms {
			object.Confirm(nil)
		} else {
			object.Fail([]store.DMFinding{{Code: store.DMRefused, Node: "./MC/ue-init", Status: 500}})
		}
	}
	provisiontest.Must(x.t, contact.Save(x.t.Context(), nil, nil))
}

// await checks on a rollout until the scheduler has brought it to some state.
func (x *site) await(what string, holds func(*provision.RolloutInfo) bool) {
	x.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		info, err := x.service.Rollout(x.t.Context(), provisiontest.Admin, "ue-init/fire")
		provisiontest.Must(x.t, err)
		if holds(info) {
			return
		}
		if time.Now().After(deadline) {
			x.t.Fatalf("it never came true that %s: %+v", what, info)
		}
	}
}

func (b *tab) wantBrigadeWithT101(seconds, want int) {
	b.t.Helper()
	if got := len(b.brigadeWithT101(seconds)); got != want {
		b.t.Fatalf("%d radios get %d, want %d", got, seconds, want)
	}
}

func (b *tab) wantStage(stage string, want int) {
	b.t.Helper()
	if got := b.eval(`document.querySelector("#stage-` + stage + ` b").innerText`); got != fmt.Sprint(want) {
		b.t.Errorf("the page counts %s as %s, want %d", got, stage, want)
	}
}

// offerRollout changes fire.xml in the editor, and chooses a rollout in the review.
func (b *tab) offerRollout(seconds int) {
	b.enlistBrigade()
	b.open(b.SignInLink(admin))
	b.open(documentAddress(fire, "/edit"))
	b.load(200, set("#text", string(fireWithT101(b.t, seconds))), click("Review"))
	b.press("Try on a few radios first")
}

func rolloutJourney(b *tab) {
	_, err := chromedp.Call(b.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Tokyo"})
	provisiontest.Must(b.t, err)
	b.offerRollout(41)
	b.load(400, set("[name=rollout_share]", "some"), click("Update the plan"))
	b.sees("is not a share", "!Start the rollout")
	// Starting with other figures than those of the plan leads to the review again.
	b.load(200, set("[name=rollout_share]", "5"), click("Update the plan"))
	b.load(200, set("[name=rollout_share]", "0"), set("[name=rollout_pilots]", "team=test"), click("Start the rollout"))
	b.sees("Not saved", "0% and the pilots team=test reach 2 of")
	b.inspect("rollout-review")
	b.press("Start the rollout")
	b.wantBrigadeWithT101(41, 2)
	b.wantStage("unheard", 2)
	b.await("it has been counted", func(r *provision.RolloutInfo) bool { return len(r.History) > 1 })

	b.ask(brigadeRadio(0))
	b.takesByDM(brigadeRadio(1), true)
	b.open("/rollouts/1")
	b.wantStage("fetched", 1)
	b.wantStage("confirmed", 1)
	b.sees("Fetched is not applied")
	b.press("Fetched")
	b.sees("Brigade 0", "!Brigade 1")
	b.inspect("rollout-radios")
	b.press("Brigade 0")
	b.sees("On the new side of rollout 1: it is a pilot, by its label team=test")
	b.inspect("rollout-radio")

	b.open("/rollouts")
	b.press("Rollout 1")
	b.load(200, set("[name=share]", "50"), click("Review the step"))
	b.press("Advance now")
	in := b.brigadeWithT101(41)
	if len(in) < 15 || len(in) > 45 {
		b.t.Errorf("50%% of %d radios is %d", brigadeSize, len(in))
	}
	b.load(400, set("[name=share]", "75"), set("[name=at]", "2020-01-01T02:00"), click("Review the step"))
	b.sees("is in the past")
	b.load(200, set("[name=at]", "2099-01-01T02:00"), click("Review the step"))
	b.sees("At 2099-01-01 02:00:00 GMT+9, 75% reaches")
	b.inspect("rollout-step")
	b.press("Schedule")
	b.await("the step is stored", func(r *provision.RolloutInfo) bool {
		return r.NextStep().At.Equal(time.Date(2098, 12, 31, 17, 0, 0, 0, time.UTC))
	})
	for _, radio := range in[2:12] {
		b.ask(radio)
	}
	b.open("/rollouts/1")
	b.sees("2099-01-01 02:00:00 GMT+9", "Times are in Asia/Tokyo", "Over time")
	b.inspect("rollout")
	b.press("Cancel")
	b.press("Remove the step")
	b.sees("!Scheduled")

	b.load(200, set("[name=share]", "100"), click("Review the step"))
	b.press("Advance now")
	b.sees("Finished")
	b.inspect("rollout-finished")
	b.wantBrigadeWithT101(41, brigadeSize)
	b.press("Undo")
	b.press("Undo")
	b.wantBrigadeWithT101(41, 0)
}

func abortJourney(b *tab) {
	b.offerRollout(42)
	b.load(200, set("[name=rollout_share]", "30"), click("Update the plan"))
	b.press("Start the rollout")
	b.takesByDM(b.brigadeWithT101(42)[0], false)
	b.await("a step waits", func(r *provision.RolloutInfo) bool {
		if r.NextStep() == nil { // on a busy machine its time may have passed
			_, _ = b.service.AdvanceRollout(b.t.Context(), provisiontest.Admin, "1", provision.Step{Share: "60", At: time.Now().Add(300 * time.Millisecond)}, provision.WriteOptions{})
		}
		return r.Waiting != nil
	})
	b.open("/")
	b.sees("Rollout 1 is waiting", "1 radio failed to take the new revision by DM")
	b.inspect("rollout-overview")
	b.open("/rollouts")
	b.inspect("rollouts")
	b.press("Rollout 1")
	b.wantStage("failed", 1)
	b.inspect("rollout-waiting")
	b.press("See the failed radios")
	b.sees("1 radio", "Failed")

	b.open(documentAddress(fire, "/history"))
	b.sees("Being tried in rollout 1", "!Roll back", "!has been removed")
	b.inspect("rollout-history")
	b.press("rollout 1")
	b.press("Abort")
	b.sees("Back to the old values in fire.xml", "The abort returns")
	b.inspect("rollout-abort")
	b.press("Abort the rollout")
	b.sees("Aborted at 30%")
	b.wantBrigadeWithT101(42, 0)
	b.open(documentAddress(fire, "/history"))
	b.sees("Only tried, in rollout 1", "Served now", "Edit")
}

func TestPilotsArePartedBySemicolonsOrCommas(t *testing.T) {
	got := rolloutOffer{Chosen: true, Pilots: "station=7,station=2;place=Main St, north"}.start().Pilots
	if want := []string{"station=7", "station=2", "place=Main St, north"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
