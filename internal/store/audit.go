package store

import (
	"slices"
	"time"
)

// AuditEntry says who changed what.
type AuditEntry struct {
	ID        uint64 // the version of its change
	At        time.Time
	Actor     string
	Action    string   // such as "template.put"
	Domains   []string // those it touched; none if it concerns the whole server
	Documents []Key    // those whose text or claims changed
	Summary   string
	Details   []string // lines for people, with secrets masked
	Reason    string   // as its writer gave it
	// Trace says all that the change touched, and is opaque to the store. It is short, or nil.
	Trace []byte
}

// AuditFilter chooses audit entries. A zero field chooses all.
type AuditFilter struct {
	Before       uint64    // only IDs below this
	Since, Until time.Time // Since included, Until not
	Actor        string    // a person may be named without PersonPrefix
	Domain       string    // only entries that touched it
	// Document must agree with one of the entry's documents in each field that it sets.
	Document Key
	// IDs, unless nil, are the only ones wanted, newest first. The store reads no other entry.
	IDs   []uint64
	Limit int
}

// Passes reports whether e passes the filter, IDs and Limit aside.
func (f AuditFilter) Passes(e AuditEntry) bool {
	switch {
	case f.Before != 0 && e.ID >= f.Before,
		e.At.Before(f.Since),
		!f.Until.IsZero() && !e.At.Before(f.Until),
		f.Actor != "" && e.Actor != f.Actor && e.Actor != PersonPrefix+f.Actor,
		f.Domain != "" && !slices.Contains(e.Domains, f.Domain):
		return false
	}
	want := f.Document
	return want == Key{} || slices.ContainsFunc(e.Documents, func(k Key) bool {
		return (want.Kind == 0 || want.Kind == k.Kind) && (want.User == "" || want.User == k.User) &&
			(want.Domain == "" || want.Domain == k.Domain) && (want.Name == "" || want.Name == k.Name)
	})
}
