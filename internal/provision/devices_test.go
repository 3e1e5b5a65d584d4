package provision_test

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

// listed returns the serial numbers of the devices that pass a filter, read two to a page.
func listed(t *testing.T, s *provision.Service, filter provision.DeviceFilter) (snrs []uint32) {
	t.Helper()
	for request := (provision.PageRequest{Limit: 2}); ; {
		page, err := s.Devices(t.Context(), admin, filter, request)
		must(t, err)
		for _, d := range page.Items {
			snrs = append(snrs, d.Device.SNR())
		}
		if request.Cursor = page.Next; page.Next == "" {
			return snrs
		}
	}
}

func TestDevicesByStatus(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "a", master(org, 1, span(1, 0, 2)))
	save(t, s, "b", master(org, 2, span(1, 3, 4)))
	for snr := range uint32(6) {
		boots(s, admin, ueid.IMEI(1, snr))
	}
	boots(s, auth.Principal{Role: auth.Technician}, ueid.IMEI(1, 9))
	save(t, s, "a", append(master(org, 1, span(1, 0, 2)), "<!-- only a comment -->"...))
	register(t, s, "b", "00000001000002")
	for _, c := range []struct {
		filter provision.DeviceFilter
		want   []uint32
	}{
		{provision.DeviceFilter{}, []uint32{0, 1, 2, 3, 4, 5}},
		{provision.DeviceFilter{Status: ledger.StatusCurrent}, []uint32{0, 1, 3, 4}},
		{provision.DeviceFilter{Status: ledger.StatusStale}, []uint32{2}},
		{provision.DeviceFilter{Status: ledger.StatusUnmatched}, []uint32{5}},
		{provision.DeviceFilter{DefaultOnly: true}, nil},
		{provision.DeviceFilter{Template: "b"}, []uint32{2, 3, 4}},
	} {
		if got := listed(t, s, c.filter); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v, want %v", c.filter, got, c.want)
		}
	}
	for deadline := time.Now().Add(10 * time.Second); ; {
		census, err := s.Census(t.Context(), admin, "")
		if census.At.IsZero() && time.Now().Before(deadline) {
			continue
		}
		if want := (ledger.Census{Devices: 6, Current: 4, Stale: 1, Unmatched: 1, At: census.At}); err != nil || census != want {
			t.Errorf("%+v, %v", census, err)
		}
		break
	}
}

func TestARadioThatGetsNothingBelongsToTheDomainThatItAsked(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{org, "example.net"}})
	save(t, s, "default", master(org, 1, asDefault))
	_, err := provisiontest.Deliver(s, provision.Ask{Who: admin, Device: ueid.IMEI(1, 7), Kind: mcs.MCPTTUE, Host: "example.net"})
	wantCode(t, err, provision.CodeNotFound)
	if len(listed(t, s, provision.DeviceFilter{Domain: "example.net", Status: ledger.StatusUnmatched})) != 1 || listed(t, s, provision.DeviceFilter{Domain: org}) != nil {
		t.Error("it is listed in the wrong domain")
	}
	if verdict, err := s.Check(t.Context(), admin); err != nil || len(verdict.Problems) > 0 {
		t.Errorf("%+v, %v", verdict, err)
	}
	if plan := save(t, s, "default", master("example.net", 1, asDefault)); plan.Impact.Devices != 1 {
		t.Errorf("its domain's first default reaches %+v", plan.Impact)
	}
}

func TestAnonymousRecordsAreCappedAndUnclaimedGoFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := provisiontest.New(t, provision.Config{MaxAnonymous: 10, Anonymous: provisiontest.Anonymous(t, "mcptt-ue")})
		save(t, s, "a", master(org, 1, span(1, 0, 3)))
		boots(s, admin, ueid.IMEI(1, 99)) // the oldest, but not anonymous
		for snr := range uint32(20) {
			time.Sleep(time.Millisecond)
			boots(s, auth.Principal{}, ueid.IMEI(1, snr))
		}
		time.Sleep(time.Minute)
		if got, want := listed(t, s, provision.DeviceFilter{}), []uint32{0, 1, 2, 3, 15, 16, 17, 18, 19, 99}; !slices.Equal(got, want) {
			t.Errorf("kept %v, want %v", got, want)
		}
	})
}
