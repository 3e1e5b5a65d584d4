//go:build linux

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"mcprov/internal/provision"
	"mcprov/templates"
)

const (
	demoRadio = "/bootstrap/" + templates.DemoDevice
	demoCopy  = "/org.3gpp.mcptt.ue-init-config/users/" + templates.DemoDevice + "/" + templates.DemoDevice
	demoFire  = "/org.3gpp.mcptt.ue-init-config/users/sip:admin@example.org/fire.xml"
)

func TestTheDemoPrintsLinesThatWork(t *testing.T) {
	dir := t.TempDir()
	cmd := serveCommand(nil, "--demo", "--data", dir)
	cmd.Env = slices.DeleteFunc(cmd.Env, func(v string) bool { return strings.HasPrefix(v, "MCPROV_ADMIN_TOKEN=") })
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	n := launch(t, cmd)
	var urls []string
	for lines := bufio.NewScanner(stdout); len(urls) < 2 && lines.Scan(); {
		urls = append(urls, regexp.MustCompile(`http://[^' ]+`).FindAllString(lines.Text(), -1)...)
	}
	if r := n.send(http.MethodGet, urls[0], "").want(t, http.StatusOK); !strings.Contains(r.body, "Fire and rescue") {
		t.Errorf("the curl line gives %.200s", r.body)
	}
	n.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	if first, second := n.send(http.MethodGet, urls[1], ""), n.send(http.MethodGet, urls[1], ""); first.header.Get("Set-Cookie") == "" || second.header.Get("Set-Cookie") != "" {
		t.Errorf("the sign-in link gave %v, then %v", first.header, second.header)
	}

	file := filepath.Join(dir, "admin.token")
	token, err := os.ReadFile(file)
	must(t, err)
	n.api("GET /tokens", "", "Authorization", "Bearer "+strings.TrimSpace(string(token))).want(t, http.StatusOK)
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 || strings.Contains(n.logged(), strings.TrimSpace(string(token))) {
		t.Errorf("the token is not kept close: %v, %v", info, err)
	}
}

func dial(t *testing.T, n *node) (net.Conn, *bufio.Reader) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(n.URL, "http://"))
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn, bufio.NewReader(conn)
}

func readReply(t *testing.T, from *bufio.Reader) (status int, closes bool) {
	t.Helper()
	resp, err := http.ReadResponse(from, nil)
	must(t, err)
	defer resp.Body.Close()
	_, err = io.Copy(io.Discard, resp.Body)
	must(t, err)
	return resp.StatusCode, resp.Close
}

func TestSIGTERMDrainsRequestsAndFlushesDeliveries(t *testing.T) {
	dir := t.TempDir()
	n := start(t, "--demo", "--data", dir)
	conn, answers := dial(t, n)
	const body = `{"template":"rail","ranges":["49015420"]}`
	fmt.Fprintf(conn, "POST /api/v1/ranges HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", adminToken, len(body))
	readReply(t, answers) // the handler now waits for the body
	must(t, n.cmd.Process.Signal(syscall.SIGTERM))
	eventually(t, "no new request is taken", func() bool { return n.ask("/healthz").status == 0 })
	fmt.Fprint(conn, body)
	if status, _ := readReply(t, answers); status != http.StatusOK {
		t.Errorf("the request under way got %d", status)
	}
	n.awaitExit(t)

	n = start(t, "--data", dir)
	n.ask("/bootstrap/490154203237518").want(t, http.StatusOK)
	n.stop(t)
	info := decode[provision.DeviceInfo](t, start(t, "--data", dir).api("GET /devices/490154203237518", ""))
	if info.Deliveries[0].Got.Name != "rail.xml" {
		t.Errorf("got %+v", info)
	}
}

func TestTheAdminAddressAloneHasAdministration(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir(), "--admin-listen", "127.0.0.1:0", "--xcap-root", "/")
	for _, c := range []struct {
		method, path  string
		public, admin int
	}{
		{"GET", demoRadio, 200, 200},
		{"GET", demoCopy, 200, 200},
		{"GET", "/readyz", 200, 200},
		{"GET", "/healthz", 200, 200},
		{"POST", demoRadio, 405, 405},
		{"GET", "/api/v1/templates", 404, 200},
		{"GET", "/api/v1/openapi.json", 404, 200},
		{"GET", "/api/v1/nothing", 404, 404},
		{"GET", "/metrics", 404, 200},
		{"GET", "/sign-in", 404, 200},
		{"DELETE", demoFire, 403, 200},
	} {
		public := n.send(c.method, n.URL+c.path, "", "Authorization", "Bearer "+adminToken)
		admin := n.send(c.method, n.AdminURL+c.path, "", "Authorization", "Bearer "+adminToken)
		if public.status != c.public || admin.status != c.admin {
			t.Errorf("%s %s: got %d and %d, want %d and %d", c.method, c.path, public.status, admin.status, c.public, c.admin)
		}
	}
}

