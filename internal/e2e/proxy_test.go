//go:build linux

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"mcprov/internal/store/postgres/pgtest"
)

// proxySettings are the two common ways to put nginx in front of a server.
var proxySettings = map[string]string{
	"nginx's defaults":    ``,
	"upstream keep-alive": `proxy_http_version 1.1; proxy_set_header Connection "";`,
}

// behindNginx returns the URL of a proxy for a node. It gives up on silence before
// the node closes an idle connection, so a stall is an error and not just a wait.
func behindNginx(t *testing.T, n *node, settings string) string {
	proxy := runNginx(t, nil, fmt.Sprintf(`upstream node { server %s; keepalive 4; }
	server { listen {address}; location / { proxy_pass http://node; proxy_read_timeout 25s; %s } }`, strings.TrimPrefix(n.URL, "http://"), settings))
	return "http://" + proxy.address
}

func TestCommandsWorkThroughNginx(t *testing.T) {
	for name, settings := range proxySettings {
		for _, release := range []string{"this release", "87b0e45"} {
			t.Run(name+"/"+release, func(t *testing.T) {
				n := start(t, "--demo", "--data", t.TempDir())
				proxy := behindNginx(t, n, settings)
				expect := func(status int, text string, args ...string) {
					t.Helper()
					cmd := mcprov(nil, append(args, "--server", proxy)...)
					if release == "87b0e45" {
						cmd = released(t, cmd)
					}
					says(t, cmd, status, text)
				}
				expect(0, "1 added", "range", "add", "rail", "49015420")
				expect(1, "rail.xml", "range", "add", "fire", "49015420")
				expect(0, "49015420", "range", "list")
				expect(0, "desk", "token", "create", "desk", "--role", "technician")
				if refused := n.metric(t, `mcprov_http_requests_total{front="api",status="4xx"}`); refused != 1 {
					t.Errorf("%v requests are counted as refused, want the conflict alone", refused)
				}
			})
		}
	}
}

// holdWrites keeps every table of a database from being written, until release is called.
func holdWrites(t *testing.T, url string) (release func()) {
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	var tables string
	must(t, conn.QueryRow(t.Context(), `SELECT string_agg(relid::regclass::text, ',') FROM pg_stat_user_tables`).Scan(&tables))
	_, err = conn.Exec(t.Context(), "BEGIN; LOCK "+tables+" IN EXCLUSIVE MODE")
	must(t, err)
	return func() { must(t, conn.Close(t.Context())) }
}

func TestProgressPassesNginxWhileTheWriteIsUnderWay(t *testing.T) {
	database := pgtest.Start(t).NewDatabase(t)
	n := start(t, "--demo", "--data", t.TempDir(), "--store", database)
	tac := 49015420
	for name, settings := range proxySettings {
		t.Run(name, func(t *testing.T) {
			tac++
			cmd := mcprov(nil, "range", "add", "rail", fmt.Sprint(tac), "--server", behindNginx(t, n, settings))
			stderr, err := cmd.StderrPipe()
			must(t, err)
			release := holdWrites(t, database)
			must(t, cmd.Start())
			var shown string
			for lines := bufio.NewScanner(stderr); shown != "saving…" && lines.Scan(); {
				shown = lines.Text()
			}
			release()
			rest, _ := io.ReadAll(stderr)
			if err := cmd.Wait(); err != nil || shown != "saving…" {
				t.Errorf("the command showed %q last, and ended with %v: %s", shown, err, rest)
			}
		})
	}
}

func TestA102GoesOnlyToHTTP11AndEndsItsConnection(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir())
	for version, wantInterim := range map[string]bool{"1.0": false, "1.1": true} {
		conn, answers := dial(t, n)
		const body = `{"template":"rail","ranges":["49015420"]}`
		fmt.Fprintf(conn, "POST /api/v1/ranges?dry_run=true HTTP/%s\r\nHost: x\r\nAuthorization: Bearer %s\r\nMcprov-Progress: on\r\nContent-Length: %d\r\n\r\n%s",
			version, adminToken, len(body), body)
		status, closes := readReply(t, answers)
		if (status == http.StatusProcessing) != wantInterim {
			t.Errorf("HTTP/%s first got %d", version, status)
		}
		for status == http.StatusProcessing {
			status, closes = readReply(t, answers)
		}
		if status != http.StatusOK || !closes {
			t.Errorf("HTTP/%s got %d, and the connection ends: %v", version, status, closes)
		}
	}
}

func TestAProxysOwnRefusalsAreExplained(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir())
	proxy := behindNginx(t, n, "client_max_body_size 1k;")
	file := filepath.Join(t.TempDir(), "radios.csv")
	must(t, os.WriteFile(file, []byte(strings.Repeat("490154203237518\n", 100)), 0o600))
	says(t, mcprov(nil, "range", "import", file, "--template", "rail", "--server", proxy), 1, "client_max_body_size")
	n.kill()
	says(t, mcprov(nil, "range", "add", "rail", "49015420", "--server", proxy), 1, "may or may not have been made")
}
