//go:build linux

package e2e

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"mcprov/internal/cli"
	"mcprov/internal/mcs"
	"mcprov/internal/provision/provisiontest"
	"mcprov/templates"
)

const (
	adminToken = "the-token-of-these-tests"
	asMcprov   = "MCPROV_TEST_AS_MAIN=1"
	patience   = time.Minute // for what should take moments, on a machine that may be busy
)

var must = provisiontest.Must

// The test binary is mcprov too, so the race detector covers the servers.
func TestMain(m *testing.M) {
	if os.Getenv("MCPROV_TEST_AS_MAIN") != "" {
		os.Exit(cli.Main())
	}
	os.Exit(m.Run())
}

// mcprov returns a command that cannot outlive the tests. MCPROV_BINARY names a built binary to use instead.
func mcprov(wrapper []string, args ...string) *exec.Cmd {
	line := append(append(wrapper, cmp.Or(os.Getenv("MCPROV_BINARY"), os.Args[0])), args...)
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Env = []string{asMcprov, "MCPROV_ADMIN_TOKEN=" + adminToken, "MCPROV_TOKEN=" + adminToken, "GORACE=atexit_sleep_ms=0 halt_on_error=1"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

// run runs a command that must succeed.
func run(t testing.TB, args ...string) string {
	t.Helper()
	out, err := mcprov(nil, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("mcprov %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

// node is a running server.
type node struct {
	URL      string `json:"url"`
	AdminURL string `json:"admin_url"`

	cmd    *exec.Cmd
	client *http.Client
	ended  chan struct{}
	mu     sync.Mutex
	log    bytes.Buffer
}

func serveCommand(wrapper []string, args ...string) *exec.Cmd {
	return mcprov(wrapper, append([]string{"serve", "--domain", "example.org", "--listen", "127.0.0.1:0"}, args...)...)
}

func start(t testing.TB, args ...string) *node { return launch(t, serveCommand(nil, args...)) }

// launch returns once the server listens.
func launch(t testing.TB, cmd *exec.Cmd) *node {
	t.Helper()
	n := &node{cmd: cmd, ended: make(chan struct{}), client: &http.Client{Timeout: 5 * patience, Transport: &http.Transport{MaxIdleConnsPerHost: 8}}}
	stderr, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		if n.kill(); strings.Contains(n.logged(), "DATA RACE") || strings.Contains(n.logged(), "panic") {
			t.Errorf("the server's log:\n%s", n.logged())
		}
	})
	serving := make(chan struct{})
	go func() {
		defer close(n.ended)
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			n.mu.Lock()
			fmt.Fprintln(&n.log, lines.Text())
			n.mu.Unlock()
			if strings.Contains(lines.Text(), `"msg":"serving"`) && json.Unmarshal(lines.Bytes(), n) == nil {
				close(serving)
			}
		}
		_ = cmd.Wait() // its result is in cmd.ProcessState
	}()
	select {
	case <-serving:
	case <-n.ended:
		t.Fatalf("the server did not start:\n%s", n.logged())
	case <-time.After(patience):
		t.Fatalf("the server hangs at start-up:\n%s", n.logged())
	}
	return n
}

func (n *node) logged() string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.log.String()
}

func (n *node) kill() {
	_ = n.cmd.Process.Kill() // it may have ended already
	<-n.ended
	n.client.CloseIdleConnections()
}

// stop ends the server as a service manager does.
func (n *node) stop(t testing.TB) {
	t.Helper()
	must(t, n.cmd.Process.Signal(syscall.SIGTERM))
	n.awaitExit(t)
}

func (n *node) awaitExit(t testing.TB) {
	t.Helper()
	select {
	case <-n.ended:
	case <-time.After(patience):
		t.Fatalf("the server does not stop:\n%s", n.logged())
	}
	if !n.cmd.ProcessState.Success() {
		t.Fatalf("the server ended with %v:\n%s", n.cmd.ProcessState, n.logged())
	}
}

// reply has status 0 if there was no answer.
type reply struct {
	status int
	header http.Header
	body   string
}

func (n *node) send(method, url, body string, headers ...string) reply {
	req, err := http.NewRequest(method, url, strings.NewReader(body))
	if err != nil {
		return reply{body: err.Error()}
	}
	for i := 0; i < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	resp, err := n.client.Do(req)
	if err != nil {
		return reply{body: err.Error()}
	}
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	if err != nil {
		return reply{body: err.Error()}
	}
	return reply{resp.StatusCode, resp.Header, string(data)}
}

// ask is a radio's anonymous GET.
func (n *node) ask(path string) reply { return n.send(http.MethodGet, n.URL+path, "") }

// api is the administrator's request, as in "GET /templates". A later header replaces an earlier one.
func (n *node) api(line, body string, headers ...string) reply {
	method, path, _ := strings.Cut(line, " ")
	return n.send(method, n.AdminURL+"/api/v1"+path, body, append([]string{"Authorization", "Bearer " + adminToken}, headers...)...)
}

func (r reply) want(t testing.TB, status int) reply {
	t.Helper()
	if r.status != status {
		t.Fatalf("got %d, want %d: %.500s", r.status, status, r.body)
	}
	return r
}

func decode[T any](t testing.TB, r reply) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(r.want(t, http.StatusOK).body), &value))
	return value
}

// metric returns the value of one series, as in `name{label="value"}`.
func (n *node) metric(t testing.TB, series string) float64 {
	t.Helper()
	found := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(series) + ` (\S+)$`).FindStringSubmatch(n.send(http.MethodGet, n.AdminURL+"/metrics", "").body)
	if found == nil {
		t.Fatalf("there is no metric %s", series)
	}
	value, err := strconv.ParseFloat(found[1], 64)
	must(t, err)
	return value
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never came true that %s", what)
		}
	}
}

// master returns the starter of ue-init with a name, and claims in place of its empty UE-id element.
func master(t testing.TB, name, claims string) string {
	text, err := templates.Starter(mcs.UEInit, "example.org")
	must(t, err)
	return strings.NewReplacer(">Initial configuration<", ">"+name+"<", "</mcptt-UE-id>", claims+"</mcptt-UE-id>").Replace(string(text))
}

func wholeTAC(tac int) string { return fmt.Sprintf("<IMEI-range><TAC>%08d</TAC></IMEI-range>", tac) }

func asJSON(v any) string {
	data, _ := json.Marshal(v)
	return string(data)
}
