package pgtest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"mcprov/internal/testenv"
)

// Pooler starts PgBouncer on loopback in front of the server, with some lines of
// settings. It returns a URL from NewDatabase as it is through the pooler.
func (s *Server) Pooler(t testing.TB, url string, settings ...string) string {
	t.Helper()
	program := "/usr/sbin/pgbouncer" // which is not on every user's PATH
	if _, err := os.Stat(program); err != nil {
		program = testenv.Tool(t, "pgbouncer")
	}
	address := freeAddress(t)
	host, port, _ := net.SplitHostPort(address)
	_, serverPort, _ := net.SplitHostPort(s.Address)
	users, config := filepath.Join(s.dir, "users-"+port), filepath.Join(s.dir, "pooler-"+port)
	check(t, os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", user, s.Password), 0o644))
	lines := append([]string{
		"[databases]", "* = host=" + host + " port=" + serverPort,
		"[pgbouncer]", "listen_addr = " + host, "listen_port = " + port, "unix_socket_dir =", "auth_type = scram-sha-256", "auth_file = " + users,
	}, settings...)
	check(t, os.WriteFile(config, []byte(strings.Join(lines, "\n")+"\n"), 0o644))
	cmd := exec.Command(program, "--quiet", config)
	cmd.Dir = s.dir
	unprivileged(cmd)
	check(t, cmd.Start())
	t.Cleanup(func() {
		check(t, cmd.Process.Kill())
		_ = cmd.Wait() // it reports the kill
	})
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		conn, err := net.Dial("tcp", address)
		if err == nil {
			check(t, conn.Close())
			return strings.Replace(url, s.Address, address, 1)
		}
		if time.Now().After(deadline) {
			t.Fatalf("PgBouncer does not listen: %v", err)
		}
	}
}
