//go:build linux

package e2e

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"mcprov/internal/api"
	"mcprov/internal/store/postgres/pgtest"
)

// sizes are what the variables MCPROV_BENCH_* set.
type sizes struct {
	claims, rounds int
	roundLength    time.Duration
}

func readSizes(b *testing.B) sizes {
	claims, claimsErr := strconv.Atoi(cmp.Or(os.Getenv("MCPROV_BENCH_CLAIMS"), "1000000"))
	rounds, roundsErr := strconv.Atoi(cmp.Or(os.Getenv("MCPROV_BENCH_ROUNDS"), "3"))
	length, lengthErr := time.ParseDuration(cmp.Or(os.Getenv("MCPROV_BENCH_ROUND"), "4s"))
	if cmp.Or(claimsErr, roundsErr, lengthErr) != nil || claims < 1000 || claims > 1_000_000 || rounds < 1 || length <= 0 {
		b.Fatal("MCPROV_BENCH_CLAIMS takes 1000 to 1000000, MCPROV_BENCH_ROUNDS 1 or more, and MCPROV_BENCH_ROUND a time such as 4s")
	}
	return sizes{claims: claims, rounds: rounds, roundLength: length}
}

// inTurns measures each of some things once in every round, so that the machine's changes of speed hit all alike.
func (s sizes) inTurns(targets []target, measure func(target) sample) []series {
	results := make([]series, len(targets))
	for range s.rounds {
		for i, t := range targets {
			results[i] = append(results[i], measure(t))
		}
	}
	return results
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

// fleet is what the parts of BenchmarkFleet share.
type fleet struct {
	sizes
	bare, coldBoot string   // programs
	store          []string // the arguments that serve a store in which each claim's radio has asked
	asMO, asCopy   reply    // what a radio gets by /bootstrap, and by XCAP

	storm     series
	stormPeak float64 // MiB
	goals     []goal
}

// BenchmarkFleet prints the first tables of docs/reference/performance.md, each as soon as it is measured.
func BenchmarkFleet(b *testing.B) {
	f := &fleet{sizes: readSizes(b), bare: buildProgram(b, "bare"), coldBoot: buildProgram(b, "coldboot")}
	f.meetEveryRadio(b)
	f.measureColdBoot(b)
	f.measureKeptConnections(b)
	f.measureGrowth(b)
	printGoals(f.goals...)
	fmt.Println()
}

func (f *fleet) aim(name string, got, most float64) { f.goals = append(f.goals, goal{name, got, most}) }

// copyOfStore returns the arguments that serve a store of their own.
func (f *fleet) copyOfStore(b *testing.B) []string {
	dir := b.TempDir()
	must(b, os.CopyFS(dir, os.DirFS(f.store[1])))
	return []string{"--data", dir}
}

// meetEveryRadio fills the store, and measures the storm in which each radio asks for the first time.
func (f *fleet) meetEveryRadio(b *testing.B) {
	f.store = prepare(b, f.claims)
	n := pinned(b, f.store)
	server := n.target(b, f.claims, f.roundLength)
	peakMemory := server.watchMemory()
	f.storm = series{server.storm(b, bootstrapPath)}
	allRecorded(b, n, f.claims)
	f.stormPeak = peakMemory()
	radio := fmt.Sprint(imei(0))
	f.asMO = n.ask(fmt.Sprintf(bootstrapPath, radio)).want(b, http.StatusOK)
	f.asCopy = n.ask(fmt.Sprintf(xcapPath, radio, radio)).want(b, http.StatusOK)
	n.stop(b)
}

func (f *fleet) measureColdBoot(b *testing.B) {
	p256, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(b, err)
	rsa2048, err := rsa.GenerateKey(rand.Reader, 2048)
	must(b, err)
	printHeader("CPU for a cold boot", "Tuned nginx", "Bare net/http", "mcprov", "mcprov against nginx", "Radios a second on one core")
	ratio := f.coldBootRow(b, "P-256 certificate", newServerCert(b, p256))
	f.coldBootRow(b, "RSA-2048 certificate", newServerCert(b, rsa2048))
	f.aim("CPU for a cold boot with P-256, against nginx", ratio, 0.9)
}

func (f *fleet) coldBootRow(b *testing.B, name string, cert serverCert) (againstNginx float64) {
	n := pinned(b, append(f.copyOfStore(b), cert.flags()...))
	defer n.stop(b)
	n.client = cert.client(b)
	targets := []target{f.startNginx(b, f.asCopy, cert), f.startBare(b, f.asCopy, cert), n.target(b, f.claims, f.roundLength)}
	results := f.inTurns(targets, func(t target) sample { return t.boot(b, f.coldBoot, cert) })
	nginx, bare, ours := results[0].cpu(), results[1].cpu(), results[2].cpu()
	printRow(name, roundTo(10, nginx)+" µs", roundTo(10, bare)+" µs", roundTo(10, ours)+" µs", words("%.2f", ours/nginx), roundTo(10, 1e6/ours))
	return ours / nginx
}

func (f *fleet) measureKeptConnections(b *testing.B) {
	n := pinned(b, f.copyOfStore(b))
	defer n.stop(b)
	server := n.target(b, f.claims, f.roundLength)
	printLoadHeader("On kept connections")
	f.keptRows(b, server, "XCAP", xcapPath, f.asCopy)
	nginx, quiet := f.keptRows(b, server, "`/bootstrap`", bootstrapPath, f.asMO)

	beside := func(args ...string) series {
		return series{server.wrk(b, bootstrapPath, "random", func(<-chan struct{}) {
			time.Sleep(100 * time.Millisecond) // for wrk to connect
			if out, err := mcprov(onCore(b, clientCore), append(args, "--server", n.URL)...).CombinedOutput(); err != nil {
				b.Fatalf("%v: %s", err, out)
			}
		})}
	}
	backup := beside("backup", filepath.Join(b.TempDir(), "backup"))
	imports := beside("range", "import", claimsFile(b, f.claims, f.claims))
	allRecorded(b, n, f.claims)
	f.storm.printLoad(words("A storm of %d new radios, which takes %.0f s", f.claims, f.storm.seconds()))
	backup.printLoad(words("During a backup, which takes %.0f s", backup.seconds()))
	imports.printLoad(words("During an import of another %d claims, which takes %.0f s", f.claims, imports.seconds()))
	f.aim("CPU in the storm, against nginx; every delivery recorded, and no error", f.storm.cpu()/nginx.cpu(), 4)
	f.aim("Peak memory in the storm, in MiB", f.stormPeak, 400)
	f.aim("p99 during a backup, against the quiet p99", backup.p99()/quiet.p99(), 5)
	f.aim("p99 during an import, against the quiet p99", imports.p99()/quiet.p99(), 5)
}

func (f *fleet) keptRows(b *testing.B, server target, front, path string, answer reply) (nginx, ours series) {
	targets := []target{f.startNginx(b, answer, serverCert{}), f.startBare(b, answer, serverCert{}), server}
	results := f.inTurns(targets, func(t target) sample { return t.drive(b, path) })
	nginx, bare, ours := results[0], results[1], results[2]
	size := words("%.1f kB", float64(len(answer.body))/1000)
	nginx.printLoad("Tuned nginx, " + size)
	bare.printLoad("Bare net/http, " + size)
	ours.printLoad("mcprov by " + front + ", " + size)
	f.aim("CPU by "+front+" on a kept connection, against nginx", ours.cpu()/nginx.cpu(), 2.2)
	f.aim("Its p99, against nginx's", ours.p99()/nginx.p99(), 2)
	return nginx, ours
}

// measureGrowth compares a thousandth of the claims, all of them, and ten times as many.
// The same radios ask of the two larger stores, and lie scattered over all their claims.
func (f *fleet) measureGrowth(b *testing.B) {
	counts := []int{f.claims / 1000, f.claims, f.claims * 10}
	stores := [][]string{prepare(b, counts[0]), f.store, f.copyOfStore(b)}
	n := start(b, stores[2]...)
	for first, perFile := f.claims, 2*f.claims; first < counts[2]; first += perFile {
		run(b, "range", "import", claimsFile(b, first, min(perFile, counts[2]-first)), "--server", n.URL)
	}
	n.stop(b)

	nodes, startUps := make([]*node, len(stores)), make([][]float64, len(stores))
	for range f.rounds {
		for i, store := range stores {
			if nodes[i] != nil {
				nodes[i].stop(b)
			}
			began := time.Now()
			nodes[i] = pinned(b, store)
			startUps[i] = append(startUps[i], time.Since(began).Seconds())
		}
	}
	var targets []target
	var peaks []func() float64
	for i, n := range nodes {
		if held := n.metric(b, "mcprov_claims"); int(held) != counts[i] {
			b.Fatalf("a server holds %v claims, want %d", held, counts[i])
		}
		targets = append(targets, n.target(b, min(counts[i], f.claims), f.roundLength))
		peaks = append(peaks, targets[i].watchMemory())
	}
	results := f.inTurns(targets, func(t target) sample { return t.drive(b, bootstrapPath) })

	printHeader("Claims", "Radios that ask", "CPU for each", "Start-up", "Peak memory")
	memory := make([]float64, len(stores))
	for i, count := range counts {
		memory[i] = peaks[i]()
		printRow(words("%d", count), words("%d", targets[i].devices), words("%.1f µs", results[i].cpu()),
			words("%.2f s", median(startUps[i])), words("%.0f MiB", memory[i]))
	}
	f.aim(words("CPU at %d claims, against %d", counts[1], counts[0]), results[1].cpu()/results[0].cpu(), 1.2)
	f.aim(words("CPU at %d claims, against %d", counts[2], counts[1]), results[2].cpu()/results[1].cpu(), 1.2)
	f.aim("The same ratio for start-up", median(startUps[2])/median(startUps[1]), 12)
	f.aim("The same ratio for memory", memory[2]/memory[1], 12)
}

// BenchmarkStores compares a node on PostgreSQL with one on bbolt. The
// database's own CPU is not counted: it would have a machine of its own.
func BenchmarkStores(b *testing.B) {
	s := readSizes(b)
	devices := s.claims / 10
	database := pgtest.Start(b).NewDatabase(b)
	onFile, onDatabase := pinned(b, prepare(b, devices)), pinned(b, prepare(b, devices, "--store", database))
	targets := []target{onFile.target(b, devices, s.roundLength), onDatabase.target(b, devices, s.roundLength)}
	for _, t := range targets {
		t.storm(b, bootstrapPath)
	}
	results := s.inTurns(targets, func(t target) sample { return t.drive(b, bootstrapPath) })
	allRecorded(b, onDatabase, devices)
	printLoadHeader(words("With %d radios", devices))
	results[0].printLoad("`/bootstrap` on bbolt")
	results[1].printLoad("`/bootstrap` on PostgreSQL")
	printGoals(goal{"CPU for a bootstrap on PostgreSQL, against bbolt", results[1].cpu() / results[0].cpu(), 1.1})
}
