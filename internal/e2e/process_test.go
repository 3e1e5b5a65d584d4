//go:build linux

package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"mcprov/internal/testenv"
)

// setting returns what a pattern's group matches in a file of the repository.
func setting(t *testing.T, file, pattern string) string {
	t.Helper()
	found := regexp.MustCompile("(?m)" + pattern).FindSubmatch(readFile(t, filepath.Join(testenv.Root(t), file)))
	if found == nil {
		t.Fatalf("%s has nothing like %s", file, pattern)
	}
	return string(found[1])
}

// unitRestarts says whether the packaged unit restarts a process that ended so, by systemd.service(5).
func unitRestarts(t *testing.T, state *os.ProcessState) bool {
	const unit = ".packaging/mcprov.service"
	if policy := setting(t, unit, `^Restart=(.*)`); policy != "on-failure" {
		t.Fatalf("this test does not know Restart=%s", policy)
	}
	prevented := strings.Fields(setting(t, unit, `^RestartPreventExitStatus=(.*)`))
	status := state.Sys().(syscall.WaitStatus)
	if status.Signaled() {
		clean := []syscall.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM, syscall.SIGPIPE}
		return !slices.Contains(clean, status.Signal()) && !slices.Contains(prevented, unix.SignalName(status.Signal()))
	}
	return status.ExitStatus() != 0 && !slices.Contains(prevented, fmt.Sprint(status.ExitStatus()))
}

func TestACrashIsRestartedAndAWrongSettingIsNot(t *testing.T) {
	for name, crash := range map[string]func(*testing.T, *node){
		"a fault in the runtime": func(t *testing.T, n *node) { must(t, n.cmd.Process.Signal(syscall.SIGSEGV)) },
		"the kernel's kill":      func(t *testing.T, n *node) { must(t, n.cmd.Process.Kill()) },
		"out of memory": func(t *testing.T, n *node) {
			must(t, unix.Prlimit(n.cmd.Process.Pid, unix.RLIMIT_AS, &unix.Rlimit{Cur: 1, Max: 1}, nil))
			n.api("POST /ranges/import?template=rail", strings.Repeat("49015420\n", 16<<20)).want(t, 0)
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := start(t, "--demo", "--data", t.TempDir())
			var core unix.Rlimit
			must(t, unix.Prlimit(n.cmd.Process.Pid, unix.RLIMIT_CORE, nil, &core))
			if core.Max != 0 {
				t.Errorf("the server may write a core file of %d bytes", core.Max)
			}
			crash(t, n)
			select {
			case <-n.ended:
			case <-time.After(patience):
				t.Fatal("the server did not crash")
			}
			if !unitRestarts(t, n.cmd.ProcessState) {
				t.Errorf("the unit does not restart after %v:\n%.500s", n.cmd.ProcessState, n.logged())
			}
			n.log.Reset() // its stack traces are expected
		})
	}
	wrong := serveCommand(nil, "--data", t.TempDir(), "--shutdown-delay", "-1s")
	says(t, wrong, 2, "--shutdown-delay is -1s")
	if unitRestarts(t, wrong.ProcessState) {
		t.Error("the unit restarts a server with a wrong setting")
	}
}

func TestReadyzSays503WhileRadiosAreStillServed(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir(), "--admin-listen", "127.0.0.1:0", "--shutdown-delay", "1h")
	n.ask("/readyz").want(t, http.StatusOK)
	must(t, n.cmd.Process.Signal(syscall.SIGTERM))
	eventually(t, "the server is not ready", func() bool { return n.ask("/readyz").status == http.StatusServiceUnavailable })
	says(t, mcprov(nil, "health", "--server", n.AdminURL), 1, "not ready")
	n.ask("/healthz").want(t, http.StatusOK)
	conn, answers := dial(t, n)
	fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: x\r\n\r\n", demoRadio)
	if status, closes := readReply(t, answers); status != http.StatusOK || !closes {
		t.Errorf("a radio on a new connection got %d, and is told to close it: %v", status, closes)
	}
	eventually(t, "a second signal ends the process", func() bool { return n.cmd.Process.Signal(syscall.SIGTERM) != nil })
}

func TestTheServerStopsCleanlyAfterItsDelay(t *testing.T) {
	const delay = 500 * time.Millisecond
	n := start(t, "--data", t.TempDir(), "--shutdown-delay", delay.String())
	began := time.Now()
	n.stop(t)
	if took := time.Since(began); took < delay {
		t.Errorf("it stopped after %v", took)
	}
}

func TestDeliveriesThatCannotBeWrittenAtSIGTERMGiveStatus1(t *testing.T) {
	// The periodic write may come first and drop the delivery; then there is none left to fail.
	eventually(t, "a stop reports lost deliveries", func() bool {
		n := start(t, "--demo", "--data", t.TempDir())
		must(t, unix.Prlimit(n.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Max: unix.RLIM_INFINITY}, nil))
		n.ask(demoRadio).want(t, http.StatusOK)
		must(t, n.cmd.Process.Signal(syscall.SIGTERM))
		<-n.ended
		return n.cmd.ProcessState.ExitCode() == 1
	})
}

func TestTheGracePeriodsOutlastAStop(t *testing.T) {
	duration := func(file, pattern string) time.Duration {
		value, err := time.ParseDuration(setting(t, file, pattern))
		must(t, err)
		return value
	}
	const compose, lastWrite = "docs/compose.yaml", 15 * time.Second
	drain, err := time.ParseDuration(setting(t, "docs/reference/limits.md", `^\| Requests under way at SIGTERM \| (\d+) s`) + "s")
	must(t, err)
	stop := duration(compose, `MCPROV_SHUTDOWN_DELAY: (\S+)`) + drain + lastWrite
	for file, pattern := range map[string]string{compose: `stop_grace_period: (\S+)`, ".packaging/mcprov.service": `^TimeoutStopSec=(\S+)`} {
		if grace := duration(file, pattern); grace < stop {
			t.Errorf("%s kills the server after %v, and a stop may take %v", file, grace, stop)
		}
	}
}

func TestSIGHUPWithoutTLSIsLoggedAndChangesNothing(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir())
	must(t, n.cmd.Process.Signal(syscall.SIGHUP))
	eventually(t, "the signal is logged", func() bool { return strings.Contains(n.logged(), "SIGHUP") })
	n.ask(demoRadio).want(t, http.StatusOK)
	n.stop(t)
}

func TestSIGHUPReadsTheCertificateAtOnce(t *testing.T) {
	dir := t.TempDir()
	cert, key := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	writePEM(t, issue(t, nil, "first", "urn:x:cms"), cert, key)
	n := start(t, "--data", dir, "--tls-cert", cert, "--tls-key", key)
	hangUp := func(logs string, times int) {
		t.Helper()
		must(t, n.cmd.Process.Signal(syscall.SIGHUP))
		eventually(t, "the log says "+logs, func() bool { return strings.Count(n.logged(), logs) == times })
	}
	renewed := issue(t, nil, "renewed", "urn:x:cms")
	writePEM(t, renewed, cert, key)
	hangUp("loaded the certificate", 2)
	// No handshake has read the good pair, so only the signal can have.
	must(t, os.WriteFile(key, []byte("not a key"), 0o600))
	hangUp("keeping the certificate in use", 1)

	roots := x509.NewCertPool()
	roots.AddCert(renewed.Leaf)
	n.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	n.ask("/healthz").want(t, http.StatusOK)
	n.stop(t)
}
