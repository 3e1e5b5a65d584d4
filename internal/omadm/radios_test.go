package omadm_test

import (
	"strings"
	"testing"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

func (r *rig) block(d *dmtest.Device, wipe bool) {
	_, err := r.service.BlockRadios(r.t.Context(), admin, "", []ueid.Device{r.parse(d.ID)}, wipe, provision.WriteOptions{})
	must(r.t, err)
}

func (r *rig) unblock(d *dmtest.Device) {
	_, err := r.service.UnblockRadios(r.t.Context(), admin, "", []ueid.Device{r.parse(d.ID)}, provision.WriteOptions{})
	must(r.t, err)
}

func (r *rig) setOwn(d *dmtest.Device, path, value string) {
	edit := provision.RadioEdit{Device: r.parse(d.ID), Values: []provision.Setting{{Key: path, Value: value}}}
	_, err := r.service.SetRadios(r.t.Context(), admin, "", []provision.RadioEdit{edit}, provision.WriteOptions{})
	must(r.t, err)
}

func (r *rig) wantForbidden(d *dmtest.Device) {
	r.t.Helper()
	if _, err := d.Connect(r.t.Context()); err == nil || !strings.Contains(err.Error(), "403") {
		r.t.Fatalf("the session ended with %v; want 403", err)
	}
}

func TestABlockedRadioKeepsItsObjectsUntilItIsWiped(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		r.deliver(d)
		r.block(d, false)
		r.wantForbidden(d)
		if wrong := differences(d.Tree, r.wanted(d), "./MC"); len(wrong) > 0 {
			t.Fatalf("the block changed %q", wrong)
		}
		r.wantFinding(d, "blocked", "last tried at")

		r.block(d, true)
		r.wantFinding(d, "blocked", "has not confirmed that yet")
		r.connect(d)
		if left := d.Tree.Children("./MC"); len(left) > 0 || r.info(d).Wiped.IsZero() {
			t.Fatalf("the wipe left %q, and was confirmed at %v", left, r.info(d).Wiped)
		}
		r.wantFinding(d, "blocked", "It confirmed at")
		r.wantForbidden(d)

		r.unblock(d)
		r.deliver(d)
		r.block(d, true)
		r.wantFinding(d, "blocked", "has not confirmed that yet")
	})
}

func TestAWipeDeletesWhatDMNeverSent(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	for uri, node := range r.wanted(d) {
		d.Tree[uri] = node
	}
	r.block(d, true)
	r.connect(d)
	if left := d.Tree.Children("./MC"); len(left) > 0 {
		t.Errorf("the wipe left %q", left)
	}
}

func TestABlockEndsAnOpenSession(t *testing.T) {
	for _, wipe := range []bool{false, true} {
		r := newRig(t, omadm.Config{Auth: "md5"})
		d := r.device(radio)
		var messages int
		r.around = func() func() {
			messages++
			if messages == 2 {
				r.block(d, wipe)
			}
			return func() {}
		}
		r.wantForbidden(d)
		if _, has := d.Tree[t100]; has || messages != 2 {
			t.Errorf("the session went on for %d messages", messages)
		}
	}
}

func TestOwnValuesAreWrittenOnce(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	r.setOwn(d, "T100", "7")
	r.deliver(d)
	for _, step := range []struct{ set, want string }{{"8", "8"}, {"", "1"}, {"9", "9"}} {
		r.wantWrites(r.deliver(d))
		r.setOwn(d, "T100", step.set)
		r.wantWrites(r.deliver(d), "Replace "+t100)
		if got := d.Tree[t100].Value; got != step.want {
			t.Fatalf("T100 is %q, not %q", got, step.want)
		}
	}
}

func TestHadHoldsTheOwnValuesOfAPartialDelivery(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	admit := func() *provision.DMContact {
		contact, err := r.service.DMContact(t.Context(), r.parse(radio), "")
		must(t, err)
		must(t, contact.Admit(t.Context(), contact.Logins[0]))
		return contact
	}
	r.setOwn(d, "T100", "7")
	r.deliver(d)
	r.setOwn(d, "T100", "8")
	contact := admit()
	contact.Objects[0].Fail([]store.DMFinding{{Code: store.DMRefused, Node: "./MC/ue-init/Name", Path: "Name", Status: 500}})
	contact.Objects[0].ConfirmRest()
	must(t, contact.Save(t.Context(), nil, nil))
	r.setOwn(d, "T100", "9")
	if had := admit().Objects[0].Had.Find("OnNetwork/Timers/T100").Value; had != "8" {
		t.Errorf("it had %q, not 8", had)
	}
}
