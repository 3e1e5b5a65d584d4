package provision_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/archive"
	"mcprov/internal/store/bolt"
	"mcprov/internal/testenv"
	"mcprov/internal/ueid"
)

// openFirstRendering opens the store that testdata/README.md describes.
func openFirstRendering(t *testing.T) store.Store {
	t.Helper()
	packed, err := os.ReadFile(filepath.Join("testdata", "render1.backup.gz"))
	must(t, err)
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	backup, err := io.ReadAll(unpacked)
	must(t, err)
	dir := t.TempDir()
	_, err = archive.Restore(t.Context(), bytes.NewReader(backup), bolt.Folder(dir), false)
	must(t, err)
	st, err := bolt.Open(dir)
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	return st
}

func TestRenderingAgainMakesStaleOnlyWhatDiffers(t *testing.T) {
	s := provisiontest.On(t, openFirstRendering(t), provision.Config{})
	const added = "Common/PrivateCall/UserList/1/Entry/PrivateCallKMSURI"
	for radio, want := range map[ueid.Device][]string{ueid.IMEI(35123456, 1): {added}, ueid.IMEI(1234567, 1): nil} {
		info, err := s.Device(t.Context(), admin, radio)
		must(t, err)
		var changed []string
		for _, delivery := range info.Deliveries {
			for _, leaf := range delivery.Leaves {
				changed = append(changed, leaf.Path)
			}
		}
		if len(info.Deliveries) != 2 || !slices.Equal(changed, want) || (info.Status == ledger.StatusCurrent) != (want == nil) {
			t.Errorf("%s: %+v", radio, info)
		}
	}
}

func TestCheckNamesAStoredIgnoredClaim(t *testing.T) {
	st := openFirstRendering(t)
	check := func() {
		t.Helper()
		v, err := provision.CheckStore(t.Context(), st)
		must(t, err)
		if len(v.Problems) > 0 || len(v.Warnings) != 1 || !strings.HasPrefix(v.Warnings[0], "ue-init/slip.xml in example.org, line 3: SNR-range looks like a claim") {
			t.Errorf("got %+v", v)
		}
	}
	check()
	provisiontest.On(t, st, provision.Config{})
	check()
}

func TestAStoredIgnoredClaimNeverSpreads(t *testing.T) {
	ctx, s := t.Context(), provisiontest.On(t, openFirstRendering(t), provision.Config{})
	ref := provision.Ref{Kind: mcs.UEInit, Name: "slip"}
	original, err := s.Original(ctx, admin, ref, 2)
	must(t, err)
	warned := func(plan *provision.Plan, err error) {
		t.Helper()
		must(t, err)
		if warnings := plan.Documents[0].Warnings; len(warnings) != 1 || warnings[0].Code != mcs.IgnoredClaim {
			t.Errorf("got %+v", plan.Documents)
		}
	}
	refused := func(_ *provision.Plan, err error) {
		t.Helper()
		wantCode(t, err, provision.CodeInvalidDocument)
	}
	exported := provision.Fleet{Documents: []provision.Put{{Name: "slip.xml", Text: original.Text}}}

	warned(s.Apply(ctx, admin, exported, forReal))
	refused(provisiontest.New(t, provision.Config{}).Apply(ctx, admin, exported, forReal))
	refused(put(t, s, "slip", bytes.Replace(original.Text, []byte("<T100>1<"), []byte("<T100>2<"), 1)))
	warned(s.Rollback(ctx, admin, ref, 1, provision.Condition{}, forReal))

	corrected := strings.NewReplacer("<anyExt><SNR-range>", "<SNR-range>", "</SNR-range></anyExt>", "</SNR-range>").Replace(string(original.Text))
	save(t, s, "slip", []byte(corrected))
	refused(s.Rollback(ctx, admin, ref, 2, provision.Condition{}, forReal))
	refused(s.Undo(ctx, admin, s.Health().Version, forReal))
}

func TestNormalResourcePriorityIsTheSameForAll(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{org, "example.net"}})
	draft, err := os.ReadFile(filepath.Join(testenv.Root(t), "testdata", "documents", "mcptt-profile", "draft.xml"))
	must(t, err)
	for _, c := range []struct {
		user, level string
		warned      bool
	}{
		{"a@example.org", "2", false}, {"a@example.org", "3", false}, {"b@example.org", "03", false},
		{"c@example.net", "1", false}, {"c@example.org", "1", true}, {"c@example.org", "3", false},
	} {
		text := strings.NewReplacer("engine-7@example.org", c.user, "Priority>2<", "Priority>"+c.level+"<").Replace(string(draft))
		warnings := save(t, s, "", []byte(text)).Documents[0].Warnings
		if slices.ContainsFunc(warnings, func(p provision.Problem) bool { return p.Code == "uneven-normal-priority" }) != c.warned {
			t.Errorf("%+v: got %+v", c, warnings)
		}
	}
}

func TestAMaskedSecretIsRefusedWithoutAnMO(t *testing.T) {
	text := bytes.Replace(starter(t, mcs.MCDataService, org), []byte("<anyExt>"), []byte(`<anyExt><password xmlns="urn:example:v">`+mcs.Masked+"</password>"), 1)
	_, err := put(t, provisiontest.New(t, provision.Config{}), "", text)
	wantCode(t, err, provision.CodeInvalidDocument)
}
