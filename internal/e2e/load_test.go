//go:build linux

package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"mcprov/internal/api"
	"mcprov/internal/testenv"
)

const (
	bootstrapPath = "/bootstrap/%s"
	xcapPath      = "/xcap-root/org.3gpp.mcptt.ue-init-config/users/sip:%s/%s"
	templateCount = 100
	roundLength   = 4 * time.Second
)

// Servers run on the first core, and all that drives them on the second.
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
	url     string
	pid     int
	devices int
	// settle waits until the server has done what the load left it to do.
	settle func()
}

func pinned(b *testing.B, args []string) *node {
	return launch(b, serveCommand(onCore(b, "0"), args...))
}

func (n *node) target(b *testing.B, devices int) target {
	return target{url: n.URL, pid: n.cmd.Process.Pid, devices: devices, settle: func() {
		n.api("GET /devices?limit=1", "").want(b, http.StatusOK) // writes the queued deliveries
	}}
}

// startNginx serves one file at every path, with Debian's settings but for the access log.
func startNginx(b *testing.B, body reply) target {
	dir := b.TempDir()
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	must(b, err)
	must(b, probe.Close())
	config := fmt.Sprintf(`daemon off; master_process off; pid %[1]s/pid; error_log stderr;
events { worker_connections 768; }
http {
	client_body_temp_path %[1]s; proxy_temp_path %[1]s; fastcgi_temp_path %[1]s; uwsgi_temp_path %[1]s; scgi_temp_path %[1]s;
	access_log off; sendfile on; tcp_nopush on; keepalive_requests 100000000; default_type %[3]s;
	server { listen %[2]s; root %[1]s; location / { rewrite ^ /body break; } }
}`, dir, probe.Addr(), body.header.Get("Content-Type"))
	must(b, os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(config), 0o600))
	must(b, os.WriteFile(filepath.Join(dir, "body"), []byte(body.body), 0o600))
	line := append(onCore(b, "0"), testenv.Tool(b, "nginx"), "-e", "stderr", "-c", filepath.Join(dir, "nginx.conf"))
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(b, cmd.Start())
	b.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	n := &node{URL: "http://" + probe.Addr().String(), client: &http.Client{}}
	eventually(b, "nginx serves the same bytes", func() bool { return n.ask("/any").body == body.body })
	return target{url: n.URL, pid: cmd.Process.Pid, devices: 1_000_000, settle: func() {}}
}

// sample is one run of wrk.
type sample struct {
	Requests, Errors int
	Micros, P99      float64
	cpuMicros        float64 // the server's, for each request
}

// drive loads a target for a round.
func (t target) drive(b *testing.B, path string) sample {
	return t.wrk(b, path, "random", func(<-chan struct{}) { time.Sleep(roundLength) })
}

// storm has every device ask once.
func (t target) storm(b *testing.B, path string) sample {
	return t.wrk(b, path, "once", func(allAsked <-chan struct{}) { <-allAsked })
}

// wrk loads a target over 64 connections for as long as during runs, and ten minutes at most.
func (t target) wrk(b *testing.B, path, order string, during func(allAsked <-chan struct{})) (s sample) {
	line := append(onCore(b, "1"), testenv.Tool(b, "wrk"), "-t1", "-c64", "-d10m", "--timeout", "10s", "-s", "testdata/devices.lua",
		t.url, "--", path, fmt.Sprint(t.devices), order, fmt.Sprint(rand.Int32()))
	cmd := exec.Command(line[0], line[1:]...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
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
	s.cpuMicros = (t.cpu(b) - before) / float64(s.Requests)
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

func (s series) cpu() float64 { return s.of(func(x sample) float64 { return x.cpuMicros }) }
func (s series) p99() float64 { return s.of(func(x sample) float64 { return x.P99 / 1000 }) }

func (s series) print(name string) {
	rate := s.of(func(x sample) float64 { return float64(x.Requests) / x.Micros * 1e6 })
	fmt.Printf("%-52s %8.0f requests/s   p99 %6.2f ms   CPU %5.1f µs/request\n", name, rate, s.p99(), s.cpu())
}
