//go:build linux

package e2e

import (
	"crypto/md5"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"mcprov/internal/ledger"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/syncml"
	"mcprov/templates"
)

// startNodes starts servers on one database all at once, as an orchestrator would.
func startNodes(t *testing.T, url string, count int) []*node {
	nodes := make([]*node, count)
	var starting sync.WaitGroup
	for i := range nodes {
		starting.Go(func() { nodes[i] = start(t, "--store", url, "--data", t.TempDir(), "--demo") })
	}
	if starting.Wait(); t.Failed() {
		t.FailNow()
	}
	return nodes
}

// steadily asks a node as radios do until stop is called, and fails the test at any wrong answer.
func steadily(t *testing.T, n *node) (stop func()) {
	var stopping atomic.Bool
	var radios sync.WaitGroup
	radios.Go(func() {
		for i := 0; !stopping.Load() || i == 0; i++ {
			if r := n.ask(fmt.Sprintf("/bootstrap/358758101%05d", 1000+i%1000)); r.status != http.StatusOK || !strings.Contains(r.body, "Fire and rescue") {
				t.Errorf("a bootstrap failed: %d %.200s", r.status, r.body)
				return
			}
			time.Sleep(5 * time.Millisecond)
		}
	})
	stop = func() { stopping.Store(true); radios.Wait() }
	t.Cleanup(stop)
	return stop
}

func TestRadiosBootThroughEveryFailure(t *testing.T) {
	primary := pgtest.Start(t)
	database := primary.NewDatabase(t)
	standby := primary.Standby(t)
	nodes := startNodes(t, standby.Failover(database), 3)
	survivors := nodes[:2]
	stopDoomed := steadily(t, nodes[2])
	for _, n := range survivors {
		steadily(t, n)
	}

	// Writers go on throughout, one on each node, and note what was acknowledged.
	var acked sync.Map
	var count [3]atomic.Int32
	var stopping atomic.Bool
	var writers sync.WaitGroup
	for i, n := range nodes {
		writers.Go(func() {
			for tac := (i + 1) * 10_000_000; !stopping.Load(); tac++ {
				switch r := n.api("POST /ranges", fmt.Sprintf(`{"template":"rail","ranges":["%d"]}`, tac)); {
				case r.status == http.StatusOK:
					acked.Store(tac, true)
					count[i].Add(1)
				case r.status == http.StatusServiceUnavailable && r.header.Get("Retry-After") != "", r.status == 0 && i == 2:
				default:
					t.Errorf("a write got %d %.300s", r.status, r.body)
				}
				time.Sleep(20 * time.Millisecond)
			}
		})
	}
	stopWriters := func() { stopping.Store(true); writers.Wait() }
	t.Cleanup(stopWriters)
	writesGoOn := func(after string) {
		t.Helper()
		for i := range survivors {
			before := count[i].Load()
			eventually(t, "writes go on after "+after, func() bool { return count[i].Load() > before+2 })
		}
	}
	writesGoOn("the start")

	stopDoomed()
	nodes[2].kill()
	writesGoOn("a node is killed")

	primary.Stop(t)
	for _, n := range survivors {
		n.api("POST /ranges", `{"template":"rail","ranges":["49015420"]}`).want(t, http.StatusServiceUnavailable)
		eventually(t, "the snapshot's age shows", func() bool {
			return n.metric(t, "mcprov_snapshot_age_seconds") > 2 && n.metric(t, "mcprov_store_up") == 0
		})
		n.ask("/readyz").want(t, http.StatusOK)
		n.api("GET /preview/"+templates.DemoDevice, "").want(t, http.StatusOK)
	}
	primary.Restart(t)
	writesGoOn("PostgreSQL restarts")

	primary.Crash(t)
	standby.Promote(t)
	writesGoOn("the standby is promoted")

	stopWriters()
	for _, n := range survivors {
		for tac := range acked.Range {
			eventually(t, fmt.Sprint("the acknowledged TAC ", tac, " is served"), func() bool {
				return strings.Contains(n.ask(fmt.Sprint("/bootstrap/", tac, "000001")).body, "Railway")
			})
		}
		if strings.Contains(n.logged(), primary.Password) {
			t.Error("the database's password is in the log")
		}
	}
	run(t, "check", "--server", survivors[0].URL)
}

