package storetest

import (
	"bytes"
	"slices"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// Format2 returns the dump of a small installation that has every type of record of format 2,
// and sets every field. The fixtures of that format are compared with it, so it never changes.
func Format2() Records {
	service := revision(store.Key{Kind: mcs.MCDataService, Domain: "example.org", Name: "mcdata-service-config.xml"}, 1)
	service.Folder = "Fire & Rescue"
	revisions := []store.Revision{revision(fire, 1), revision(fire, 2), revision(fire, 3), revision(profile, 1), service}

	var trees []store.Tree
	for _, r := range revisions {
		trees = append(trees, treeOf(r.Key, r.Number))
	}
	slices.SortFunc(trees, func(a, b store.Tree) int { return bytes.Compare(a.Hash[:], b.Hash[:]) })

	token := sampleToken
	token.Logins = []store.DigestLogin{{User: "zoë", Realm: "radios", MD5: "d5", SHA256: "256a"}}
	token.Expires, token.LastUsed = noon.Add(48*time.Hour), noon.Add(time.Minute)

	audit := sampleAudit
	audit.Reason, audit.Trace = "=ticket \"7\"", []byte{0, 1, 255}

	records := Records{store.Header{Version: 5, RenderVersion: 3, ServerKey: []byte("key"), Anonymous: 2, LostAt: noon.UnixMilli()}}
	for _, tree := range trees {
		records = append(records, tree)
	}
	for _, r := range revisions {
		records = append(records, r)
	}
	return append(records,
		store.Current{Key: fire, Number: 2}, store.Current{Key: profile, Number: 1}, store.Current{Key: service.Key, Number: 1},
		store.ClaimRun{Template: fire, Claims: slices.Clone(sampleClaims)},
		token, sampleAccount, audit, store.Undo{Version: 2, Data: []byte("undo\x00")},
		format2State(), format2Deliveries(),
		store.RadioRun{
			{Device: radio, Domain: "example.org", Name: "Löschzug '7'", Labels: store.Pairs("").With("station", "4"), Values: store.Pairs("").With("ue-init:Name", `<"&\>`)},
			{Device: console, Domain: "example.org", Blocked: true, Wipe: true},
		},
		store.Rollout{
			Number: 1, Domain: fire.Domain, State: store.RolloutFinished, Trials: []store.Trial{{Template: fire, Old: 1, New: 2}},
			Taken: []store.TakenStep{{Share: 500, At: noon, Actor: "ann", Change: 3}},
			Ended: store.TakenStep{Share: store.WholeShare, At: noon.Add(time.Hour), Actor: "ben", Change: 4},
			Final: format2Counts,
		},
		store.Rollout{
			Number: 2, Domain: fire.Domain, State: store.RolloutOpen, Trials: []store.Trial{{Template: fire, Old: 2, New: 3}},
			Pilots:    []store.Label{{Key: "station", Value: "Süd"}},
			Taken:     []store.TakenStep{{Share: 25, At: noon.Add(2 * time.Hour), Actor: "sso:ann", Change: 5}},
			Scheduled: []store.ScheduledStep{{Share: 2500, At: noon.Add(3 * time.Hour), MaxFailed: 3, Actor: "desk", Reason: "at night", Token: token.Hash}},
		},
		store.RolloutLog{Number: 2, Samples: []store.RolloutSample{{At: noon, Counts: format2Counts}}, HeldStep: noon.Add(3 * time.Hour), HeldAt: noon.Add(4 * time.Hour)},
		store.SignIn{ID: store.Hash{1, 15: 2}, Person: "ann", Until: noon.Add(8 * time.Hour), Ended: true},
	)
}

var format2Counts = store.RolloutCounts{Known: 20, In: 10, Confirmed: 4, Fetched: 3, Failed: 2, Unheard: 1}

// renamed is what a radio was served under other node names.
func renamed(key store.Key, number int) *store.Served {
	s := served(key, number)
	s.Names = store.Hash{3, 15: 4}
	return s
}

func format2State() store.DMState {
	state := sampleState
	state.Objects = []store.DMObject{
		{
			Kind: mcs.UEInit, Confirmed: renamed(fire, 1), Unsure: true, FailedNode: "OnNetwork/T100", FailedStatus: 500, Partial: renamed(fire, 2),
			Findings: []store.DMFinding{{
				Code: store.DMRefused, Node: "Their/T100", Path: "OnNetwork/T100", Surplus: true, Status: 405, Held: "chr", Pair: store.Hash{5}, WrittenAt: noon.UnixMilli(),
			}},
			ConfirmedOwn: store.DMOwn{Fingerprint: 1<<63 + 5, Leaves: []mo.Leaf{{Path: "Name", Format: "chr", Value: "<é>"}}},
			PartialOwn:   store.DMOwn{Fingerprint: 6, Leaves: []mo.Leaf{{Path: "OnNetwork/T100", Format: "int", Value: "2"}}},
		},
		{Kind: mcs.MCPTTUE, WipedAt: noon.UnixMilli()},
	}
	return state
}

func format2Deliveries() store.DeliveryRun {
	own := delivery(radio, mcs.UEInit, store.ChannelDM, renamed(fire, 2))
	own.Own = 1<<63 + 5
	refused := delivery(console, mcs.UEInit, store.ChannelBootstrap, nil)
	refused.Refusal = store.RefusedBlocked
	return store.DeliveryRun{
		delivery(ueid.Device{}, mcs.UEInit, store.ChannelXCAP, served(fire, 1)),
		delivery(radio, mcs.UEInit, store.ChannelBootstrap, served(fire, 3)),
		own,
		refused,
		delivery(console, mcs.MCVideoUE, store.ChannelXCAP, store.Nothing(mcs.MCVideoUE, "example.org")),
	}
}
