package codec

import (
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// To add a field to a record, add a line with the next number before its End.

// Header is the layout of a store's single values.
func Header(c *Coder, h *store.Header) {
	Field(c, 1, Uint, &h.Version)
	Field(c, 2, Int, &h.RenderVersion)
	Field(c, 3, Bytes, &h.ServerKey)
	Field(c, 4, Int, &h.Anonymous)
	Field(c, 5, Int, &h.LostAt)
	End(c)
}

// Tree is the layout of a managed object with its hash.
func Tree(c *Coder, t *store.Tree) {
	Field(c, 1, Hash, &t.Hash)
	Field(c, 2, Bytes, &t.Data)
	End(c)
}

// RevisionHead is the layout of a revision without Copy and Text.
func RevisionHead(c *Coder, r *store.Revision) {
	Field(c, 1, Key, &r.Key)
	Field(c, 2, Int, &r.Number)
	Field(c, 3, Time, &r.At)
	Field(c, 4, Text, &r.Actor)
	Field(c, 5, Text, &r.Note)
	Field(c, 6, Text, &r.Owner)
	Field(c, 7, Hash, &r.TextHash)
	Field(c, 8, Text, &r.Title)
	Field(c, 9, Int, &r.IDAt)
	Field(c, 10, Hash, &r.Tree)
	Field(c, 11, Bool, &r.Secret)
	Field(c, 12, Bool, &r.Default)
	Field(c, 13, Bool, &r.Preselected)
	Field(c, 14, Text, &r.ProfileUser)
	Field(c, 15, Int, &r.ProfileIndex)
	Field(c, 16, Text, &r.Folder)
	End(c)
}

func revisionWithoutText(c *Coder, r *store.Revision) {
	Field(c, 1, RevisionHead, r)
	Field(c, 2, Bytes, &r.Copy)
	End(c)
}

// Revision is the layout of a whole revision.
func Revision(c *Coder, r *store.Revision) {
	Field(c, 1, revisionWithoutText, r)
	Field(c, 2, Bytes, &r.Text)
	End(c)
}

// Current is the layout of a document's current revision number.
func Current(c *Coder, d *store.Current) {
	Field(c, 1, Key, &d.Key)
	Field(c, 2, Int, &d.Number)
	End(c)
}

func source(c *Coder, s *store.Source) { Enum(c, s, store.Registered) }

// claims gives a note only where it differs from the one before, since an
// import often has one note for all its rows.
func claims(c *Coder, list *[]store.Claim) {
	var note string
	var newNote bool
	List(func(c *Coder, claim *store.Claim) {
		Field(c, 1, Range, &claim.Range)
		Field(c, 2, source, &claim.Source)
		newNote = !c.reading && claim.Note != note
		Field(c, 3, Bool, &newNote)
		if newNote {
			Field(c, 4, Text, &claim.Note)
			note = claim.Note
		} else if c.reading {
			claim.Note = note
		}
		End(c)
	})(c, list)
}

// ClaimRun is the layout of some claims of one template.
func ClaimRun(c *Coder, r *store.ClaimRun) {
	Field(c, 1, Key, &r.Template)
	Field(c, 2, claims, &r.Claims)
	End(c)
}

// Token is the layout of a token.
func Token(c *Coder, t *store.Token) {
	Field(c, 1, Text, &t.Name)
	Field(c, 2, Text, &t.Role)
	Field(c, 3, Text, &t.Domain)
	Field(c, 4, Text, &t.Identity)
	Field(c, 5, SHA256, &t.Hash)
	Field(c, 6, Text, &t.DigestMD5)
	Field(c, 7, Text, &t.DigestSHA256)
	Field(c, 8, Time, &t.Created)
	Field(c, 9, Text, &t.CreatedBy)
	Field(c, 10, DigestLogins, &t.Logins)
	Field(c, 11, Time, &t.Expires)
	Field(c, 12, Time, &t.LastUsed)
	End(c)
}

func digestLogin(c *Coder, l *store.DigestLogin) {
	Field(c, 1, Text, &l.User)
	Field(c, 2, Text, &l.Realm)
	Field(c, 3, Text, &l.MD5)
	Field(c, 4, Text, &l.SHA256)
	End(c)
}

// DigestLogins is the layout of a token's further Digest hashes.
func DigestLogins(c *Coder, logins *[]store.DigestLogin) { List(digestLogin)(c, logins) }

// DMAccount is the layout of a DM account.
func DMAccount(c *Coder, a *store.DMAccount) {
	Field(c, 1, Device, &a.Device)
	Field(c, 2, Int, &a.Generation)
	Field(c, 3, Text, &a.Username)
	Field(c, 4, Text, &a.Password)
	Field(c, 5, Bytes, &a.Nonce)
	Field(c, 6, Text, &a.ServerPassword)
	Field(c, 7, Bytes, &a.ServerNonce)
	End(c)
}

// AuditEntry is the layout of an audit entry.
func AuditEntry(c *Coder, e *store.AuditEntry) {
	Field(c, 1, Uint, &e.ID)
	Field(c, 2, Time, &e.At)
	Field(c, 3, Text, &e.Actor)
	Field(c, 4, Text, &e.Action)
	Field(c, 5, Texts, &e.Domains)
	Field(c, 6, Keys, &e.Documents)
	Field(c, 7, Text, &e.Summary)
	Field(c, 8, Texts, &e.Details)
	Field(c, 9, Text, &e.Reason)
	Field(c, 10, Bytes, &e.Trace)
	End(c)
}

// Undo is the layout of a change's Undo with its version.
func Undo(c *Coder, u *store.Undo) {
	Field(c, 1, Uint, &u.Version)
	Field(c, 2, Bytes, &u.Data)
	End(c)
}

// Served is the layout of what a device was given.
func Served(c *Coder, s *store.Served) {
	Field(c, 1, Key, &s.Key)
	Field(c, 2, Int, &s.Revision)
	Field(c, 3, Hash, &s.Tree)
	Field(c, 4, Hash, &s.Copy)
	Field(c, 5, Hash, &s.Names)
	End(c)
}

func dmObject(c *Coder, o *store.DMObject) {
	Field(c, 1, Kind, &o.Kind)
	Field(c, 2, Optional(Served), &o.Confirmed)
	Field(c, 3, Bool, &o.Unsure)
	Field(c, 4, Text, &o.FailedNode)
	Field(c, 5, Int, &o.FailedStatus)
	Field(c, 6, Optional(Served), &o.Partial)
	Field(c, 7, List(dmFinding), &o.Findings)
	Field(c, 8, Uint, &o.ConfirmedOwn.Fingerprint)
	Field(c, 9, List(leaf), &o.ConfirmedOwn.Leaves)
	Field(c, 10, Uint, &o.PartialOwn.Fingerprint)
	Field(c, 11, List(leaf), &o.PartialOwn.Leaves)
	Field(c, 12, Int, &o.WipedAt)
	End(c)
}

func leaf(c *Coder, l *mo.Leaf) {
	Field(c, 1, Text, &l.Path)
	Field(c, 2, Text, (*string)(&l.Format))
	Field(c, 3, Text, &l.Value)
	End(c)
}

func dmFinding(c *Coder, f *store.DMFinding) {
	Field(c, 1, Text, (*string)(&f.Code))
	Field(c, 2, Text, &f.Node)
	Field(c, 3, Text, &f.Path)
	Field(c, 4, Bool, &f.Surplus)
	Field(c, 5, Int, &f.Status)
	Field(c, 6, Text, &f.Held)
	Field(c, 7, Hash, &f.Pair)
	Field(c, 8, Int, &f.WrittenAt)
	End(c)
}

// DMObjects is the layout of what a device holds by DM.
func DMObjects(c *Coder, objects *[]store.DMObject) { List(dmObject)(c, objects) }

// DMState is the layout of a DM state.
func DMState(c *Coder, s *store.DMState) {
	Field(c, 1, Device, &s.Device)
	Field(c, 2, Uint, &s.Version)
	Field(c, 3, Int, &s.Generation)
	Field(c, 4, Bytes, &s.Nonce)
	Field(c, 5, Bytes, &s.ServerNonce)
	Field(c, 6, DMObjects, &s.Objects)
	End(c)
}

func channel(c *Coder, ch *store.Channel) { Enum(c, ch, store.ChannelDM) }

func level(c *Coder, l *ueid.Level) { Enum(c, l, ueid.LevelDefault) }

func refusal(c *Coder, r *store.Refusal) { Enum(c, r, store.RefusedBlocked) }

// DeliveryRun is the layout of some deliveries.
func DeliveryRun(c *Coder, run *store.DeliveryRun) {
	served := Shared(Served)
	List(func(c *Coder, d *store.Delivery) {
		Field(c, 1, Device, &d.Device)
		Field(c, 2, Kind, &d.Kind)
		Field(c, 3, channel, &d.Channel)
		Field(c, 4, Int, &d.At)
		Field(c, 5, level, &d.Level)
		Field(c, 6, Bool, &d.Anonymous)
		Field(c, 7, Bool, &d.Failed)
		Field(c, 8, served, &d.Served)
		Field(c, 9, Uint, &d.Own)
		Field(c, 10, refusal, &d.Refusal)
		End(c)
	})(c, (*[]store.Delivery)(run))
}

func claimChange(c *Coder, change *store.ClaimChange) {
	Field(c, 1, Key, &change.Template)
	Field(c, 2, claims, &change.Put)
	Field(c, 3, claims, &change.Remove)
	End(c)
}

// Change is the layout of what followers need of a change: all but Text,
// Trees, Audit and Undo.
func Change(c *Coder, change *store.Change) {
	Field(c, 1, Uint, &change.Version)
	Field(c, 2, List(revisionWithoutText), &change.Documents)
	Field(c, 3, Keys, &change.Removed)
	Field(c, 4, List(claimChange), &change.Claims)
	Field(c, 5, List(Token), &change.Tokens)
	Field(c, 6, Texts, &change.RevokedTokens)
	Field(c, 7, List(DMAccount), &change.DMAccounts)
	Field(c, 8, Bytes, &change.ServerKey)
	Field(c, 9, Int, &change.RenderVersion)
	Field(c, 10, List(Radio), &change.Radios)
	Field(c, 11, List(Device), &change.RemovedRadios)
	Field(c, 12, List(revisionWithoutText), &change.Tried)
	Field(c, 13, List(Rollout), &change.Rollouts)
	Field(c, 14, List(SignIn), &change.SignIns)
	Field(c, 15, List(Hash), &change.RemovedSignIns)
	Field(c, 16, Int, &change.LostAt)
	End(c)
}
