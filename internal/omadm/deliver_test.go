package omadm_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/syncml"
)

func TestLifeOfADevice(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		r.deliver(d)
		if saves := r.store.saves.Load(); saves != 2 {
			t.Fatalf("first contact took %d writes to the store; want 2", saves)
		}
		r.wantWrites(r.deliver(d))

		r.edit("ue-init", "<T100>1<", "<T100>9<")
		r.wantWrites(r.deliver(d), "Replace "+t100)

		r.edit("ue-init", "<T100>1<", "<!-- no leaf changes --><T100>9<")
		r.wantWrites(r.deliver(d))
		if got := r.info(d).Deliveries[0].Got.Revision; got != 3 {
			t.Errorf("the device shows revision %d; want 3", got)
		}

		r.edit("ue-init", "<T100>1<", "<T100>9<", `<VPLMN PLMN="00102">`, "<!--", "</VPLMN>", "-->")
		if writes := r.deliver(d).Writes; len(writes) != 1 || !strings.HasPrefix(writes[0], "Delete ") {
			t.Fatalf("a removed list entry gave %q; want one Delete", writes)
		}

		d.Reset()
		r.deliver(d)

		for _, name := range []string{"fire", "default"} {
			_, err := r.service.Remove(t.Context(), admin, provision.Ref{Kind: mcs.MCVideoUE, Name: name}, provision.Condition{}, true, provision.WriteOptions{})
			must(t, err)
		}
		r.wantWrites(r.deliver(d), "Delete ./MC/mcvideo-ue")
		r.wantWrites(r.deliver(d))

		results := r.server.Results()
		if results.Open != 0 || results.Counts[omadm.Delivered] != 5 || results.Counts[omadm.Current] != 3 {
			t.Errorf("the results are %v", results)
		}
		var answers uint64
		for a := range r.service.Answers() {
			if a.Channel == store.ChannelDM && a.Kind == mcs.UEInit {
				answers += a.Count
			}
		}
		if answers != 8 {
			t.Errorf("8 sessions count as %d answers", answers)
		}
	})
}

func TestSmallMessages(t *testing.T) {
	everyWay(t, true, func(t *testing.T, r *rig) {
		d := r.device(radio)
		d.MaxMsgSize = 2000
		if report := r.deliver(d); report.Chunks > 0 {
			t.Errorf("%d chunks were sent, though every value fits", report.Chunks)
		}
		r.edit("ue-init", "Fire and rescue", strings.Repeat("소방 &amp; 'fire' &lt;\"", 300))
		d.ChunkSize, d.CommandsPerMessage = 900, 3
		if report := r.deliver(d); report.Chunks < 2 || len(report.Writes) != 1 {
			t.Errorf("a long value took %d chunks and the writes %q", report.Chunks, report.Writes)
		}
	})
}

func TestMessagesAreFull(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	d.MaxMsgSize = 4000
	exchanges := r.deliver(d).Exchanges
	var used int
	for _, e := range exchanges {
		used += len(e.Reply)
	}
	// Room for the radio's answer, and waiting for parents, leave some unused.
	if room := len(exchanges) * d.MaxMsgSize; used < room*2/3 {
		t.Errorf("the messages used %d of %d bytes", used, room)
	}
}

func TestValueTooLargeForTheDevice(t *testing.T) {
	for name, limit := range map[string]func(*dmtest.Device){
		"it keeps the first chunk": func(d *dmtest.Device) { d.MaxMsgSize, d.KeepsFirstChunk = 2000, true },
		"over MaxObjSize":          func(d *dmtest.Device) { d.MaxObjSize = 1000 },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, omadm.Config{Auth: "md5"})
			r.edit("ue-init", "Fire and rescue", strings.Repeat("x", 5000))
			d := r.device(radio)
			limit(d)
			r.connect(d)
			r.wantFailure(d, "./MC/ue-init/Name", 413)
			if part := d.Tree["./MC/ue-init/Name"].Value; part != "" || d.Tree[t100].Value != "1" {
				t.Errorf("the device has %d bytes of the value, or lacks the others", len(part))
			}
		})
	}
}

