package omadm_test

import (
	"testing"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
)

// These tests hold the server to what libdmclient was seen to need.

func TestNoncesNeedNoPadding(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	d.Account.Nonce = nil
	for _, e := range r.deliver(d).Exchanges[:2] {
		if nonce := r.decode(e.Reply).Commands[0].Chal.Nonce; len(nonce) < 16 || len(nonce)%3 != 0 {
			t.Errorf("a nonce has %d bytes", len(nonce))
		}
	}
}

func TestDeviceWithBasicAsksForADigest(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "basic"})
	d := r.device(radio)
	d.WantsDigest = true
	r.deliver(d)
}

func TestDeviceThatKeepsNeitherNoncesNorTypes(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	first := d.Account
	r.deliver(d)
	d.Account, d.Tree[ueInit] = first, dmtest.Node{Format: "node"}
	r.edit("ue-init", "<T100>1<", "<T100>9<")
	r.wantWrites(r.connect(d), "Replace "+t100)
	d.Account = first
	r.edit("ue-init", "<T100>1<", "<T100>9<", `<VPLMN PLMN="00102">`, "<!--", "</VPLMN>", "-->")
	if writes := r.connect(d).Writes; len(writes) != 1 {
		t.Errorf("a removed list entry gave %d writes", len(writes))
	}
}

func TestChallengesComeToAnEnd(t *testing.T) {
	s := newScript(t)
	s.d.Account.Password = "wrong"
	for range 5 {
		s.want(s.say(true, alert(1201)), "401 401 Final")
	}
	s.want(s.say(true, alert(1201)), "403 403 Final")
}

func TestReadBackFitsTheDevicesBuffer(t *testing.T) {
	everyWay(t, true, func(t *testing.T, r *rig) {
		d := r.device(radio)
		d.MaxMsgSize = 16384
		r.deliver(d)
		for _, e := range r.deliver(d).Exchanges {
			if len(e.Sent) > 20_000 {
				t.Errorf("the device had to answer with %d bytes", len(e.Sent))
			}
		}
	})
}
