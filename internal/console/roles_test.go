package console

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"
	"golang.org/x/net/html"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

// leastRole has, for each role, the routes that it may use and the next weaker one may not.
var leastRole = map[auth.Role][]string{
	auth.Technician: {
		"GET /", "GET /find", "GET /help", "GET /compare", "GET /values", "GET /profiles", "GET /devices", "GET /devices/:device", "GET /devices/:device/download",
		"GET /templates", "GET /documents", "GET /document", "GET /document/download", "GET /document/history", "GET /document/diff",
		"GET /ranges", "GET /ranges/tacs", "GET /ranges/tacs/:tac", "GET /rollouts", "GET /rollouts/:rollout",
	},
	auth.Auditor: {"GET /audit", "GET /audit/export"},
	auth.Editor: {
		"GET /setup", "POST /setup", "POST /audit/undo",
		"POST /rollouts/:rollout/advance", "POST /rollouts/:rollout/cancel", "POST /rollouts/:rollout/abort",
		"GET /devices/:device/assign", "POST /devices/:device/assign", "GET /devices/:device/edit", "POST /devices/:device/edit",
		"GET /devices/:device/block", "POST /devices/:device/block", "POST /devices/:device/unblock",
		"GET /devices/:device/swap", "POST /devices/:device/swap", "POST /devices/:device/remove",
		"GET /radios/change", "POST /radios/change", "GET /radios/import", "POST /radios/import",
		"GET /document/form", "POST /document/form", "GET /document/copy", "POST /document/copy",
		"POST /values", "GET /profiles/import", "POST /profiles/import",
		"GET /document/new", "GET /document/edit", "POST /document/save", "POST /document/rollback", "POST /document/remove",
		"GET /ranges/add", "POST /ranges/add", "GET /ranges/remove", "POST /ranges/remove", "GET /ranges/import", "POST /ranges/import",
	},
	auth.Admin: {"GET /tokens", "POST /tokens", "POST /tokens/revoke", "GET /ranges/export", "GET /radios/export"},
}

// mayUse returns a role's own routes, and those of the weaker roles.
func mayUse(role auth.Role) (routes []string) {
	byStrength := []auth.Role{auth.Technician, auth.Auditor, auth.Editor, auth.Admin}
	for _, weaker := range byStrength[:slices.Index(byStrength, role)+1] {
		routes = append(routes, leastRole[weaker]...)
	}
	return routes
}

// isAboutSigningIn is true of the routes that have tests of their own, and show nothing of the fleet.
func isAboutSigningIn(path string) bool {
	return strings.HasPrefix(path, "/sign-") || strings.HasPrefix(path, "/assets/")
}

// visit is one request that a page offers.
type visit struct {
	method, path string
	form         url.Values
}

// crawler uses the console as one role: it follows links and sends forms as far as their reviews.
type crawler struct {
	visitor
	route   *string // of the last request
	seen    map[string]int
	reached map[string]bool
	made    []visit
}

// visitsPerShape bounds the requests that differ only in their values.
const visitsPerShape = 3

func (c *crawler) send(v visit) answer {
	if v.method == http.MethodGet {
		return c.get(v.path + "?" + v.form.Encode())
	}
	return c.post(v.path, v.form)
}

func (c *crawler) crawl(queue []visit, check func(answer)) {
	done := map[string]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		whole := v.method + v.path + v.form.Encode()
		shape := v.method + strings.Map(withoutDigits, v.path) + v.form.Get("kind") + v.form.Get(fieldStep) + strings.Join(slices.Sorted(maps.Keys(v.form)), " ")
		if done[whole] || c.seen[shape] == visitsPerShape || isAboutSigningIn(v.path) || v.form.Get(fieldStep) == "save" {
			continue
		}
		done[whole] = true
		c.seen[shape]++
		got := c.send(v)
		c.reached[v.method+" "+*c.route], c.made = true, append(c.made, v)
		check(got)
		queue = append(queue, offeredBy(got, v.path)...)
	}
}

func withoutDigits(r rune) rune {
	if r >= '0' && r <= '9' {
		return -1
	}
	return r
}

func attribute(n *html.Node, name string) (value string, has bool) {
	at := slices.IndexFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name })
	if at < 0 {
		return "", false
	}
	return n.Attr[at].Val, true
}

func visitTo(method, address, base string, form url.Values) []visit {
	u, err := url.Parse(address)
	if err != nil || u.Host != "" {
		return nil
	}
	if form == nil {
		form = u.Query()
	}
	if u.Path == "" {
		return []visit{{method, base, form}}
	}
	return []visit{{method, u.EscapedPath(), form}}
}

