//go:build linux

package e2e

import (
	"fmt"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"mcprov/internal/api"
	"mcprov/internal/auth"
	"mcprov/internal/auth/oidctest"
	"mcprov/internal/sip/siptest"
	"mcprov/templates"
)

// crowd is a node with many subscribers behind one address, as behind a proxy.
// Each is a user of their own, with an OpenID token, on a radio of their own.
type crowd struct {
	*node
	phone    *siptest.Phone
	provider *oidctest.Provider
	size     int
	edits    int
}

func newCrowd(b *testing.B) *crowd {
	c := &crowd{provider: oidctest.Start(b)}
	c.node = pinned(b, []string{"--demo", "--data", b.TempDir(), "--sip-listen", "127.0.0.1:0",
		"--oidc-issuer", c.provider.Issuer, "--oidc-audience", oidctest.Audience})
	c.phone = siptest.TCP(b, c.sipAddress(b))
	return c
}

func crowdUser(i int) string { return fmt.Sprintf("sip:user-%d@example.org", i) }

// grow subscribes in MCOP's way until there are so many.
func (c *crowd) grow(b *testing.B, size int) {
	const window = 50
	for ; c.size < size; c.size += window {
		for i := c.size; i < c.size+window; i++ {
			entries := siptest.MCOPEntries(fmt.Sprintf("3f2b8c1e-5a47-4d09-9b6e-%012d", i), crowdUser(i))
			c.phone.Send(c.phone.Dialog().Text(siptest.Subscribe{Token: c.provider.Token(crowdUser(i), auth.ScopePTT), Entries: entries}))
		}
		for range window {
			if res := <-c.phone.Responses; res.Status() != http.StatusOK {
				b.Fatal(res.Line, res.Header)
			}
			c.phone.Notified()
		}
	}
	c.rest(b)
}

// rest lets the gap between NOTIFYs pass, and the last batch be saved.
func (c *crowd) rest(b *testing.B) {
	time.Sleep(6 * time.Second)
	if got := c.metric(b, "mcprov_sip_subscriptions"); got != float64(c.size) {
		b.Fatalf("%v of %d subscriptions are left", got, c.size)
	}
}

func (c *crowd) cpu(b *testing.B) float64 { return c.target(b, 0, 0).cpu(b) }

// changed returns a document of the demo with a name that it has never had.
func (c *crowd) changed(b *testing.B, file string) string {
	text, err := fs.ReadFile(templates.Demo(), file)
	must(b, err)
	c.edits++
	return strings.Replace(string(text), `xml:lang="en">`, fmt.Sprintf(`xml:lang="en">%d `, c.edits), 1)
}

func (c *crowd) saveProfile(b *testing.B, user string) {
	text := strings.ReplaceAll(c.changed(b, "mcptt-profile/engine-7-duty.xml"), handsetUser, user)
	got := c.send(http.MethodPut, c.URL+"/xcap-root/"+strings.Replace(dutyProfile, handsetUser, user, 1), text,
		"Authorization", "Bearer "+adminToken, "Content-Type", "application/vnd.3gpp.mcptt-user-profile+xml")
	if got.status != http.StatusOK && got.status != http.StatusCreated {
		b.Fatal(got.status, got.body)
	}
}

// changeProfiles returns the server's CPU time, in µs, to save one user's profile and tell that user.
func (c *crowd) changeProfiles(b *testing.B) float64 {
	const count = 300
	before := c.cpu(b)
	for i := range count {
		c.saveProfile(b, crowdUser(i))
		if body := c.phone.Notified().Body; !strings.Contains(body, crowdUser(i)+"/") {
			b.Fatalf("user %d was not the one told: %s", i, body)
		}
	}
	cost := (c.cpu(b) - before) / count
	c.rest(b)
	return cost
}

// changeForAll returns the server's CPU time, in µs, for each subscriber. Each confirms, and fetches the changed document.
func (c *crowd) changeForAll(b *testing.B) float64 {
	before, told := c.cpu(b), map[string]bool{}
	token := c.provider.Token(handsetUser, auth.ScopePTT)
	c.api("POST /templates", asJSON(api.Batch{Documents: []api.Upload{{Name: "default", Text: c.changed(b, "mcptt-ue/default.xml")}}})).want(b, http.StatusOK)
	for range c.size {
		notify := c.phone.Notified()
		told[notify.Header.Get("Call-ID")] = true
		c.send(http.MethodGet, c.URL+"/xcap-root/"+notify.Diff().Changed()[0], "", "Authorization", "Bearer "+token).want(b, http.StatusOK)
	}
	if len(told) != c.size {
		b.Fatalf("%d of %d were told", len(told), c.size)
	}
	return (c.cpu(b) - before) / float64(c.size)
}

// p99During asks for a bootstrap every 5 ms while work goes on, and returns their p99 in ms.
func (c *crowd) p99During(b *testing.B, work func()) float64 {
	var done atomic.Bool
	defer done.Store(true)
	result := make(chan float64, 1)
	go func() {
		var times []float64
		for ; !done.Load(); time.Sleep(5 * time.Millisecond) {
			began := time.Now()
			if got := c.ask("/bootstrap/" + templates.DemoDevice); got.status != http.StatusOK {
				b.Errorf("a bootstrap got %d", got.status)
			}
			times = append(times, time.Since(began).Seconds()*1000)
		}
		slices.Sort(times)
		result <- times[len(times)*99/100]
	}()
	work()
	done.Store(true)
	return <-result
}

// BenchmarkNotifications is the table of docs/performance.md.
func BenchmarkNotifications(b *testing.B) {
	c := newCrowd(b)
	memory := func() float64 { return c.target(b, 0, 0).watchMemory()() }
	empty := memory()

	c.grow(b, 1000)
	oneOfFew := c.changeProfiles(b)
	c.grow(b, 10_000)
	var allOfFew, allOfMany float64
	c.p99During(b, func() { allOfFew = c.changeForAll(b) })

	before := c.cpu(b)
	c.grow(b, 100_000)
	fmt.Printf("a SUBSCRIBE with its token and its NOTIFY: %.0f µs\n", (c.cpu(b)-before)/90_000)
	resident := memory() - empty
	oneOfMany := c.changeProfiles(b)
	quiet := c.p99During(b, func() { time.Sleep(10 * time.Second) })
	began := time.Now()
	busy := c.p99During(b, func() { allOfMany = c.changeForAll(b) })

	fmt.Printf("one profile: %.0f µs among 1,000, %.0f µs among 100,000\n", oneOfFew, oneOfMany)
	fmt.Printf("all, for each: %.0f µs among 10,000, %.0f µs among 100,000, who took %.0f s\n", allOfFew, allOfMany, time.Since(began).Seconds())
	fmt.Printf("p99 of bootstraps: %.2f ms quiet, %.2f ms while all are told\n", quiet, busy)
	fmt.Printf("resident memory: %.0f MiB more with 100,000, %.0f MiB once all are told\n", resident, memory()-empty)
	printGoals(
		goal{"MiB that 100,000 subscriptions add to the resident memory", resident, 200},
		goal{"one profile's change among 100,000, over among 1,000", oneOfMany/oneOfFew, 2},
		goal{"telling one of 100,000, over one of 10,000", allOfMany/allOfFew, 1.5},
		goal{"p99 of bootstraps while all are told, over quiet", busy/quiet, 5},
	)
}
