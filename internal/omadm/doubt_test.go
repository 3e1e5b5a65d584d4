package omadm_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"mcprov/internal/ledger"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/syncml"
)

// wholeBackup returns a function that restores the whole server to now.
func (r *rig) wholeBackup() (restore func()) {
	var backup bytes.Buffer
	must(r.t, r.service.Backup(r.t.Context(), admin, &backup, provision.BackupOptions{}))
	time.Sleep(2 * time.Millisecond) // stored times are in milliseconds
	return func() {
		_, err := r.service.Restore(r.t.Context(), admin, bytes.NewReader(backup.Bytes()), true, provision.WriteOptions{})
		must(r.t, err)
	}
}

func TestNoRadioIsCurrentAfterARestoreUntilItIsRead(t *testing.T) {
	everyWay(t, false, func(t *testing.T, r *rig) {
		d := r.device(radio)
		r.deliver(d)
		restore := r.wholeBackup()
		r.edit("ue-init", "<T100>1<", "<T100>9<")
		r.deliver(d)
		restore()
		if status, current := r.info(d).Status, r.currentKinds(d); status != ledger.StatusStale || current != nil {
			t.Fatalf("a radio that holds T100=%s is %s, and current in %q", d.Tree[t100].Value, status, current)
		}
		r.wantFinding(d, "dm-unchecked", "Wake it")

		// Signing in is no check. After the restore it may take a challenge first.
		for d.LoseReply = 1; r.info(d).Status == ledger.StatusStale; d.LoseReply++ {
			if _, err := d.Connect(t.Context()); !errors.Is(err, dmtest.ErrLost) {
				t.Fatalf("the session came to an end: %v", err)
			}
		}
		if current := r.currentKinds(d); current != nil {
			t.Fatalf("after a lost link it is current in %q", current)
		}
		d.LoseReply = 0
		r.wantWrites(r.deliver(d), "Replace "+t100)
		if findings := r.info(d).Findings; len(findings) > 0 {
			t.Errorf("findings are left: %v", findings)
		}
	})
}

func TestARestoreThatTakesBackOnlyATokenLeavesRadiosCurrent(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	r.deliver(d)
	restore := r.wholeBackup()
	provisiontest.Token(t, r.service, provision.TokenInfo{Name: "depot", Role: "technician"})
	restore()
	if status := r.info(d).Status; status != ledger.StatusCurrent {
		t.Errorf("the radio is %s", status)
	}
}

func TestAnIgnoredWriteIsMadeAgain(t *testing.T) {
	for _, held := range []string{"77", ""} {
		r := newRig(t, omadm.Config{Auth: "md5"})
		d := r.device(radio)
		r.deliver(d)
		d.Tree[t100] = dmtest.Node{Format: "int", Value: held}
		d.Override = refusing(syncml.Replace, t100, 200)
		r.wantWrites(r.connect(d), "Replace "+t100)
		r.wantFinding(d, "dm-unconfirmed", t100)
		d.Override = nil
		r.wantWrites(r.deliver(d), "Replace "+t100)
	}
}

func TestAValueThatTwoWritesLeaveCountsAsNormalised(t *testing.T) {
	r := newRig(t, omadm.Config{Auth: "md5"})
	d := r.device(radio)
	r.deliver(d)
	d.Tree[t100] = dmtest.Node{Format: "int", Value: "77"}
	d.Override = refusing(syncml.Replace, t100, 200)
	r.wantWrites(r.connect(d), "Replace "+t100)
	r.wantWrites(r.connect(d), "Replace "+t100)
	r.wantWrites(r.connect(d))
	r.wantFinding(d, "dm-normalised", `"77"`)
}

func TestASecretThatReadsBackDifferently(t *testing.T) {
	const key = "./MC/ue-init/OnNetwork/AppServerInfo/TLSTunnelAuthMethod/Key"
	for held, want := range map[string]ledger.Status{"": ledger.StatusCurrent, "••••": ledger.StatusCurrent, "older-key": ledger.StatusFailed} {
		r := newRig(t, omadm.Config{Auth: "md5"})
		r.edit("ue-init", ">false</mutual-authentication>", ">true</mutual-authentication><key>hush</key>")
		d := r.device(radio)
		r.deliver(d)
		d.Tree[key] = dmtest.Node{Format: "chr", Value: held}
		d.Override = refusing(syncml.Replace, key, 200)
		r.wantWrites(r.connect(d), "Replace "+key)
		if status := r.info(d).Status; status != want {
			t.Errorf("a radio that shows %q is %s, want %s", held, status, want)
		}
		if want == ledger.StatusFailed && strings.Contains(r.wantFinding(d, "dm-unconfirmed", key).Message, held) {
			t.Error("the finding has the secret")
		}
	}
}