// offeredBy returns where an answer leads: by a redirect, by each link, and by each button of each form.
func offeredBy(a answer, path string) (visits []visit) {
	if to := a.Header().Get("Location"); to != "" {
		return visitTo(http.MethodGet, to, path, nil)
	}
	page, err := html.Parse(strings.NewReader(a.Body.String()))
	if err != nil || !strings.HasPrefix(a.Header().Get("Content-Type"), "text/html") {
		return nil
	}
	for n := range page.Descendants() {
		if href, has := attribute(n, "href"); has && n.Data == "a" && !strings.HasPrefix(href, "#") {
			visits = append(visits, visitTo(http.MethodGet, href, path, nil)...)
		} else if n.Type == html.ElementNode && n.Data == "form" {
			visits = append(visits, submissions(n, path)...)
		}
	}
	return visits
}

func submissions(form *html.Node, path string) (visits []visit) {
	method := http.MethodGet
	if stated, _ := attribute(form, "method"); stated == "post" {
		method = http.MethodPost
	}
	fields := fieldsOf(form)
	for n := range form.Descendants() {
		if n.Type != html.ElementNode || n.Data != "button" {
			continue
		}
		sent := maps.Clone(fields)
		if name, has := attribute(n, "name"); has {
			value, _ := attribute(n, "value")
			sent.Set(name, value)
		}
		action, own := attribute(n, "formaction")
		if !own {
			action, _ = attribute(form, "action")
		}
		visits = append(visits, visitTo(method, action, path, sent)...)
	}
	return visits
}

// fieldsOf returns what a browser would send of an untouched form.
func fieldsOf(form *html.Node) url.Values {
	fields := url.Values{}
	for n := range form.Descendants() {
		name, named := attribute(n, "name")
		value, _ := attribute(n, "value")
		sort, _ := attribute(n, "type")
		_, checked := attribute(n, "checked")
		switch {
		case !named || n.Data == "button" || sort == "file":
		case n.Data == "textarea" && n.FirstChild != nil:
			fields.Add(name, n.FirstChild.Data)
		case n.Data == "select":
			fields.Add(name, chosenOption(n))
		case checked || (sort != "checkbox" && sort != "radio"):
			fields.Add(name, value)
		}
	}
	return fields
}

func chosenOption(list *html.Node) (chosen string) {
	first := true
	for option := range list.Descendants() {
		_, selected := attribute(option, "selected")
		if option.Type != html.ElementNode || option.Data != "option" || (!first && !selected) {
			continue
		}
		value, has := attribute(option, "value")
		if !has && option.FirstChild != nil {
			value = option.FirstChild.Data
		}
		chosen, first = value, false
	}
	return chosen
}

// siteWithSecrets has something for every page to show, and secrets in all of it.
func siteWithSecrets(t *testing.T) (x *site, route *string) {
	x, _ = busySite(t)
	provisiontest.HideSecrets(t, x.service)
	x.gets(fireRadio)
	provisiontest.Save(t, x.service, "fire", []byte(strings.ReplaceAll(x.text(fire), provisiontest.Secret, provisiontest.Secret+"-new")))
	x.signedIn(admin).save("/devices/"+railRadio+"/block", nil)
	x.signedIn(admin).save("/ranges/add", url.Values{"template": {fireValue}, "ranges": {"11111111"}})

	// The new revision of a rollout has a secret of its own.
	rail := provision.Ref{Kind: mcs.UEInit, Domain: fire.Domain, Name: "rail.xml"}
	tried, err := mcs.Edit([]byte(x.text(rail)), mcs.UEInit, mcs.Setting{Path: "Key", Value: provisiontest.Secret})
	provisiontest.Must(t, err)
	_, err = x.service.Put(t.Context(), provisiontest.Admin, []provision.Put{{Name: rail.Name, Text: tried}}, provision.WriteOptions{Rollout: &provision.RolloutStart{Share: "99"}})
	provisiontest.Must(t, err)
	_, err = x.service.AdvanceRollout(t.Context(), provisiontest.Admin, "1", provision.Step{Share: "100", At: time.Now().Add(24 * time.Hour)}, provision.WriteOptions{})
	provisiontest.Must(t, err)

	route, x.router = new(string), gin.New()
	x.router.Use(func(ctx *gin.Context) { *route = ctx.FullPath() })
	x.Register(x.router)
	return x, route
}

