package provision_test

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

func importRadios(t testing.TB, s *provision.Service, data string, imp provision.RadioImport) (*provision.Plan, error) {
	file, err := provision.ReadRadios([]byte(data), rangefile.Options{})
	if err != nil {
		return nil, err
	}
	imp.File = file
	return s.ImportRadios(t.Context(), admin, imp, forReal)
}

func recordsOf(t *testing.T, s *provision.Service, who auth.Principal) []store.Radio {
	records, err := s.ExportRadios(t.Context(), who, "", nil)
	must(t, err)
	return slices.Collect(records)
}

func fireService(t testing.TB) *provision.Service {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "fire", master(org, 2, ""))
	return s
}

func TestRowsBecomeRecords(t *testing.T) {
	for _, c := range []struct {
		name, file string
		imp        provision.RadioImport
		want       string
	}{
		{"labels", "IMEI;Call sign;Asset  Tag\n35000000000001;E 7;007\n", provision.RadioImport{NameColumn: "call SIGN"}, `1 "E 7" "asset tag\t007\n";`},
		{"two IMEIs", "IMEI 1,IMEI 2,Name,Site\n35000000000001,35000000000002,E7,4\n", provision.RadioImport{}, `1 "E7" "site\t4\n";2 "" "site\t4\n";`},
		{"a range", "Range,Site\n35000000-000001..000002,4\n", provision.RadioImport{}, `1 "" "site\t4\n";2 "" "site\t4\n";`},
		{"a note alone", "IMEI,Note\n35000000000001,new\n", provision.RadioImport{}, `1 "" "note\tnew\n";`},
		{"a range's note", "IMEI,Note\n35000000000001,new\n", provision.RadioImport{Template: "fire"}, `1 "" "";`},
		{"no header", "35000000000001,E7\n", provision.RadioImport{NameColumn: "B"}, `1 "E7" "";`},
		{"a repeat", "IMEI,Name\n35000000000001,E7\n35000000000001,E7\n", provision.RadioImport{}, `1 "E7" "";`},
		{"skipped", "IMEI,Name\n35000000000001,E7\n35000000000002,e7\nx,E8\n", provision.RadioImport{SkipInvalid: true, Template: "fire"}, `1 "E7" "";`},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := fireService(t)
			plan, err := importRadios(t, s, c.file, c.imp)
			must(t, err)
			var got string
			for _, r := range recordsOf(t, s, admin) {
				got += fmt.Sprintf("%d %q %q;", r.Device.SNR(), r.Name, r.Labels)
			}
			if got != c.want || (c.imp.Template != "" && plan.Ranges.Added != 1) {
				t.Errorf("got %s and %+v, want %s", got, plan.Ranges, c.want)
			}
			if plan, err := importRadios(t, s, c.file, c.imp); err != nil || plan.Changed {
				t.Errorf("importing again gives %+v, %v", plan, err)
			}
		})
	}
}

func TestBadRowsOfRadiosSayWhere(t *testing.T) {
	s := fireService(t)
	_, err := setRadio(t, s, named(ueid.IMEI(1, 1), "Taken"))
	must(t, err)
	version := s.Health().Version
	const one, two = "\n35000000000001,", "\n35000000000002,"
	for _, c := range []struct{ file, value, want string }{
		{"IMEI,Name" + one + "taken", "", `row 2, column Name: "taken" is also the name of 000000010000016`},
		{"IMEI,Name" + one + "A" + two + "a", "", `row 3, column Name: "a" is also the name of`},
		{"IMEI,Site" + one + "4" + one + "5", "", "row 3: 350000000000014 is also in row 2"},
		{"IMEI,Site" + one + "#REF!", "", "row 2, column Site: "},
		{"IMEI,Blocked" + one + "maybe", "", "row 2, column Blocked: "},
		{"IMEI,Domain" + one + "other.example", "", "row 2, column Domain: this server does not serve"},
		{"IMEI,Site,site" + one + "4,5", "", "two columns are both"},
		{"Range,Name\n35000000-000001..000002,A", "", "row 2, column Name: 35000000-000001..000002 holds 2 radios"},
		{"TAC,Site\n35000000,North", "", "row 2: 35000000 holds more than 10,000 radios"},
		{"IMEI,Calls" + one + "3" + two + "many", "mcptt-ue:MaxCallN10={Calls}", "row 3, column Calls: "},
		{"IMEI,Calls" + one, "mcptt-ue:MaxCallN10=1{Calls}", "row 2, column Calls: the cell is empty"},
		{"IMEI,Calls" + one + "3", "mcptt-ue:MaxCallN10={Call}", `no column "Call"`},
		{"IMEI,Calls" + one + "3", "mcptt-ue:MaxCallN10={Calls", "without its }"},
		{"IMEI,Calls" + one + "3", "mcptt-ue:MaxCallN11={Calls}", "MaxCallN10"},
		{"IMEI,mcptt-ue:MaxCallN11" + one + "3", "", "row 2, column mcptt-ue:MaxCallN11: "},
	} {
		imp := provision.RadioImport{Template: "fire"}
		if c.value != "" {
			imp.Values = settings(c.value)
		}
		if _, err := importRadios(t, s, c.file, imp); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q with %q: got %v, want %q", c.file, c.value, err, c.want)
		}
	}
	if s.Health().Version != version {
		t.Error("a refusal changed something")
	}
}

