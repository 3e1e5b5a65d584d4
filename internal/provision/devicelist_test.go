package provision_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func labelled(device ueid.Device, name string, labels ...string) provision.RadioEdit {
	edit := named(device, name)
	edit.Labels = settings(labels...)
	return edit
}

func keepRecords(t testing.TB, s *provision.Service, domain string, edits ...provision.RadioEdit) {
	t.Helper()
	_, err := s.SetRadios(t.Context(), admin, domain, edits, provision.WriteOptions{})
	provisiontest.Must(t, err)
}

func TestListOfRadios(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "default", master(org, 1, asDefault))
	save(t, s, "fire", master(org, 2, span(1, 1, 4)))
	keepRecords(t, s, "",
		labelled(ueid.IMEI(1, 1), "Engine 7", "station=North", "type=pump"), labelled(ueid.IMEI(1, 2), "LÖSCHZUG", "Station=north"),
		labelled(ueid.IMEI(1, 4), "Engine 70", "station=Northeast"), labelled(ueid.IMEI(1, 6), "Spare"), labelled(ueid.IMEI(1, 9), "Lost"))
	for _, snr := range []uint32{0, 1, 3, 4, 6, 777_777} {
		boots(s, admin, ueid.IMEI(1, snr))
	}
	_, err := s.BlockRadios(t.Context(), admin, "", []ueid.Device{ueid.IMEI(1, 4), ueid.IMEI(1, 9)}, false, provision.WriteOptions{})
	must(t, err)
	type filter = provision.DeviceFilter
	for _, c := range []struct {
		filter filter
		want   []uint32
	}{
		{filter{}, []uint32{0, 1, 2, 3, 4, 6, 9, 777_777}},
		{filter{Search: " engine  7"}, []uint32{1, 4}},
		{filter{Search: "lösch"}, []uint32{2}},
		{filter{Search: "NORTH"}, []uint32{1, 2, 4}},
		{filter{Search: "station"}, nil},
		{filter{Search: "type=p"}, []uint32{1}},
		{filter{Search: "1-777 777"}, []uint32{777_777}},
		{filter{Search: "urn:gsma:imei:00000001-000003-0"}, []uint32{3}},
		{filter{Labels: []string{"STATION = north"}}, []uint32{1, 2}},
		{filter{Labels: []string{"station=north", "type=pump"}}, []uint32{1}},
		{filter{Status: ledger.StatusNever}, []uint32{2}},
		{filter{Status: ledger.StatusBlocked}, []uint32{4, 9}},
		{filter{Status: ledger.StatusBlocked, Search: "engine"}, []uint32{4}},
		{filter{Template: "fire"}, []uint32{1, 2, 3, 4}},
		{filter{DefaultOnly: true}, []uint32{0, 6, 777_777}},
	} {
		totals, err := s.CountDevices(t.Context(), admin, c.filter)
		must(t, err)
		selected, err := s.SelectDevices(t.Context(), admin, c.filter)
		must(t, err)
		if got := listed(t, s, c.filter); !slices.Equal(got, c.want) || totals.Devices != len(c.want) || len(selected) != len(c.want) {
			t.Errorf("%+v: listed %v, counted %d and selected %d, want %v", c.filter, got, totals.Devices, len(selected), c.want)
		}
	}
	totals, err := s.CountDevices(t.Context(), admin, filter{})
	if want := (ledger.Census{Devices: 8, Current: 5, Never: 1, Blocked: 2, DefaultOnly: 3, At: totals.At}); err != nil || totals.Census != want {
		t.Errorf("the totals are %+v, %v", totals, err)
	}
	_, err = s.Devices(t.Context(), admin, filter{Labels: []string{"station"}}, provision.PageRequest{})
	wantCode(t, err, provision.CodeInvalidRequest)
	_, err = s.SelectDevices(t.Context(), auth.Principal{Role: auth.Technician}, filter{})
	wantCode(t, err, provision.CodeForbidden)
}

func TestEachRadioIsListedOnceWhateverTheMix(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 2))
	for _, odds := range [][2]int{{2, 2}, {30, 1}, {1, 30}, {17, 1}} {
		s := provisiontest.New(t, provision.Config{})
		save(t, s, "default", master(org, 1, asDefault))
		all := map[uint32]bool{}
		var edits []provision.RadioEdit
		var recorded, never []uint32
		for snr := range uint32(300) {
			hasRecord, asks := random.IntN(odds[0]) == 0, random.IntN(odds[1]) == 0
			if asks {
				boots(s, admin, ueid.IMEI(1, snr))
				all[snr] = true
			}
			if hasRecord {
				all[snr], recorded, edits = true, append(recorded, snr), append(edits, labelled(ueid.IMEI(1, snr), "", "a=b"))
			}
			if hasRecord && !asks {
				never = append(never, snr)
			}
		}
		keepRecords(t, s, "", edits...)
		if !slices.Equal(listed(t, s, provision.DeviceFilter{}), slices.Sorted(maps.Keys(all))) ||
			!slices.Equal(listed(t, s, provision.DeviceFilter{Labels: []string{"a=b"}}), recorded) ||
			!slices.Equal(listed(t, s, provision.DeviceFilter{Status: ledger.StatusNever}), never) {
			t.Errorf("a list is wrong when one in %d has a record and one in %d has asked", odds[0], odds[1])
		}
	}
}

