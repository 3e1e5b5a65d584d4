//go:build linux

package e2e

import (
	"path/filepath"
	"strings"
	"testing"
)

// testsOfFailures names, for each row of "When things fail" in docs/reference/monitoring.md, the tests that show it.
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
	for line := range strings.Lines(setting(t, "docs/reference/monitoring.md", `^## When things fail\n\n((?:\|.*\n)+)`)) {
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
