//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"mcprov/internal/api"
	"mcprov/internal/store/postgres/pgtest"
)

const (
	million = 1_000_000
	rounds  = 5
)

// goal prints a figure beside the most that it may be.
func goal(name string, got, most float64) {
	verdict := "holds"
	if got > most {
		verdict = "MISSED"
	}
	fmt.Printf("%-64s %7.2f   at most %-5g %s\n", name, got, most, verdict)
}

// allRecorded fails unless the server knows so many devices, and dropped none.
func allRecorded(b *testing.B, n *node, devices int) {
	eventually(b, "every delivery is recorded", func() bool {
		time.Sleep(time.Second)
		return decode[api.ServerInfo](b, n.api("GET /server", "")).Devices.Current == devices
	})
	if dropped := n.metric(b, "mcprov_deliveries_dropped_total"); dropped > 0 {
		b.Fatalf("%v deliveries were dropped", dropped)
	}
}

// BenchmarkFleet is the table of docs/performance.md. Each figure is the median
// of rounds in which the servers take turns.
func BenchmarkFleet(b *testing.B) {
	large, tenth := prepare(b, million), prepare(b, million/10)
	var startUps [2][]float64
	for range rounds {
		for i, args := range [][]string{tenth, large} {
			began := time.Now()
			n := pinned(b, args)
			startUps[i] = append(startUps[i], time.Since(began).Seconds())
			n.stop(b)
		}
	}

	n, few := pinned(b, large), pinned(b, prepare(b, 1000))
	server, small := n.target(b, million), few.target(b, 1000)
	asMO := few.ask(fmt.Sprintf(bootstrapPath, fmt.Sprint(imei(0)))).want(b, http.StatusOK)
	asCopy := few.ask(fmt.Sprintf(xcapPath, fmt.Sprint(imei(0)), fmt.Sprint(imei(0)))).want(b, http.StatusOK)
	nginx, nginxCopy := startNginx(b, asMO), startNginx(b, asCopy)

	peakMemory := server.watchMemory()
	storm := series{server.storm(b, bootstrapPath)}
	allRecorded(b, n, million)
	var file, known, thousand, fileCopy, knownCopy series
	for range rounds {
		file = append(file, nginx.drive(b, bootstrapPath))
		known = append(known, server.drive(b, bootstrapPath))
		thousand = append(thousand, small.drive(b, bootstrapPath))
	}
	memory := peakMemory()

	var backup, imports series
	beside := func(args ...string) sample {
		return server.wrk(b, bootstrapPath, "random", func(<-chan struct{}) {
			time.Sleep(100 * time.Millisecond) // for wrk to connect
			if out, err := mcprov(onCore(b, "1"), append(args, "--server", n.URL)...).CombinedOutput(); err != nil {
				b.Fatalf("%v: %s", err, out)
			}
		})
	}
	for range 3 {
		backup = append(backup, beside("backup", filepath.Join(b.TempDir(), "backup")))
	}
	for range rounds {
		fileCopy = append(fileCopy, nginxCopy.drive(b, xcapPath))
		knownCopy = append(knownCopy, server.drive(b, xcapPath))
	}
	imports = append(imports, beside("range", "import", claimsFile(b, million, million)))
	allRecorded(b, n, million)

	fmt.Println()
	file.print(fmt.Sprintf("nginx, the MO's %d bytes as a file", len(asMO.body)))
	known.print("/bootstrap, known devices, 1,000,000 claims")
	thousand.print("/bootstrap, known devices, 1,000 claims")
	storm.print("/bootstrap, 1,000,000 new devices")
	backup.print(fmt.Sprintf("/bootstrap, during a backup of %.1f s", backup[0].Micros/1e6))
	imports.print(fmt.Sprintf("/bootstrap, during an import of a million, %.1f s", imports[0].Micros/1e6))
	fileCopy.print(fmt.Sprintf("nginx, the copy's %d bytes as a file", len(asCopy.body)))
	knownCopy.print("XCAP, known devices, 1,000,000 claims")
	fmt.Printf("start-up: %.2f s at 100,000 claims, %.2f s at 1,000,000\n\n", median(startUps[0]), median(startUps[1]))
	goal("CPU per bootstrap of known devices, against nginx", known.cpu()/file.cpu(), 2.2)
	goal("The same by XCAP", knownCopy.cpu()/fileCopy.cpu(), 2.2)
	goal("CPU per bootstrap at 1,000,000 claims, against 1,000", known.cpu()/thousand.cpu(), 1.2)
	goal("CPU per bootstrap in a storm of new devices, against nginx", storm.cpu()/file.cpu(), 4)
	goal("p99 during an import, against the quiet p99", imports.p99()/known.p99(), 5)
	goal("p99 during a backup, against the quiet p99", backup.p99()/known.p99(), 5)
	goal("Memory with 1,000,000 claims and as many devices, MiB", memory, 400)
	goal("Start-up at 1,000,000 claims, against 100,000", median(startUps[1])/median(startUps[0]), 12)
}

// BenchmarkStores compares a node on PostgreSQL with one on bbolt. The
// database's own CPU is not counted: it would have a machine of its own.
func BenchmarkStores(b *testing.B) {
	const devices = million / 10
	database := pgtest.Start(b).NewDatabase(b)
	nodes := []*node{pinned(b, prepare(b, devices)), pinned(b, prepare(b, devices, "--store", database))}
	var results [2]series
	for round := range rounds + 1 {
		for i, n := range nodes {
			if round == 0 {
				n.target(b, devices).storm(b, bootstrapPath)
			} else {
				results[i] = append(results[i], n.target(b, devices).drive(b, bootstrapPath))
			}
		}
	}
	allRecorded(b, nodes[1], devices)
	fmt.Println()
	results[0].print("/bootstrap on bbolt, 100,000 devices")
	results[1].print("/bootstrap on PostgreSQL, 100,000 devices")
	goal("CPU per bootstrap on PostgreSQL, against bbolt", results[1].cpu()/results[0].cpu(), 1.1)
}
