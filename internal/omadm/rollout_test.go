package omadm_test

import (
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/omadm"
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
)

func TestARolloutCountsWhatDMConfirmsAndAnAbortTakesItBack(t *testing.T) {
	r, ctx := newRig(t, omadm.Config{Auth: "md5"}), t.Context()
	d := r.device(radio)
	r.deliver(d)
	set := provision.Set{Kinds: mcs.UEKinds, Documents: []provision.Ref{{Kind: mcs.UEInit, Name: "fire"}}, Settings: []mcs.Setting{{Path: "T100", Value: "77"}}}
	_, err := r.service.Set(ctx, admin, set, provision.WriteOptions{Rollout: &provision.RolloutStart{Share: "99.99"}})
	must(t, err)
	wantProgress := func(want provision.RolloutProgress) {
		t.Helper()
		info, err := r.service.Rollout(ctx, admin, "1")
		must(t, err)
		const onlyRecords = 4 // the demo's, which never ask
		want.At, want.Known, want.In, want.Unheard = info.Progress.At, 1+onlyRecords, 1+onlyRecords, want.Unheard+onlyRecords
		if info.Progress != want {
			t.Fatalf("the progress is %+v, want %+v", info.Progress, want)
		}
	}
	holdsNewValue := func() bool {
		for _, node := range d.Tree {
			if node.Value == "77" {
				return true
			}
		}
		return false
	}
	wantProgress(provision.RolloutProgress{Unheard: 1})
	d.Override = func(verb syncml.Verb, _ string) int { return map[syncml.Verb]int{syncml.Replace: 425}[verb] }
	r.connect(d)
	wantProgress(provision.RolloutProgress{Failed: 1})
	d.Override = nil
	r.deliver(d)
	wantProgress(provision.RolloutProgress{Confirmed: 1})
	if !holdsNewValue() {
		t.Error("the radio lacks the new value")
	}

	_, err = r.service.AbortRollout(ctx, admin, "1", provision.WriteOptions{})
	must(t, err)
	r.deliver(d)
	if holdsNewValue() {
		t.Error("the radio keeps the new value after the abort")
	}
}
