package omadm_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/syncml"
)

var seeds = flag.Int("seeds", 18, "how many radios TestNeverWorseOff follows")

// life is one radio's run of random events and contacts.
type life struct {
	*rig
	rng *rand.Rand
	d   *dmtest.Device
	// unseen is set while something has happened that no whole session has had the chance to find.
	unseen  bool
	restore func()
	// likeLibdm gives it one MaxMsgSize for life, and has it keep first chunks.
	likeLibdm bool
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func (l *life) oneIn(n int) bool { return l.rng.IntN(n) == 0 }

// someURI returns a node of a tree below ./MC that is interior or not; "" if there is none.
func (l *life) someURI(tree dmtest.Tree, interior bool) string {
	uris := slices.DeleteFunc(slices.Sorted(maps.Keys(tree)), func(uri string) bool {
		return uri == "./MC" || (tree[uri].Format == "node") != interior
	})
	if len(uris) == 0 {
		return ""
	}
	return pick(l.rng, uris...)
}

// happen changes the configuration, the radio or the store.
func (l *life) happen() {
	tree := l.d.Tree
	leaf, parent := l.someURI(tree, false), l.someURI(tree, true)
	event := l.rng.IntN(9)
	switch {
	case event < 3 || leaf == "":
		name := pick(l.rng, "Fire and rescue", "a]]&gt;b", "Other", strings.Repeat("long ", 1000)+"name")
		edits := []string{"<T100>1<", fmt.Sprintf("<T100>%d<", 1+l.rng.IntN(3)), "Fire and rescue", name}
		l.edit("ue-init", append(edits, pick(l.rng, nil, withoutVPLMN)...)...)
		return
	case event == 3:
		tree[leaf] = dmtest.Node{Format: tree[leaf].Format, Value: pick(l.rng, "", "77")}
	case event == 4:
		tree.Remove(pick(l.rng, leaf, parent))
	case event == 5:
		tree[parent+"/Stray"] = dmtest.Node{Format: "chr", Value: "x"}
	case event == 6:
		l.d.Reset()
	case event == 7:
		l.restore = l.backUp(l.d)
		return
	default:
		l.restore()
	}
	l.unseen = true
}

// chooseFaults gives the radio its ways for one contact.
func (l *life) chooseFaults(want dmtest.Tree) {
	d := l.d
	d.Faults = dmtest.Faults{
		EarlyFinal: l.oneIn(2), ShowsNoTypes: l.oneIn(2), RawCDATAEnd: l.oneIn(2), Defers: l.oneIn(8),
		WrapsLengths: true, GivesUp: true, NeedsRespURI: true,
	}
	if l.oneIn(2) {
		d.Shuffle = l.rng
	}
	for range l.rng.IntN(3) {
		if uri := l.someURI(want, !l.oneIn(4)); d.Tree[uri].Format == "" {
			d.Unknown = append(d.Unknown, uri)
		}
	}
	d.MaxMsgSize = pick(l.rng, 0, 0, 16384, 8192, 4000, 2000)
	if l.likeLibdm {
		d.MaxMsgSize, d.KeepsFirstChunk = 4000, true
	}
	d.AnswerLimit = pick(l.rng, d.MaxMsgSize, d.MaxMsgSize, 2000, 4000)
	d.LoseAfter, d.LoseReply = 0, 0
	lostAt := 1 + l.rng.IntN(pick(l.rng, 4, 15, 100))
	switch l.rng.IntN(4) {
	case 0:
		d.LoseAfter = lostAt
	case 1:
		d.LoseReply = lostAt
	}
}

// contact holds a session with faults, and checks what must hold at every moment of one.
func (l *life) contact() {
	d, want := l.d, l.wanted(l.d)
	l.chooseFaults(want)
	right := map[string]bool{}
	d.AfterWrite = func() {
		for uri, node := range want {
			isRight := sameNode(d.Tree[uri], node)
			if right[uri] && !isRight {
				l.t.Fatalf("%s was right, and is now %.100v", uri, d.Tree[uri])
			}
			right[uri] = isRight
		}
	}
	d.AfterWrite()
	_, err := d.Connect(l.t.Context())
	if !errors.Is(err, dmtest.ErrLost) {
		must(l.t, err)
		l.unseen = false
	}
	if l.unseen {
		return
	}
	for _, root := range l.currentKinds(d) {
		if wrong := differences(d.Tree, want, root); len(wrong) > 0 {
			l.t.Fatalf("%s shows as current, but these differ: %q", root, wrong)
		}
	}
}

// TestNeverWorseOff mixes the faults of real clients with drift, resets, restores,
// small messages and lost links.
func TestNeverWorseOff(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 13))
			r := newRig(t, omadm.Config{Auth: []string{"basic", "md5", "hmac"}[seed%3], Verify: rng.IntN(4) == 0})
			r.enc = pick(rng, syncml.XML, syncml.WBXML)
			l := &life{rig: r, rng: rng, d: r.device(radio), unseen: true, likeLibdm: rng.IntN(8) == 0}
			l.restore = l.backUp(l.d)
			for range 8 {
				for range rng.IntN(4) {
					l.happen()
				}
				l.contact()
			}
			d := l.d
			d.Faults, d.MaxMsgSize, d.LoseAfter, d.LoseReply, d.AfterWrite = dmtest.Faults{}, 0, 0, 0, nil
			r.connect(d)
			r.wantWrites(r.deliver(d))
		})
	}
}
