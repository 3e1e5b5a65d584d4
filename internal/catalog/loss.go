package catalog

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"mcprov/internal/store"
)

const (
	// SystemActor is the server itself, in the audit trail.
	SystemActor = "mcprov"
	// ActionLost is the action of an audit entry about changes that a failover or a restore took back.
	ActionLost = "history.lost"

	// maxTrail is how many lost changes a node can name.
	maxTrail = 200
)

// trail is the newest audit entries, oldest first, with only what names them. It is never modified.
type trail []store.AuditEntry

func readTrail(ctx context.Context, st Store, version uint64) (t trail, err error) {
	entries, err := st.Audit(ctx, store.AuditFilter{Before: version + 1, Limit: maxTrail})
	for _, entry := range slices.Backward(entries) {
		t = append(t, brief(entry))
	}
	return t, err
}

func brief(e store.AuditEntry) store.AuditEntry {
	return store.AuditEntry{ID: e.ID, At: e.At, Actor: e.Actor, Action: e.Action, Summary: e.Summary}
}

func (t trail) with(entry *store.AuditEntry) trail {
	if entry == nil {
		return t
	}
	return slices.Concat(t[max(len(t)+1-maxTrail, 0):], trail{brief(*entry)})
}

// lostFrom returns the entries that a store does not have.
func (t trail) lostFrom(ctx context.Context, st Store) (lost trail, err error) {
	// What a server writes as it first starts is nobody's work, and is there to be restored over.
	if len(t) == 0 || (len(t) == 1 && t[0].Actor == SystemActor) {
		return nil, nil
	}
	stored, err := readTrail(ctx, st, t[len(t)-1].ID)
	if err != nil {
		return nil, err
	}
	for _, e := range t {
		beyondSight := len(stored) == maxTrail && e.ID < stored[0].ID
		kept := slices.ContainsFunc(stored, func(s store.AuditEntry) bool { return s.ID == e.ID && s.At.Equal(e.At) && s.Summary == e.Summary })
		if !kept && !beyondSight {
			lost = append(lost, e)
		}
	}
	return lost, nil
}

// latest returns the time of the newest change, whichever node's clock was ahead.
func (t trail) latest() (latest time.Time) {
	for _, e := range t {
		if e.At.After(latest) {
			latest = e.At
		}
	}
	return latest
}

// lastLoss returns the newest entry about a loss, or the zero entry.
func (t trail) lastLoss() store.AuditEntry {
	for _, e := range slices.Backward(t) {
		if e.Action == ActionLost {
			return e
		}
	}
	return store.AuditEntry{}
}

// records reports whether the trail has an entry about the same loss.
func (t trail) records(loss store.AuditEntry) bool {
	return slices.ContainsFunc(t, func(e store.AuditEntry) bool { return e.Action == ActionLost && e.Summary == loss.Summary })
}

// mayHaveReachedRadios reports whether some entry may have changed a managed object.
func (t trail) mayHaveReachedRadios() bool {
	return len(t) == maxTrail || slices.ContainsFunc(t, func(e store.AuditEntry) bool {
		subject, _, _ := strings.Cut(e.Action, ".")
		return subject != "token" && subject != "dm" && e.Action != ActionLost
	})
}

// LostAtAfter returns the LostAt that a backup must get as it replaces the snapshot's store.
func (sn *Snapshot) LostAtAfter(backup store.Header) int64 {
	if !bytes.Equal(sn.ServerKey, backup.ServerKey) {
		return backup.LostAt
	}
	later := slices.DeleteFunc(slices.Clone(sn.trail), func(e store.AuditEntry) bool { return e.ID <= backup.Version })
	if later.mayHaveReachedRadios() {
		return time.Now().UnixMilli()
	}
	return max(backup.LostAt, sn.LostAt)
}

// Doubts reports whether a radio may have been sent something else since a delivery by DM,
// of which the store has lost the record. Only another session can tell.
func (sn *Snapshot) Doubts(d store.Delivery) bool {
	return d.Channel == store.ChannelDM && d.At < sn.LostAt
}

// loss is what a node had served and the store no longer has.
type loss struct {
	changes     trail
	revocations []string
	restored    bool
}

// entry describes the loss. Nodes that have lost the same changes give the same Summary.
func (l loss) entry() store.AuditEntry {
	first, last := l.changes[0], l.changes[len(l.changes)-1]
	which := fmt.Sprintf("changes %d to %d, the last", first.ID, last.ID)
	switch len(l.changes) {
	case 1:
		which = fmt.Sprintf("change %d,", last.ID)
	case maxTrail:
		which = "at least " + which
	}
	cause, fate := "the database went back in history, as after a failover, and lost", "kept in force"
	if l.restored {
		cause, fate = "a restore took back", "taken back"
	}
	entry := store.AuditEntry{
		At: time.Now().UTC().Truncate(time.Millisecond), Actor: SystemActor, Action: ActionLost,
		Summary: fmt.Sprintf("%s %s made at %s", cause, which, last.At.UTC().Format(time.RFC3339Nano)),
	}
	for _, e := range l.changes {
		entry.Details = append(entry.Details, fmt.Sprintf("lost: change %d by %s at %s: %s", e.ID, e.Actor, e.At.UTC().Format(time.RFC3339), e.Summary))
	}
	for _, revocation := range l.revocations {
		entry.Details = append(entry.Details, fate+": "+revocation)
	}
	return entry
}
