//go:build unix

package provision_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

var benchRecords = flag.Int("records", 1_000_000, "the records in BenchmarkRecords")

// importRecords imports radios that each have a name, two labels and their own user.
func importRecords(b *testing.B, count int) (s *provision.Service, cpuSeconds float64) {
	var file strings.Builder
	file.WriteString("IMEI,Name,Station,Asset\n")
	for i := range count {
		fmt.Fprintf(&file, "%s,Unit %d,%d,a%[2]d\n", ueid.IMEI(uint32(35000000+i/1_000_000), uint32(i%1_000_000)).Label(), i, i%500)
	}
	s = provisiontest.Demo(b)
	took := cpuTimeOf(b, func() {
		plan, err := importRadios(b, s, file.String(), provision.RadioImport{Values: settings("UserID=sip:{Asset}@example.org")})
		must(b, err)
		if plan.Radios.Added != count {
			b.Fatalf("added %d records, want %d", plan.Radios.Added, count)
		}
	})
	return s, took.Seconds()
}

// BenchmarkRecords reports two ratios of CPU time. import-x is a row's cost in a file of
// -records rows against that in a tenth of them: 1 is linear. change-x is the cost of
// changing one record among them against that on a server with one, and should be at most 3.
func BenchmarkRecords(b *testing.B) {
	empty, _ := importRecords(b, 1)
	_, tenth := importRecords(b, *benchRecords/10)
	full, whole := importRecords(b, *benchRecords)
	var serial int
	change := func(s *provision.Service) float64 {
		return cpuTimeOf(b, func() {
			for range 20 {
				serial++
				edit := named(ueid.IMEI(35000000, 0), fmt.Sprint("Renamed ", serial))
				edit.Labels, edit.Values = settings(fmt.Sprint("station=s", serial)), settings(fmt.Sprintf("UserID=sip:u%d@example.org", serial))
				plan, err := s.SetRadios(b.Context(), admin, "", []provision.RadioEdit{edit}, forReal)
				must(b, err)
				if plan.Radios.Changed != 1 {
					b.Fatalf("got %+v, want one changed record", plan.Radios)
				}
			}
		}).Seconds()
	}
	var ratios []float64
	for b.Loop() {
		ratios = append(ratios, change(full)/change(empty))
	}
	slices.Sort(ratios)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(whole, "import-cpu-s")
	b.ReportMetric(whole/tenth/10, "import-x")
	b.ReportMetric(ratios[len(ratios)/2], "change-x")
}
