//go:build unix

package cli

import (
	"os"
	"runtime/debug"
	"syscall"
)

// abortOnCrash makes a panic, or running out of memory, end the process by
// SIGABRT. Go's own exit status for those is 2, which here means wrong usage: a
// service manager would take the crash for a wrong setting, and not restart.
func abortOnCrash() {
	debug.SetTraceback("crash")
	// A core file holds every key and secret, so only an operator who asks gets one.
	if os.Getenv("GOTRACEBACK") != "crash" {
		_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{}) // lowering a limit is always allowed
	}
}
