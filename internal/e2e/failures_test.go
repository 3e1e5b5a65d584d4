//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/testenv"
)

// testsOfFailures names, for each row of "When things fail" in docs/operations.md, the tests that show it.
var testsOfFailures = map[string][]string{
	"SIGTERM or SIGINT": {
		"TestReadyzSays503WhileRadiosAreStillServed", "TestTheServerStopsCleanlyAfterItsDelay",
		"TestSIGTERMDrainsRequestsAndFlushesDeliveries", "TestDeliveriesThatCannotBeWrittenAtSIGTERMGiveStatus1",
	},
	"A request that outlasts the stop": {"TestARequestThatOutlastsTheStopIsCutOff"},
	"SIGHUP":                           {"TestSIGHUPReadsTheCertificateAtOnce", "TestSIGHUPWithoutTLSIsLoggedAndChangesNothing"},
	"A wrong setting":                  {"TestACrashIsRestartedAndAWrongSettingIsNot"},
	"A fatal error, such as running out of memory":     {"TestACrashIsRestartedAndAWrongSettingIsNot"},
	"A crash, a kill or a power cut":                   {"TestNothingIsLostToSIGKILL", "TestDeliveriesAreWrittenUnaskedAndSurviveSIGKILL"},
	"A full or failing disk":                           {"TestAFullDiskStopsWritesAndNotDevices", "TestAFullDiskStopsDMAndNotXCAP"},
	"A damaged file, or a second server on the folder": {"TestAStoreThatCannotBeUsedIsNamed"},
	"A store of a later release":                       {"TestANewerFormatIsRefused", "testNewerFormat"},
	"mcprov.db is gone":                                {"TestALostFileIsNeitherWrittenNorReplaced"},
	"The database is down":                             {"TestRadiosBootThroughEveryFailure", "TestANodeStartsWhileTheDatabaseIsDown"},
	"The database is empty, or another installation's": {"TestAnEmptyOrForeignDatabaseIsNotServed"},
	"The synchronous standby is down":                  {"TestARepeatSucceedsOnlyOnceItIsDurable"},
	"The database's user has lost a privilege":         {"TestLostPrivilegesShowUntilTheyAreBack"},
	"A failover or a restore loses changes":            {"TestAFailoverNamesWhatItLostAndKeepsRevocations", "TestARestoreNamesWhatItTakesBack"},
	"A bad certificate file at a renewal":              {"TestTLS", "TestACertificateOutOfDateReplacesNoGoodOne"},
	"A radio's certificate is expired or foreign":      {"TestABadClientCertificateCostsOnlyTheSignIn"},
	"A proxy refuses or loses a command's write":       {"TestAProxysOwnRefusalsAreExplained"},
}

func TestEveryFailureInTheManualHasItsTests(t *testing.T) {
	var tests strings.Builder
	for _, pattern := range []string{"*_test.go", "../store/*/*_test.go"} {
		files, err := filepath.Glob(pattern)
		must(t, err)
		for _, file := range files {
			tests.Write(readFile(t, file))
		}
	}
	var rows int
	for line := range strings.Lines(setting(t, "docs/operations.md", `^## When things fail\n((?s).*?)^## `)) {
		if !strings.HasPrefix(line, "| ") || strings.HasPrefix(line, "| Event |") {
			continue
		}
		rows++
		event := strings.TrimSpace(strings.Split(line, "|")[1])
		if len(testsOfFailures[event]) == 0 {
			t.Errorf("no test is named for the row %q", event)
		}
		for _, name := range testsOfFailures[event] {
			if !strings.Contains(tests.String(), "\nfunc "+name+"(") {
				t.Errorf("the row %q has lost %s", event, name)
			}
		}
	}
	if rows != len(testsOfFailures) {
		t.Errorf("the manual has %d rows, and tests are named for %d", rows, len(testsOfFailures))
	}
}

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
