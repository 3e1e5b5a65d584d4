//go:build linux

package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"mcprov/internal/testenv"
)

// nginx is a running nginx of one process.
type nginx struct {
	address string
	pid     int
}

// runNginx starts nginx with directives of its http block, in which {address} is a free one on loopback.
func runNginx(t testing.TB, wrapper []string, directives string) nginx {
	dir := t.TempDir()
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, probe.Close())
	address := probe.Addr().String()
	config := fmt.Sprintf(`daemon off; master_process off; pid %[1]s/pid; error_log stderr;
events { worker_connections 768; }
http {
	client_body_temp_path %[1]s; proxy_temp_path %[1]s; fastcgi_temp_path %[1]s; uwsgi_temp_path %[1]s; scgi_temp_path %[1]s;
	access_log off;
	%[2]s
}`, dir, strings.ReplaceAll(directives, "{address}", address))
	must(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(config), 0o600))
	line := append(wrapper, testenv.Tool(t, "nginx"), "-e", "stderr", "-c", filepath.Join(dir, "nginx.conf"))
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	// nginx writes this file once it listens.
	eventually(t, "nginx listens", func() bool {
		_, err := os.Stat(filepath.Join(dir, "pid"))
		return err == nil
	})
	return nginx{address: address, pid: cmd.Process.Pid}
}
