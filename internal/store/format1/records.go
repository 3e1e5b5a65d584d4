// Package format1 is the binary form of records in format 1: their fields end to
// end, without numbers. It is released, so its layouts never change; a new field
// belongs in package codec alone.
package format1

import (
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

// The highest numbers that format 1 has names for.
const (
	lastKind    = 7
	lastSource  = 2
	lastChannel = 3
	lastLevel   = 5
)

// HasKind reports whether format 1 has a name for a kind.
func HasKind(k mcs.Kind) bool { return k <= lastKind }

func list[T any](c *codec.Coder, v *[]T, item func(*codec.Coder, *T)) { codec.List(item)(c, v) }

func kind(c *codec.Coder, k *mcs.Kind) { codec.Enum(c, k, lastKind) }

func key(c *codec.Coder, k *store.Key) {
	kind(c, &k.Kind)
	codec.Text(c, &k.User)
	codec.Text(c, &k.Domain)
	codec.Text(c, &k.Name)
}

func unixTime(c *codec.Coder, v *time.Time) {
	ms := v.UnixMilli()
	codec.Int(c, &ms)
	if c.Reading() {
		*v = time.UnixMilli(ms).UTC()
	}
}

// Header is the layout of a store's single values.
func Header(c *codec.Coder, h *store.Header) {
	codec.Uint(c, &h.Version)
	codec.Int(c, &h.RenderVersion)
	codec.Bytes(c, &h.ServerKey)
	codec.Int(c, &h.Anonymous)
}

// Tree is the layout of a managed object with its hash.
func Tree(c *codec.Coder, t *store.Tree) {
	codec.Hash(c, &t.Hash)
	codec.Bytes(c, &t.Data)
}

// RevisionHead is the layout of a revision without Copy and Text.
func RevisionHead(c *codec.Coder, r *store.Revision) {
	key(c, &r.Key)
	codec.Int(c, &r.Number)
	unixTime(c, &r.At)
	codec.Text(c, &r.Actor)
	codec.Text(c, &r.Note)
	codec.Text(c, &r.Owner)
	codec.Hash(c, &r.TextHash)
	codec.Text(c, &r.Title)
	codec.Int(c, &r.IDAt)
	codec.Hash(c, &r.Tree)
	codec.Bool(c, &r.Secret)
	codec.Bool(c, &r.Default)
	codec.Bool(c, &r.Preselected)
	codec.Text(c, &r.ProfileUser)
	codec.Int(c, &r.ProfileIndex)
}

func revisionWithoutText(c *codec.Coder, r *store.Revision) {
	RevisionHead(c, r)
	codec.Bytes(c, &r.Copy)
}

// Revision is the layout of a whole revision.
func Revision(c *codec.Coder, r *store.Revision) {
	revisionWithoutText(c, r)
	codec.Bytes(c, &r.Text)
}

// Current is the layout of a document's current revision number.
func Current(c *codec.Coder, d *store.Current) {
	key(c, &d.Key)
	codec.Int(c, &d.Number)
}

// claims gives a note only where it differs from the one before, since an
// import often has one note for all its rows.
func claims(c *codec.Coder, v *[]store.Claim) {
	var last string
	list(c, v, func(c *codec.Coder, claim *store.Claim) {
		codec.Range(c, &claim.Range)
		codec.Enum(c, &claim.Source, lastSource)
		differs := claim.Note != last
		codec.Bool(c, &differs)
		if differs {
			codec.Text(c, &claim.Note)
			last = claim.Note
		} else if c.Reading() {
			claim.Note = last
		}
	})
}

// ClaimRun is the layout of some claims of one template.
func ClaimRun(c *codec.Coder, r *store.ClaimRun) {
	key(c, &r.Template)
	claims(c, &r.Claims)
}

// Token is the layout of a token.
func Token(c *codec.Coder, t *store.Token) {
	codec.Text(c, &t.Name)
	codec.Text(c, &t.Role)
	codec.Text(c, &t.Domain)
	codec.Text(c, &t.Identity)
	codec.SHA256(c, &t.Hash)
	codec.Text(c, &t.DigestMD5)
	codec.Text(c, &t.DigestSHA256)
	unixTime(c, &t.Created)
	codec.Text(c, &t.CreatedBy)
}

// DMAccount is the layout of a DM account.
func DMAccount(c *codec.Coder, a *store.DMAccount) {
	codec.Device(c, &a.Device)
	codec.Int(c, &a.Generation)
	codec.Text(c, &a.Username)
	codec.Text(c, &a.Password)
	codec.Bytes(c, &a.Nonce)
	codec.Text(c, &a.ServerPassword)
	codec.Bytes(c, &a.ServerNonce)
}

// AuditEntry is the layout of an audit entry.
func AuditEntry(c *codec.Coder, e *store.AuditEntry) {
	codec.Uint(c, &e.ID)
	unixTime(c, &e.At)
	codec.Text(c, &e.Actor)
	codec.Text(c, &e.Action)
	codec.Texts(c, &e.Domains)
	list(c, &e.Documents, key)
	codec.Text(c, &e.Summary)
	codec.Texts(c, &e.Details)
}

// Undo is the layout of a change's Undo with its version.
func Undo(c *codec.Coder, u *store.Undo) {
	codec.Uint(c, &u.Version)
	codec.Bytes(c, &u.Data)
}

// Served is the layout of what a device was given.
func Served(c *codec.Coder, s *store.Served) {
	key(c, &s.Key)
	codec.Int(c, &s.Revision)
	codec.Hash(c, &s.Tree)
}

// DMObjects is the layout of what a device holds by DM.
func DMObjects(c *codec.Coder, objects *[]store.DMObject) {
	list(c, objects, func(c *codec.Coder, o *store.DMObject) {
		kind(c, &o.Kind)
		codec.Optional(Served)(c, &o.Confirmed)
		codec.Bool(c, &o.Unsure)
		codec.Text(c, &o.FailedNode)
		codec.Int(c, &o.FailedStatus)
	})
}

// DMState is the layout of a DM state.
func DMState(c *codec.Coder, s *store.DMState) {
	codec.Device(c, &s.Device)
	codec.Uint(c, &s.Version)
	codec.Int(c, &s.Generation)
	codec.Bytes(c, &s.Nonce)
	codec.Bytes(c, &s.ServerNonce)
	DMObjects(c, &s.Objects)
}

// DeliveryRun is the layout of some deliveries.
func DeliveryRun(c *codec.Coder, run *store.DeliveryRun) {
	served := codec.Shared(Served)
	list(c, (*[]store.Delivery)(run), func(c *codec.Coder, d *store.Delivery) {
		codec.Device(c, &d.Device)
		kind(c, &d.Kind)
		codec.Enum(c, &d.Channel, lastChannel)
		codec.Int(c, &d.At)
		codec.Enum(c, &d.Level, lastLevel)
		codec.Bool(c, &d.Anonymous)
		codec.Bool(c, &d.Failed)
		served(c, &d.Served)
	})
}

// Change is the layout of what followers need of a change: all but Text,
// Trees, Audit and Undo.
func Change(c *codec.Coder, change *store.Change) {
	codec.Uint(c, &change.Version)
	list(c, &change.Documents, revisionWithoutText)
	list(c, &change.Removed, key)
	list(c, &change.Claims, func(c *codec.Coder, cc *store.ClaimChange) {
		key(c, &cc.Template)
		claims(c, &cc.Put)
		claims(c, &cc.Remove)
	})
	list(c, &change.Tokens, Token)
	codec.Texts(c, &change.RevokedTokens)
	list(c, &change.DMAccounts, DMAccount)
	codec.Bytes(c, &change.ServerKey)
	codec.Int(c, &change.RenderVersion)
}
