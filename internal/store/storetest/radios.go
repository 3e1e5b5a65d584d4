package storetest

import (
	"fmt"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

func testRadios(s *subject) {
	radios := make([]store.Radio, 3000)
	for i := range radios {
		radios[i] = store.Radio{
			Device: ueid.IMEI(35875810, uint32(i)), Domain: "example.org", Name: fmt.Sprintf("Löschzug '%d'", i),
			Labels: store.Pairs("").With("station", "4"), Values: store.Pairs("").With("ue-init:Name", `<"&\>`), Blocked: i%2 == 0, Wipe: i%4 == 0,
		}
	}
	s.ok(s.Commit(s.t.Context(), &store.Change{Version: 1, Radios: radios}))
	radios[2].Name, radios[2].Labels = "", ""
	s.ok(s.Commit(s.t.Context(), &store.Change{Version: 2, Radios: radios[2:3], RemovedRadios: []ueid.Device{radios[0].Device, radios[1].Device}}))
	delivery := store.Delivery{DeliveryKey: store.DeliveryKey{Device: radios[2].Device, Kind: mcs.UEInit, Channel: store.ChannelXCAP}, At: 1, Own: 1<<63 + 5}
	s.ok(s.RecordDeliveries(s.t.Context(), []store.Delivery{delivery}))

	s.ok(s.Restore(s.t.Context(), Collect(s.t, s), true))
	s.restart()
	Equal(s.t, "the records", must(s.Load(s.t.Context()))(s.t).Radios, radios[2:])
	var deliveries []store.Delivery
	s.ok(s.ScanDeliveries(s.t.Context(), ueid.Device{}, func(d store.Delivery) bool {
		deliveries = append(deliveries, d)
		return true
	}))
	Equal(s.t, "a delivery with own values", deliveries, []store.Delivery{delivery})
}
