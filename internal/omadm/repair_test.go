package omadm_test

import (
	"errors"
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
			t.Run(scheme+"/"+sign, func(t *testing.T) {
				r := newRig(t, omadm.Config{Auth: scheme})
				d := r.device(radio)
				first := d.Account
				r.deliver(d)
				d.Tree[t100] = dmtest.Node{Format: "int", Value: "77"}
				show(&d.Account, first)
				d.LoseReply = 2 // before it has shown any node
				if _, err := d.Connect(t.Context()); !errors.Is(err, dmtest.ErrLost) {
					t.Fatalf("the session ended with %v", err)
				}
				if current := r.currentKinds(d); len(current) > 0 {
					t.Errorf("%v show as current", current)
				}
				d.LoseReply = 0
				r.wantWrites(r.deliver(d), "Replace "+t100)
			})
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
			if len(writes) > 0 {
				t.Errorf("with MaxMsgSize %d, these went below %s: %q", size, uri, writes)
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
	busy.Override = func(verb syncml.Verb, uri string) int {
		if verb != syncml.Add || uri != ueInit+"/OnNetwork" {
			return 0
		}
		busy.Override = nil
		return 500
	}
	r.deliver(busy)
}

func TestVerifyRepairsAFormat(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5", Verify: true})
	d := r.device(radio)
	r.deliver(d)
	d.Tree[t100] = dmtest.Node{Format: "chr", Value: "1"}
	r.wantWrites(r.deliver(d), "Replace "+t100)
}
