// Package pgtest runs throw-away PostgreSQL servers on loopback, for tests.
package pgtest

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"mcprov/internal/testenv"
)

const user = "mcprov"

// Server is a PostgreSQL server that ends with the test that started it.
type Server struct {
	Address  string // host:port
	Password string

	bin, dir  string
	databases atomic.Int64
}

// Start starts a server.
func Start(t testing.TB) *Server {
	t.Helper()
	s := newServer(t, findPrograms(t), rand.Text())
	passwordFile := filepath.Join(s.dir, "password")
	check(t, os.WriteFile(passwordFile, []byte(s.Password), 0o644))
	s.run(t, "initdb", "--username", user, "--pwfile", passwordFile, "--auth", "scram-sha-256", "--encoding", "UTF8", "--no-locale", "--no-sync")
	s.start(t)
	return s
}

func findPrograms(t testing.TB) string {
	t.Helper()
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	path, err := filepath.EvalSymlinks(testenv.Tool(t, "initdb"))
	check(t, err)
	return filepath.Dir(path)
}

func newServer(t testing.TB, bin, password string) *Server {
	t.Helper()
	// Another user could not enter t.TempDir.
	dir, err := os.MkdirTemp("", "pgtest")
	check(t, err)
	s := &Server{Password: password, bin: bin, dir: dir}
	t.Cleanup(func() {
		if s.running() {
			s.Crash(t)
		}
		check(t, os.RemoveAll(dir))
	})
	check(t, handOver(dir))
	s.Address = freeAddress(t)
	return s
}

func freeAddress(t testing.TB) string {
	t.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	check(t, free.Close())
	return free.Addr().String()
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *Server) running() bool {
	_, err := os.Stat(filepath.Join(s.dir, "data", "postmaster.pid"))
	return err == nil
}

func (s *Server) run(t testing.TB, program string, args ...string) {
	t.Helper()
	cmd := exec.Command(filepath.Join(s.bin, program), append([]string{"--pgdata", filepath.Join(s.dir, "data")}, args...)...)
	cmd.Dir, cmd.Env = s.dir, []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	unprivileged(cmd)
	if out, err := cmd.CombinedOutput(); err != nil {
		log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
		t.Fatalf("%s: %v\n%s%s", program, err, out, log)
	}
}

func (s *Server) start(t testing.TB) {
	t.Helper()
	host, port, _ := net.SplitHostPort(s.Address)
	s.run(t, "pg_ctl", "start", "--wait", "--log", filepath.Join(s.dir, "log"),
		"-o", fmt.Sprintf("-h %s -p %s -c unix_socket_directories=''", host, port))
}

// Stop shuts the server down cleanly, and ends its connections.
func (s *Server) Stop(t testing.TB) {
	t.Helper()
	s.run(t, "pg_ctl", "stop", "--wait", "--mode", "fast")
}

// Crash ends the server without a shutdown.
func (s *Server) Crash(t testing.TB) {
	t.Helper()
	s.run(t, "pg_ctl", "stop", "--wait", "--mode", "immediate")
}

// Restart starts the server again at the same address, first stopping it if it runs.
func (s *Server) Restart(t testing.TB) {
	t.Helper()
	if s.running() {
		s.Stop(t)
	}
	s.start(t)
}

func (s *Server) url(database string) string {
	return fmt.Sprintf("postgres://%s:%s@%s/%s?sslmode=disable", user, s.Password, s.Address, database)
}

// NewDatabase creates an empty database and returns its URL.
func (s *Server) NewDatabase(t testing.TB) string {
	t.Helper()
	name := fmt.Sprint("test", s.databases.Add(1))
	Exec(t, s.url("postgres"), "CREATE DATABASE "+name)
	return s.url(name)
}

// Recreate drops the database of a URL from NewDatabase, and creates it empty.
func (s *Server) Recreate(t testing.TB, url string) {
	t.Helper()
	name, _, _ := strings.Cut(url[strings.LastIndex(url, "/")+1:], "?")
	Exec(t, s.url("postgres"), "DROP DATABASE "+name+" WITH (FORCE)")
	Exec(t, s.url("postgres"), "CREATE DATABASE "+name)
}

// Exec runs SQL in a database, and returns how many rows it gave or changed.
func Exec(t testing.TB, url, sql string) int64 {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	conn, err := pgx.Connect(ctx, url)
	check(t, err)
	defer func() { check(t, conn.Close(ctx)) }()
	tag, err := conn.Exec(ctx, sql)
	check(t, err)
	return tag.RowsAffected()
}

// Await runs SQL again and again until it gives a row.
func Await(t testing.TB, url, sql string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); Exec(t, url, sql) == 0; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("after a minute there is still no row from %s", sql)
		}
	}
}

// Replica starts an asynchronous standby of s.
func (s *Server) Replica(t testing.TB) *Server {
	t.Helper()
	replica := newServer(t, s.bin, s.Password)
	replica.databases.Store(s.databases.Load() + 1000)
	replica.run(t, "pg_basebackup", "--dbname", s.url("postgres"), "--write-recovery-conf", "--checkpoint", "fast", "--no-sync")
	replica.start(t)
	return replica
}

// Standby starts a synchronous standby of s. While it is down, commits on s wait.
func (s *Server) Standby(t testing.TB) *Server {
	t.Helper()
	primary, standby := s.url("postgres"), s.Replica(t)
	Exec(t, primary, `ALTER SYSTEM SET synchronous_standby_names = '*'`)
	Exec(t, primary, `SELECT pg_reload_conf()`)
	Await(t, primary, `SELECT FROM pg_stat_replication WHERE sync_state = 'sync'`)
	return standby
}

// Promote makes a standby take writes.
func (s *Server) Promote(t testing.TB) {
	t.Helper()
	s.run(t, "pg_ctl", "promote", "--wait")
}

// Failover adds the server to the hosts of a URL from NewDatabase.
func (s *Server) Failover(url string) string {
	path := strings.LastIndex(url, "/")
	return url[:path] + "," + s.Address + url[path:] + "&target_session_attrs=read-write"
}
