//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/testenv"
)

func TestARequestThatOutlastsTheStopIsCutOff(t *testing.T) {
	if !testenv.All() {
		t.Skip("takes 20 s; MCPROV_TEST_ALL=1 runs it")
	}
	n := start(t, "--demo", "--data", t.TempDir())
	conn, answers := dial(t, n)
	fmt.Fprintf(conn, "POST /api/v1/ranges HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n", adminToken)
	readReply(t, answers) // the handler now waits for the body
	must(t, n.cmd.Process.Signal(syscall.SIGINT))
	n.awaitExit(t)
	if !strings.Contains(n.logged(), "cut off") {
		t.Errorf("the log does not say so:\n%s", n.logged())
	}
}

func TestDeliveriesAreWrittenUnaskedAndSurviveSIGKILL(t *testing.T) {
	dir := t.TempDir()
	n := start(t, "--demo", "--data", dir)
	n.ask(demoRadio).want(t, http.StatusOK)
	eventually(t, "the delivery is written", func() bool { return n.metric(t, "mcprov_deliveries_recorded_total") == 1 })
	n.kill()
	if statuses := demoStatuses(t, start(t, "--data", dir)); statuses["bootstrap"] != "current" {
		t.Errorf("after the kill the radio is %v", statuses)
	}
}

func TestAFullDiskStopsDMAndNotXCAP(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir())
	radio := demoDM(t, n)
	limitFiles := func(bytes uint64) {
		must(t, unix.Prlimit(n.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
	}
	limitFiles(0)
	_, err := radio.Connect(t.Context())
	if refusal, ok := errors.AsType[*dmtest.HTTPError](err); !ok || refusal.Status != http.StatusServiceUnavailable {
		t.Errorf("a DM session gave %v", err)
	}
	n.ask("/xcap-root"+demoCopy).want(t, http.StatusOK)

	limitFiles(unix.RLIM_INFINITY)
	eventually(t, "a DM session works again", func() bool {
		_, err := radio.Connect(t.Context())
		return err == nil
	})
}
