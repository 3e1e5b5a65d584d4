package pgtest

import "os/exec"

// On Windows, PostgreSQL's programs drop an administrator's rights themselves.

func handOver(string) error { return nil }

func unprivileged(*exec.Cmd) {}
