package omadm_test

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/syncml"
)

const ueInit = "./MC/ue-init"

func refusing(verb syncml.Verb, uri string, status int) func(syncml.Verb, string) int {
	return func(v syncml.Verb, u string) int {
		if v == verb && u == uri {
			return status
		}
		return 0
	}
}

func TestResetToATreeWithOtherValues(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		r.deliver(d)
		d.MaxMsgSize = 16384
		if trips := len(r.deliver(d).Exchanges); trips != 2 {
			t.Errorf("the check of a current device took %d round trips", trips)
		}
		for uri, node := range d.Tree {
			node.Value = ""
			d.Tree[uri] = node
		}
		r.deliver(d)
	})
}

func TestSignsOfAReset(t *testing.T) {
	for _, scheme := range []string{"md5", "hmac"} {
		for sign, show := range map[string]func(now *syncml.Account, first syncml.Account){
			"the factory's nonce": func(now *syncml.Account, first syncml.Account) { now.Nonce = first.Nonce },
			"the server rejected": func(now *syncml.Account, first syncml.Account) { now.ServerNonce = first.ServerNonce },
		} {
			for _, loseAfter := range []int{0, 2} {
				t.Run(scheme+"/"+sign, func(t *testing.T) {
					r := newRig(t, omadm.Config{Auth: scheme})
					d := r.device(radio)
					first := d.Account
					r.deliver(d)
					d.Tree[t100] = dmtest.Node{Format: "int", Value: "77"}
					r.wantWrites(r.connect(d)) // so only the sign can show it
					show(&d.Account, first)
					if d.LoseAfter = loseAfter; loseAfter > 0 {
						if _, err := d.Connect(t.Context()); !errors.Is(err, dmtest.ErrLost) {
							t.Fatalf("the session ended with %v", err)
						}
						d.LoseAfter = 0
					}
					r.wantWrites(r.deliver(d), "Replace "+t100)
				})
			}
		}
	}
}

func TestRefusedGetConfirmsNothing(t *testing.T) {
	for _, verify := range []bool{false, true} {
		r := newRig(t, omadm.Config{Auth: "basic", Verify: verify})
		d := r.device(radio)
		r.deliver(d)
		d.Tree.Remove(ueInit)
		d.Override = refusing(syncml.Get, ueInit, 425)
		r.deliver(d)
	}
}

func TestNodeThatCannotBeCreated(t *testing.T) {
	for _, uri := range []string{"./MC", ueInit, ueInit + "/OnNetwork"} {
		for _, size := range []int{0, 2000} {
			r := newRig(t, omadm.Config{Auth: "md5"})
			d := r.device(radio)
			d.MaxMsgSize, d.Override = size, refusing(syncml.Add, uri, 405)
			writes := slices.DeleteFunc(r.connect(d).Writes, func(w string) bool { return !strings.HasPrefix(w, "Add "+uri+"/") })
			r.wantFailure(d, uri, 405)
			d.Override = nil
			r.deliver(d)
			// Only what shared a message with the refusal may have been sent, and that once.
			all := len(d.Tree.Leaves(uri))
			slices.Sort(writes)
			if n := len(writes); len(slices.Compact(writes)) != n || size > 0 && n > all/4 {
				t.Errorf("%d writes went below %s, which has %d leaves, with MaxMsgSize %d", n, uri, all, size)
			}
		}
	}
}

func TestRefusalsThatDoNoHarm(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	permanent := r.device(radio)
	permanent.Tree["./MC"], permanent.Override = dmtest.Node{Format: "node"}, refusing(syncml.Add, "./MC", 405)
	r.deliver(permanent)

	busy := r.device(otherRadio)
	busy.Override = func(_ syncml.Verb, uri string) int {
		if uri != ueInit+"/OnNetwork" {
			return 0
		}
		busy.Override = nil
		return 500
	}
	r.deliver(busy)
}

func TestKindNodeWithoutItsType(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d, permanent := r.device(radio), r.device(otherRadio)
	d.Tree = dmtest.Tree{"./MC": {Format: "node"}, ueInit: {Format: "node"}}
	permanent.Tree, permanent.Override = maps.Clone(d.Tree), refusing(syncml.Delete, ueInit, 405)
	r.deliver(d)

	r.connect(permanent)
	if status := r.info(permanent).Status; status != "current" || permanent.Tree[t100].Value != "1" {
		t.Errorf("a device that keeps its node is %s, with T100 %+v", status, permanent.Tree[t100])
	}
}

func TestVerifyRepairsAFormat(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5", Verify: true})
	d := r.device(radio)
	r.deliver(d)
	d.Tree[t100] = dmtest.Node{Format: "chr", Value: "1"}
	r.wantWrites(r.deliver(d), "Replace "+t100)
}
