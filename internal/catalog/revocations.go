package catalog

import (
	"context"
	"slices"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Revocations are the ways in which a snapshot has withdrawn access that another state gives.
type Revocations struct {
	// Lines name each one.
	Lines []string
	// Again is the change that makes them in the other state. It has no Version.
	Again store.Change
}

// revocationKinds has a function for each way to withdraw access. A failover keeps
// what they find in force, and a restore lists it. NoteAccess gathers what they read.
var revocationKinds = []func(known *Snapshot, other *store.Change, found *Revocations){revokedTokens, replacedDMCredentials, blockedRadios}

// NoteAccess adds a record of a dump to a state, if RevocationsSince reads it.
func NoteAccess(state *store.Change, r store.Record) {
	switch r := r.(type) {
	case store.Header:
		state.ServerKey = r.ServerKey
	case store.Token:
		state.Tokens = append(state.Tokens, r)
	case store.RadioRun:
		state.Radios = appendBlocked(state.Radios, r)
	case store.DMAccount:
		state.DMAccounts = append(state.DMAccounts, r)
	}
}

// RevocationsSince compares the snapshot with a whole state that may be earlier, or
// that may have taken another course. That of another installation gives none.
func (sn *Snapshot) RevocationsSince(other *store.Change) (found Revocations) {
	if store.InstallationOf(other.ServerKey) != sn.installation() {
		return found
	}
	for _, find := range revocationKinds {
		find(sn, other, &found)
	}
	return found
}

// revokedTokens finds those that the snapshot lacks although they are no newer than it.
func revokedTokens(known *Snapshot, other *store.Change, found *Revocations) {
	latest := known.trail.latest()
	for _, token := range other.Tokens {
		_, valid := known.TokenByHash(token.Hash)
		if !valid && !token.Created.After(latest) {
			found.Lines = append(found.Lines, "the revocation of the token "+token.Name)
			found.Again.RevokedTokens = append(found.Again.RevokedTokens, token.Name)
		}
	}
}

func replacedDMCredentials(known *Snapshot, other *store.Change, found *Revocations) {
	generations := make(map[ueid.Device]int, len(other.DMAccounts))
	for _, account := range other.DMAccounts {
		generations[account.Device] = account.Generation
	}
	for account := range known.dmAccounts.All() {
		if account.Generation > generations[account.Device] {
			found.Lines = append(found.Lines, "the change of the DM credentials of "+account.Device.Label())
			found.Again.DMAccounts = append(found.Again.DMAccounts, account.DMAccount)
		}
	}
}

func blockedRadios(known *Snapshot, other *store.Change, found *Revocations) {
	for blocked := range known.BlockedRadios(ueid.Device{}) {
		record := store.Radio{Device: blocked.Device, Domain: blocked.Domain}
		if at, has := slices.BinarySearchFunc(other.Radios, record, store.Radio.Compare); has {
			record = other.Radios[at]
		}
		if !record.Blocked || (blocked.Wipe && !record.Wipe) {
			record.Blocked, record.Wipe = true, blocked.Wipe
			found.Lines = append(found.Lines, "the block of "+blocked.Device.Label())
			found.Again.Radios = append(found.Again.Radios, record)
		}
	}
}

func appendBlocked(dst, radios []store.Radio) []store.Radio {
	for _, r := range radios {
		if r.Blocked {
			dst = append(dst, r)
		}
	}
	return dst
}

// ReadAccess returns a snapshot of a store that is good for RevocationsSince. It cannot be served from.
func ReadAccess(ctx context.Context, st Store) (*Snapshot, error) {
	state, err := st.Load(ctx)
	if err != nil {
		return nil, err
	}
	sn := emptySnapshot(nil, 0).with(accessOf(state))
	sn.trail, err = readTrail(ctx, st, state.Version)
	return sn, err
}

// accessOf returns a change without its bulk, which no revocation depends on.
func accessOf(change *store.Change) *store.Change {
	access := *change
	access.Documents, access.Removed, access.Claims = nil, nil, nil
	access.Tried, access.Rollouts = nil, nil
	access.Radios, access.RemovedRadios = appendBlocked(nil, change.Radios), slices.Clone(change.RemovedRadios)
	for _, r := range change.Radios {
		if !r.Blocked {
			access.RemovedRadios = append(access.RemovedRadios, r.Device) // it may have been blocked until now
		}
	}
	return &access
}
