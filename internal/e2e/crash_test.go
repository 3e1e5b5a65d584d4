//go:build linux

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"mcprov/internal/api"
	"mcprov/internal/provision"
	"mcprov/internal/testenv"
	"mcprov/templates"
)

const batchSize = 40 // ranges in one import

// holding is what one writer has put on the server.
type holding struct {
	revision int // of both its templates, which it always saves together
	stated   int // the TAC that its first template claims, and both are named after
	imported int // the TAC of its registered ranges, or 0
	token    bool
}

// writer changes only what is its own, so it knows what the server must hold.
type writer struct {
	name           string
	acked, pending holding
	lastChange     uint64
	tac            int
	rng            *rand.Rand
}

// write makes one change, and reports whether the server acknowledged it.
func (w *writer) write(t *testing.T, n *node) bool {
	w.tac++
	w.pending = w.acked
	ranges := func(tac int) string {
		lines := []string{"range"}
		for i := range batchSize {
			lines = append(lines, fmt.Sprintf("%08d-%06d..%06d", tac, i*10, i*10+5))
		}
		return strings.Join(lines, "\n")
	}
	var r reply
	switch choice := w.rng.IntN(5); {
	case choice < 2 || w.acked.revision == 0:
		w.pending.revision, w.pending.stated = w.acked.revision+1, w.tac
		r = n.api("POST /templates", asJSON(api.Batch{Documents: []api.Upload{
			{Name: w.name + "-a", Text: master(t, fmt.Sprint(w.tac), wholeTAC(w.tac))}, {Name: w.name + "-b", Text: master(t, fmt.Sprint(w.tac), "")},
		}}))
	case choice < 4 && w.acked.imported == 0:
		w.pending.imported = w.tac
		r = n.api("POST /ranges/import?template="+w.name+"-b", ranges(w.tac))
	case choice < 4:
		w.pending.imported = 0
		r = n.api("POST /ranges/remove-listed?template="+w.name+"-b", ranges(w.acked.imported))
	case w.acked.token:
		w.pending.token = false
		r = n.api("DELETE /tokens/"+w.name, "")
	default:
		w.pending.token = true
		r = n.api("POST /tokens", `{"role":"technician","name":"`+w.name+`"}`)
	}
	if r.status == 0 {
		return false
	} else if r.status > http.StatusCreated {
		t.Errorf("a write was refused: %s", r.body)
		return false
	}
	w.acked, w.lastChange = w.pending, decode[provision.Plan](t, reply{status: http.StatusOK, body: r.body}).ID
	return true
}

// verify fails unless the server holds what was acknowledged, with or without all of the write that was cut off.
func (w *writer) verify(t *testing.T, n *node) {
	var got holding
	var own []provision.DocumentInfo
	for _, doc := range decode[provision.Page[provision.DocumentInfo]](t, n.api("GET /templates", "")).Items {
		if strings.HasPrefix(doc.Name, w.name) {
			own = append(own, doc)
		}
	}
	if len(own) > 0 {
		if len(own) != 2 || own[0].Revision != own[1].Revision || own[0].Title != own[1].Title || own[0].Ranges != 1 || own[1].Ranges%batchSize != 0 {
			t.Fatalf("half a change was made: %+v", own)
		}
		claims := func(template string) []provision.RangeInfo {
			return decode[provision.Page[provision.RangeInfo]](t, n.api("GET /ranges?template="+template, "")).Items
		}
		got.revision, got.stated = own[0].Revision, int(claims(w.name + "-a")[0].Range.TAC())
		if imported := claims(w.name + "-b"); len(imported) > 0 {
			got.imported = int(imported[0].Range.TAC())
		}
		if served := n.ask(fmt.Sprintf("/bootstrap/%08d000001", got.stated)); !strings.Contains(served.body, fmt.Sprintf("<Value>%d</Value>", got.stated)) {
			t.Fatalf("a radio is not served the revision that claims it: %.300s", served.body)
		}
	}
	got.token = strings.Contains(n.api("GET /tokens", "").want(t, http.StatusOK).body, `"`+w.name+`"`)
	if got != w.acked && got != w.pending {
		t.Fatalf("%s finds %+v; acknowledged was %+v, and under way %+v", w.name, got, w.acked, w.pending)
	}
	w.acked, w.pending = got, got
	audit := decode[provision.Page[provision.AuditEntry]](t, n.api("GET /audit?limit=500", "")).Items
	if w.lastChange > audit[len(audit)-1].ID && !slices.ContainsFunc(audit, func(e provision.AuditEntry) bool { return e.ID == w.lastChange }) {
		t.Fatalf("change %d is not in the audit trail", w.lastChange)
	}
}

