package provision_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
)

// importResult gives who would go where, or "refused", and all that the user is told.
func importResult(t *testing.T, s *provision.Service, data []byte, opt rangefile.Options, skip bool) (result, told string) {
	t.Helper()
	var plan *provision.Plan
	file, err := provision.ReadRanges(data, opt)
	if err == nil {
		edit := provision.RangeEdit{File: file, Template: "ue-init/rail", SkipInvalid: skip}
		plan, err = s.AddRanges(t.Context(), provisiontest.Admin, edit, provision.WriteOptions{DryRun: true})
	}
	if err != nil {
		refusal := provision.AsError(err)
		return "refused", fmt.Sprint(refusal.Message, " ", refusal.Remedy, refusal.Rows, refusal.Notices)
	}
	var moves []string
	for _, move := range plan.Impact.Moves {
		moves = append(moves, fmt.Sprint(strings.TrimSuffix(move.To.Name, ".xml"), move.SomeRanges))
	}
	slices.Sort(moves)
	return strings.Join(moves, " "), fmt.Sprint(plan.Notices)
}

func TestSuppliersFiles(t *testing.T) {
	radios := strings.NewReplacer("$1", "351234561000019", "$2", "351234561000027", "$3", "351234561000035", "$4", "351234561000043", "$500", "35123456-100001..100500")
	cases := map[string]struct{ want, told string }{
		"numbered-list-from-pdf.txt":               {"rail[$1 $2 $3]", "Read 3 rows: 3 radios, 0 repeats."},
		"two-row-header-range.csv":                 {"fire[$500] police[35123456-200001..200500]", "Rows 1 and 2 are the header"},
		"ignored-column-imei-to.csv":               {"rail[$500]", `"To" as the last IMEI`},
		"ignored-column-tac-and-makers-serial.csv": {"rail[$1]", `"IMEI-tunnus" as the radio`},
		"empty-style-attribute-one-row.xlsx":       {"fire[$1 $3] police[$2]", "3 radios"},
		"lost-zero-beside-14-digit.xlsx":           {"rail[012345670047112 $1]", "2 radios"},
		"imeisv-numeric-rounded-up.xlsx":           {"rail[$1 $4]", "Warning: the IMEISV in row 3 was a number"},
		"totals-row-sums-imeis.csv":                {"rail[$1 $2 $3 $4]", `row 6 ("Total 1404938244000124")`},
		"tac-with-from-to-dates.xlsx":              {"refused", `"2026-03-04" is a date`},
		"short-range-suffix.csv":                   {"refused", " ambiguous "},
		"second-sheet-two-imeis-per-cell.xlsx":     {"refused", "several sheets hold radios"},
		"merged-template-cells.xlsx":               {"fire[$1 $2] police[$3 $4]", "4 radios"},
		"struck-through-row.xlsx":                  {"rail[$1 $2]", "struck through were read too: row 3."},
		"fill-down-plus-one.xlsx":                  {"rail[$1 $2 $3]", "Read 20 rows: 3 radios, 17 repeats."},
		"knox-profile-column.csv":                  {"refused", `the column "Profile" was read as the template`},
		"range-header-spanish.csv":                 {"fire[$500]", "500 radios"},
		"dual-sim-sim1-sim2.csv":                   {"rail[$1 $2]", "Read 1 row: 2 radios"},
		"snipeit-header-with-digit.csv":            {"rail[$1 $2]", "_snipeit_imei_1"},
		"tac-list-with-model-number.csv":           {"rail[35123456 35123457 35123458 35123459]", "4,000,000 radios"},
		"imei-slash-software-version.txt":          {"rail[$1 $2]", "2 radios"},
		"range-with-hyphen.csv":                    {"rail[$500]", "500 radios"},
		"arabic-digits.csv":                        {"rail[$1]", "1 radio"},
		"workbook-parts-at-zip-root.xlsx":          {"fire[$1 $3] police[$2]", "3 radios"},
		"workbook-utf16-parts.xlsx":                {"fire[$1 $3] police[$2]", "3 radios"},
		"template-cell-na-error.xlsx":              {"refused", `row 2: "#N/A" is a spreadsheet's error`},
		"wrong-check-digit-on-label.csv":           {"refused", "skip-check-digit"},
	}
	s := provisiontest.Demo(t)
	files, err := os.ReadDir("testdata/suppliers")
	if err != nil || len(files) != len(cases) {
		t.Fatalf("%d files for %d cases: %v", len(files), len(cases), err)
	}
	for name, c := range cases {
		data, err := os.ReadFile("testdata/suppliers/" + name)
		provisiontest.Must(t, err)
		got, told := importResult(t, s, data, rangefile.Options{NoCheckDigit: name == "fill-down-plus-one.xlsx"}, false)
		if want := radios.Replace(c.want); got != want || !strings.Contains(told, c.told) {
			t.Errorf("%s: got %s, want %s and %q in %s", name, got, want, c.told, told)
		}
	}
}

func TestWhatAnImportCounts(t *testing.T) {
	s := provisiontest.Demo(t)
	for text, want := range map[string]string{
		"range\n35123456-000000..000099\n35123456-000050..000149\n35123456-000007\n35123456-000007\n": "Read 4 rows: 150 radios, 1 repeat.",
		"imei\n351234561000019\nurn:gsma:imei:35123456-100001-0\n123\n":                               "Read 3 rows: 1 radio, 0 repeats, 1 bad row.",
		"imei,other\n351234561000019,351234561000027\n":                                               `Ignored: "other". Read 1 row: 1 radio`,
	} {
		if _, told := importResult(t, s, []byte(text), rangefile.Options{}, false); !strings.Contains(told, want) {
			t.Errorf("%q: %s lacks %q", text, told, want)
		}
	}
}

func TestSkippingEveryRowIsRefused(t *testing.T) {
	if got, told := importResult(t, provisiontest.Demo(t), []byte("imei\n123\n456\n"), rangefile.Options{}, true); got != "refused" {
		t.Error(got, told)
	}
}

func TestFleetNamesTheFilesItDidNotRead(t *testing.T) {
	fleet, err := provision.ReadFleet(fstest.MapFS{"ranges.csv.txt": {}, "a/.fire.xml": {}, ".gitignore": {}, ".git/x.xml": {}})
	provisiontest.Must(t, err)
	if len(fleet.Notices) != 2 || !strings.HasPrefix(fleet.Notices[0], "a/.fire.xml was not read") || !strings.HasPrefix(fleet.Notices[1], "ranges.csv.txt was not read") {
		t.Errorf("got %q", fleet.Notices)
	}
}
