package provision_test

import (
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func TestIntentLeavesUsersTextAlone(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	edits := []provision.RadioEdit{{Device: ueid.IMEI(35875810, 123456), Name: &provision.Setting{Value: "Spare; added 2, removed 1"}}}
	const rest = " the record of Spare; added 2, removed 1 (358758101234566)"
	dry, err := s.SetRadios(t.Context(), provisiontest.Admin, "", edits, provision.WriteOptions{DryRun: true})
	provisiontest.Must(t, err)
	done, err := s.SetRadios(t.Context(), provisiontest.Admin, "", edits, provision.WriteOptions{Reviewed: dry.Fingerprint})
	provisiontest.Must(t, err)
	if dry.Intent != "will create"+rest || dry.Summary != "created"+rest || done.Summary != dry.Summary || done.Intent != "" {
		t.Errorf("the dry run says %q and %q; the change, %q and %q", dry.Intent, dry.Summary, done.Intent, done.Summary)
	}
}
