package invariant_test

import (
	"slices"
	"testing"

	"mcprov/internal/store"
	"mcprov/internal/store/invariant"
	"mcprov/internal/store/storetest"
)

// The suite breaks the other invariants in real stores. No store can be made to hold these.
func TestRecordsOutOfOrder(t *testing.T) {
	for want, broken := range map[string]storetest.Records{
		`range 01234567 of "ue-init/fire.xml" of "example.org" is out of order or repeated`: storetest.Alter(func(r *store.ClaimRun) { r.Claims[1] = r.Claims[0] }),
		"a delivery to urn:gsma:imei:01234567-000042-0 is out of order or repeated":         storetest.Alter(func(r *store.DeliveryRun) { slices.Reverse((*r)[1:3]) }),
	} {
		problems, err := invariant.Check(t.Context(), broken)
		storetest.OK(t, err)
		storetest.Equal(t, "problems", problems, []string{want})
	}
}

func TestTheReportIsBounded(t *testing.T) {
	problems, err := invariant.Check(t.Context(), slices.Repeat(storetest.Records{store.Tree{}}, 130))
	storetest.OK(t, err)
	storetest.Equal(t, "the last line", problems[100:], []string{"and 30 more problems"})
}
