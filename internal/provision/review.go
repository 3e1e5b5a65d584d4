package provision

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// checkReviewed refuses a change whose plan is not the one that its writer saw.
// It runs under the write lock, so nothing can come between it and the commit.
func (d *draft) checkReviewed(reviewed string) error {
	if reviewed == "" || reviewed == d.plan.Fingerprint {
		return nil
	}
	// Whoever repeats a write whose outcome was unknown finds it done.
	if !d.plan.Changed {
		return nil
	}
	d.markDryRun()
	err := Refuse(CodePlanChanged, "this would no longer do what was reviewed, so nothing was changed").with(remedy.ReviewAgain)
	err.Plan = &d.plan
	return err
}

// fingerprint covers what a writer agrees to: the change itself, and what it does
// to claimed and unclaimed devices. It leaves out the known devices, which change
// with every radio that is switched on, and whatever is new at each attempt, such
// as times and secrets.
func (d *draft) fingerprint() string {
	h := hmac.New(sha256.New, d.base.ServerKey) // keyed, since the texts may hold secrets that the reader does not see
	fmt.Fprintf(h, "%q %v\n", d.plan.Summary, d.plan.Ranges)
	for _, doc := range d.plan.Documents {
		fmt.Fprintf(h, "%q %s %d %s\n", d.base.Label(doc.Key()), doc.Action, doc.Revision, d.base.Document(doc.Key()).ETag())
	}
	for _, r := range slices.Concat(d.change.Documents, d.change.Tried) {
		fmt.Fprintln(h, r.TextHash)
	}
	for _, c := range d.change.Claims {
		fmt.Fprintf(h, "%q %d %d\n", d.base.Label(c.Template), len(c.Put), len(c.Remove))
		writeClaims(h, c.Put)
		writeClaims(h, c.Remove)
	}
	for before, after := range d.changedRadios() {
		fmt.Fprintln(h, cmp.Or(before, after).Device, radioDigest(before), radioDigest(after))
	}
	for _, t := range d.change.Tokens {
		fmt.Fprintf(h, "%q %q\n", t.Name, t.Identity)
	}
	for _, name := range d.change.RevokedTokens {
		revoked, _ := d.base.Token(name)
		fmt.Fprintf(h, "%q %d\n", name, revoked.Created.UnixMilli())
	}
	for _, account := range d.change.DMAccounts {
		fmt.Fprintf(h, "%s %d\n", account.Device, account.Generation)
	}
	for _, effect := range d.effects {
		fmt.Fprintln(h, effect)
	}
	return hex.EncodeToString(h.Sum(nil)[:8])
}

func writeClaims(w io.Writer, claims []store.Claim) {
	record := make([]byte, 0, ueid.RangeSize+1)
	for _, claim := range claims {
		record, _ = claim.Range.AppendBinary(record[:0])
		record = append(record, byte(claim.Source))
		record = append(append(record, claim.Note...), 0)
		_, _ = w.Write(record) // a hash takes every byte
	}
}
