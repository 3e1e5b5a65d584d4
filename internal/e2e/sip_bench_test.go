//go:build linux

package e2e

import (
	"cmp"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"mcprov/internal/api"
	"mcprov/internal/auth"
	"mcprov/internal/auth/oidctest"
	"mcprov/internal/sip/siptest"
	"mcprov/templates"
)

// notifyGap is a little more than the server leaves between a subscription's NOTIFYs.
const notifyGap = 5500 * time.Millisecond

// crowd is a node with many subscribers behind one address, as behind a proxy.
// Each is a user of their own, with an OpenID token, on a radio of their own.
type crowd struct {
	*node
	phone  *siptest.Phone
	tokens map[string]string // by Call-ID
	edits  int
}

// newCrowd starts a node, and returns once so many have subscribed in MCOP's way.
func newCrowd(b *testing.B, size int) *crowd {
	const window = 50
	provider := oidctest.Start(b)
	c := &crowd{tokens: map[string]string{}}
	c.node = pinned(b, []string{"--demo", "--data", b.TempDir(), "--sip-listen", "127.0.0.1:0",
		"--oidc-issuer", provider.Issuer, "--oidc-audience", oidctest.Audience})
	c.phone = siptest.TCP(b, c.sipAddress(b))
	for i := range size + window {
		if i < size {
			d, token := c.phone.Dialog(), provider.Token(crowdUser(i), auth.ScopePTT)
			c.tokens[d.CallID] = token
			entries := siptest.MCOPEntries(fmt.Sprintf("3f2b8c1e-5a47-4d09-9b6e-%012d", i), crowdUser(i))
			c.phone.Send(d.Text(siptest.Subscribe{Token: token, Entries: entries}))
		}
		if i >= window {
			c.phone.Answered(http.StatusOK)
			c.phone.Notified()
		}
	}
	return c
}

func crowdUser(i int) string { return fmt.Sprintf("sip:user-%d@example.org", i) }

func (c *crowd) cpu(b *testing.B) float64 { return c.target(b, 0, 0).cpu(b) }

// memory is what a node has, in MiB.
type memory struct {
	resident float64 // at its peak, the mapped files aside
	live     float64 // at the last garbage collection
}

func (c *crowd) memoryDuring(b *testing.B, work func()) memory {
	stop := c.target(b, 0, 0).watchMemory()
	work()
	// The collector aims at twice what it last found alive.
	return memory{resident: stop(), live: c.metric(b, "go_memstats_next_gc_bytes") / 2 / (1 << 20)}
}

// changed returns a document of the demo with a name that it has never had.
func (c *crowd) changed(b *testing.B, file string) string {
	text, err := fs.ReadFile(templates.Demo(), file)
	must(b, err)
	c.edits++
	return strings.Replace(string(text), `xml:lang="en">`, fmt.Sprintf(`xml:lang="en">%d `, c.edits), 1)
}

// changeProfile saves a user's profile, and waits until that user is told.
func (c *crowd) changeProfile(b *testing.B, user string) {
	text := strings.ReplaceAll(c.changed(b, "mcptt-profile/engine-7-duty.xml"), handsetUser, user)
	c.send(http.MethodPut, c.URL+"/xcap-root/"+strings.Replace(dutyProfile, handsetUser, user, 1), text,
		"Authorization", "Bearer "+adminToken, "Content-Type", "application/vnd.3gpp.mcptt-user-profile+xml").want(b, http.StatusCreated)
	if body := c.phone.Notified().Body; !strings.Contains(body, user+"/") {
		b.Fatalf("%s was not the one told: %s", user, body)
	}
}

// costOfOneProfile returns each node's CPU time, in µs, for changeProfile. They take turns.
func costOfOneProfile(b *testing.B, few, many *crowd) (ofFew, ofMany float64) {
	const count = 500
	fewBefore, manyBefore := few.cpu(b), many.cpu(b)
	for i := range count {
		few.changeProfile(b, crowdUser(i))
		many.changeProfile(b, crowdUser(i))
	}
	return (few.cpu(b) - fewBefore) / count, (many.cpu(b) - manyBefore) / count
}

// changeForAll fails unless each subscriber is told once, and then gets the tag that it was told.
func (c *crowd) changeForAll(b *testing.B) {
	c.api("POST /templates", asJSON(api.Batch{Documents: []api.Upload{{Name: "default", Text: c.changed(b, "mcptt-ue/default.xml")}}})).want(b, http.StatusOK)
	told := map[string]bool{}
	for range c.tokens {
		notify := c.phone.Notified()
		callID, doc := notify.Header.Get("Call-ID"), notify.Diff().Documents[0]
		got := c.send(http.MethodGet, c.URL+"/xcap-root/"+doc.Sel, "", "Authorization", "Bearer "+c.tokens[callID]).want(b, http.StatusOK)
		if told[callID] || doc.Previous == "" || got.header.Get("ETag") != `"`+doc.New+`"` {
			b.Fatalf("after %d others, %s was told %+v, and got the tag %s", len(told), callID, doc, got.header.Get("ETag"))
		}
		told[callID] = true
	}
	if left := c.metric(b, "mcprov_sip_subscriptions"); int(left) != len(c.tokens) {
		b.Fatalf("%v of %d subscriptions are left", left, len(c.tokens))
	}
}

