package omadm_test

import (
	"context"
	"io/fs"
	"maps"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gin-gonic/gin"

	"mcprov/internal/ledger"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

const (
	radio      = "IMEI:" + templates.DemoDevice
	otherRadio = "urn:gsma:imei:35875810-123457-0"
	t100       = "./MC/ue-init/OnNetwork/Timers/T100"
)

var (
	must    = provisiontest.Must
	admin   = provisiontest.Admin
	schemes = map[string]syncml.Scheme{"basic": syncml.Basic, "md5": syncml.MD5, "hmac": syncml.HMAC}
)

// watched counts the DM writes to a store, and can be taken down.
type watched struct {
	store.Store
	saves atomic.Int64
	down  atomic.Bool
}

func (w *watched) SaveDMState(ctx context.Context, state store.DMState, deliveries []store.Delivery) error {
	if w.down.Load() {
		return store.ErrUnavailable
	}
	w.saves.Add(1)
	return w.Store.SaveDMState(ctx, state, deliveries)
}

// rig is a DM server on loopback with the demo fleet.
type rig struct {
	t       testing.TB
	dir     string
	store   *watched
	service *provision.Service
	cfg     omadm.Config
	enc     syncml.Encoding
	server  *omadm.Server
	url     string
	// around, if set, is called before each request, and its result after.
	around func() (after func())
}

func newRig(t testing.TB, cfg omadm.Config, domains ...string) *rig {
	dir := t.TempDir()
	st, err := bolt.Open(dir)
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	r := &rig{t: t, dir: dir, store: &watched{Store: st}, cfg: cfg}
	r.service = provisiontest.On(t, r.store, provision.Config{Domains: append([]string{templates.DemoDomain}, domains...)})
	fleet, err := provision.ReadFleet(templates.Demo())
	must(t, err)
	_, err = r.service.Apply(t.Context(), admin, fleet, provision.WriteOptions{})
	must(t, err)
	r.server, r.url = r.node()
	return r
}

// node starts one more server on the same store.
func (r *rig) node() (*omadm.Server, string) {
	server, err := omadm.New(r.service, r.cfg)
	must(r.t, err)
	gin.SetMode(gin.ReleaseMode)
	engine := gin.New()
	engine.POST("/dm", func(c *gin.Context) {
		if r.around != nil {
			defer r.around()()
		}
		server.Handle(c)
	})
	front := httptest.NewServer(engine)
	r.t.Cleanup(front.Close)
	return server, front.URL + "/dm"
}

// everyWay runs a test in both encodings and all three schemes.
func everyWay(t *testing.T, verify bool, test func(*testing.T, *rig)) {
	for _, auth := range slices.Sorted(maps.Keys(schemes)) {
		for _, enc := range []syncml.Encoding{syncml.XML, syncml.WBXML} {
			t.Run(auth+"/"+enc.String(), func(t *testing.T) {
				t.Parallel()
				r := newRig(t, omadm.Config{Auth: auth, Verify: verify})
				r.enc = enc
				test(t, r)
			})
		}
	}
}

func (r *rig) parse(id string) ueid.Device {
	device, err := ueid.Parse(id)
	must(r.t, err)
	return device
}

func (r *rig) device(id string) *dmtest.Device {
	c, err := r.service.DMAccount(r.t.Context(), admin, r.parse(id), "")
	must(r.t, err)
	return r.deviceWith(id, c)
}

func (r *rig) deviceWith(id string, c provision.DMCredentials) *dmtest.Device {
	d := dmtest.New(id, syncml.Account{
		URL: r.url, ServerID: "mcprov", Scheme: schemes[r.cfg.Auth],
		Username: c.Username, Password: c.Password, Nonce: c.Nonce, ServerPassword: c.ServerPassword, ServerNonce: c.ServerNonce,
	})
	d.Encoding = r.enc
	return d
}

func (r *rig) connect(d *dmtest.Device) dmtest.Report {
	r.t.Helper()
	report, err := d.Connect(r.t.Context())
	must(r.t, err)
	return report
}

// wanted returns the tree of a device's preview as the device would hold it.
func (r *rig) wanted(d *dmtest.Device) dmtest.Tree {
	r.t.Helper()
	preview, err := r.service.Preview(r.t.Context(), admin, provision.PreviewRequest{Device: r.parse(d.ID)})
	must(r.t, err)
	tree := dmtest.Tree{"./MC": {Format: "node"}}
	for _, object := range preview.Objects {
		if !object.Kind.HasMO() {
			continue
		}
		root := "./MC/" + object.Kind.String()
		for _, leaf := range object.Leaves {
			if leaf.Format == "bool" {
				leaf.Value = strings.NewReplacer("0", "false", "1", "true").Replace(leaf.Value)
			}
			tree[root+"/"+leaf.Path] = dmtest.Node{Format: leaf.Format, Value: leaf.Value}
			for dir := path.Dir(leaf.Path); dir != "."; dir = path.Dir(dir) {
				tree[root+"/"+dir] = dmtest.Node{Format: "node"}
			}
		}
		tree[root] = dmtest.Node{Format: "node", Type: object.Type}
	}
	return tree
}

// sameNode leaves out the types that a preview does not give.
func sameNode(held, want dmtest.Node) bool {
	return held.Format == want.Format && held.Value == want.Value && (want.Type == "" || held.Type == want.Type)
}

// differences returns the URIs from root down where two trees differ.
func differences(held, want dmtest.Tree, root string) (uris []string) {
	both := maps.Clone(held)
	maps.Copy(both, want)
	for uri := range both {
		if (uri == root || strings.HasPrefix(uri, root+"/")) && !sameNode(held[uri], want[uri]) {
			uris = append(uris, uri)
		}
	}
	slices.Sort(uris)
	return uris
}

// deliver holds a session, after which the device must hold exactly its preview and show as current.
func (r *rig) deliver(d *dmtest.Device) dmtest.Report {
	r.t.Helper()
	report := r.connect(d)
	want := r.wanted(d)
	if wrong := differences(d.Tree, want, "./MC"); len(wrong) > 0 {
		r.t.Fatalf("the device differs from its preview in %d nodes: %s is %.200v", len(wrong), wrong[0], d.Tree[wrong[0]])
	}
	if info := r.info(d); info.Status != ledger.StatusCurrent || len(info.Deliveries) != len(want.Children("./MC")) {
		r.t.Fatalf("the device shows as %+v", info)
	}
	return report
}

// currentKinds returns the URIs of the objects that show as current.
func (r *rig) currentKinds(d *dmtest.Device) (uris []string) {
	r.t.Helper()
	for _, delivery := range r.info(d).Deliveries {
		if delivery.Status == ledger.StatusCurrent {
			uris = append(uris, "./MC/"+delivery.Kind.String())
		}
	}
	return uris
}

// wantFinding returns the device's only finding, which must have a code and hold some words.
func (r *rig) wantFinding(d *dmtest.Device, code, words string) provision.Finding {
	r.t.Helper()
	findings := r.info(d).Findings
	if len(findings) != 1 || findings[0].Code != code || !strings.Contains(findings[0].Message, words) {
		r.t.Fatalf("the findings are %.300v; want one %s about %q", findings, code, words)
	}
	return findings[0]
}

// backUp returns a function that takes what the store knows of a device back to now,
// as a restore or a failover does.
func (r *rig) backUp(d *dmtest.Device) (restore func()) {
	ctx, device := r.t.Context(), r.parse(d.ID)
	state, err := r.store.DMState(ctx, device)
	must(r.t, err)
	deliveries := []store.Delivery{}
	must(r.t, r.store.ScanDeliveries(ctx, device, func(delivery store.Delivery) bool {
		if delivery.Device == device && delivery.Channel == store.ChannelDM {
			deliveries = append(deliveries, delivery)
		}
		return delivery.Device == device
	}))
	return func() {
		now, err := r.store.DMState(ctx, device)
		must(r.t, err)
		state.Version = now.Version + 1
		must(r.t, r.store.SaveDMState(ctx, state, deliveries))
	}
}

func (r *rig) info(d *dmtest.Device) *provision.DeviceInfo {
	r.t.Helper()
	info, err := r.service.Device(r.t.Context(), admin, r.parse(d.ID))
	must(r.t, err)
	return info
}

// wantFailure checks that ue-init shows as failed.
func (r *rig) wantFailure(d *dmtest.Device, node string, status int) {
	r.t.Helper()
	info := r.info(d)
	if got := info.Deliveries[0]; info.Status != ledger.StatusFailed || got.FailedNode != node || got.FailedStatus != status {
		r.t.Fatalf("the device is %s at %q with %d; want failed at %q with %d", info.Status, got.FailedNode, got.FailedStatus, node, status)
	}
}

// edit saves the demo's fire.xml of a kind with the first of each old text replaced.
func (r *rig) edit(kind string, oldNew ...string) {
	r.t.Helper()
	data, err := fs.ReadFile(templates.Demo(), kind+"/fire.xml")
	must(r.t, err)
	text := string(data)
	for pair := range slices.Chunk(oldNew, 2) {
		if !strings.Contains(text, pair[0]) {
			r.t.Fatalf("fire.xml has no %q", pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	provisiontest.Save(r.t, r.service, "fire.xml", []byte(text))
}

func (r *rig) wantWrites(report dmtest.Report, want ...string) {
	r.t.Helper()
	if !slices.Equal(report.Writes, want) {
		r.t.Fatalf("the server sent %q; want %q", report.Writes, want)
	}
}

func (r *rig) decode(data []byte) *syncml.Message {
	r.t.Helper()
	m, err := syncml.Decode(r.enc, data)
	must(r.t, err)
	return m
}
