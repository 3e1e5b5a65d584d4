package omadm_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
)

const (
	nameLeaf = ueInit + "/Name"
	timers   = ueInit + "/OnNetwork/Timers"
)

// withoutVPLMN is the edit that removes a list entry from ue-init.
var withoutVPLMN = []string{`<VPLMN PLMN="00102">`, "<!--", "</VPLMN>", "-->"}

func deletes(report dmtest.Report) []string {
	return slices.DeleteFunc(slices.Clone(report.Writes), func(w string) bool { return !strings.HasPrefix(w, "Delete ") })
}

func depth(tree dmtest.Tree) (levels int) {
	for uri := range tree {
		levels = max(levels, strings.Count(strings.TrimPrefix(uri, "./MC"), "/"))
	}
	return levels
}

func TestRoundTrips(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		first, current := len(r.deliver(d).Exchanges), len(r.deliver(d).Exchanges)
		r.edit("ue-init", "<T100>1<", "<T100>9<")
		changed := len(r.deliver(d).Exchanges)
		if first > depth(d.Tree)+2 || current != 2 || changed != 3 {
			t.Errorf("at a depth of %d, a first delivery took %d round trips, a current radio %d, and one change %d", depth(d.Tree), first, current, changed)
		}
	})
}

func TestUnknownNodeCostsOnlyWhatIsBelowIt(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		d.Unknown, d.Shuffle = []string{timers}, rand.New(rand.NewPCG(1, 1))
		for contact := range 3 {
			if contact == 2 {
				r.edit("ue-init", withoutVPLMN...)
			}
			r.connect(d)
			want := r.wanted(d)
			var lacking []string
			for _, name := range want.Children(timers) {
				lacking = append(lacking, "ue-init:OnNetwork/Timers/"+name)
			}
			want.Remove(timers)
			if wrong := differences(d.Tree, want, "./MC"); len(wrong) > 0 {
				t.Fatalf("contact %d left these wrong: %q", contact, wrong)
			}
			r.wantFailure(d, timers, 500)
			if got := r.wantFinding(d, "dm-refused", timers).Leaves; !slices.Equal(slices.Sorted(slices.Values(got)), lacking) {
				t.Errorf("the radio is said to lack %q; want %q", got, lacking)
			}
			if current := r.currentKinds(d); len(current) != len(want.Children("./MC"))-1 {
				t.Errorf("the current kinds are %v", current)
			}
		}
		d.Unknown = nil
		r.deliver(d)
		if findings := r.info(d).Findings; len(findings) > 0 {
			t.Errorf("the findings are still %v", findings)
		}
	})
}

func TestFailureThatDestroysOtherKinds(t *testing.T) {
	for _, loseAfter := range []int{0, 3} {
		r := newRig(t, omadm.Config{Auth: "basic"})
		d := r.device(radio)
		r.deliver(d)
		r.edit("ue-init", "<T100>1<", "<T100>9<")
		d.Override = func(verb syncml.Verb, _ string) int {
			if verb != syncml.Replace {
				return 0
			}
			d.Override = nil
			d.Tree.Remove("./MC/mcptt-ue")
			return 500
		}
		if loseAfter > 0 {
			d.LoseAfter = loseAfter
			if _, err := d.Connect(t.Context()); !errors.Is(err, dmtest.ErrLost) || len(r.currentKinds(d)) > 0 {
				t.Fatalf("the session ended with %v, and %v show as current", err, r.currentKinds(d))
			}
			d.LoseAfter = 0
		}
		r.deliver(d)
	}
}

func TestAnswersFitTheRadiosMessages(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		for _, size := range []int{4000, 2000, 8192} {
			d.MaxMsgSize, d.AnswerLimit = size, size
			if report := r.deliver(d); report.Splits > 0 || len(deletes(report)) > 0 {
				t.Errorf("at %d bytes the radio split %d packages, and got %q", size, report.Splits, deletes(report))
			}
		}
	})
}

func TestRadioThatSplitsSoonerThanItSays(t *testing.T) {
	for _, earlyFinal := range []bool{false, true} {
		r := newRig(t, omadm.Config{Auth: "md5"})
		d := r.device(radio)
		d.MaxMsgSize, d.AnswerLimit, d.EarlyFinal = 16384, 4000, earlyFinal
		// Late statuses count, so nothing is sent twice.
		first := r.deliver(d)
		if first.Splits == 0 || len(first.Writes) != len(d.Tree) {
			t.Errorf("%d nodes took %d writes and %d splits", len(d.Tree), len(first.Writes), first.Splits)
		}
		r.wantWrites(r.deliver(d))
	}
}

