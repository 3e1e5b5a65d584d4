package console

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"sync/atomic"
	"testing"
	"time"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

// The demo's radios, as templates/README.md lists them.
const (
	fireRadio    = templates.DemoDevice
	policeRadio  = "358758105000005"
	railRadio    = "013263000000074"
	defaultRadio = "860000000000017"

	demoTAC   = 35875810
	failedAt  = "./MC/ue-init/OnNetwork/Timers/T101"
	radioKey  = "correct-horse-battery"
	fireValue = "example.org ue-init/fire.xml" // in a menu of templates
)

var fire = provision.Ref{Kind: mcs.UEInit, Domain: templates.DemoDomain, Name: "fire.xml"}

func demoText(t testing.TB, name string) []byte {
	t.Helper()
	text, err := fs.ReadFile(templates.Demo(), name)
	provisiontest.Must(t, err)
	return text
}

// fireWith returns the demo's fire.xml with one text replaced.
func fireWith(t testing.TB, old, replacement string) []byte {
	t.Helper()
	text := demoText(t, "ue-init/fire.xml")
	if !bytes.Contains(text, []byte(old)) {
		t.Fatalf("fire.xml has no %q", old)
	}
	return bytes.Replace(text, []byte(old), []byte(replacement), 1)
}

func fireWithT101(t testing.TB, seconds int) []byte {
	return fireWith(t, "<T101>2<", fmt.Sprintf("<T101>%d<", seconds))
}

func fireWithKey(t testing.TB) []byte {
	return fireWith(t, "false</mutual-authentication>", "true</mutual-authentication><key>"+radioKey+"</key>")
}

func starter(t testing.TB, kind mcs.Kind, domain string) []byte {
	t.Helper()
	text, err := templates.Starter(kind, domain)
	provisiontest.Must(t, err)
	return text
}

func deviceOf(t testing.TB, imei string) ueid.Device {
	t.Helper()
	device, err := ueid.Parse(imei)
	provisiontest.Must(t, err)
	return device
}

// ask makes a radio fetch its initial configuration.
func (x *site) ask(device ueid.Device) catalog.Answer {
	x.t.Helper()
	answer, err := provisiontest.Deliver(x.service, provision.Ask{Who: provisiontest.Admin, Device: device, Kind: mcs.UEInit})
	provisiontest.Must(x.t, err)
	return answer
}

// gets returns the name of the template that a radio would start with.
func (x *site) gets(imei string) string {
	x.t.Helper()
	return x.ask(deviceOf(x.t, imei)).Document.Key.Name
}

func (x *site) text(ref provision.Ref) string {
	x.t.Helper()
	original, err := x.service.Original(x.t.Context(), provisiontest.Admin, ref, 0)
	provisiontest.Must(x.t, err)
	return string(original.Text)
}

func (x *site) register(rows ...rangefile.Row) {
	x.t.Helper()
	_, err := x.service.AddRanges(x.t.Context(), provisiontest.Admin, provision.RangeEdit{File: &rangefile.File{Rows: rows}}, provision.WriteOptions{})
	provisiontest.Must(x.t, err)
}

// scatter registers single radios of one TAC, evenly spread, by turns for three templates.
func (x *site) scatter(tac uint32, count int) {
	rows := make([]rangefile.Row, count)
	for i := range rows {
		snr := uint32(i * (ueid.SerialsPerTAC / count))
		rows[i] = rangefile.Row{Line: i + 1, Range: ueid.Serials(tac, snr, snr), Template: []string{"ue-init/fire", "ue-init/police", "ue-init/rail"}[(i*3/count+i%7/6)%3]}
	}
	x.register(rows...)
}

// fragileStore is a store that a test can take away. It passes for one that several nodes share.
type fragileStore struct {
	store.Store
	down atomic.Bool
}

var errDown = fmt.Errorf("%w: connection refused", store.ErrUnavailable)

func (s *fragileStore) Commit(ctx context.Context, c *store.Change) error {
	if s.down.Load() {
		return errDown
	}
	return s.Store.Commit(ctx, c)
}