// swap is a conditional write, or a read if next is "".
type swap struct{ expected, next string }

func TestConditionalWritesAreLinearizable(t *testing.T) {
	nodes := startNodes(t, pgtest.Start(t).NewDatabase(t), 3)
	const register = "/templates/ue-init/register"
	first := nodes[0].api("PUT "+register, master(t, "first", "")).want(t, http.StatusCreated).header.Get("ETag")

	// The state is the entity tag. A write's output is its new tag, or "" if it was refused.
	var mu sync.Mutex
	var history []porcupine.Operation
	var won, lost int
	var clients sync.WaitGroup
	begin := time.Now()
	for client := range 6 {
		clients.Go(func() {
			rng, known := rand.New(rand.NewPCG(9, uint64(client))), first
			for i := range 30 {
				n, input, call := nodes[rng.IntN(len(nodes))], swap{expected: known}, time.Since(begin)
				var r reply
				if rng.IntN(5) < 2 {
					r = n.api("GET "+register, "")
				} else {
					input.next = fmt.Sprint(client, "-", i)
					r = n.api("PUT "+register, master(t, input.next, ""), "If-Match", known)
				}
				if r.status != http.StatusOK && r.status != http.StatusPreconditionFailed {
					t.Errorf("got %d %.200s", r.status, r.body)
					return
				}
				tag, back := r.header.Get("ETag"), time.Since(begin)
				mu.Lock()
				history = append(history, porcupine.Operation{ClientId: client, Input: input, Output: tag, Call: int64(call), Return: int64(back)})
				if tag == "" {
					lost++
				} else if known = tag; input.next != "" {
					won++
				}
				mu.Unlock()
			}
		})
	}
	clients.Wait()
	model := porcupine.Model{
		Init: func() any { return first },
		Step: func(state, input, output any) (bool, any) {
			switch in := input.(swap); {
			case in.next == "":
				return output == state, state
			case in.expected == state:
				return output != "", output
			}
			return output == "", state
		},
	}
	if result := porcupine.CheckOperationsTimeout(model, history, patience); result != porcupine.Ok || won < 5 || lost < 5 {
		t.Errorf("porcupine says %s of %d operations, in which %d writes won and %d lost", result, len(history), won, lost)
	}
}

func TestCredentialsAndTagsHoldOnEveryNode(t *testing.T) {
	nodes := startNodes(t, pgtest.Start(t).NewDatabase(t), 2)
	one, two := nodes[0], nodes[1]
	for _, path := range []string{demoRadio, "/xcap-root" + demoCopy} {
		two.send(http.MethodGet, two.URL+path, "", "If-None-Match", one.ask(path).header.Get("ETag")).want(t, http.StatusNotModified)
	}

	created := one.api("POST /tokens", `{"name":"depot","role":"technician"}`).want(t, http.StatusCreated)
	secret := regexp.MustCompile(`"token":"(.*?)"`).FindStringSubmatch(created.body)[1]
	for _, n := range nodes {
		n.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	}
	signIn := one.send(http.MethodPost, one.URL+"/sign-in", url.Values{"token": {secret}}.Encode(), "Content-Type", "application/x-www-form-urlencoded")
	cookie, _, _ := strings.Cut(signIn.header.Get("Set-Cookie"), ";")
	nonce := regexp.MustCompile(`nonce="(.*?)"`).FindStringSubmatch(strings.Join(one.ask("/api/v1/server").header.Values("WWW-Authenticate"), ","))[1]
	var uses int
	works := func() (bearer, console, digest bool) {
		uses++
		return two.api("GET /server", "", "Authorization", "Bearer "+secret).status == http.StatusOK,
			two.send(http.MethodGet, two.URL+"/", "", "Cookie", cookie).status == http.StatusOK,
			two.api("GET /server", "", "Authorization", digestOf("depot", secret, nonce, uses, "/api/v1/server")).status == http.StatusOK
	}
	eventually(t, "the other node takes the token in all three ways", func() bool { a, b, c := works(); return a && b && c })
	one.api("DELETE /tokens/depot", "").want(t, http.StatusOK)
	eventually(t, "the other node refuses it in all three", func() bool { a, b, c := works(); return !a && !b && !c })

	// A DM session whose later messages reach the other node.
	account := decode[syncml.Account](t, one.api("GET /devices/"+templates.DemoDevice+"/dm-account", ""))
	account.Scheme = syncml.MD5
	device := dmtest.New("IMEI:"+templates.DemoDevice, account)
	device.Route = func(msgID int, url string) string {
		if msgID == 1 {
			return url
		}
		return strings.Replace(url, one.URL, two.URL, 1)
	}
	_, _ = device.Connect(t.Context()) // it may end early; the next contact must then succeed
	device.Route = func(_ int, url string) string { return strings.Replace(url, one.URL, two.URL, 1) }
	_, err := device.Connect(t.Context())
	must(t, err)
	for _, delivery := range decode[provision.DeviceInfo](t, one.api("GET /devices/"+templates.DemoDevice, "")).Deliveries {
		if delivery.Status != ledger.StatusCurrent || device.Tree["./MC/ue-init/Name"].Value != "Fire and rescue" {
			t.Errorf("after DM: %+v", delivery)
		}
	}
}