func TestListThatCannotBeBelieved(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "basic"})
	d := r.device(radio)
	r.deliver(d)
	for name, c := range map[string]struct {
		list    string
		current bool
	}{
		"empty":               {"", false},
		"another node's":      {"Name/OnNetwork", false},
		"cut short":           {"T100/T10", false},
		"in a different case": {strings.ToLower(strings.Join(d.Tree.Children(timers), "/")), true},
	} {
		d.Rewrite = func(uri, data string) string {
			if uri == timers {
				return c.list
			}
			return data
		}
		r.wantWrites(r.connect(d))
		if current := r.info(d).Status == ledger.StatusCurrent; current != c.current {
			t.Errorf("%s: the radio shows as %s", name, r.info(d).Status)
		} else if !current {
			r.wantFinding(d, "dm-unread", timers)
		}
	}
}

func TestDriftIsRepairedInPlace(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		d.ShowsNoTypes = true
		r.deliver(d)
		d.Tree[t100] = dmtest.Node{Format: "int", Value: "77"}
		r.wantWrites(r.deliver(d), "Replace "+t100)
	})
}

func TestWrongTypeIsReportedAndLeft(t *testing.T) {
	for uri, c := range map[string]struct {
		node   dmtest.Node
		words  string
		status ledger.Status
	}{
		ueInit:   {dmtest.Node{Format: "node", Type: "urn:other"}, `"urn:other"`, ledger.StatusCurrent},
		nameLeaf: {dmtest.Node{Format: "node"}, `"node"`, ledger.StatusFailed},
		timers:   {dmtest.Node{Format: "int", Value: "1"}, `"int"`, ledger.StatusFailed},
	} {
		r := newRig(t, omadm.Config{Auth: "md5"})
		d := r.device(radio)
		r.deliver(d)
		if c.node.Format != "node" {
			d.Tree.Remove(uri)
		}
		d.Tree[uri] = c.node
		r.wantWrites(r.connect(d))
		r.wantFinding(d, "dm-wrong-type", uri+" with the wrong type, "+c.words)
		if status := r.info(d).Status; status != c.status {
			t.Errorf("with a wrong %s the radio is %s", uri, status)
		}
	}
}

func TestNodeIsDeletedOnlyOnceItsSuccessorIsThere(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	r.deliver(d)
	before := maps.Clone(d.Tree)
	r.edit("ue-init", `<VPLMN PLMN="00102">`, `<VPLMN PLMN="00103">`, "<T100>1<", "<T100>9<")
	// The radio has the timers under a name of its own, and does not know ours.
	for _, name := range d.Tree.Children(timers) {
		d.Tree[timers+"List/"+name] = d.Tree[timers+"/"+name]
	}
	d.Tree[timers+"List"] = before[timers]
	d.Tree.Remove(timers)
	d.Unknown = []string{timers}
	for range 2 {
		if gone := slices.DeleteFunc(deletes(r.connect(d)), func(w string) bool { return !strings.Contains(w, "Timers") }); len(gone) > 0 {
			t.Fatalf("the server sent %q", gone)
		}
	}
	if findings := r.info(d).Findings; len(findings) != 2 || findings[1].Code != "dm-kept" {
		t.Errorf("the findings are %v", findings)
	}
	d.Unknown = nil
	if writes := r.deliver(d).Writes; writes[len(writes)-1] != "Delete "+timers+"List" {
		t.Errorf("the writes are %q; want the Delete last", writes)
	}
}

func TestNormalisedValue(t *testing.T) {
	for _, verify := range []bool{false, true} {
		r := newRig(t, omadm.Config{Auth: "md5", Verify: verify})
		d := r.device(radio)
		d.Normalise = func(uri, value string) string {
			if uri == nameLeaf {
				return strings.ToUpper(value)
			}
			return value
		}
		r.connect(d)
		if !verify {
			r.wantWrites(r.connect(d), "Replace "+nameLeaf) // it may be drift
		}
		for range 2 {
			r.wantFinding(d, "dm-normalised", `"FIRE AND RESCUE`)
			r.wantFailure(d, nameLeaf, 0)
			r.wantWrites(r.connect(d))
		}
		r.edit("ue-init", "Fire and rescue", "Other")
		r.wantWrites(r.connect(d), "Replace "+nameLeaf)
		r.wantFinding(d, "dm-normalised", `"OTHER`)
		d.Normalise, d.Tree[nameLeaf] = nil, dmtest.Node{Format: "chr", Value: "drifted"}
		r.wantWrites(r.deliver(d), "Replace "+nameLeaf)
	}
}

