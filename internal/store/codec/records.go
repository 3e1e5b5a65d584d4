package codec

import (
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

func kind(c *Coder, k *mcs.Kind) { enum(c, k, mcs.Kinds[len(mcs.Kinds)-1]) }

func device(c *Coder, d *ueid.Device) {
	if !c.reading {
		c.buf, _ = d.AppendBinary(c.buf)
	} else if d.UnmarshalBinary(c.take(ueid.DeviceSize)) != nil {
		c.fail()
	}
}

func key(c *Coder, k *store.Key) {
	kind(c, &k.Kind)
	text(c, &k.User)
	text(c, &k.Domain)
	text(c, &k.Name)
}

// Keys is the layout of a list of documents.
func Keys(c *Coder, keys *[]store.Key) { list(c, keys, key) }

// Texts is the layout of a list of strings.
func Texts(c *Coder, texts *[]string) { list(c, texts, text) }

// Header is the layout of a store's single values.
func Header(c *Coder, h *store.Header) {
	Uint(c, &h.Version)
	Int(c, &h.RenderVersion)
	Bytes(c, &h.ServerKey)
	Int(c, &h.Anonymous)
}

// Tree is the layout of a managed object with its hash.
func Tree(c *Coder, t *store.Tree) {
	c.fixed(t.Hash[:])
	Bytes(c, &t.Data)
}

// RevisionHead is the layout of a revision without Copy and Text.
func RevisionHead(c *Coder, r *store.Revision) {
	key(c, &r.Key)
	Int(c, &r.Number)
	c.time(&r.At)
	text(c, &r.Actor)
	text(c, &r.Note)
	text(c, &r.Owner)
	c.fixed(r.TextHash[:])
	text(c, &r.Title)
	Int(c, &r.IDAt)
	c.fixed(r.Tree[:])
	c.bool(&r.Secret)
	c.bool(&r.Default)
	c.bool(&r.Preselected)
	text(c, &r.ProfileUser)
	Int(c, &r.ProfileIndex)
}

func revisionWithoutText(c *Coder, r *store.Revision) {
	RevisionHead(c, r)
	Bytes(c, &r.Copy)
}

// Revision is the layout of a whole revision.
func Revision(c *Coder, r *store.Revision) {
	revisionWithoutText(c, r)
	Bytes(c, &r.Text)
}

// Current is the layout of a document's current revision number.
func Current(c *Coder, d *store.Current) {
	key(c, &d.Key)
	Int(c, &d.Number)
}

// claims gives a note only where it differs from the one before, since an
// import often has one note for all its rows.
func claims(c *Coder, v *[]store.Claim) {
	var last string
	list(c, v, func(c *Coder, claim *store.Claim) {
		if !c.reading {
			c.buf, _ = claim.Range.AppendBinary(c.buf)
		} else if claim.Range.UnmarshalBinary(c.take(ueid.RangeSize)) != nil {
			c.fail()
		}
		enum(c, &claim.Source, store.Registered)
		differs := claim.Note != last
		if c.bool(&differs); differs {
			text(c, &claim.Note)
			last = claim.Note
		} else if c.reading {
			claim.Note = last
		}
	})
}

// ClaimRun is the layout of some claims of one template.
func ClaimRun(c *Coder, r *store.ClaimRun) {
	key(c, &r.Template)
	claims(c, &r.Claims)
}

// Token is the layout of a token.
func Token(c *Coder, t *store.Token) {
	text(c, &t.Name)
	text(c, &t.Role)
	text(c, &t.Domain)
	text(c, &t.Identity)
	c.fixed(t.Hash[:])
	text(c, &t.DigestMD5)
	text(c, &t.DigestSHA256)
	c.time(&t.Created)
	text(c, &t.CreatedBy)
}

// DMAccount is the layout of a DM account.
func DMAccount(c *Coder, a *store.DMAccount) {
	device(c, &a.Device)
	Int(c, &a.Generation)
	text(c, &a.Username)
	text(c, &a.Password)
	Bytes(c, &a.Nonce)
	text(c, &a.ServerPassword)
	Bytes(c, &a.ServerNonce)
}

// AuditEntry is the layout of an audit entry.
func AuditEntry(c *Coder, e *store.AuditEntry) {
	Uint(c, &e.ID)
	c.time(&e.At)
	text(c, &e.Actor)
	text(c, &e.Action)
	Texts(c, &e.Domains)
	Keys(c, &e.Documents)
	text(c, &e.Summary)
	Texts(c, &e.Details)
}

// Undo is the layout of a change's Undo with its version.
func Undo(c *Coder, u *store.Undo) {
	Uint(c, &u.Version)
	Bytes(c, &u.Data)
}

// Served is the layout of what a device was given.
func Served(c *Coder, s *store.Served) {
	key(c, &s.Key)
	Int(c, &s.Revision)
	c.fixed(s.Tree[:])
}

func optionalServed(c *Coder, s **store.Served) {
	present := *s != nil
	if c.bool(&present); !present {
		return
	}
	if c.reading {
		*s = new(store.Served)
	}
	Served(c, *s)
}

// DMObjects is the layout of what a device holds by DM.
func DMObjects(c *Coder, objects *[]store.DMObject) {
	list(c, objects, func(c *Coder, o *store.DMObject) {
		kind(c, &o.Kind)
		optionalServed(c, &o.Confirmed)
		c.bool(&o.Unsure)
		text(c, &o.FailedNode)
		Int(c, &o.FailedStatus)
	})
}

// DMState is the layout of a DM state.
func DMState(c *Coder, s *store.DMState) {
	device(c, &s.Device)
	Uint(c, &s.Version)
	Int(c, &s.Generation)
	Bytes(c, &s.Nonce)
	Bytes(c, &s.ServerNonce)
	DMObjects(c, &s.Objects)
}

// DeliveryRun is the layout of some deliveries. Each names its Served by a
// number: 0 is none, and the first use of a number is followed by its value.
func DeliveryRun(c *Coder, run *store.DeliveryRun) {
	known := []*store.Served{nil}
	numbers := map[store.Served]uint64{}
	list(c, (*[]store.Delivery)(run), func(c *Coder, d *store.Delivery) {
		device(c, &d.Device)
		kind(c, &d.Kind)
		enum(c, &d.Channel, store.ChannelDM)
		Int(c, &d.At)
		enum(c, &d.Level, ueid.LevelDefault)
		c.bool(&d.Anonymous)
		c.bool(&d.Failed)

		var n uint64
		if d.Served != nil {
			if n = numbers[*d.Served]; n == 0 {
				n = uint64(len(known))
				numbers[*d.Served] = n
			}
		}
		switch Uint(c, &n); {
		case n > uint64(len(known)):
			c.fail()
		case n == uint64(len(known)):
			if c.reading {
				d.Served = new(store.Served)
			}
			Served(c, d.Served)
			known = append(known, d.Served)
		case c.reading:
			d.Served = known[n]
		}
	})
}

// Change is the layout of what followers need of a change: all but Text,
// Trees, Audit and Undo.
func Change(c *Coder, change *store.Change) {
	Uint(c, &change.Version)
	list(c, &change.Documents, revisionWithoutText)
	Keys(c, &change.Removed)
	list(c, &change.Claims, func(c *Coder, cc *store.ClaimChange) {
		key(c, &cc.Template)
		claims(c, &cc.Put)
		claims(c, &cc.Remove)
	})
	list(c, &change.Tokens, Token)
	Texts(c, &change.RevokedTokens)
	list(c, &change.DMAccounts, DMAccount)
	Bytes(c, &change.ServerKey)
	Int(c, &change.RenderVersion)
}
