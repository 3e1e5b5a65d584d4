package provision

import (
	"fmt"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// Plan says what a write did or, in a dry run, would do.
type Plan struct {
	DryRun  bool `json:"dry_run"`
	Changed bool `json:"changed"`
	// Fingerprint identifies the plan of a dry run, so that a write can be held to it.
	Fingerprint string `json:"fingerprint,omitempty"`
	// ID is that of the audit entry, once the change is made.
	ID      uint64 `json:"id,omitempty"`
	Summary string `json:"summary"`
	// Intent is the summary of a dry run in the future tense: "will add 2 ranges".
	Intent    string           `json:"intent,omitempty"`
	Documents []DocumentChange `json:"documents"`
	Ranges    RangeCounts      `json:"ranges"`
	// DistinctRanges counts a range once, whatever the kinds of its templates.
	DistinctRanges RangeCounts `json:"distinct_ranges,omitzero"`
	RangeRadios    RangeRadios `json:"range_radios,omitzero"`
	Radios         RadioCounts `json:"radios,omitzero"`
	// RadioChanges lists the first of the records that change.
	RadioChanges []RadioChange `json:"radio_changes,omitempty"`
	Impact       Impact        `json:"impact"`
	// Tokens lists the first of those that are created or revoked. An unchanged one was created by a revoked one, and keeps working.
	Tokens []TokenChange `json:"tokens,omitempty"`
	// Rollout is the one that the change starts, steps or ends, as it leaves it.
	Rollout *RolloutInfo `json:"rollout,omitempty"`
	// Skipped lists the first of the rows that Ranges.Skipped counts.
	Skipped []rangefile.RowError `json:"skipped,omitempty"`
	Notices []string             `json:"notices,omitempty"`
}

// Action is what a change does to a document.
type Action string

// The actions.
const (
	Created   Action = "created"
	Updated   Action = "updated"
	Unchanged Action = "unchanged"
	Removed   Action = "removed"
	Tried     Action = "tried" // it gets a revision for a rollout, beside its current one
)

// DocumentChange is what a change does to one document.
type DocumentChange struct {
	Ref
	Action   Action    `json:"action"`
	Revision int       `json:"revision"`
	ETag     string    `json:"etag,omitempty"`
	Warnings []Problem `json:"warnings,omitempty"`
	// LacksNamesakeRanges is set for a new template that could inherit ranges from those of its name in other kinds.
	LacksNamesakeRanges bool `json:"lacks_namesake_ranges,omitempty"`
	// Leaves are the values that differ in an updated document, with or without an MO node.
	Leaves []mcs.ValueChange `json:"leaves,omitempty"`
	// Entries explains Leaves where a list has gained or lost entries in its middle.
	Entries []mcs.EntryChange `json:"entries,omitempty"`
}

// RangeCounts counts claims; one range for templates of three kinds is three.
type RangeCounts struct {
	Added        int `json:"added"`
	Removed      int `json:"removed"`
	Unchanged    int `json:"unchanged"`
	NotesChanged int `json:"notes_changed"`
	Skipped      int `json:"skipped"` // rows
}

// Reach counts devices that get something else after a change.
type Reach struct {
	// IMEIs and UUIDs count claimed identities, seen or not.
	IMEIs int `json:"imeis"`
	UUIDs int `json:"uuids"`
	// Unclaimed is set when a default changes, and with it every device that no claim holds.
	Unclaimed bool `json:"unclaimed"`
	// SomeUnclaimed is set instead when a rollout of a default makes that only a share of them.
	SomeUnclaimed bool `json:"some_unclaimed,omitempty"`
	// Devices counts those that have asked this server for anything.
	Devices int `json:"known_devices"`
}

// String returns the counts in words, as in "200 IMEIs; 3 known devices".
func (r Reach) String() string {
	var parts []string
	if r.IMEIs > 0 {
		parts = append(parts, Count(r.IMEIs, "IMEI"))
	}
	if r.UUIDs > 0 {
		parts = append(parts, Count(r.UUIDs, "UUID"))
	}
	if r.Unclaimed {
		parts = append(parts, "every unclaimed device")
	}
	if r.SomeUnclaimed {
		parts = append(parts, "a share of the unclaimed devices")
	}
	if len(parts) == 0 {
		return Count(r.Devices, "known device")
	}
	return strings.Join(parts, ", ") + "; " + Count(r.Devices, "known device")
}

// Impact is whom a change reaches. Its totals count a device once, however many kinds change.
type Impact struct {
	Reach
	Moves []Move `json:"moves"`
}

// Move is a set of devices that go from one document to another. From and To
// are the same if the document's values change; a nil To leaves them with none.
type Move struct {
	Kind mcs.Kind `json:"kind"`
	From *Ref     `json:"from"`
	To   *Ref     `json:"to"`
	// FromRollout and ToRollout, unless 0, say that it is the revision which that rollout tries.
	FromRollout int `json:"from_rollout,omitempty"`
	ToRollout   int `json:"to_rollout,omitempty"`
	// Channels are those whose bytes change.
	Channels []string `json:"channels"`
	Reach
	// SomeRanges and SomeDevices are the first of what Reach counts.
	SomeRanges  []ueid.Range  `json:"some_ranges,omitempty"`
	SomeDevices []ueid.Device `json:"some_devices,omitempty"`
	// Leaves are the values that differ between two different documents.
	Leaves []mcs.ValueChange `json:"leaves,omitempty"`
}

// String says where the devices go, as in "from default.xml to fire.xml".
func (m Move) String() string {
	switch {
	case m.ToRollout != 0:
		return fmt.Sprintf("%s, on the new side of rollout %d", m.route(), m.ToRollout)
	case m.FromRollout != 0 && m.To != nil && *m.From == *m.To:
		return fmt.Sprintf("back to the current revision of %s, out of rollout %d", m.To, m.FromRollout)
	case m.FromRollout != 0:
		return fmt.Sprintf("%s, out of rollout %d", m.route(), m.FromRollout)
	}
	return m.route()
}

func (m Move) route() string {
	switch {
	case m.To == nil:
		return fmt.Sprintf("from %s to no document at all", m.From)
	case m.From == nil:
		return fmt.Sprintf("from no document to %s", m.To)
	case *m.From == *m.To:
		return fmt.Sprintf("new values in %s", m.To)
	case m.From.Domain != m.To.Domain:
		return fmt.Sprintf("from %s/%s to %s/%s", m.From.Domain, m.From, m.To.Domain, m.To)
	}
	return fmt.Sprintf("from %s to %s", m.From, m.To)
}

// Where returns the file and line, as in "fire.xml:14".
func (p Problem) Where() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// LeafLine returns one line of a diff, as in "~ OnNetwork/Timers/T100: 2 -> 3".
func LeafLine(c mcs.ValueChange) string {
	switch c.Op {
	case mo.Added:
		return fmt.Sprintf("+ %s: %q", c.Path, c.New)
	case mo.Removed:
		return fmt.Sprintf("- %s: %q", c.Path, c.Old)
	}
	return fmt.Sprintf("~ %s: %q -> %q", c.Path, c.Old, c.New)
}

// EntryLine says what a list gains or loses, as in `MCPTTGroupList loses "sip:a@example.org"`.
func EntryLine(c mcs.EntryChange) string {
	verb := "gains"
	if c.Op == mo.Removed {
		verb = "loses"
	}
	return fmt.Sprintf("%s %s %q", c.List, verb, shorten(c.Entry, 200))
}