// telling is what changeForAll took.
type telling struct {
	cpu     float64 // the node's, in µs for each subscriber
	seconds float64
	p99     float64 // of bootstraps meanwhile, in ms
	memory  memory
}

func (c *crowd) tellAll(b *testing.B) (t telling) {
	before, began := c.cpu(b), time.Now()
	t.memory = c.memoryDuring(b, func() {
		t.p99 = c.p99During(b, func() { c.changeForAll(b) })
	})
	t.cpu, t.seconds = (c.cpu(b)-before)/float64(len(c.tokens)), time.Since(began).Seconds()
	return t
}

// p99During asks for a bootstrap every 5 ms while work goes on, and returns their p99
// in ms. None waits for the one before, or a long stall would count only once.
func (c *crowd) p99During(b *testing.B, work func()) float64 {
	var (
		mu     sync.Mutex
		times  []float64
		asking sync.WaitGroup
	)
	ask := func() {
		began := time.Now()
		if got := c.ask("/bootstrap/" + templates.DemoDevice); got.status != http.StatusOK {
			b.Errorf("a bootstrap got %d", got.status)
		}
		took := time.Since(began)
		mu.Lock()
		defer mu.Unlock()
		times = append(times, took.Seconds()*1000)
	}
	done := make(chan struct{})
	stop := sync.OnceFunc(func() {
		close(done)
		asking.Wait()
	})
	defer stop() // work may fail
	asking.Go(func() {
		for ticks := time.Tick(5 * time.Millisecond); ; {
			select {
			case <-ticks:
				asking.Go(ask)
			case <-done:
				return
			}
		}
	})
	work()
	stop()
	slices.Sort(times)
	return times[len(times)*99/100]
}

// BenchmarkNotifications prints the tables of docs/reference/performance.md. The order of its
// steps lets the gap between a node's NOTIFYs pass while another is measured.
func BenchmarkNotifications(b *testing.B) {
	size, err := strconv.Atoi(cmp.Or(os.Getenv("MCPROV_BENCH_SUBSCRIPTIONS"), "100000"))
	if err != nil || size < 2000 || size > 250_000 {
		b.Fatal("MCPROV_BENCH_SUBSCRIPTIONS takes 2000 to 250000")
	}
	const fewSize = 1000
	someSize := max(size/20, fewSize)
	empty := newCrowd(b, 0).memoryDuring(b, func() {})
	few, some, many := newCrowd(b, fewSize), newCrowd(b, someSize), newCrowd(b, size)
	subscribing := many.cpu(b) / float64(size)
	subscribed := many.memoryDuring(b, func() { time.Sleep(1500 * time.Millisecond) }) // the last batch is saved
	quiet := many.p99During(b, func() { time.Sleep(notifyGap) })
	oneOfFew, oneOfMany := costOfOneProfile(b, few, many)
	gapPassed := time.After(notifyGap)
	allOfSome := some.tellAll(b)
	<-gapPassed
	allOfMany := many.tellAll(b)

	added := func(m memory) string {
		return words("%.0f MiB resident, %.0f MiB live", m.resident-empty.resident, m.live-empty.live)
	}
	printHeader(words("With %d subscriptions", size), "Figure")
	printRow("Memory that they add", added(subscribed))
	printRow("The same while all are told, and fetch", added(allOfMany.memory))
	printRow("CPU for a SUBSCRIBE, with its token and its NOTIFY", words("%.0f µs", subscribing))
	printRow("CPU for a change to one profile", words("%.0f µs; among %d, %.0f µs", oneOfMany, fewSize, oneOfFew))
	printRow("CPU for each that is told of a change for all, with its GET", words("%.0f µs; among %d, %.0f µs", allOfMany.cpu, someSize, allOfSome.cpu))
	printRow("Time to tell all, with none lost", words("%.0f s", allOfMany.seconds))
	printRow("p99 of bootstraps meanwhile", words("%.2f ms; quiet, %.2f ms", allOfMany.p99, quiet))
	printGoals(
		goal{words("Resident MiB that %d subscriptions add", size), subscribed.resident - empty.resident, float64(size) / 500},
		goal{words("A change to one profile, against among %d", fewSize), oneOfMany / oneOfFew, 2},
		goal{words("CPU for each that is told, against among %d", someSize), allOfMany.cpu / allOfSome.cpu, 1.5},
		goal{"p99 of bootstraps while all are told, against the quiet p99", allOfMany.p99 / quiet, 5},
	)
}
