package store_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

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
	f, err := os.Open(filepath.Join("testdata", "format1", name+".gz"))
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
	t.Run("bbolt", func(t *testing.T) { testFormat1(t, openFile) })
	t.Run("backup", func(t *testing.T) { testFormat1(t, openBackup) })
	t.Run("PostgreSQL", func(t *testing.T) {
		server := pgtest.Start(t)
		testFormat1(t, func(t *testing.T, name string) (store.Store, error) {
			url := server.NewDatabase(t)
			pgtest.Exec(t, url, string(fixture(t, name+".sql")))
			return postgres.Open(t.Context(), url)
		})
	})
}

func testFormat1(t *testing.T, open func(*testing.T, string) (store.Store, error)) {
	sound := func(s store.Store, err error) store.Store {
		storetest.OK(t, err)
		t.Cleanup(func() { storetest.OK(t, s.Close()) })
		storetest.Sound(t, s)
		return s
	}
	storetest.Equal(t, "the sample", storetest.Collect(t, sound(open(t, "sample"))), storetest.Filled())

	fleet := sound(open(t, "fleet"))
	storetest.Equal(t, "the fleet", storetest.Collect(t, fleet), storetest.Collect(t, sound(openFile(t, "fleet"))))
	testServes(t, fleet)
	storetest.Sound(t, fleet)
}

func testServes(t *testing.T, fleet store.Store) {
	ctx, admin := t.Context(), provisiontest.Admin
	service := provisiontest.On(t, fleet, provision.Config{})
	gets := func(device ueid.Device, name string, revision int) {
		t.Helper()
		answer, err := provisiontest.Get(service, provision.Ask{Who: admin, Device: device, Kind: mcs.UEInit})
		storetest.OK(t, err)
		storetest.Equal(t, "template", answer.Document.Key.Name, name)
		storetest.Equal(t, "revision", answer.Document.Number, revision)
	}
	radio, registered := ueid.IMEI(35875810, 123456), ueid.IMEI(1234567, 42)
	gets(radio, "fire.xml", 2)
	gets(registered, "police.xml", 1)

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
	gets(registered, "default.xml", 1)
}