// digestOf is the Authorization of a GET by RFC 7616 3.4.
func digestOf(name, secret, nonce string, count int, uri string) string {
	h := func(parts ...string) string { return fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(parts, ":")))) }
	nc := fmt.Sprintf("%08x", count)
	return fmt.Sprintf(`Digest username=%q, realm="mcprov", nonce=%q, uri=%q, qop=auth, nc=%s, cnonce="c", response=%q`,
		name, nonce, uri, nc, h(h(name, "mcprov", secret), nonce, nc, "c", "auth", h(http.MethodGet, uri)))
}

func TestAnInstallationMovesBetweenStores(t *testing.T) {
	database, dir := pgtest.Start(t).NewDatabase(t), t.TempDir()
	n := start(t, "--demo", "--data", filepath.Join(dir, "first"))
	n.api("PUT /templates/ue-init/rail", master(t, "Changed", "")).want(t, http.StatusOK)
	n.api("POST /ranges", `{"template":"rail","ranges":["49015420"],"note":"kept"}`).want(t, http.StatusOK)
	n.api("POST /tokens", `{"name":"depot","role":"technician"}`).want(t, http.StatusCreated)
	n.ask(demoRadio)
	lastUse := regexp.MustCompile(`,"last_used":"[^"]*"`) // which these very requests change
	everything := func(n *node) (all string) {
		for _, path := range []string{"/templates", "/documents", "/templates/ue-init/rail/revisions", "/ranges", "/audit", "/tokens", "/devices", "/devices/490154203237518/dm-account"} {
			all += strings.ReplaceAll(n.api("GET "+path, "").want(t, http.StatusOK).body, n.URL, "") + "\n"
		}
		return lastUse.ReplaceAllString(all, "")
	}
	want := everything(n)
	for i, where := range [][]string{{"--store", database}, {"--data", filepath.Join(dir, "second")}} {
		backup := filepath.Join(dir, fmt.Sprint("backup", i))
		run(t, "backup", backup, "--server", n.URL)
		n.stop(t)
		run(t, append([]string{"restore", backup, "--dry-run"}, where...)...)
		if out, _ := mcprov(nil, append([]string{"check"}, where...)...).CombinedOutput(); !strings.Contains(string(out), "holds no store") {
			t.Errorf("after a dry run: %s", out)
		}
		run(t, append([]string{"restore", backup}, where...)...)
		run(t, append([]string{"check"}, where...)...)
		n = start(t, append([]string{"--data", t.TempDir()}, where...)...)
		if everything(n) != want {
			t.Fatalf("after the move to %s:\n%s\nwant:\n%s", where[0], everything(n), want)
		}
	}
}