func TestNoCursorTellsOfAnotherDomain(t *testing.T) {
	const other = "example.net"
	s := provisiontest.New(t, provision.Config{Domains: []string{org, other}})
	// More than one page looks at.
	edits := make([]provision.RadioEdit, 250_001)
	for i := range edits {
		edits[i].Device = ueid.IMEI(1, uint32(i))
	}
	edits[0] = labelled(edits[0].Device, "Engine 7", "station=4")
	keepRecords(t, s, org, edits...)
	own := ueid.IMEI(2, 0)
	keepRecords(t, s, other, labelled(own, "Engine 7", "station=4"))
	who := auth.Principal{Role: auth.Admin, Domain: other}
	for _, filter := range []provision.DeviceFilter{{}, {Search: "engine"}, {Search: "0000"}, {Labels: []string{"station=4"}}, {Status: ledger.StatusNever}} {
		page, err := s.Devices(t.Context(), who, filter, provision.PageRequest{Limit: 1})
		if err != nil || len(page.Items) != 1 || page.Items[0].Device != own || page.Next != "" {
			t.Errorf("%+v: %+v, %v", filter, page, err)
		}
		if totals, err := s.CountDevices(t.Context(), who, filter); err != nil || totals.Devices != 1 || totals.Partial {
			t.Errorf("%+v: the totals are %+v, %v", filter, totals, err)
		}
	}
	if record, err := s.MaskedRecord(t.Context(), who, edits[0].Device); record != nil || err != nil {
		t.Errorf("another domain's record is shown: %+v, %v", record, err)
	}
	totals, err := s.CountDevices(t.Context(), admin, provision.DeviceFilter{Status: ledger.StatusNever})
	if err != nil || totals.Devices != 10_000 || !totals.Partial {
		t.Errorf("the totals of a long list are %+v, %v", totals, err)
	}
}

var listedFleet = flag.Int("listed-fleet", 1_000_000, "the radios of BenchmarkFindingRadios' large fleet")

// BenchmarkFindingRadios looks for radios among 1,000 and among many, by turns. The ratio
// of their median times is large/small. Every radio has a name, two labels and an own
// value, and has asked. A station has 50 radios, spread over the whole fleet.
func BenchmarkFindingRadios(b *testing.B) {
	const page = 50
	sizes := [2]int{1000, *listedFleet}
	var fleets [2]*provision.Service
	for i, size := range sizes {
		fleets[i] = provisiontest.Demo(b)
		edits := make([]provision.RadioEdit, size)
		for n := range edits {
			device := ueid.IMEI(uint32(1+n/ueid.SerialsPerTAC), uint32(n%ueid.SerialsPerTAC))
			edits[n] = labelled(device, fmt.Sprint("Engine ", n, "/1"), fmt.Sprint("station=", n%(size/page)), fmt.Sprint("district=", n%10))
			edits[n].Values = settings(fmt.Sprintf("DefaultUserProfile/UserID=sip:engine-%d@example.org", n))
		}
		keepRecords(b, fleets[i], "", edits...)
		for _, edit := range edits {
			boots(fleets[i], admin, edit.Device)
		}
	}
	list := func(s *provision.Service, filter provision.DeviceFilter, want int) {
		got, err := s.Devices(b.Context(), admin, filter, provision.PageRequest{Limit: page})
		if err != nil || len(got.Items) != want {
			b.Fatalf("%+v lists %d radios, want %d: %v", filter, len(got.Items), want, err)
		}
	}
	searches := map[string]func(s *provision.Service, n, size int){
		"name": func(s *provision.Service, n, _ int) {
			device, err := s.FindDevice(b.Context(), admin, "", fmt.Sprint("engine ", n, "/1"), true)
			if err != nil || int(device.SNR()) != n%ueid.SerialsPerTAC {
				b.Fatalf("engine %d is %s: %v", n, device, err)
			}
		},
		"rare-label": func(s *provision.Service, n, size int) {
			list(s, provision.DeviceFilter{Labels: []string{fmt.Sprint("station=", n%(size/page))}}, page)
		},
		"common-label": func(s *provision.Service, n, _ int) {
			list(s, provision.DeviceFilter{Labels: []string{fmt.Sprint("district=", n%10)}}, page)
		},
		"text": func(s *provision.Service, n, _ int) {
			list(s, provision.DeviceFilter{Search: strings.ToUpper(fmt.Sprint("gine ", n, "/"))}, 1)
		},
	}
	for _, name := range slices.Sorted(maps.Keys(searches)) {
		b.Run(name, func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			var times [2][]time.Duration
			for b.Loop() {
				for i, size := range sizes {
					n, start := random.IntN(size), time.Now()
					searches[name](fleets[i], n, size)
					times[i] = append(times[i], time.Since(start))
				}
			}
			median := func(i int) float64 { return slices.Sorted(slices.Values(times[i]))[len(times[i])/2].Seconds() * 1000 }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(1), "large-ms")
			b.ReportMetric(median(1)/median(0), "large/small")
		})
	}
}