// firstVisits are the requests that no untouched form or link of this site makes.
func firstVisits(t *testing.T, c *crawler, role auth.Role) (visits []visit) {
	for _, address := range []string{"/", "/find?q=" + fireRadio, readingPages["compare"], demoPage + "/download?format=json"} {
		visits = append(visits, visitTo(http.MethodGet, address, "", nil)...)
	}
	for i, path := range []string{"KMS", "TLSTunnelAuthMethod/Key", "psk", "proxy"} {
		visits = append(visits, visit{http.MethodGet, "/values", apart(url.Values{"path": {path}}, i)})
	}
	if slices.Contains(mayUse(role), "GET /audit") {
		visits = append(visits, visit{http.MethodGet, "/audit", url.Values{"device": {fireRadio}}})
	}
	if !slices.Contains(mayUse(role), "POST /document/save") {
		return visits
	}
	visits = append(visits,
		visit{http.MethodGet, "/setup", nil},
		visit{http.MethodPost, "/setup", nil},
		visit{http.MethodPost, "/devices/" + railRadio + "/unblock", nil},
		visit{http.MethodPost, "/radios/change", url.Values{"do": {"block"}, "all": {"on"}}},
		visit{http.MethodPost, "/devices/" + policeRadio + "/assign", url.Values{"template": {fireValue}}},
		visit{http.MethodPost, demoPage + "/swap", url.Values{"spare": {defaultRadio}}},
	)
	visits = append(visits, visit{http.MethodPost, "/rollouts/1/advance", url.Values{"share": {"100"}}})
	form := c.get(documentAddress(fire, "/edit")).is(http.StatusOK).fields()
	for i, change := range [][2]string{{"<T101>5<", "<T101>6<"}, {"<T101>5<", "<T101>999<"}, {"v:psk", "v:hint"}, {"@kms.", "@other."}, {"</v:wifi>", ""}, {"u:" + mcs.Masked, "u:new"}} {
		edited := maps.Clone(form)
		edited.Set("text", strings.ReplaceAll(form.Get("text"), change[0], change[1]))
		visits = append(visits, visit{http.MethodPost, "/document/save", apart(edited, i)})
	}
	return visits
}

// apart gives a form a field that the console ignores, so that the crawler takes it for no repeat of another.
func apart(form url.Values, number int) url.Values {
	form.Set(strings.Repeat("x", number+1), "")
	return form
}

// Each role uses the console as far as its pages lead. That must reach all that it may use
// and nothing else, and show no secret but to the administrator.
func TestEveryPageForEveryRole(t *testing.T) {
	x, route := siteWithSecrets(t)
	for _, r := range x.router.Routes() {
		if name := r.Method + " " + r.Path; r.Method != http.MethodHead && !isAboutSigningIn(r.Path) && !slices.Contains(mayUse(auth.Admin), name) {
			t.Errorf("%s is not in leastRole; add it there, and to firstVisits unless a page leads to it", name)
		}
	}
	var administrators []visit
	for _, role := range auth.StaffRoles {
		x.addToken(provision.TokenInfo{Name: "the-" + string(role), Role: role})
		c := &crawler{visitor: x.signedIn("the-" + string(role)), route: route, seen: map[string]int{}, reached: map[string]bool{}}
		version, allowed, secrets := x.service.Health().Version, mayUse(role), 0
		// A radio's download is refused, not masked, if it holds a secret.
		isRefused := func(a answer) bool {
			return a.Code == http.StatusForbidden && !strings.Contains(a.main(), "holds a secret")
		}
		lookForSecret := func(a answer) {
			if !provisiontest.ShowsSecret(t, a.ResponseRecorder) {
				return
			}
			secrets++
			if role != auth.Admin {
				t.Errorf("%.200s shows a secret to the %s", a.request, role)
			}
		}
		c.crawl(firstVisits(t, c, role), func(a answer) {
			lookForSecret(a)
			if isRefused(a) || a.Code >= http.StatusInternalServerError {
				t.Errorf("the %s is led to %.200s, and gets %d", role, a.request, a.Code)
			}
		})
		if role == auth.Admin {
			administrators = c.made
		}
		// An address that only an administrator is offered can still be typed.
		for _, v := range administrators {
			if v.method == http.MethodPost {
				v.form = nil // it may hold secrets, which a refused form would give back
			}
			got := c.send(v)
			lookForSecret(got)
			if name := v.method + " " + *route; isRefused(got) == slices.Contains(allowed, name) {
				t.Errorf("%s by the %s gives %d", name, role, got.Code)
			}
		}
		for _, name := range allowed {
			if !c.reached[name] {
				t.Errorf("no page leads the %s to %s", role, name)
			}
		}
		if (role == auth.Admin && secrets == 0) || x.service.Health().Version != version {
			t.Errorf("the %s saw %d secrets, and made %d changes", role, secrets, x.service.Health().Version-version)
		}
		t.Logf("the %s made %d requests", role, len(c.made))
	}
}
