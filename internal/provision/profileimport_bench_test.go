//go:build unix

package provision_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

// BenchmarkProfileImport reports the CPU time of importing 10,000 profiles against 1,000. It should be at most 12.
// The two take turns, and each counts with its best of five.
func BenchmarkProfileImport(b *testing.B) {
	seconds := func(count int) float64 {
		var file strings.Builder
		file.WriteString("Unit,Call sign\n")
		for i := range count {
			fmt.Fprintf(&file, "u%d,Unit %[1]d\n", i)
		}
		s := provisiontest.Demo(b)
		imp := provision.ProfileImport{
			File: []byte(file.String()), Pattern: provision.Ref{Kind: mcs.MCPTTProfile, User: "sip:default@example.org"},
			User: "sip:{Unit}@example.org", Values: settings("UserAlias={Call sign}"),
		}
		return cpuTimeOf(b, func() {
			plan, err := s.ImportProfiles(b.Context(), provisiontest.Admin, imp, provision.WriteOptions{})
			must(b, err)
			if len(plan.Documents) != count {
				b.Fatalf("made %d profiles, want %d", len(plan.Documents), count)
			}
		}).Seconds()
	}
	small, large := math.Inf(1), math.Inf(1)
	for range 5 {
		small, large = min(small, seconds(1000)), min(large, seconds(10_000))
	}
	b.ReportMetric(large, "cpu-s/10k")
	b.ReportMetric(large/small, "import-x")
}