func TestNothingIsLostToSIGKILL(t *testing.T) {
	kills := 10
	if testenv.All() {
		kills = 200
	}
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(7, 7))
	var writers []*writer
	for i := range 3 {
		writers = append(writers, &writer{name: fmt.Sprint("w", i), tac: (i + 1) * 10_000_000, rng: rand.New(rand.NewPCG(8, uint64(i)))})
	}
	// The first kills fall into the creation of the store.
	for range 3 {
		cmd := serveCommand(nil, "--data", dir)
		must(t, cmd.Start())
		time.Sleep(time.Duration(rng.IntN(40)) * time.Millisecond)
		must(t, cmd.Process.Kill())
		_ = cmd.Wait() // it was killed
	}
	for kill := 0; ; kill++ {
		n := start(t, "--data", dir)
		for _, w := range writers {
			w.verify(t, n)
		}
		run(t, "check", "--server", n.URL)
		if kill == kills {
			break
		}
		var load sync.WaitGroup
		var acks atomic.Int32
		began := time.Now()
		for _, w := range writers {
			load.Go(func() {
				for w.write(t, n) {
					acks.Add(1)
				}
			})
		}
		load.Go(func() { // listing devices writes the queue of deliveries at once
			for i := 0; n.ask(fmt.Sprintf("/bootstrap/10000001%06d", (kill*1000+i)%1_000_000)).status != 0; i++ {
				n.api("GET /devices?limit=1", "")
			}
		})
		// The moment follows the writes' own pace, so that a slow machine tests as much as a fast one.
		wanted := 1 + rng.Int32N(9)
		eventually(t, "writes are acknowledged", func() bool { return acks.Load() >= wanted || t.Failed() })
		time.Sleep(time.Duration(rng.Int64N(int64(time.Since(began)) / int64(wanted))))
		n.kill()
		load.Wait()
	}
}

func TestAnotherImplementationsDocumentSurvivesSIGKILL(t *testing.T) {
	text := string(testenv.ReadConformance(t, "documents/cims/ue-init-config.xml"))
	const usage, device = "/xcap-root/org.3gpp.mcptt.ue-init-config/users/", "urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
	args := []string{"--data", t.TempDir(), "--domain", "ptt.cims.example.kr"}
	n := start(t, args...)
	n.send(http.MethodPut, n.URL+usage+"sip:admin@ptt.cims.example.kr/cims.xml", text,
		"Authorization", "Bearer "+adminToken, "Content-Type", "application/vnd.3gpp.mcptt-ue-init-config+xml").want(t, http.StatusCreated)
	n.api("POST /ranges", `{"template":"cims","ranges":["`+device+`"]}`).want(t, http.StatusOK)
	var tags []string
	for range 2 {
		asXML, asMO := n.ask(usage+"sip:"+device+"/"+device), n.ask("/bootstrap/"+device+"?format=json")
		if !strings.Contains(asXML.body, "<Server-URI>sip:mcdata_psi@ptt.cims.example.kr</Server-URI>") ||
			!strings.Contains(asMO.body, `"Ext/on-network/MCData-Service-Details/Server-URI","format":"chr","value":"sip:mcdata_psi@ptt.cims.example.kr"`) {
			t.Fatalf("got %s\nand %s", asXML.body, asMO.body)
		}
		tags = append(tags, asXML.header.Get("ETag")+asMO.header.Get("ETag"))
		n.kill()
		n = start(t, args...)
	}
	if tags[0] != tags[1] {
		t.Errorf("the entity tags changed: %q", tags)
	}
}

func TestAFullDiskStopsWritesAndNotDevices(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir())
	limitFiles := func(bytes uint64) {
		must(t, unix.Prlimit(n.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
	}
	add := func() reply { return n.api("POST /ranges", `{"template":"rail","ranges":["49015420"]}`) }
	limitFiles(0)
	if r := add().want(t, http.StatusServiceUnavailable); r.header.Get("Retry-After") == "" || !strings.Contains(r.body, "store-unavailable") {
		t.Errorf("the refusal is %v %s", r.header, r.body)
	}
	n.ask("/bootstrap/"+templates.DemoDevice).want(t, http.StatusOK)
	eventually(t, "the delivery is counted as dropped", func() bool { return n.metric(t, "mcprov_deliveries_dropped_total") == 1 })
	n.ask("/readyz").want(t, http.StatusOK)
	if n.metric(t, "mcprov_store_up") != 0 || strings.Contains(n.ask("/bootstrap/490154203237518").want(t, http.StatusOK).body, "Railway") {
		t.Error("the failure is not shown, or the failed change is served")
	}

	limitFiles(unix.RLIM_INFINITY)
	add().want(t, http.StatusOK)
	if !strings.Contains(n.ask("/bootstrap/490154203237518").body, "Railway") || n.metric(t, "mcprov_store_up") != 1 {
		t.Error("the server did not recover")
	}
	run(t, "check", "--server", n.URL)
}

func TestAStoreThatCannotBeUsedIsNamed(t *testing.T) {
	dir := t.TempDir()
	refusal := func(want string) {
		t.Helper()
		out, err := serveCommand(nil, "--data", dir).CombinedOutput()
		if fmt.Sprint(err) != "exit status 1" || !strings.Contains(string(out), want) || strings.Contains(string(out), "goroutine") {
			t.Errorf("got %v: %s", err, out)
		}
	}
	n, backup := start(t, "--demo", "--data", dir), filepath.Join(t.TempDir(), "backup")
	run(t, "backup", backup, "--server", n.URL)
	refusal("in use by another mcprov")
	n.stop(t)
	must(t, os.Truncate(filepath.Join(dir, "mcprov.db"), 20_000))
	refusal("damaged")
	run(t, "restore", backup, "--data", dir, "--force")
	start(t, "--data", dir).ask("/bootstrap/"+templates.DemoDevice).want(t, http.StatusOK)
}
