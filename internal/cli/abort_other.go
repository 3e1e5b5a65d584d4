//go:build !unix

package cli

// abortOnCrash does nothing where there is no SIGABRT.
func abortOnCrash() {}
