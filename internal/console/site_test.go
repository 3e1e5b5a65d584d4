package console

import (
	"bytes"
	"errors"
	"html"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

// site is a console on a real service, with a token for each of its two roles.
type site struct {
	*Console
	t      testing.TB
	router *gin.Engine
	tokens map[string]string // secrets by name
}

const (
	admin      = "dispatch.admin"
	technician = "field.tech"
)

func newSite(t testing.TB, s *provision.Service) *site {
	t.Helper()
	x := anotherNode(t, s)
	x.addToken(provision.TokenInfo{Name: admin, Role: auth.Admin})
	x.addToken(provision.TokenInfo{Name: technician, Role: auth.Technician})
	return x
}

// anotherNode returns a console that shares nothing with any other but the service.
func anotherNode(t testing.TB, s *provision.Service) *site {
	t.Helper()
	a, err := auth.New(s, auth.Config{})
	provisiontest.Must(t, err)
	c, err := New(s, a, Config{Version: "test"})
	provisiontest.Must(t, err)
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	c.Register(router)
	router.NoRoute(c.NotFound)
	return &site{Console: c, t: t, router: router, tokens: map[string]string{}}
}

func demoSite(t testing.TB) *site { return newSite(t, provisiontest.Demo(t)) }

func (x *site) addToken(want provision.TokenInfo) {
	x.tokens[want.Name] = provisiontest.Token(x.t, x.service, want)
}

// visitor is a browser without JavaScript.
type visitor struct {
	*site
	cookie *http.Cookie
}

func (x *site) signedIn(name string) visitor {
	x.t.Helper()
	got := visitor{site: x}.post("/sign-in", url.Values{"token": {x.tokens[name]}}).is(http.StatusSeeOther)
	return visitor{x, got.Result().Cookies()[0]}
}

func (v visitor) do(req *http.Request) answer {
	if v.cookie != nil {
		req.AddCookie(v.cookie)
	}
	got := answer{httptest.NewRecorder(), v.t, req.Method + " " + req.URL.String()}
	v.router.ServeHTTP(got, req)
	return got
}

func (v visitor) get(path string) answer { return v.do(httptest.NewRequest(http.MethodGet, path, nil)) }

func (v visitor) post(path string, form url.Values) answer { return v.do(formRequest(path, form)) }

// formRequest ends lines with CRLF, as browsers do.
func formRequest(path string, form url.Values) *http.Request {
	body := strings.NewReplacer("%0D%0A", "%0D%0A", "%0A", "%0D%0A").Replace(form.Encode())
	req := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return req
}

type answer struct {
	*httptest.ResponseRecorder
	t       testing.TB
	request string
}

func (a answer) is(status int) answer {
	a.t.Helper()
	if a.Code != status {
		a.t.Fatalf("%s: status %d, want %d\n%s", a.request, a.Code, status, a.main())
	}
	return a
}

func (a answer) main() string {
	_, main, _ := strings.Cut(a.Body.String(), "<main")
	return html.UnescapeString(strings.ReplaceAll(main, "<wbr>", ""))
}

func (a answer) has(texts ...string) answer {
	a.t.Helper()
	for _, text := range texts {
		if !strings.Contains(a.main(), text) {
			a.t.Errorf("%s lacks %q:\n%.6000s", a.request, text, a.main())
		}
	}
	return a
}

func (a answer) lacks(texts ...string) answer {
	a.t.Helper()
	for _, text := range texts {
		if strings.Contains(a.main(), text) {
			a.t.Errorf("%s shows %q", a.request, text)
		}
	}
	return a
}

func (a answer) leadsTo(location string) {
	a.t.Helper()
	if got := a.is(http.StatusSeeOther).Header().Get("Location"); got != location {
		a.t.Errorf("%s leads to %q, want %q", a.request, got, location)
	}
}

// follow opens the page that a redirect leads to, with the message that it left.
func (v visitor) follow(a answer) answer {
	v.t.Helper()
	req := httptest.NewRequest(http.MethodGet, a.is(http.StatusSeeOther).Header().Get("Location"), nil)
	for _, cookie := range a.Result().Cookies() {
		req.AddCookie(cookie)
	}
	return v.do(req).is(http.StatusOK)
}

var (
	hiddenField = regexp.MustCompile(`<input type="hidden" name="([^"]*)" value="([^"]*)">`)
	textArea    = regexp.MustCompile(`(?s)<textarea[^>]* name="(\w+)"[^>]*>\n(.*?)</textarea>`)
)

// fields returns a page's hidden fields and text areas, with some pairs set.
func (a answer) fields(pairs ...string) url.Values {
	form := url.Values{}
	for _, pattern := range []*regexp.Regexp{hiddenField, textArea} {
		for _, m := range pattern.FindAllStringSubmatch(a.Body.String(), -1) {
			form.Set(m[1], html.UnescapeString(m[2]))
		}
	}
	for i := 0; i < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return form
}

// save sends a form, agrees to its review, and returns the page that follows.
func (v visitor) save(path string, form url.Values) answer {
	v.t.Helper()
	return v.follow(v.post(path, v.post(path, form).is(http.StatusOK).fields("step", "save")))
}

func (v visitor) upload(path string, form url.Values, name string, data []byte) answer {
	v.t.Helper()
	var body bytes.Buffer
	w := multipart.NewWriter(&body)
	for field := range form {
		provisiontest.Must(v.t, w.WriteField(field, form.Get(field)))
	}
	file, err := w.CreateFormFile("file", name)
	provisiontest.Must(v.t, err)
	_, err = file.Write(data)
	provisiontest.Must(v.t, errors.Join(err, w.Close()))
	req := httptest.NewRequest(http.MethodPost, path, &body)
	req.Header.Set("Content-Type", w.FormDataContentType())
	return v.do(req)
}
