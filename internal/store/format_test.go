package store_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/archive"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/postgres"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
	"mcprov/internal/ueid"
)

func fixture(t *testing.T, name string) []byte {
	t.Helper()
	f, err := os.Open(filepath.Join("testdata", name+".gz"))
	storetest.OK(t, err)
	defer f.Close()
	r, err := gzip.NewReader(f)
	storetest.OK(t, err)
	data, err := io.ReadAll(r)
	storetest.OK(t, err)
	return data
}

func openFile(t *testing.T, name string) (store.Store, error) {
	dir := t.TempDir()
	storetest.OK(t, os.WriteFile(filepath.Join(dir, "mcprov.db"), fixture(t, name+".db"), 0o600))
	return bolt.Open(dir)
}

func openBackup(t *testing.T, name string) (store.Store, error) {
	dir := t.TempDir()
	_, err := archive.Restore(t.Context(), bytes.NewReader(fixture(t, name+".backup")), bolt.Folder(dir), false)
	storetest.OK(t, err)
	return bolt.Open(dir)
}

func TestFormat1OpensWhole(t *testing.T) {
	testFormat(t, "format1", storetest.Filled(), testFleet1)
}

func TestFormat2OpensWhole(t *testing.T) {
	testFormat(t, "format2", storetest.Format2(), testFleet2)
}

// testFormat opens a format's two installations from each of the three forms that they are kept in.
func testFormat(t *testing.T, format string, sample storetest.Records, testFleet func(*testing.T, store.Store)) {
	test := func(t *testing.T, open func(*testing.T, string) (store.Store, error)) {
		sound := func(s store.Store, err error) store.Store {
			storetest.OK(t, err)
			t.Cleanup(func() { storetest.OK(t, s.Close()) })
			storetest.Sound(t, s)
			return s
		}
		storetest.Equal(t, "the sample", storetest.Collect(t, sound(open(t, format+"/sample"))), sample)

		fleet := sound(open(t, format+"/fleet"))
		storetest.Equal(t, "the fleet", storetest.Collect(t, fleet), storetest.Collect(t, sound(openFile(t, format+"/fleet"))))
		testFleet(t, fleet)
		storetest.Sound(t, fleet)
	}
	t.Run("bbolt", func(t *testing.T) { test(t, openFile) })
	t.Run("backup", func(t *testing.T) { test(t, openBackup) })
	t.Run("PostgreSQL", func(t *testing.T) {
		server := pgtest.Start(t)
		test(t, func(t *testing.T, name string) (store.Store, error) {
			url := server.NewDatabase(t)
			pgtest.Exec(t, url, string(fixture(t, name+".sql")))
			return postgres.Open(t.Context(), url)
		})
	})
}

func gets(t *testing.T, service *provision.Service, device ueid.Device, name string, revision int) {
	t.Helper()
	answer, err := provisiontest.Get(service, provision.Ask{Who: provisiontest.Admin, Device: device, Kind: mcs.UEInit})
	storetest.OK(t, err)
	storetest.Equal(t, "template", answer.Document.Key.Name, name)
	storetest.Equal(t, "revision", answer.Document.Number, revision)
}

func testFleet1(t *testing.T, fleet store.Store) {
	ctx, admin := t.Context(), provisiontest.Admin
	service := provisiontest.On(t, fleet, provision.Config{})
	radio, registered := ueid.IMEI(35875810, 123456), ueid.IMEI(1234567, 42)
	gets(t, service, radio, "fire.xml", 2)
	gets(t, service, registered, "police.xml", 1)

	_, known := service.TokenByHash(auth.HashSecret("mcprov_FORMATONETESTDATAONLYTOKEN"))
	storetest.Equal(t, "the first token works", known, true)
	account, err := service.DMAccount(ctx, admin, radio, "")
	storetest.OK(t, err)
	storetest.Equal(t, "DM password", account.Password, "factory-password")
	storetest.Equal(t, "DM nonce", string(account.Nonce), "n2")
	devices, err := service.Devices(ctx, admin, provision.DeviceFilter{}, provision.PageRequest{})
	storetest.OK(t, err)
	storetest.Equal(t, "devices", len(devices.Items), 3)

	ranges, err := fleet.Audit(ctx, store.AuditFilter{Actor: admin.Name, Limit: 1})
	storetest.OK(t, err)
	_, err = service.Undo(ctx, admin, ranges[0].ID, provision.WriteOptions{})
	storetest.OK(t, err)
	gets(t, service, registered, "default.xml", 1)
}

func testFleet2(t *testing.T, fleet store.Store) {
	ctx, admin := t.Context(), provisiontest.Admin
	service := provisiontest.On(t, fleet, provision.Config{})
	pilot, err := service.FindDevice(ctx, admin, "", "Engine 7", true)
	storetest.OK(t, err)
	storetest.Equal(t, "Engine 7", pilot, ueid.IMEI(35875810, 123456))
	spare, stolen := ueid.IMEI(49015420, 1), ueid.IMEI(49015420, 2)
	gets(t, service, pilot, "fire.xml", 3)
	gets(t, service, spare, "fire.xml", 2)
	record, err := service.MaskedRecord(ctx, admin, stolen)
	storetest.OK(t, err)
	storetest.Equal(t, "the stolen radio is blocked, and to be wiped", record.Blocked && record.Wipe, true)

	_, known := service.TokenByHash(auth.HashSecret("mcprov_FORMATTWOTESTDATAONLYTOKEN"))
	storetest.Equal(t, "the first token works", known, true)
	desk, _ := service.TokenByName("desk")
	storetest.Equal(t, "the end of the desk's token", desk.Expires.UTC().Format(time.DateTime), "2099-01-02 00:00:00")
	account, err := service.DMAccount(ctx, admin, pilot, "")
	storetest.OK(t, err)
	storetest.Equal(t, "DM password", account.Password, "factory-password")

	changes, err := service.Audit(ctx, admin, provision.AuditFilter{Device: stolen}, provision.PageRequest{})
	storetest.OK(t, err)
	storetest.Equal(t, "the block's reason is found by its radio",
		slices.ContainsFunc(changes.Items, func(e provision.AuditEntry) bool { return e.Reason == "stolen" }), true)

	for number, state := range map[string]string{"1": "finished", "2": "aborted", "3": "open"} {
		rollout, err := service.Rollout(ctx, admin, number)
		storetest.OK(t, err)
		storetest.Equal(t, "rollout "+number, rollout.State, state)
	}
	_, err = service.CancelRolloutStep(ctx, admin, "3", "50%", provision.WriteOptions{})
	storetest.OK(t, err)
	_, err = service.AbortRollout(ctx, admin, "3", provision.WriteOptions{})
	storetest.OK(t, err)
	gets(t, service, pilot, "fire.xml", 2)

	const addedRanges = 6
	_, err = service.Undo(ctx, admin, addedRanges, provision.WriteOptions{})
	storetest.OK(t, err)
	gets(t, service, spare, "default.xml", 1)
}
