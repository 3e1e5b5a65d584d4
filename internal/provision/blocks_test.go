package provision_test

import (
	"bytes"
	"slices"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
	"mcprov/internal/ueid"
)

var stolen = ueid.IMEI(35875810, 123456)

func isBlocked(s *provision.Service, device ueid.Device) bool {
	_, err := s.Lookup(provision.Ask{Who: admin, Device: device, Kind: mcs.UEInit})
	return codeOf(err) == provision.CodeBlocked
}

func TestABlockReachesEveryNodeAndSurvivesAFailover(t *testing.T) {
	url := pgtest.Start(t).NewDatabase(t)
	direct := openPostgres(t, url)
	s := provisiontest.On(t, &lagging{Store: openPostgres(t, url)}, provision.Config{})
	_, err := setRadio(t, s, named(stolen, "Engine 7"))
	must(t, err)
	replica := storetest.Collect(t, direct)
	_, err = s.BlockRadios(t.Context(), admin, "", []ueid.Device{stolen}, true, forReal)
	must(t, err)

	must(t, direct.Restore(t.Context(), replica, true))
	eventually(t, "the loss is found", func() bool {
		if !isBlocked(s, stolen) {
			t.Fatal("the radio is served again")
		}
		return s.Health().LostChanges > 0
	})
	newcomer := provisiontest.On(t, direct, provision.Config{})
	eventually(t, "a node that never saw the block has it", func() bool { return isBlocked(newcomer, stolen) })
	state, err := direct.Load(t.Context())
	must(t, err)
	if len(state.Radios) != 1 || !state.Radios[0].Wipe || state.Radios[0].Name != "Engine 7" {
		t.Errorf("the store has %+v", state.Radios)
	}
}

func TestARestoreListsTheBlocksThatItTakesBack(t *testing.T) {
	s := provisiontest.Demo(t)
	earlier := ueid.IMEI(35875810, 1)
	_, err := s.BlockRadios(t.Context(), admin, "", []ueid.Device{earlier}, false, forReal)
	must(t, err)
	var backup bytes.Buffer
	must(t, s.Backup(t.Context(), admin, &backup, provision.BackupOptions{}))
	_, err = s.BlockRadios(t.Context(), admin, "", []ueid.Device{stolen}, false, forReal)
	must(t, err)
	info, err := s.Restore(t.Context(), admin, bytes.NewReader(backup.Bytes()), true, forReal)
	must(t, err)
	if !slices.Equal(info.TakesBack, []string{"the block of 358758101234566"}) || isBlocked(s, stolen) || !isBlocked(s, earlier) {
		t.Errorf("the restore takes back %q", info.TakesBack)
	}
}
