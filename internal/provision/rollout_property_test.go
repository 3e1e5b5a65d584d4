package provision_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

// isNear reports whether a count is within five standard deviations of what chance would give.
func isNear(count, of int, share float64) bool {
	return math.Abs(float64(count)-float64(of)*share) <= 5*math.Sqrt(float64(of)*share*(1-share))
}

func TestSharesOnlyGrowAreNearTheirFigureAndDifferBetweenRollouts(t *testing.T) {
	const each = 4000
	s, random := provisiontest.New(t, provision.Config{}), rand.New(rand.NewPCG(1, 2))
	save(t, s, "default", master(org, 1, asDefault))
	fleets := map[string][]ueid.Device{}
	for i := range uint32(each) {
		var id [16]byte
		for at := range id {
			id[at] = byte(random.Uint32())
		}
		fleets["consecutive IMEIs"] = append(fleets["consecutive IMEIs"], ueid.IMEI(35875810, 120_000+i))
		fleets["every 250th IMEI"] = append(fleets["every 250th IMEI"], ueid.IMEI(49015420, 250*i))
		fleets["one serial of many TACs"] = append(fleets["one serial of many TACs"], ueid.IMEI(86000000+i, 7))
		fleets["UUIDs"] = append(fleets["UUIDs"], ueid.UUID(id))
	}
	atAQuarter := map[ueid.Device]bool{} // in the rollout before
	for round := range 3 {
		calls, name := round+2, fmt.Sprint(round+1)
		must(t, errorOf(s.Put(t.Context(), admin, []provision.Put{{Name: "default", Text: master(org, calls, asDefault)}}, rollingOut("0"))))
		wasIn := map[ueid.Device]bool{}
		for _, percent := range []float64{0, 1, 5, 25, 60.5, 99.99} {
			advance(t, s, name, provision.Step{Share: fmt.Sprint(percent)})
			if hasCalls(copyFor(s, mcs.MCPTTUE, ueid.Device{}), calls) {
				t.Fatalf("at %v%% a request without a device is in", percent)
			}
			for fleet, devices := range fleets {
				var in, inBoth int
				for _, device := range devices {
					isIn := hasCalls(copyFor(s, mcs.MCPTTUE, device), calls)
					if wasIn[device] && !isIn {
						t.Fatalf("%s left rollout %s at %v%%", device, name, percent)
					}
					wasIn[device] = isIn
					in += oneIf(isIn)
					if percent == 25 {
						inBoth += oneIf(isIn && atAQuarter[device])
						atAQuarter[device] = isIn
					}
				}
				if !isNear(in, each, percent/100) {
					t.Errorf("%v%% of rollout %s has %d of %d %s", percent, name, in, each, fleet)
				}
				if percent == 25 && round > 0 && !isNear(inBoth, each, 0.25*0.25) {
					t.Errorf("rollout %s shares %d of %d %s with the one before", name, inBoth, each, fleet)
				}
			}
		}
		must(t, errorOf(s.AbortRollout(t.Context(), admin, name, forReal)))
	}
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// trialFleet is a small fleet, and all that a bystander could know of it: the bytes that were served.
type trialFleet struct {
	t      *testing.T
	s      *provision.Service
	random *rand.Rand
	// devices are the claimed ones, which are those of TAC 1, and then some others.
	devices []ueid.Device
	held    map[ueid.Device]string
	listed  map[ueid.Device]bool // it has a record
	// trying has the calls that each template of an open rollout tries, and rolloutOf its number.
	trying, rolloutOf map[string]int
	lastCalls         int
}

const claimedSerials = 120

var trialTemplates = map[string]string{"all": span(1, 0, claimedSerials-1), "some": span(1, 0, 39), "moved": "", "default": asDefault}

func (f *trialFleet) served() map[ueid.Device]string {
	all := map[ueid.Device]string{}
	for _, device := range f.devices {
		all[device] = copyFor(f.s, mcs.MCPTTUE, device)
	}
	return all
}

func (f *trialFleet) anyTemplate() string {
	return []string{"all", "some", "moved", "default"}[f.random.IntN(len(trialTemplates))]
}

// nextText gives each revision a number of calls of its own.
func (f *trialFleet) nextText(name string) provision.Put {
	f.lastCalls++
	return provision.Put{Name: name, Text: master(org, f.lastCalls, trialTemplates[name])}
}

// anyWrite returns a write that may be refused.
func (f *trialFleet) anyWrite() func(provision.WriteOptions) (*provision.Plan, error) {
	ctx, name, share := f.t.Context(), f.anyTemplate(), fmt.Sprint(min(f.random.IntN(12)*10, 100))
	radio := f.devices[f.random.IntN(claimedSerials)]
	switch choice := f.random.IntN(12); {
	case choice < 3:
		puts, start := []provision.Put{f.nextText(name)}, rollingOut(fmt.Sprint(f.random.IntN(4)*15), "team=test").Rollout
		if second := f.anyTemplate(); second != name {
			puts = append(puts, f.nextText(second))
		}
		if choice == 0 {
			start = nil
		}
		return func(opt provision.WriteOptions) (*provision.Plan, error) {
			opt.Rollout = start
			return f.s.Put(ctx, admin, puts, opt)
		}
	case choice < 6:
		return func(opt provision.WriteOptions) (*provision.Plan, error) {
			return f.s.AdvanceRollout(ctx, admin, name, provision.Step{Share: share}, opt)
		}
	case choice == 6:
		return func(opt provision.WriteOptions) (*provision.Plan, error) {
			return f.s.AbortRollout(ctx, admin, name, opt)
		}
	case choice == 7:
		block := 40 + 10*f.random.IntN(8)
		edit := typed(name, fmt.Sprintf("00000001-%06d..%06d", block, block+9))
		edit.Move = true
		return func(opt provision.WriteOptions) (*provision.Plan, error) { return f.s.AddRanges(ctx, admin, edit, opt) }
	case choice == 8:
		return func(opt provision.WriteOptions) (*provision.Plan, error) {
			return f.s.BlockRadios(ctx, admin, "", []ueid.Device{radio}, false, opt)
		}
	}
	edits := []provision.RadioEdit{{Device: radio, Labels: settings("team=test")}, {Device: f.devices[(radio.SNR()+1)%claimedSerials], Values: settings("mcptt-ue:MaxCallN10=3")}}
	if f.random.IntN(2) == 0 {
		edits[0].Labels = settings("team=other")
	}
	return func(opt provision.WriteOptions) (*provision.Plan, error) {
		return f.s.SetRadios(ctx, admin, "", edits, opt)
	}
}

// note follows a committed plan.
func (f *trialFleet) note(plan *provision.Plan) {
	for _, change := range plan.RadioChanges {
		f.listed[change.Device] = true
	}
	for i, doc := range plan.Documents {
		if doc.Action == provision.Tried {
			f.trying[doc.Name], f.rolloutOf[doc.Name] = f.lastCalls-len(plan.Documents)+1+i, plan.Rollout.Number
		}
	}
	if plan.Rollout != nil && !plan.Rollout.IsOpen() {
		for _, template := range plan.Rollout.Templates {
			delete(f.trying, template.Name)
		}
	}
}

func (f *trialFleet) checkImpact(plan *provision.Plan, before, after map[ueid.Device]string) {
	var want provision.Reach
	var someUnclaimed bool
	for i, device := range f.devices {
		if before[device] == after[device] {
			continue
		}
		_, hasAsked := f.held[device]
		want.Devices += oneIf(hasAsked)
		want.IMEIs += oneIf(i < claimedSerials)
		someUnclaimed = someUnclaimed || i >= claimedSerials
	}
	got := plan.Impact.Reach
	if got.IMEIs != want.IMEIs || got.Devices != want.Devices || (someUnclaimed && !got.Unclaimed && !got.SomeUnclaimed) {
		f.t.Fatalf("%s: the plan says %s, and the bytes %s (unclaimed ones: %v)", plan.Summary, got, want, someUnclaimed)
	}
	unchanged := func(device ueid.Device) bool { return before[device] == after[device] }
	if got.Unclaimed && slices.ContainsFunc(f.devices[claimedSerials:], unchanged) {
		f.t.Fatalf("%s: the plan says %s, and some unclaimed device keeps its bytes", plan.Summary, got)
	}
}

// stagesOf returns the known radios that are served a rollout's new revisions, and those of them that have one.
func (f *trialFleet) stagesOf(number int, served map[ueid.Device]string) (in, fetched []ueid.Device) {
	for _, device := range f.devices {
		held, hasAsked := f.held[device]
		for name, calls := range f.trying {
			if f.rolloutOf[name] != number || !hasCalls(served[device], calls) || (!hasAsked && !f.listed[device]) {
				continue
			}
			in = append(in, device)
			if hasCalls(held, calls) {
				fetched = append(fetched, device)
			}
		}
	}
	return in, fetched
}

func (f *trialFleet) list(filter provision.DeviceFilter) (devices []ueid.Device) {
	page, err := f.s.Devices(f.t.Context(), admin, filter, provision.PageRequest{Limit: 1000})
	must(f.t, err)
	for _, item := range page.Items {
		devices = append(devices, item.Device)
	}
	return devices
}

func (f *trialFleet) checkStatuses(served map[ueid.Device]string) {
	var stale []ueid.Device
	for _, device := range f.devices {
		if held, hasAsked := f.held[device]; hasAsked && served[device] != "" && held != served[device] {
			stale = append(stale, device)
		}
	}
	if got := f.list(provision.DeviceFilter{Status: ledger.StatusStale}); !slices.Equal(got, stale) {
		f.t.Fatalf("the stale radios are %v, and by their bytes %v", got, stale)
	}
	for name := range f.trying {
		in, fetched := f.stagesOf(f.rolloutOf[name], served)
		progress := rolloutOf(f.t, f.s, name).Progress
		if progress.In != len(in) || progress.Fetched != len(fetched) || progress.Unheard != len(in)-len(fetched) {
			f.t.Fatalf("the progress of %s is %+v; by the bytes %d are in and %d have fetched", name, progress, len(in), len(fetched))
		}
		if !slices.Equal(f.list(provision.DeviceFilter{Rollout: name}), in) || !slices.Equal(f.list(provision.DeviceFilter{Rollout: name, Stage: ledger.StageFetched}), fetched) {
			f.t.Fatalf("the lists of %s are not those of its counts", name)
		}
	}
}

// fetch has a radio ask, and checks that each format and the preview are of one side.
func (f *trialFleet) fetch(device ueid.Device) {
	answer, err := provisiontest.Deliver(f.s, provision.Ask{Who: admin, Device: device, Kind: mcs.MCPTTUE})
	if codeOf(err) == provision.CodeBlocked {
		return
	}
	must(f.t, err)
	f.held[device] = copyFor(f.s, mcs.MCPTTUE, device)
	preview, err := f.s.Preview(f.t.Context(), admin, provision.PreviewRequest{Device: device, Kind: mcs.MCPTTUE})
	must(f.t, err)
	object := preview.Objects[0]
	calls, inRollout := f.trying[object.Template]
	if !inRollout {
		return
	}
	isNew := hasCalls(f.held[device], calls)
	tnds, _ := answer.Body(catalog.FormatTNDS, nil)
	if (object.Rollout.Side == "new") != isNew || strings.Contains(string(tnds.Bytes), fmt.Sprintf("<Value>%d</Value>", calls)) != isNew {
		f.t.Fatalf("%s is %s, and gets\n%s\n%s", device, object.Rollout.Message, f.held[device], tnds.Bytes)
	}
}

func TestPlansAndStatusesOfRolloutsAgreeWithTheBytesServed(t *testing.T) {
	actions := map[string]int{}
	for seed := range uint64(2) {
		f := &trialFleet{
			t: t, s: provisiontest.New(t, provision.Config{}), random: rand.New(rand.NewPCG(seed, 19)), lastCalls: 10,
			held: map[ueid.Device]string{}, listed: map[ueid.Device]bool{}, trying: map[string]int{}, rolloutOf: map[string]int{},
		}
		for i := range uint32(claimedSerials + 40) {
			f.devices = append(f.devices, ueid.IMEI(1+i/claimedSerials, i))
		}
		for _, name := range []string{"all", "some", "moved", "default"} {
			save(t, f.s, name, f.nextText(name).Text)
		}
		for range 70 {
			for range 8 {
				f.fetch(f.devices[f.random.IntN(len(f.devices))])
			}
			before, write := f.served(), f.anyWrite()
			planned, err := write(dryRun)
			if err != nil {
				continue
			}
			done, err := write(provision.WriteOptions{Reviewed: planned.Fingerprint})
			must(t, err)
			f.note(done)
			after := f.served()
			f.checkImpact(planned, before, after)
			if r := planned.Rollout; r != nil && r.IsOpen() {
				if in, _ := f.stagesOf(r.Number, after); r.Progress.In != len(in) || *r.Steps[len(r.Steps)-1].Radios != len(in) {
					t.Fatalf("%s: the plan says that %s, and the bytes %d", planned.Summary, r.Reach(), len(in))
				}
			}
			f.checkStatuses(after)
			actions[strings.Fields(done.Summary)[0]]++
		}
		if verdict, err := f.s.Check(t.Context(), admin); err != nil || len(verdict.Problems) > 0 {
			t.Errorf("the check says %+v, %v", verdict, err)
		}
	}
	for _, action := range []string{"started", "advanced", "finished", "aborted"} {
		if actions[action] == 0 {
			t.Errorf("no rollout was %s: %v", action, actions)
		}
	}
}
