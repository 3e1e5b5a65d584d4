package cli

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"mcprov/internal/api"
	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/server"
	"mcprov/internal/web"
)

const (
	defaultListen = "127.0.0.1:8080"
	defaultData   = "data"
)

// outcomeUnknown is said of a write whose answer was lost.
const outcomeUnknown = "the change may or may not have been made, and it is safe to repeat it"

// errUnreachable is in the error when no server answers.
var errUnreachable = errors.New("no server answers")

// client is the commands' way to the API.
type client struct {
	server, token, caCert, domain string
}

func (c *client) addFlags(flags *pflag.FlagSet) {
	// The variables are read later, so that help never shows a token as a default.
	flags.StringVar(&c.server, "server", "", "the server's `URL` (MCPROV_SERVER, else http://"+defaultListen+")")
	flags.StringVar(&c.token, "token", "", "your `token` (MCPROV_TOKEN, else admin.token in the data folder)")
	flags.StringVar(&c.caCert, "ca-cert", "", "a PEM `file` with the authority of the server's certificate (MCPROV_CA_CERT)")
	flags.StringVar(&c.domain, "domain", "", "the `domain` meant, where there are several")
}

// chosenServer is "" if the user named none.
func (c *client) chosenServer() string { return cmp.Or(c.server, os.Getenv("MCPROV_SERVER")) }

func defaultStorage() server.Storage {
	return server.Storage{Dir: cmp.Or(os.Getenv("MCPROV_DATA"), defaultData), URL: os.Getenv("MCPROV_STORE")}
}

// request is one call of the API.
type request struct {
	method string
	path   []string // below the prefix, not yet escaped
	query  query
	// repeated are the parameters that may be given more than once.
	repeated url.Values
	body     io.Reader
	size     int64 // of body
	header   http.Header
	// ctx, if set, ends the call early.
	ctx context.Context
}

// query leaves out the parameters that are not set.
type query map[string]string

func (q query) with(name, value string) query {
	next := query{name: value}
	for k, v := range q {
		if k != name {
			next[k] = v
		}
	}
	return next
}

// on is a flag's value in a query.
func on(flag bool) string {
	if flag {
		return "true"
	}
	return ""
}

// positive is a number's value in a query.
func positive(n int) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(n)
}

func get(q query, path ...string) request {
	return request{method: http.MethodGet, path: path, query: q}
}

func post(q query, path ...string) request {
	return request{method: http.MethodPost, path: path, query: q}
}

func (r request) withBytes(data []byte, mediaType string) request {
	r.body, r.size, r.header = bytes.NewReader(data), int64(len(data)), http.Header{"Content-Type": {mediaType}}
	return r
}

func withJSON[T any](r request, body T) request {
	data, err := json.Marshal(body)
	if err != nil {
		panic(err) // bodies are plain values
	}
	return r.withBytes(data, catalog.MediaJSON)
}

// do sends a request. A refusal is returned as a *provision.Error.
func (c *client) do(r request) (*http.Response, error) {
	base := strings.TrimRight(cmp.Or(c.chosenServer(), "http://"+defaultListen), "/")
	if parsed, err := url.Parse(base); err != nil || (parsed.Scheme != "http" && parsed.Scheme != "https") {
		return nil, usage("%q is not a server's URL; write it like http://%s", base, defaultListen)
	}
	target, values := base+api.Prefix, url.Values{}
	maps.Copy(values, r.repeated)
	for _, segment := range r.path {
		target += "/" + url.PathEscape(segment)
	}
	for name, value := range r.query.with("domain", cmp.Or(r.query["domain"], c.domain)) {
		if value != "" {
			values.Set(name, value)
		}
	}
	req, err := http.NewRequestWithContext(cmp.Or(r.ctx, context.Background()), r.method, target+"?"+values.Encode(), r.body)
	if err != nil {
		return nil, err
	}
	req.ContentLength = r.size
	if r.header != nil {
		req.Header = r.header
	}
	req.Header.Set("User-Agent", "mcprov/"+version)
	token := strings.TrimSpace(cmp.Or(c.token, os.Getenv("MCPROV_TOKEN")))
	if token == "" {
		token, err = defaultStorage().ReadToken()
		if err != nil {
			return nil, fmt.Errorf("%w; give --token or MCPROV_TOKEN", err)
		}
	}
	if token != "" {
		req.Header.Set("Authorization", "Bearer "+token)
	}
	resp, err := c.send(req)
	if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" {
		return nil, fmt.Errorf("%w at %s (%w); start one with `mcprov serve`, or name it with --server", errUnreachable, base, dial.Err)
	} else if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, fmt.Errorf("%s: %w; check --server, or name a private authority with --ca-cert", base, err)
	} else if err != nil && r.method != http.MethodGet {
		return nil, fmt.Errorf("%w; %s", err, outcomeUnknown)
	} else if err != nil || resp.StatusCode < http.StatusMultipleChoices {
		return resp, err
	}
	defer resp.Body.Close()
	var problem web.Problem
	if json.NewDecoder(resp.Body).Decode(&problem) != nil || problem.Code == "" {
		return nil, foreignAnswer(base, r.method, resp)
	}
	// The API's words for a remedy give way to ours, unless a later release has brought one that we do not know.
	if remedies[problem.Remedy] != "" {
		problem.Message = problem.Cause
	}
	if problem.Code == provision.CodeUnauthenticated && token == "" {
		problem.Message += "; give --token or MCPROV_TOKEN, or run this where " + defaultStorage().TokenFile() + " is"
	}
	return nil, &problem.Error
}

// foreignAnswer explains a refusal that is not the API's, such as a proxy's.
func foreignAnswer(base, method string, resp *http.Response) error {
	advice := "check --server"
	switch resp.StatusCode {
	case http.StatusRequestEntityTooLarge:
		advice = "a proxy on the way limits the size of requests; raise that (in nginx, client_max_body_size)"
	case http.StatusBadGateway, http.StatusGatewayTimeout:
		advice = "a proxy on the way got no answer from the server"
		if method != http.MethodGet {
			advice += "; " + outcomeUnknown
		}
	}
	return fmt.Errorf("%s answered %s, and not as mcprov's API does; %s", base, resp.Status, advice)
}

func (c *client) send(req *http.Request) (*http.Response, error) {
	transport := http.DefaultTransport
	if file := cmp.Or(c.caCert, os.Getenv("MCPROV_CA_CERT")); file != "" {
		pem, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		roots := x509.NewCertPool()
		if !roots.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no certificate in PEM form", file)
		}
		transport = &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}
	}
	// No redirect is followed: it could turn a write into a read that seems to succeed.
	if req.Method != http.MethodGet {
		return sendWithProgress(transport, req)
	}
	return transport.RoundTrip(req)
}

// call sends a request and decodes its JSON answer.
func call[T any](c *client, r request) (result T, err error) {
	resp, err := c.do(r)
	if err != nil {
		return result, err
	}
	defer resp.Body.Close()
	if err := json.NewDecoder(resp.Body).Decode(&result); err != nil {
		return result, fmt.Errorf("the server's answer cannot be read (%w); check --server", err)
	}
	return result, nil
}

// download copies an answer to w, and returns its headers.
func (c *client) download(w io.Writer, r request) (http.Header, error) {
	resp, err := c.do(r)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if _, err := io.Copy(w, resp.Body); err != nil {
		return nil, fmt.Errorf("the download is not whole: %w", err)
	}
	return resp.Header, nil
}
