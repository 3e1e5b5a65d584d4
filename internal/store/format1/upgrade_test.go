package format1_test

import (
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/store/format1"
	"mcprov/internal/store/storetest"
)

func TestOnlyWhatIsStillStoredGainsItsCopy(t *testing.T) {
	key := store.Key{Kind: mcs.UEInit, Domain: "example.org", Name: "fire.xml"}
	run := store.DeliveryRun{
		{Served: &store.Served{Key: key, Revision: 1, Tree: store.Hash{1}}},
		{Served: &store.Served{Key: key, Revision: 1, Tree: store.Hash{2}}}, // an earlier rendering
		{Served: store.Nothing(key.Kind, key.Domain)},
	}
	dump := storetest.Records{store.Revision{Key: key, Number: 1, Rendering: store.Rendering{Tree: store.Hash{1}, Copy: []byte("abc")}}, run}
	storetest.OK(t, dump.Dump(t.Context(), format1.Upgrade(func(store.Record) error { return nil })))
	storetest.Equal(t, "the first half of FIPS 180's SHA-256 of abc", run[0].Served.Copy.String(), "ba7816bf8f01cfea414140de5dae2223")
	storetest.Equal(t, "an earlier rendering's", run[1].Served.Copy, store.Hash{})
	storetest.Equal(t, "nothing", run[2].Served.OrNil(), nil)
}