func TestValueWithTheEndOfCDATA(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	d.RawCDATAEnd = true
	r.edit("ue-init", "Fire and rescue", "a]]&gt;b")
	r.deliver(d)
	again := r.deliver(d)
	r.wantWrites(again)
	if !bytes.Contains(again.Exchanges[1].Sent, []byte("a]]>b")) {
		t.Error("the radio's answer was well-formed")
	}
	r.edit("ue-init")
	r.wantWrites(r.deliver(d), "Replace "+nameLeaf)
}

func TestLongValueIsChecked(t *testing.T) {
	for _, size := range []int{16384, 0} {
		r := newRig(t, omadm.Config{Auth: "md5"})
		d := r.device(radio)
		d.MaxMsgSize = size
		d.Normalise = func(_, value string) string { return value[:min(len(value), 1000)] }
		r.deliver(d)
		before := d.Tree[nameLeaf].Value
		r.edit("ue-init", "Fire and rescue", strings.Repeat("x", 40_000))
		r.connect(d)
		r.wantFailure(d, nameLeaf, 413)
		if now := d.Tree[nameLeaf].Value; now != before {
			t.Errorf("the radio is left with %d bytes; want %q", len(now), before)
		}
		d.Normalise = nil
		r.deliver(d)
		r.wantWrites(r.deliver(d))
	}
}

func TestHugeValueIsCheckedInTheNextSession(t *testing.T) {
	for _, size := range []int{16384, 0} {
		r := newRig(t, omadm.Config{Auth: "md5"})
		r.edit("ue-init", "Fire and rescue", strings.Repeat("x", 70_000))
		d := r.device(radio)
		d.MaxMsgSize = size
		for _, d.WrapsLengths = range []bool{true, true, false} {
			r.connect(d)
			r.wantFailure(d, nameLeaf, 0)
		}
		r.wantWrites(r.deliver(d))
	}
}

func TestWritesAcceptedForLater(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	d.Defers = true
	r.deliver(d)
	r.edit("ue-init", withoutVPLMN...)
	r.deliver(d)

	r.edit("ue-init", append([]string{"<T100>1<", "<T100>9<"}, withoutVPLMN...)...)
	d.Override = refusing(syncml.Replace, t100, 202) // and it never comes to it
	r.wantWrites(r.connect(d), "Replace "+t100)
	r.wantFailure(d, t100, 202)
}

func TestStoreThatHasLostWhatTheRadioWasSent(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		r.edit("ue-init", withoutVPLMN...)
		beforeFirstContact := r.backUp(d)
		r.deliver(d)
		for _, restore := range []func(){r.backUp(d), beforeFirstContact} {
			r.edit("ue-init", "<T100>1<", "<T100>9<")
			r.deliver(d)
			r.edit("ue-init", withoutVPLMN...)
			restore()
			r.deliver(d)
		}
		for _, name := range []string{"fire", "default"} {
			_, err := r.service.Remove(t.Context(), admin, provision.Ref{Kind: mcs.MCVideoUE, Name: name}, provision.Condition{}, true, provision.WriteOptions{})
			must(t, err)
		}
		beforeFirstContact()
		r.wantWrites(r.deliver(d), "Add ./MC", "Delete ./MC/mcvideo-ue")
	})
}

func TestDevIDNamesTheRadioWhateverItsSource(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		for i, source := range []string{"IMEI:1234", "dm-client", otherRadio} {
			for _, followsRespURI := range []bool{true, false} {
				d := r.device(fmt.Sprintf("urn:gsma:imei:35875810-12340%d-0", i))
				d.Source, d.NeedsRespURI, d.Account.Nonce = source, true, nil
				if !followsRespURI {
					d.RepeatsCred, d.Route = true, func(int, string) string { return r.url }
				}
				if name := r.decode(r.deliver(d).Exchanges[0].Reply).Header.Source.Name; name != "mcprov" {
					t.Errorf("the server's LocName is %q", name)
				}
			}
		}
	})
}