func TestFailingNode(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		d.Override = func(verb syncml.Verb, uri string) int {
			if uri == t100 && verb != syncml.Get {
				return 425
			}
			return 0
		}
		r.connect(d)
		r.wantFailure(d, t100, 425)
		if other := r.info(d).Deliveries[1]; other.Status != ledger.StatusCurrent {
			t.Errorf("%s is %s, though it was confirmed", other.Kind, other.Status)
		}
		r.wantWrites(r.connect(d), "Add "+t100)
		d.Override = nil
		r.wantWrites(r.deliver(d), "Add "+t100)
	})
}

func TestConnectionLost(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		lose := func(after int) {
			t.Helper()
			d.LoseAfter = after
			if _, err := d.Connect(t.Context()); !errors.Is(err, dmtest.ErrLost) {
				t.Fatalf("the session ended with %v", err)
			}
			d.LoseAfter = 0
			r.wantFailure(d, "./MC/ue-init", 0)
		}
		d.MaxMsgSize = 2000
		lose(2)
		r.deliver(d)

		// The device takes a change without confirming it, and the change is then taken back.
		r.edit("ue-init", "<T100>1<", "<T100>9<")
		d.MaxMsgSize = 0
		lose(2)
		if d.Tree[t100].Value != "9" {
			t.Fatal("the connection was lost before the write")
		}
		r.edit("ue-init")
		r.wantWrites(r.deliver(d), "Replace "+t100)
	})
}

func TestTreeThatIsAlreadyThere(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	donor, d := r.device(otherRadio), r.device(radio)
	r.deliver(donor)
	d.Tree = donor.Tree
	d.Tree[t100] = dmtest.Node{Format: "int", Value: "77"}
	d.Tree["./MC/ue-init/OnNetwork/Old one?"] = dmtest.Node{Format: "chr"}
	d.Tree["./Vendor"] = dmtest.Node{Format: "node"}
	if writes := r.deliver(d).Writes; !slices.Contains(writes, "Replace "+t100) {
		t.Errorf("418 did not lead to Replace: %q", writes)
	}
	if _, kept := d.Tree["./Vendor"]; !kept {
		t.Error("a node outside the objects was deleted")
	}
}

func TestNodesThatHaveGone(t *testing.T) {
	for _, gone := range []string{t100, "./MC/ue-init/OnNetwork/Timers", "./MC/ue-init/OffNetwork", "./MC/ue-init", "./MC"} {
		t.Run(gone, func(t *testing.T) {
			r := newRig(t, omadm.Config{Auth: "md5"})
			d := r.device(radio)
			r.deliver(d)
			d.Tree.Remove(gone)
			r.edit("ue-init", "<T100>1<", "<T100>9<")
			r.deliver(d)
		})
	}
}

func TestVerifyRepairsDrift(t *testing.T) {
	everyWay(t, true, func(t *testing.T, r *rig) {
		d := r.device(radio)
		r.deliver(d)
		r.wantWrites(r.deliver(d))
		d.Tree[t100] = dmtest.Node{Format: "int", Value: "77"}
		d.Tree["./MC/ue-init/Stray"] = dmtest.Node{Format: "chr"}
		r.wantWrites(r.deliver(d), "Replace "+t100, "Delete ./MC/ue-init/Stray")

		// Only reading back shows that a change was confirmed and ignored.
		r.edit("ue-init", "<T100>1<", "<T100>9<")
		d.Override = func(verb syncml.Verb, _ string) int { return map[syncml.Verb]int{syncml.Replace: 200}[verb] }
		r.wantWrites(r.connect(d), "Replace "+t100)
		r.wantFailure(d, t100, 0)
	})
}

func TestDeviceThatAllowsNoGet(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5", Verify: true})
	d := r.device(radio)
	d.Override = func(verb syncml.Verb, _ string) int { return map[syncml.Verb]int{syncml.Get: 405}[verb] }
	r.deliver(d)
	r.edit("ue-init", "<T100>1<", "<T100>9<", `<VPLMN PLMN="00102">`, "<!--", "</VPLMN>", "-->")
	r.deliver(d)
	d.Tree = dmtest.Tree{}
	r.deliver(d)
}

func TestRootSeveralNodesDeep(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5", Root: "./Vendor/3GPP/"})
	d := r.device(radio)
	r.connect(d)
	if got := d.Tree["./Vendor/3GPP/ue-init/OnNetwork/Timers/T100"]; got.Value != "1" {
		t.Errorf("T100 is %+v", got)
	}
}
