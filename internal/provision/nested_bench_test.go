//go:build unix

package provision_test

import (
	"fmt"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

const nestTAC = 35875810

// nestShapes give the row at each depth of a nest, the outermost first.
var nestShapes = []struct {
	name string
	row  func(depth uint32) rangefile.Row
}{
	{"one-template", func(depth uint32) rangefile.Row { return nestRow("even", 1+depth, 999_998-depth) }},
	{"alternating", func(depth uint32) rangefile.Row { return nestRow(byTurns(depth), 1+depth, 999_998-depth) }},
	{"same-start", func(depth uint32) rangefile.Row { return nestRow(byTurns(depth), 1, 999_998-depth) }},
	{"staggered", func(depth uint32) rangefile.Row { return nestRow("even", 1+depth, 900_000+depth) }},
}

func byTurns(depth uint32) string { return []string{"even", "odd"}[depth%2] }

func nestRow(template string, low, high uint32) rangefile.Row {
	return rangefile.Row{Line: int(low), Range: ueid.Serials(nestTAC, low, high), Template: "a.example/" + template}
}

func nestRows(n uint32, row func(uint32) rangefile.Row) []rangefile.Row {
	rows := make([]rangefile.Row, n)
	for i := range n {
		rows[i] = row(i)
	}
	return rows
}

// nestService has a claim in a second domain, so that no check is skipped.
func nestService(b *testing.B) *provision.Service {
	s := provisiontest.New(b, provision.Config{Domains: []string{"a.example", "b.example"}})
	save(b, s, "even", master("a.example", 1, ""))
	save(b, s, "odd", master("a.example", 2, ""))
	save(b, s, "other", master("b.example", 3, span(nestTAC+1, 0, 9)))
	return s
}

func addNestRows(b *testing.B, s *provision.Service, rows []rangefile.Row, opt provision.WriteOptions) {
	plan, err := s.AddRanges(b.Context(), admin, provision.RangeEdit{File: &rangefile.File{Rows: rows}}, opt)
	must(b, err)
	if plan.Ranges.Added != len(rows) {
		b.Fatalf("added %d ranges, want %d", plan.Ranges.Added, len(rows))
	}
}

// nestWrites are dry runs, which do all that a write does under the lock but
// wait for the disk. Each but the import finds the nest registered.
var nestWrites = []struct {
	name string
	run  func(b *testing.B, s *provision.Service, nest []rangefile.Row)
}{
	{"import", func(b *testing.B, s *provision.Service, nest []rangefile.Row) { addNestRows(b, s, nest, dryRun) }},
	{"add-around", func(b *testing.B, s *provision.Service, _ []rangefile.Row) {
		addNestRows(b, s, []rangefile.Row{nestRow("odd", 0, 999_998)}, dryRun)
	}},
	{"import-inside", func(b *testing.B, s *provision.Service, nest []rangefile.Row) {
		pair := func(i uint32) rangefile.Row { return nestRow("odd", 400_000+3*i, 400_001+3*i) }
		addNestRows(b, s, nestRows(uint32(len(nest)), pair), dryRun)
	}},
	{"save-template", func(b *testing.B, s *provision.Service, _ []rangefile.Row) {
		plan, err := s.Put(b.Context(), admin, []provision.Put{{Name: "even", Text: master("a.example", 4, "")}}, dryRun)
		must(b, err)
		if plan.Impact.IMEIs == 0 {
			b.Fatal("the new revision reaches no device")
		}
	}},
}

// BenchmarkNestedRanges reports the CPU time of a write at 10,000 ranges that
// lie in each other, against that at 1,000. The two take turns, and the
// figures are medians.
func BenchmarkNestedRanges(b *testing.B) {
	for _, shape := range nestShapes {
		for _, write := range nestWrites {
			b.Run(fmt.Sprint(shape.name, "/", write.name), func(b *testing.B) {
				prepare := func(depth uint32) func() {
					s, nest := nestService(b), nestRows(depth, shape.row)
					if write.name != "import" {
						addNestRows(b, s, nest, forReal)
					}
					return func() { write.run(b, s, nest) }
				}
				shallow, deep := prepare(1000), prepare(10_000)
				var millis, ratios []float64
				for b.Loop() {
					base, took := cpuTimeOf(b, shallow).Seconds(), cpuTimeOf(b, deep).Seconds()
					millis, ratios = append(millis, took*1000), append(ratios, took/base)
				}
				median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(median(millis), "cpu-ms")
				b.ReportMetric(median(ratios), "x-1000")
			})
		}
	}
}

func cpuTimeOf(b *testing.B, work func()) time.Duration {
	used := func() time.Duration {
		var usage syscall.Rusage
		must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	runtime.GC()
	before := used()
	work()
	return used() - before
}
