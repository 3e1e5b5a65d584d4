package xcap_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/auth/oidctest"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/xcap"
	"mcprov/internal/xmldoc"
	"mcprov/templates"
)

const (
	owner   = "sip:ops@example.org"
	radio   = "urn:gsma:imei:01234567-000042-0"
	ueInit  = "/org.3gpp.mcptt.ue-init-config/users/"
	fire    = ueInit + owner + "/fire.xml"
	root    = "/~~/mcptt-UE-initial-configuration"
	copyURI = ueInit + "sip:" + radio + "/" + radio

	initType    = "application/vnd.3gpp.mcptt-ue-init-config+xml"
	elementType = "application/xcap-el+xml"
	attrType    = "application/xcap-att+xml"
)

func init() { gin.SetMode(gin.TestMode) }

// server is the front on loopback, with a real service and an identity server.
type server struct {
	testing.TB
	service *provision.Service
	idms    *oidctest.Provider
	url     *url.URL // of the XCAP root
	admin   string
	handler http.Handler
	client  *http.Client
	// conflicts collects the bodies of 409 answers.
	conflicts []string
}

// start serves ue-init anonymously unless cfg says otherwise.
func start(t testing.TB, cfg provision.Config) *server {
	if cfg.Anonymous == (provision.Anonymous{}) {
		cfg.Anonymous = provisiontest.Anonymous(t, "ue-init")
	}
	return serve(t, provisiontest.New(t, cfg), xcap.DefaultRoot)
}

func serve(t testing.TB, service *provision.Service, root string) *server {
	s := &server{TB: t, service: service, idms: oidctest.Start(t)}
	authenticator, err := auth.New(service, auth.Config{
		OIDCIssuer: s.idms.Issuer, OIDCAudience: oidctest.Audience, TrustedProxies: []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")},
	})
	provisiontest.Must(t, err)
	t.Cleanup(authenticator.Close)
	front, engine := xcap.New(service, authenticator, xcap.Config{Root: root}), gin.New()
	engine.NoRoute(func(c *gin.Context) {
		if front.Owns(c.Request) {
			front.Handle(c)
		} else {
			c.Status(http.StatusTeapot)
		}
	})
	listener := httptest.NewServer(engine)
	t.Cleanup(listener.Close)
	s.handler, s.client = engine, listener.Client()
	s.client.Transport.(*http.Transport).ExpectContinueTimeout = time.Minute
	s.url, err = url.Parse(listener.URL + strings.TrimSuffix(root, "/"))
	provisiontest.Must(t, err)
	s.admin = s.token(provision.TokenInfo{Name: "ops", Role: auth.Admin})
	return s
}

func (s *server) token(want provision.TokenInfo) string {
	return provisiontest.Token(s, s.service, want)
}

type response struct {
	testing.TB
	request string
	status  int
	header  http.Header
	body    string
}

// do sends path as it is, unescaped. headers are names and values in turn.
func (s *server) do(method, path, token, body string, headers ...string) response {
	s.Helper()
	r, err := http.NewRequestWithContext(s.Context(), method, s.url.String(), strings.NewReader(body))
	provisiontest.Must(s, err)
	r.URL.Opaque = s.url.Path + path
	if token != "" {
		r.Header.Set("Authorization", "Bearer "+token)
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	r.Host = r.Header.Get("Host")
	answer, err := s.client.Do(r)
	provisiontest.Must(s, err)
	defer answer.Body.Close()
	data, err := io.ReadAll(answer.Body)
	provisiontest.Must(s, err)
	if answer.StatusCode == http.StatusConflict {
		s.conflicts = append(s.conflicts, string(data))
	}
	return response{s.TB, method + " " + path, answer.StatusCode, answer.Header, string(data)}
}

func (s *server) get(path, token string, headers ...string) response {
	s.Helper()
	return s.do(http.MethodGet, path, token, "", headers...)
}

func (s *server) put(path, mediaType, body string, headers ...string) response {
	s.Helper()
	return s.do(http.MethodPut, path, s.admin, body, append(headers, "Content-Type", mediaType)...)
}

func (s *server) delete(path string, headers ...string) response {
	s.Helper()
	return s.do(http.MethodDelete, path, s.admin, "", headers...)
}

// is checks the status, and that the body holds each of parts.
func (r response) is(status int, parts ...string) response {
	r.Helper()
	if r.status != status {
		r.Errorf("%s: got %d, want %d: %.600s", r.request, r.status, status, r.body)
		return r
	}
	for _, part := range parts {
		if !strings.Contains(r.body, part) {
			r.Errorf("%s: no %q in %.900s", r.request, part, r.body)
		}
	}
	return r
}

func (r response) has(header, want string) response {
	r.Helper()
	if got := r.header.Get(header); got != want {
		r.Errorf("%s: %s is %q, want %q", r.request, header, got, want)
	}
	return r
}

func (r response) equals(want string) response {
	r.Helper()
	if r.is(http.StatusOK); r.body != want {
		r.Errorf("%s: got\n%s\nwant\n%s", r.request, r.body, want)
	}
	return r
}

// conflict checks a 409's error element and, unless it is "", its phrase.
func (r response) conflict(element, phrase string) response {
	r.Helper()
	doc, err := xmldoc.Parse([]byte(r.is(http.StatusConflict).has("Content-Type", "application/xcap-error+xml").body))
	if err != nil {
		r.Errorf("%s: %v", r.request, err)
	} else if e := doc.Root().ChildElements()[0]; e.Tag != element || phrase != "" && e.SelectAttrValue("phrase", "") != phrase {
		r.Errorf("%s: want %s %q, got %s", r.request, element, phrase, r.body)
	}
	return r
}

func (r response) etag() string { return r.header.Get("ETag") }

// starter returns a kind's starter with the first of each old text replaced by the new one after it.
func starter(t testing.TB, kind mcs.Kind, oldNew ...string) string {
	t.Helper()
	text, err := templates.Starter(kind, templates.DemoDomain)
	provisiontest.Must(t, err)
	for i := 0; i < len(oldNew); i += 2 {
		if !bytes.Contains(text, []byte(oldNew[i])) {
			t.Fatalf("the starter of %s has no %q", kind, oldNew[i])
		}
		text = bytes.Replace(text, []byte(oldNew[i]), []byte(oldNew[i+1]), 1)
	}
	return string(text)
}

// template returns a kind's starter with claims in its UE-id element; with "default", without that element.
func template(t testing.TB, kind mcs.Kind, claims string, oldNew ...string) string {
	t.Helper()
	text := starter(t, kind, oldNew...)
	doc, err := xmldoc.Parse([]byte(text))
	provisiontest.Must(t, err)
	id := doc.Root().ChildElements()[0]
	if claims = "<" + id.Tag + ">" + claims + "</" + id.Tag + ">"; strings.Contains(claims, ">default<") {
		claims = ""
	}
	return text[:doc.Source(id).Start] + claims + text[doc.Source(id).End:]
}

const wholeTAC = "<IMEI-range><TAC>01234567</TAC></IMEI-range>"
