package server_test

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"testing"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/bootstrap"
	"mcprov/internal/dmnames"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
	"mcprov/internal/xcap"
)

var must = provisiontest.Must

// route is one way in which one radio gets one kind.
type route struct {
	radio   ueid.Device
	kind    mcs.Kind
	channel string
}

// fleet is the demo behind the three fronts, and a few radios that ask as real ones do.
type fleet struct {
	t       *testing.T
	service *provision.Service
	router  *gin.Engine
	radios  map[ueid.Device]*dmtest.Device
}

const fleetTAC = 35875810

func newFleet(t *testing.T, serials ...uint32) *fleet {
	return fleetOn(t, provisiontest.Demo(t), serials...)
}

func fleetOn(t *testing.T, service *provision.Service, serials ...uint32) *fleet {
	gin.SetMode(gin.TestMode)
	f := &fleet{t: t, service: service, router: gin.New(), radios: map[ueid.Device]*dmtest.Device{}}
	authenticator, err := auth.New(f.service, auth.Config{})
	must(t, err)
	t.Cleanup(authenticator.Close)
	dm, err := omadm.New(f.service, omadm.Config{Auth: "md5"})
	must(t, err)
	bootstrap.Register(f.router, f.service, authenticator)
	f.router.POST("/dm", dm.Handle)
	f.router.NoRoute(xcap.New(f.service, authenticator, xcap.Config{}).Handle)
	listener := httptest.NewServer(f.router)
	t.Cleanup(listener.Close)

	radios := []ueid.Device{ueid.IMEI(11111111, 1)} // no range ever holds it
	for _, serial := range serials {
		radios = append(radios, ueid.IMEI(fleetTAC, serial))
	}
	for _, radio := range radios {
		c, err := f.service.DMAccount(t.Context(), provisiontest.Admin, radio, "")
		must(t, err)
		f.radios[radio] = dmtest.New(radio.String(), syncml.Account{
			URL: listener.URL + "/dm", ServerID: "mcprov", Scheme: syncml.MD5,
			Username: c.Username, Password: c.Password, Nonce: c.Nonce, ServerPassword: c.ServerPassword, ServerNonce: c.ServerNonce,
		})
	}
	return f
}

// request asks as a radio that has shown its certificate.
func (f *fleet) request(radio ueid.Device, method, target string, headers ...string) *httptest.ResponseRecorder {
	urn, err := url.Parse(radio.String())
	must(f.t, err)
	chain := []*x509.Certificate{{URIs: []*url.URL{urn}}}
	r, w := httptest.NewRequest(method, target, nil), httptest.NewRecorder()
	r.TLS = &tls.ConnectionState{PeerCertificates: chain, VerifiedChains: [][]*x509.Certificate{chain}}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	f.router.ServeHTTP(w, r)
	return w
}

// get returns the bytes at a target, or "" if there are none for the radio.
func (f *fleet) get(radio ueid.Device, target string) string {
	w := f.request(radio, http.MethodGet, target)
	switch w.Code {
	case http.StatusOK:
		return w.Body.String()
	case http.StatusNotFound, http.StatusForbidden:
		return ""
	}
	f.t.Fatalf("%s: %d %s", target, w.Code, w.Body)
	return ""
}

var defaultProfile = regexp.MustCompile(`User-ID="([^"]*)" user-profile-index="(\d+)"`)

// xcapTarget returns where a radio looks for a kind, given its initial configuration.
func xcapTarget(radio ueid.Device, kind mcs.Kind, initial string) string {
	root := "/xcap-root/" + kind.AUID()
	switch named := defaultProfile.FindStringSubmatch(initial); {
	case kind.IsService():
		return root + "/global/service-config.xml"
	case kind.IsProfile() && named != nil:
		return root + "/users/" + named[1] + "/user-profile-" + named[2] + ".xml"
	}
	return root + "/users/sip:anyone@example.org/" + radio.String()
}

// fetchAll makes every radio fetch every kind on every channel, and returns the bytes.
func (f *fleet) fetchAll() map[route]string {
	got := map[route]string{}
	for radio, client := range f.radios {
		_, err := client.Connect(f.t.Context())
		must(f.t, err)
		initial := f.get(radio, xcapTarget(radio, mcs.UEInit, ""))
		for _, kind := range mcs.Kinds {
			got[route{radio, kind, "xcap"}] = f.get(radio, xcapTarget(radio, kind, initial))
			for _, format := range []string{"tnds", "json", "wbxml"} {
				got[route{radio, kind, "bootstrap"}] += f.get(radio, fmt.Sprintf("/bootstrap/%s/%s?format=%s", radio, kind, format))
			}
			got[route{radio, kind, "dm"}] = ""
			if leaves := client.Tree.Leaves("./MC/" + kind.String()); len(leaves) > 0 {
				got[route{radio, kind, "dm"}] = fmt.Sprint(leaves)
			}
		}
	}
	return got
}