func TestMetricsCountByKindAndMatchUnderFixedLabels(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir())
	n.api("DELETE /templates/ue-init/default", "").want(t, http.StatusOK)
	series := func() int { return strings.Count(n.ask("/metrics").body, "\nmcprov_") }
	before := series()
	n.ask(demoRadio)
	n.ask("/xcap-root" + demoCopy)
	for i := range 3 {
		n.ask(fmt.Sprint("/bootstrap/1111111100000", i))
		n.send(fmt.Sprint("ODD", i), fmt.Sprint(n.URL, "/odd/", i), "")
	}
	for name, want := range map[string]float64{
		`mcprov_device_requests_total{channel="bootstrap",kind="ue-init",match="snr-range"}`: 1,
		`mcprov_device_requests_total{channel="xcap",kind="ue-init",match="snr-range"}`:      1,
		`mcprov_unmatched_requests_total`:                                                    3,
		`mcprov_http_requests_total{front="bootstrap",status="4xx"}`:                         3,
		`mcprov_http_request_duration_seconds_count{front="xcap"}`:                           1,
	} {
		if got := n.metric(t, name); got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	if after := series(); after != before {
		t.Errorf("callers made %d series into %d", before, after)
	}
}

func TestNoSecretReachesTheLog(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir(), "--log-level", "debug")
	keyed := strings.Replace(master(t, "keyed", wholeTAC(49015420)), ">false</mutual-authentication>", ">true</mutual-authentication><key>hush-key</key>", 1)
	n.api("PUT /templates/ue-init/keyed", keyed).want(t, http.StatusCreated)
	n.api("PUT /templates/ue-init/keyed", keyed+"<").want(t, http.StatusUnprocessableEntity)
	n.api("PUT /devices/490154203237518/dm-account", `{"password":"hush-password"}`).want(t, http.StatusOK)
	n.api("GET /tokens", "", "Authorization", "Bearer hush-wrong").want(t, http.StatusUnauthorized)
	n.ask("/sign-in?code=hush-code")
	n.ask("/bootstrap/a%0Ab")
	created := n.api("POST /tokens", `{"name":"new","role":"technician"}`).want(t, http.StatusCreated)
	n.stop(t)
	log := n.logged()
	if secret := regexp.MustCompile(`"token":"(.*?)"`).FindStringSubmatch(created.body)[1]; strings.Contains(log, "hush") || strings.Contains(log, adminToken) || strings.Contains(log, secret) {
		t.Errorf("the log holds a secret:\n%s", log)
	}
	if !strings.Contains(log, `"path":"/bootstrap/a%0Ab"`) {
		t.Errorf("requests were not logged:\n%s", log)
	}
}

func TestLimitsNeverShutOutAFleet(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir(), "--max-connections", "4", "--max-failed-sign-ins", "3")
	// More radios than slots, none of which hangs up by itself: the last are told to.
	var closed int
	for range 12 {
		conn, answers := dial(t, n)
		fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: x\r\n\r\n", demoRadio)
		status, closes := readReply(t, answers)
		if status != http.StatusOK {
			t.Fatalf("got %d", status)
		} else if closes {
			closed++
		}
	}
	if closed != 10 {
		t.Errorf("%d of 12 connections were closed, want all beyond half of the limit", closed)
	}
	n.send(http.MethodGet, n.URL+demoRadio, "", "X-Long", strings.Repeat("x", 64<<10)).want(t, http.StatusRequestHeaderFieldsTooLarge)

	var last reply
	for range 6 {
		last = n.api("GET /tokens", "", "Authorization", "Bearer guess")
	}
	last.want(t, http.StatusTooManyRequests)
	n.ask(demoRadio).want(t, http.StatusOK)
	n.api("GET /tokens", "").want(t, http.StatusOK)
}