func (s *fragileStore) Revision(ctx context.Context, key store.Key, number int) (store.Revision, error) {
	if s.down.Load() {
		return store.Revision{}, errDown
	}
	return s.Store.Revision(ctx, key, number)
}

func (s *fragileStore) Changes(context.Context, uint64) ([]*store.Change, error) {
	if s.down.Load() {
		return nil, errDown
	}
	return nil, nil
}

func (*fragileStore) Changed() <-chan struct{} { return nil }

func (s *fragileStore) Identity(ctx context.Context) (store.Identity, error) {
	if s.down.Load() {
		return store.Identity{}, errDown
	}
	state, err := s.Load(ctx)
	if err != nil {
		return store.Identity{}, err
	}
	return store.Identity{Installation: store.InstallationOf(state.ServerKey)}, nil
}

func (*fragileStore) Expect(store.Installation) {}

var _ store.Follower = (*fragileStore)(nil)

// busySite is the demo some days on: the fire radio is stale, the police radio
// and the default one are current, and the rail radio failed a DM delivery.
func busySite(t testing.TB) (*site, *fragileStore) {
	t.Helper()
	disk, err := bolt.Open(t.TempDir())
	provisiontest.Must(t, err)
	t.Cleanup(func() { provisiontest.Must(t, disk.Close()) })
	st := &fragileStore{Store: disk}
	s := provisiontest.On(t, st, provision.Config{})
	fleet, err := provision.ReadFleet(templates.Demo())
	provisiontest.Must(t, err)
	fleet.Radios = nil // the tests make their own records
	_, err = s.Apply(t.Context(), provisiontest.Admin, fleet, provision.WriteOptions{})
	provisiontest.Must(t, err)

	x := newSite(t, s)
	for _, imei := range []string{fireRadio, policeRadio, defaultRadio} {
		x.ask(deviceOf(t, imei))
	}
	provisiontest.Save(t, s, "fire", fireWithT101(t, 5))
	rail := deviceOf(t, railRadio)
	provisiontest.Must(t, st.SaveDMState(t.Context(),
		store.DMState{Device: rail, Version: 1, Objects: []store.DMObject{{Kind: mcs.UEInit, FailedNode: failedAt, FailedStatus: 425}}},
		[]store.Delivery{{
			DeliveryKey: store.DeliveryKey{Device: rail, Kind: mcs.UEInit, Channel: store.ChannelDM},
			Served:      x.ask(rail).Served(), At: time.Now().UnixMilli(), Level: ueid.LevelTAC, Failed: true,
		}}))
	return x, st
}

// readingPages are those that a technician may open, and changingPages the rest, by name.
var (
	readingPages = map[string]string{
		"overview":      "/",
		"device":        demoPage,
		"device-failed": "/devices/" + railRadio,
		"devices":       "/devices",
		"compare":       address("/compare", "a", fireRadio, "b", policeRadio),
		"templates":     "/templates",
		"documents":     "/documents",
		"document":      documentAddress(fire, ""),
		"history":       documentAddress(fire, "/history"),
		"diff":          documentAddress(fire, "/diff"),
		"profiles":      "/profiles",
		"known-values":  "/values",
		"one-value":     "/values?path=KMS",
		"ranges":        "/ranges",
		"tacs":          "/ranges/tacs",
		"help":          "/help",
		"tac-map":       "/ranges/tacs/35875810",
	}
	changingPages = map[string]string{
		"new":          "/document/new",
		"edit":         documentAddress(fire, "/edit"),
		"form":         documentAddress(fire, "/form"),
		"copy":         documentAddress(fire, "/copy"),
		"staff-import": "/profiles/import",
		"assign":       demoPage + "/assign",
		"add":          "/ranges/add",
		"remove":       "/ranges/remove",
		"import":       "/ranges/import",
		"audit":        "/audit",
		"radio-form":   demoPage + "/edit",
		"block":        demoPage + "/block",
		"swap":         demoPage + "/swap",
		"radio-import": "/radios/import",
		"select-all":   "/radios/change?do=assign&all=on",
		"tokens":       "/tokens",
	}
)
