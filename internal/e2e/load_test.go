//go:build linux

package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"mcprov/internal/api"
	"mcprov/internal/testenv"
)

const (
	bootstrapPath = "/bootstrap/%s"
	xcapPath      = "/xcap-root/org.3gpp.mcptt.ue-init-config/users/sip:%s/%s"
	templateCount = 100

	// Servers run on the first core, and all that drives them on the second.
	serverCore, clientCore = "0", "1"
)

func onCore(b *testing.B, core string) []string {
	return []string{testenv.Tool(b, "taskset"), "--cpu-list", core}
}

// imei scatters device numbers over 1,000 TACs, each to an IMEI of its own.
func imei(i int) int { return 35123401_000001 + i*2654435761%1_000_000_000 }

// claimsFile registers devices one by one, over all templates.
func claimsFile(b *testing.B, first, count int) string {
	var file strings.Builder
	file.WriteString("imei,template\n")
	for i := first; i < first+count; i++ {
		fmt.Fprintf(&file, "%d,t%d\n", imei(i), i%templateCount)
	}
	name := filepath.Join(b.TempDir(), "claims.csv")
	must(b, os.WriteFile(name, []byte(file.String()), 0o600))
	return name
}

// prepare fills a store, and returns the arguments that serve it.
func prepare(b *testing.B, claims int, store ...string) []string {
	args := append([]string{"--data", b.TempDir()}, store...)
	n := start(b, args...)
	var batch api.Batch
	for i := range templateCount {
		batch.Documents = append(batch.Documents, api.Upload{Name: fmt.Sprint("t", i), Text: master(b, fmt.Sprintf("Brigade %03d", i), "")})
	}
	n.api("POST /templates", asJSON(batch)).want(b, http.StatusOK)
	run(b, "range", "import", claimsFile(b, 0, claims), "--server", n.URL)
	n.stop(b)
	return args
}

// target is a server under load.
type target struct {
	url         string
	pid         int
	devices     int
	roundLength time.Duration
	// settle waits until the server has done what the load left it to do.
	settle func()
}

func pinned(b *testing.B, args []string) *node {
	return launch(b, serveCommand(onCore(b, serverCore), args...))
}

func (n *node) target(b *testing.B, devices int, roundLength time.Duration) target {
	return target{url: n.URL, pid: n.cmd.Process.Pid, devices: devices, roundLength: roundLength, settle: func() {
		n.api("GET /devices?limit=1", "").want(b, http.StatusOK) // writes the queued deliveries
	}}
}

// sample is one run of a client.
type sample struct {
	Requests, Errors int
	Micros, P99      float64
	cpuMicros        float64 // the server's
}

// drive loads a target for a round.
func (t target) drive(b *testing.B, path string) sample {
	return t.wrk(b, path, "random", func(<-chan struct{}) { time.Sleep(t.roundLength) })
}

// boot has radios make a connection each, for a round. The program is the command in coldboot/.
func (t target) boot(b *testing.B, program string, cert serverCert) (s sample) {
	cmd := pinnedCommand(b, clientCore, program, "--port", strings.TrimPrefix(t.url, "https://127.0.0.1:"), "--cert", cert.certFile,
		"--path", xcapPath, "--devices", fmt.Sprint(t.devices), "--for", t.roundLength.String())
	before := t.cpu(b)
	out, err := cmd.Output()
	must(b, err)
	must(b, json.Unmarshal(out, &s))
	t.settle()
	s.cpuMicros = t.cpu(b) - before
	return s
}

// storm has every device ask once.
func (t target) storm(b *testing.B, path string) sample {
	return t.wrk(b, path, "once", func(allAsked <-chan struct{}) { <-allAsked })
}

// wrk loads a target over 64 connections for as long as during runs, and ten minutes at most.
func (t target) wrk(b *testing.B, path, order string, during func(allAsked <-chan struct{})) (s sample) {
	cmd := pinnedCommand(b, clientCore, testenv.Tool(b, "wrk"), "-t1", "-c64", "-d10m", "--timeout", "10s", "-s", "testdata/devices.lua",
		t.url, "--", path, fmt.Sprint(t.devices), order, fmt.Sprint(rand.Int32()))
	stdout, err := cmd.StdoutPipe()
	must(b, err)
	before := t.cpu(b)
	must(b, cmd.Start())
	defer func() { _ = cmd.Process.Kill() }()
	allAsked, ended := make(chan struct{}, 1), make(chan error)
	go func() {
		defer close(allAsked)
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			if lines.Text() == "all asked" {
				allAsked <- struct{}{}
			}
			_ = json.Unmarshal(lines.Bytes(), &s) // one line is JSON; without it there are no Requests
		}
		go func() { ended <- cmd.Wait() }()
	}()
	during(allAsked)
	must(b, cmd.Process.Signal(os.Interrupt))
	if err := <-ended; err != nil || s.Requests == 0 || s.Errors > 0 {
		b.Fatalf("wrk on %s: %v, %+v", t.url, err, s)
	}
	t.settle()
	s.cpuMicros = t.cpu(b) - before
	return s
}

// cpu returns the microseconds that all the target's threads have run, in the kernel too.
func (t target) cpu(b *testing.B) float64 {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", t.pid))
	must(b, err)
	var user, system float64
	_, err = fmt.Sscan(strings.Join(strings.Fields(string(stat))[13:15], " "), &user, &system)
	must(b, err)
	return (user + system) * 10_000 // ticks of 10 ms
}

// watchMemory samples the target's resident memory that is no mapped file.
func (t target) watchMemory() (stop func() (peakMiB float64)) {
	field, done, peak := regexp.MustCompile(`RssAnon:\s+(\d+) kB`), make(chan struct{}), make(chan float64)
	go func() {
		for most := 0.0; ; {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", t.pid))
			if found := field.FindSubmatch(status); found != nil {
				kB, _ := strconv.ParseFloat(string(found[1]), 64)
				most = max(most, kB/1024)
			}
			select {
			case <-done:
				peak <- most
				return
			case <-time.After(100 * time.Millisecond):
			}
		}
	}()
	return func() float64 { close(done); return <-peak }
}

// series is the rounds of one measure.
type series []sample

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func (s series) of(value func(sample) float64) float64 {
	values := make([]float64, len(s))
	for i := range s {
		values[i] = value(s[i])
	}
	return median(values)
}

// cpu is the microseconds for each request, over all rounds: a median could leave out
// the garbage collections of a large heap, which are further apart than a round is long.
func (s series) cpu() float64 {
	var micros, requests float64
	for _, x := range s {
		micros += x.cpuMicros
		requests += float64(x.Requests)
	}
	return micros / requests
}

// p99 is in milliseconds.
func (s series) p99() float64 { return s.of(func(x sample) float64 { return x.P99 / 1000 }) }

func (s series) seconds() float64 { return s.of(func(x sample) float64 { return x.Micros / 1e6 }) }

func (s series) rate() float64 {
	return s.of(func(x sample) float64 { return float64(x.Requests) / x.Micros * 1e6 })
}