func TestAnOwnSecretStaysWithAdministrators(t *testing.T) {
	s := fireService(t)
	_, err := importRadios(t, s, "IMEI,Key\n35000000000001,hunter2\n", provision.RadioImport{Values: settings("KMS=https://u:{Key}@kms.example.org")})
	must(t, err)
	for _, role := range []auth.Role{auth.Editor, auth.Technician} {
		_, err := s.ExportRadios(t.Context(), auth.Principal{Role: role}, "", nil)
		wantCode(t, err, provision.CodeForbidden)
	}
	var file bytes.Buffer
	must(t, rangefile.WriteRadiosCSV(&file, slices.Values(recordsOf(t, s, admin))))
	if !strings.Contains(file.String(), "hunter2") {
		t.Errorf("an administrator gets %s", &file)
	}
	if _, err := importRadios(t, s, strings.ReplaceAll(file.String(), "hunter2", mcs.Masked), provision.RadioImport{}); err == nil || !strings.Contains(err.Error(), "masked copy") {
		t.Errorf("importing a masked export gives %v", err)
	}
}

func TestAnImportPlacesRadiosByTheirTemplate(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{org, "lab"}})
	save(t, s, "bench", master("lab", 2, ""))
	_, err := importRadios(t, s, "IMEI,Name\n35000000000001,B1\n", provision.RadioImport{Template: "bench"})
	must(t, err)
	ours := auth.Principal{Role: auth.Admin, Domain: org}
	if all := recordsOf(t, s, admin); len(all) != 1 || all[0].Domain != "lab" || len(recordsOf(t, s, ours)) != 0 {
		t.Errorf("the records are %v, and another domain sees %v", all, recordsOf(t, s, ours))
	}
}

func TestExportedRadiosImportAgain(t *testing.T) {
	texts := []string{
		"=1+1", "'quoted", "a;=b", "-", "007", "#REF!", "n/a", "358758101234566 x", "ue-init/fire", `"a", b`, "template", "imei", "Total", "Löschzug", "1E+14", "@x",
	}
	rng, s := rand.New(rand.NewPCG(17, 4)), fireService(t)
	pick := func() string { return texts[rng.IntN(len(texts))] }
	var edits []provision.RadioEdit
	for i, name := range texts {
		edit := named(ueid.IMEI(uint32(i)*6_000_000, uint32(i%2)), name)
		for range 4 {
			edit.Labels = append(edit.Labels, provision.Setting{Key: strings.ReplaceAll(pick(), "=", "+"), Value: pick()})
		}
		edit.Values = []provision.Setting{{Key: "ue-init:Name", Value: pick()}}
		edits = append(edits, edit)
	}
	edits[0].Device = ueid.UUID([16]byte{1})
	_, err := s.SetRadios(t.Context(), admin, "", edits, forReal)
	must(t, err)
	for i, wipe := range []bool{false, true} {
		_, err = s.BlockRadios(t.Context(), admin, "", []ueid.Device{edits[i].Device}, wipe, forReal)
		must(t, err)
	}
	want := recordsOf(t, s, admin)
	for format, write := range map[string]func(io.Writer, iter.Seq[store.Radio]) error{"csv": rangefile.WriteRadiosCSV, "xlsx": rangefile.WriteRadiosXLSX} {
		var file bytes.Buffer
		must(t, write(&file, slices.Values(want)))
		if format == "csv" && strings.Contains(file.String(), ",=") {
			t.Errorf("a cell is a formula in %s", &file)
		}
		fresh := fireService(t)
		_, err := importRadios(t, fresh, file.String(), provision.RadioImport{})
		must(t, err)
		if got := recordsOf(t, fresh, admin); !slices.Equal(got, want) {
			t.Errorf("%s gives\n%v, want\n%v", format, got, want)
		}
	}
}
