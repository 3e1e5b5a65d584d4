package storetest

import (
	"maps"
	"math/rand/v2"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// scan returns up to limit deliveries, or all for 0.
func (s *subject) scan(first ueid.Device, limit int) (got []store.Delivery) {
	s.t.Helper()
	s.ok(s.ScanDeliveries(s.t.Context(), first, func(d store.Delivery) bool {
		got = append(got, d)
		return len(got) != limit
	}))
	return got
}

func byKey(a, b store.Delivery) int { return a.Compare(b.DeliveryKey) }

func randomDevice(rng *rand.Rand) ueid.Device {
	n := rng.Uint32N(700)
	if rng.IntN(4) == 0 {
		return ueid.UUID([16]byte{byte(n), 15: byte(n >> 8)})
	}
	return ueid.IMEI(35875000, n)
}

func randomBatch(rng *rand.Rand, n int) []store.Delivery {
	renamed := *served(fire, 1)
	renamed.Names = store.HashOf([]byte("rules"))
	batch := make([]store.Delivery, n)
	for i := range batch {
		given := [...]*store.Served{nil, store.Nothing(fire.Kind, fire.Domain), served(fire, 1), served(police, 1), &renamed}[rng.IntN(5)]
		d := delivery(randomDevice(rng), mcs.UEKinds[rng.IntN(3)], store.Channel(rng.IntN(3)), given)
		d.At, d.Anonymous, d.Failed = d.At+rng.Int64N(5), rng.IntN(2) == 0, rng.IntN(9) == 0
		if given.OrNil() != nil {
			d.Level = ueid.Level(1 + rng.IntN(5))
		}
		batch[i] = d
	}
	slices.SortFunc(batch, byKey)
	return slices.CompactFunc(batch, func(a, b store.Delivery) bool { return a.DeliveryKey == b.DeliveryKey })
}

func testDeliveries(s *subject) {
	ctx, rng := s.t.Context(), rand.New(rand.NewPCG(3, 4))
	s.commit(saving(1, revision(fire, 1), revision(police, 1)))
	model := map[store.DeliveryKey]store.Delivery{}
	for range 30 {
		batch := randomBatch(rng, [...]int{0, 1, 50, 4000}[rng.IntN(4)])
		s.ok(s.RecordDeliveries(ctx, batch))
		for _, d := range batch {
			if old, ok := model[d.DeliveryKey]; ok {
				d = d.After(old)
			}
			model[d.DeliveryKey] = d
		}

		keys := slices.SortedFunc(maps.Keys(model), store.DeliveryKey.Compare)
		keys = keys[rng.IntN(len(keys)+1):]
		if rng.IntN(3) > 0 {
			keys = nil
			for _, d := range randomBatch(rng, 200) {
				keys = append(keys, d.DeliveryKey)
			}
		}
		s.ok(s.RemoveDeliveries(ctx, keys))
		for _, key := range keys {
			delete(model, key)
		}

		want := slices.SortedFunc(maps.Values(model), byKey)
		Equal(s.t, "deliveries", s.scan(ueid.Device{}, 0), want)
		named := slices.DeleteFunc(slices.Clone(want), func(d store.Delivery) bool { return d.Anonymous })
		Equal(s.t, "anonymous", must(s.AnonymousDeliveries(ctx))(s.t), len(want)-len(named))
		first := randomDevice(rng)
		if at := slices.IndexFunc(want, func(d store.Delivery) bool { return d.Device.Compare(first) >= 0 }); at >= 0 {
			Equal(s.t, "a page", s.scan(first, 150), want[at:min(at+150, len(want))])
		}
	}
	Equal(s.t, "version", s.load().Version, 1)
	Sound(s.t, s)
}

// Fleet returns anonymous deliveries to the devices with the serial numbers 0 to n-1.
func Fleet(n int, at int64) []store.Delivery {
	batch, given := make([]store.Delivery, n), served(fire, 1)
	for i := range batch {
		batch[i] = delivery(ueid.IMEI(35875000, uint32(i)), mcs.UEInit, store.ChannelBootstrap, given)
		batch[i].At = at
	}
	return batch
}

func testConcurrentBatches(s *subject) {
	const devices, writers = 12_000, 4
	s.commit(saving(1, revision(fire, 1)))
	won := s.winners(writers, func(i int) error { return s.RecordDeliveries(s.t.Context(), Fleet(devices, int64(i+1))) })
	Equal(s.t, "batches written", len(won), writers)
	Equal(s.t, "deliveries", s.scan(ueid.Device{}, 0), Fleet(devices, writers))
	Equal(s.t, "anonymous", must(s.AnonymousDeliveries(s.t.Context()))(s.t), devices)
	Sound(s.t, s)
}

func testBadBatch(s *subject) {
	d := sampleDeliveries
	for what, err := range map[string]error{
		"out of order":       s.RecordDeliveries(s.t.Context(), []store.Delivery{d[1], d[0]}),
		"repeated":           s.RecordDeliveries(s.t.Context(), []store.Delivery{d[1], d[1]}),
		"by DM":              s.RecordDeliveries(s.t.Context(), d[2:3]),
		"a state's, by XCAP": s.SaveDMState(s.t.Context(), sampleState, d[1:2]),
	} {
		if err == nil {
			s.t.Errorf("deliveries %s were accepted", what)
		}
	}
	Equal(s.t, "dump", Collect(s.t, s), Records{store.Header{}})
}

func testDMState(s *subject) {
	ctx := s.t.Context()
	Fill(s.t, s)
	state := store.DMState{Device: radio}
	for _, state.Version = range []uint64{0, 1, 3} {
		s.is(s.SaveDMState(ctx, state, []store.Delivery{}), store.ErrStale)
	}
	s.is(s.SaveDMState(ctx, store.DMState{Device: console, Version: 2}, nil), store.ErrStale)
	Equal(s.t, "dump", Collect(s.t, s), Filled())

	d := sampleDeliveries
	earlier, other := delivery(radio, mcs.UEInit, store.ChannelDM, nil), delivery(radio, mcs.MCPTTProfile, store.ChannelDM, served(profile, 1))
	earlier.At--
	other.Anonymous = true
	state.Version = 1
	state.Objects = []store.DMObject{{Kind: mcs.UEInit, Unsure: true, Partial: served(fire, 2), Findings: []store.DMFinding{
		{Code: store.DMRefused, Node: "./MC/ue-init/Old", Surplus: true, Status: 425},
		{Code: store.DMNormalised, Node: "./MC/ue-init/Name", Path: "Name", Held: "FIRE", Pair: store.Hash{1}, WrittenAt: 7},
	}}, {Kind: mcs.MCPTTUE, WipedAt: 9}}
	state.Objects[0].PartialOwn = store.DMOwn{Fingerprint: 1 << 63, Leaves: []mo.Leaf{{Path: "Name", Format: mo.Chr, Value: "Engine 7"}}}
	for _, step := range []struct{ save, want []store.Delivery }{
		{nil, d},
		{[]store.Delivery{other, earlier}, []store.Delivery{d[0], d[1], earlier, other, d[3]}},
		{[]store.Delivery{other}, []store.Delivery{d[0], d[1], other, d[3]}},
		{[]store.Delivery{}, []store.Delivery{d[0], d[1], d[3]}},
	} {
		state.Version++
		s.ok(s.SaveDMState(ctx, state, step.save))
		Equal(s.t, "state", must(s.DMState(ctx, radio))(s.t), state)
		Equal(s.t, "deliveries", s.scan(ueid.Device{}, 0), step.want)
		Sound(s.t, s)
	}
	Equal(s.t, "version", s.load().Version, 2)
}

func testRefusals(s *subject) {
	refusal := delivery(radio, mcs.UEInit, store.ChannelNone, nil)
	refusal.Level = 0
	for _, refusal.Refusal = range []store.Refusal{store.RefusedBadCredential, store.RefusedBlocked, store.RefusedDMPassword} {
		refusal.At++
		s.ok(s.RecordDeliveries(s.t.Context(), []store.Delivery{refusal}))
		Equal(s.t, "the last refusal", s.scan(ueid.Device{}, 0), []store.Delivery{refusal})
	}
}

func testConcurrentDM(s *subject) {
	const devices = 20
	device := func(i int) ueid.Device { return ueid.IMEI(1, uint32(i%devices)) }
	won := s.winners(3*devices, func(i int) error {
		d := delivery(device(i), mcs.UEInit, store.ChannelDM, nil)
		d.At = int64(i)
		return s.SaveDMState(s.t.Context(), store.DMState{Device: device(i), Version: 1, Generation: i}, []store.Delivery{d})
	})
	Equal(s.t, "winners", len(won), devices)
	for _, i := range won {
		Equal(s.t, "the winner's state", must(s.DMState(s.t.Context(), device(i)))(s.t).Generation, i)
		Equal(s.t, "the winner's delivery", s.scan(device(i), 1)[0].At, int64(i))
	}
}
