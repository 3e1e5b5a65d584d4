package provision_test

import (
	"strings"
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func wantNotice(t *testing.T, plan *provision.Plan, text string, want bool) {
	t.Helper()
	if strings.Contains(strings.Join(plan.Notices, "\n"), text) != want {
		t.Errorf("want %q (%v) in the notices %q", text, want, plan.Notices)
	}
}

func TestADashIsNoName(t *testing.T) {
	s := fireService(t)
	_, err := importRadios(t, s, "IMEI,Name\n35000000000001,-\n35000000000002,-\n35000000000003,N/A\n35000000000004,NA\n", provision.RadioImport{})
	must(t, err)
	var names []string
	for _, record := range recordsOf(t, s, admin) {
		names = append(names, record.Name)
	}
	if got := strings.Join(names, ","); got != ",,,NA" {
		t.Errorf("the names are %q", got)
	}
}

func TestACallSignThatNamesNothingIsPointedOut(t *testing.T) {
	const file = "IMEI,Call sign,Station\n35000000000001,Engine 7,4\n"
	for column, want := range map[string]bool{"": true, "Call sign": false} {
		plan, err := importRadios(t, fireService(t), file, provision.RadioImport{NameColumn: column})
		must(t, err)
		wantNotice(t, plan, `"Call sign" is only a label`, want)
	}
}

func TestAPlanSaysThatAnOwnUserHasNoProfile(t *testing.T) {
	s := provisiontest.Demo(t)
	users := provision.RadioImport{Values: []provision.Setting{{Key: "UserID", Value: "sip:{Unit}@example.org"}}}
	plan, err := importRadios(t, s, "IMEI,Name,Unit\n35875810000001,E7,engine-7\n35875810000002,E8,engien-8\n35875810000003,E9,engine-9\n", users)
	must(t, err)
	wantNotice(t, plan, "the default profile of E8 (358758100000026) and 1 more radio does not exist", true)
	plan, err = importRadios(t, s, "IMEI,Station\n35875810000002,4\n", provision.RadioImport{})
	must(t, err)
	wantNotice(t, plan, "does not exist", false)
}

func TestASwapSaysThatTheSpareIsInService(t *testing.T) {
	s := fireService(t)
	_, err := importRadios(t, s, "IMEI,Name\n35000000000001,Engine 7\n35000000000002,Ladder 2\n", provision.RadioImport{})
	must(t, err)
	for spare, want := range map[uint32]bool{2: true, 3: false} {
		plan, err := s.SwapRadios(t.Context(), admin, "", ueid.IMEI(35000000, 1), ueid.IMEI(35000000, spare), dryRun)
		must(t, err)
		wantNotice(t, plan, "the spare is Ladder 2", want)
	}
}