// edits change a value with an MO node, a value without one, or only the text.
var edits = []struct {
	pattern *regexp.Regexp
	choices []string
}{
	{regexp.MustCompile(`xml:lang="\w+"`), []string{`xml:lang="en"`, `xml:lang="cy"`}},
	{regexp.MustCompile(`<T100>\d+`), []string{"<T100>1", "<T100>2"}},
	{regexp.MustCompile(`<Max-Simul-Call-N10>\d+`), []string{"<Max-Simul-Call-N10>1", "<Max-Simul-Call-N10>2"}},
	{regexp.MustCompile(`<T7-floor-idle>\w+`), []string{"<T7-floor-idle>PT2S", "<T7-floor-idle>PT3S"}},
	{regexp.MustCompile(`<min-length-alias>\d+`), []string{"<min-length-alias>3", "<min-length-alias>4"}},
	{regexp.MustCompile(`<MaxSimultaneousCallsN6>\d+`), []string{"<MaxSimultaneousCallsN6>1", "<MaxSimultaneousCallsN6>2"}},
	{regexp.MustCompile(`User-ID="sip:[\w-]+@`), []string{`User-ID="sip:default@`, `User-ID="sip:nobody@`}},
	{regexp.MustCompile(`\?>`), []string{"?><!-- a note -->", "?>\n"}},
}

var ueID = regexp.MustCompile(`(?s)<(mcptt|mcvideo)-UE-id>.*-UE-id>`)

// ownValues are a leaf, a value that only the XML has, a secret, the user, and a leaf of another kind.
// Some choices are the template's own, and "" takes the value away.
var ownValues = []struct {
	path    string
	choices []string
}{
	{"T100", []string{"", "1", "2", "7"}},
	{"name/@xml:lang", []string{"", "en", "cy", "fr"}},
	{"HTTPProxy", []string{"", "https://a:b@proxy.example.org", "https://a:c@proxy.example.org"}},
	{"UserID", []string{"", "sip:default@example.org", "sip:engine-7@example.org", "sip:nobody@example.org"}},
	{"UserProfileIndex", []string{"", "0", "1"}},
	{"mcptt-ue:MaxCallN10", []string{"", "1", "2", "3"}},
}

func (f *fleet) changeOwnValues(rng *rand.Rand) (*provision.Plan, error) {
	radios := slices.SortedFunc(maps.Keys(f.radios), ueid.Device.Compare)
	edit := provision.RadioEdit{Device: radios[rng.IntN(len(radios))]}
	for _, own := range ownValues {
		if rng.IntN(3) == 0 {
			edit.Values = append(edit.Values, provision.Setting{Key: own.path, Value: own.choices[rng.IntN(len(own.choices))]})
		}
	}
	plan, err := f.service.SetRadios(f.t.Context(), provisiontest.Admin, "", []provision.RadioEdit{edit}, provision.WriteOptions{})
	if err != nil && provision.AsError(err).Code != provision.CodeInvalidDocument {
		f.t.Fatalf("%+v: %v %+v", edit, err, provision.AsError(err).Rows)
	}
	return plan, err
}

// change makes a random change. It may be refused.
func (f *fleet) change(rng *rand.Rand) (*provision.Plan, error) {
	ctx, s, admin, now := f.t.Context(), f.service, provisiontest.Admin, provision.WriteOptions{}
	page, err := s.Documents(ctx, admin, provision.DocumentFilter{}, provision.PageRequest{})
	must(f.t, err)
	ref := page.Items[rng.IntN(len(page.Items))].Ref
	original, err := s.Original(ctx, admin, ref, 0)
	must(f.t, err)
	low := rng.IntN(3) * 100_000
	ranges := provision.RangeEdit{
		File:     provision.TypedRanges([]string{fmt.Sprintf("%d-%06d..%06d", fleetTAC, low, low+10*(1+rng.IntN(2)))}, "", false),
		Template: ref.String(), Move: true,
	}
	switch rng.IntN(18) {
	case 0:
		return s.Remove(ctx, admin, ref, provision.Condition{}, true, now)
	case 1:
		return s.Undo(ctx, admin, s.Health().Version, now)
	case 12, 13, 14, 15, 16, 17:
		return f.changeOwnValues(rng)
	case 2, 3:
		return s.AddRanges(ctx, admin, ranges, now)
	case 4:
		// A twin gives the same bytes under another name.
		twin := provision.Put{Name: "twin", Text: ueID.ReplaceAll(original.Text, []byte("<$1-UE-id/>"))}
		ranges.File.Rows[0].Template = ref.Kind.String() + "/twin"
		return s.Apply(ctx, admin, provision.Fleet{Documents: []provision.Put{twin}, Ranges: ranges.File}, now)
	}
	text := original.Text
	for _, edit := range edits {
		if rng.IntN(2) == 0 {
			text = edit.pattern.ReplaceAllLiteral(text, []byte(edit.choices[rng.IntN(2)]))
		}
	}
	return s.Put(ctx, admin, []provision.Put{{Name: ref.Name, Text: text}}, now)
}

