package provision_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

// namesOnAllPages reads a list to its end. A radio without a name is given as its IMEI.
func namesOnAllPages(t *testing.T, s *provision.Service, filter provision.DeviceFilter, limit int) (names []string, last provision.DeviceListing) {
	t.Helper()
	for request := (provision.PageRequest{Limit: limit}); ; request.Cursor = last.Next {
		var err error
		last, err = s.DevicesByName(t.Context(), provisiontest.Admin, filter, request)
		provisiontest.Must(t, err)
		for _, row := range last.Items {
			names = append(names, cmp.Or(row.Name, row.Label))
		}
		if last.Next == "" {
			return names, last
		}
	}
}

func TestDevicesByName(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{"example.org", "rail"}})
	radio := func(serial uint32) ueid.Device { return ueid.IMEI(35875810, serial) }
	record := func(domain string, serial uint32, name string) {
		edit := provision.RadioEdit{Device: radio(serial), Name: &provision.Setting{Value: name}, Labels: []provision.Setting{{Key: "station", Value: "4"}}}
		_, err := s.SetRadios(t.Context(), provisiontest.Admin, domain, []provision.RadioEdit{edit}, provision.WriteOptions{})
		provisiontest.Must(t, err)
	}
	for serial, name := range []string{"Engine 10", "", "engine 2", "Ambulance 1", "Engine 9", ""} {
		record("example.org", uint32(serial), name)
	}
	record("rail", 7, "Engine 9")
	record("rail", 8, "")
	for _, serial := range []uint32{2, 6} { // one with a record, and one without
		_, err := provisiontest.Deliver(s, provision.Ask{Who: provisiontest.Admin, Device: radio(serial), Kind: mcs.UEInit})
		if err == nil {
			t.Fatal("there is no template")
		}
	}
	imei := func(serial uint32) string { return radio(serial).Label() }

	for _, c := range []struct {
		filter provision.DeviceFilter
		want   []string
	}{
		{provision.DeviceFilter{}, []string{"Ambulance 1", "engine 2", "Engine 9", "Engine 9", "Engine 10", imei(1), imei(5), imei(6), imei(8)}},
		{provision.DeviceFilter{Domain: "rail"}, []string{"Engine 9", imei(8)}},
		{provision.DeviceFilter{Search: "engine"}, []string{"engine 2", "Engine 9", "Engine 9", "Engine 10"}},
		{provision.DeviceFilter{Domain: "example.org", Labels: []string{"station=4"}}, []string{"Ambulance 1", "engine 2", "Engine 9", "Engine 10", imei(1), imei(5)}},
		{provision.DeviceFilter{Status: ledger.StatusUnmatched}, []string{"engine 2", imei(6)}},
	} {
		for _, limit := range []int{1, 2, 5, 100} {
			if got, _ := namesOnAllPages(t, s, c.filter, limit); !slices.Equal(got, c.want) {
				t.Errorf("%+v in pages of %d gives %q", c.filter, limit, got)
			}
		}
	}
}

func TestTooManyToSortAreAllListed(t *testing.T) {
	const size = 10_001
	s := provisiontest.New(t, provision.Config{})
	edits := make([]provision.RadioEdit, size)
	for i := range edits {
		edits[i] = provision.RadioEdit{Device: ueid.IMEI(35875810, uint32(i)), Name: &provision.Setting{Value: fmt.Sprint("Unit ", size-i)}}
	}
	_, err := s.SetRadios(t.Context(), provisiontest.Admin, "", edits, provision.WriteOptions{})
	provisiontest.Must(t, err)

	names, last := namesOnAllPages(t, s, provision.DeviceFilter{Search: "unit"}, 6000)
	if len(names) != size || names[0] != "Unit 10001" || names[size-1] != "Unit 1" || !last.ByIdentity {
		t.Errorf("a search lists %d, from %s; by identity: %v", len(names), names[0], last.ByIdentity)
	}
	names, last = namesOnAllPages(t, s, provision.DeviceFilter{}, 6000)
	if len(names) != size || names[1] != "Unit 2" || names[size-1] != "Unit 10001" || last.ByIdentity {
		t.Errorf("the whole fleet lists %d, from %s; by identity: %v", len(names), names[0], last.ByIdentity)
	}
}