// stale returns the routes and the radios that the server calls stale.
func (f *fleet) stale() (map[route]bool, map[ueid.Device]bool) {
	page, err := f.service.Devices(f.t.Context(), provisiontest.Admin, provision.DeviceFilter{}, provision.PageRequest{})
	must(f.t, err)
	routes, radios := map[route]bool{}, map[ueid.Device]bool{}
	for _, info := range page.Items {
		radios[info.Device] = info.Status == ledger.StatusStale
		for _, d := range info.Deliveries {
			routes[route{info.Device, d.Kind, d.Channel}] = d.Status == ledger.StatusStale
		}
	}
	return routes, radios
}

func planned(plan *provision.Plan) map[route]bool {
	routes := map[route]bool{}
	for _, move := range plan.Impact.Moves {
		for _, radio := range move.SomeDevices {
			for _, channel := range move.Channels {
				routes[route{radio, move.Kind, channel}] = true
			}
		}
	}
	return routes
}

func TestPlansAndStatusesNameExactlyTheRadiosWhoseBytesDiffer(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(4) {
		var cfg provision.Config
		if seed%2 == 1 {
			var err error
			cfg.DMNames, err = dmnames.Parse("names", "ue-init:OnNetwork/Timers = OnNetwork/Clocks")
			must(t, err)
		}
		f, rng := fleetOn(t, demoWith(t, cfg), 5, 15, 100_005, 123_456, 200_015), rand.New(rand.NewPCG(seed, 11))
		before := f.fetchAll()
		held := maps.Clone(before) // what each radio has: one that is told of nothing keeps what it had
		for step := range 50 {
			plan, err := f.change(rng)
			if err != nil || !plan.Changed {
				continue
			}
			staleRoutes, staleRadios := f.stale()
			after, inPlan := f.fetchAll(), planned(plan)
			affected, behind := map[ueid.Device]bool{}, map[ueid.Device]bool{}
			for r, now := range after {
				differs, outdated := before[r] != now, held[r] != now
				// What was never sent by DM or to a named radio has no record to be stale.
				stale, recorded := staleRoutes[r]
				if inPlan[r] != differs || (stale != outdated && (recorded || held[r] != "")) {
					t.Fatalf("seed %d, step %d, %s: %v is in the plan: %t, differs: %t; is stale: %t, outdated: %t", seed, step, plan.Summary, r, inPlan[r], differs, stale, outdated)
				}
				if differs {
					affected[r.radio] = true
					seen[r.channel]++
				}
				behind[r.radio] = behind[r.radio] || (outdated && recorded)
				if now != "" || r.channel == "dm" {
					held[r] = now
				}
			}
			if plan.Impact.Devices != len(affected) || !maps.Equal(staleRadios, behind) {
				t.Fatalf("seed %d, step %d, %s: the plan counts %d radios, not %d, or %v are stale, not %v", seed, step, plan.Summary, plan.Impact.Devices, len(affected), staleRadios, behind)
			}
			if len(affected) == 0 {
				seen["none"]++
			}
			before = after
		}
	}
	if seen["dm"] < 20 || seen["xcap"] < seen["dm"]+20 || seen["none"] < 20 {
		t.Errorf("the changes were too alike: %v", seen)
	}
}

func TestOnlyA200OrA304IsADelivery(t *testing.T) {
	for _, c := range []struct {
		method, header, value string
		status                int
		recorded              bool
	}{
		{http.MethodGet, "If-Match", "*", http.StatusOK, true},
		{http.MethodGet, "If-None-Match", "*", http.StatusNotModified, true},
		{http.MethodGet, "If-Match", `"another"`, http.StatusPreconditionFailed, false},
		{http.MethodHead, "If-Match", "*", http.StatusOK, false},
	} {
		f := newFleet(t)
		for serial, target := range []func(ueid.Device) string{
			func(d ueid.Device) string { return "/bootstrap/" + d.String() },
			func(d ueid.Device) string { return xcapTarget(d, mcs.UEInit, "") },
		} {
			radio := ueid.IMEI(fleetTAC, uint32(serial))
			status := f.request(radio, c.method, target(radio), c.header, c.value).Code
			_, radios := f.stale()
			if _, recorded := radios[radio]; status != c.status || recorded != c.recorded {
				t.Errorf("%+v at %s: %d, recorded: %t", c, target(radio), status, recorded)
			}
		}
	}
}
