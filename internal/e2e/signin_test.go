//go:build linux

package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/auth/oidctest"
)

// secured is a node under an authority that signs both its certificate and the radios'.
type secured struct {
	*node
	t                 *testing.T
	dir               string
	authority, server *tls.Certificate
	served            string // the name in the certificate that the last handshake showed
}

func startSecured(t *testing.T) *secured {
	s := &secured{t: t, dir: t.TempDir(), authority: issue(t, nil, "authority", "urn:x:ca")}
	s.server = issueFor(t, s.authority, "first", "urn:x:cms", time.Time{}, time.Now().Add(30*time.Minute))
	s.write(s.authority, "ca")
	s.write(s.server, "cert")
	s.node = start(t, "--data", s.dir, "--tls-cert", s.file("cert.pem"), "--tls-key", s.file("cert.key"), "--tls-client-ca", s.file("ca.pem"))
	return s.holding(&tls.Certificate{})
}

func (s *secured) file(name string) string { return filepath.Join(s.dir, name) }

func (s *secured) write(cert *tls.Certificate, stem string) {
	writePEM(s.t, cert, s.file(stem+".pem"), s.file(stem+".key"))
}

// holding has the following requests show a certificate, each on a new connection.
func (s *secured) holding(cert *tls.Certificate) *secured {
	config := &tls.Config{
		RootCAs:              x509.NewCertPool(),
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return cert, nil },
		VerifyConnection: func(state tls.ConnectionState) error {
			s.served = state.PeerCertificates[0].Subject.CommonName
			return nil
		},
	}
	config.RootCAs.AddCert(s.authority.Leaf)
	s.client.Transport = &http.Transport{TLSClientConfig: config, DisableKeepAlives: true}
	return s
}

func (s *secured) transport() *http.Transport { return s.client.Transport.(*http.Transport) }

func (s *secured) awaitLog(part string) {
	s.t.Helper()
	eventually(s.t, "the log has "+part, func() bool {
		s.ask("/healthz").want(s.t, http.StatusOK)
		return strings.Contains(s.logged(), part)
	})
}

func (s *secured) awaitMetric(series string, want float64) {
	s.t.Helper()
	eventually(s.t, series+" has its value", func() bool { return s.metric(s.t, series) == want })
}

const openRadio, keyedRadio = "urn:gsma:imei:35875810-000001-0", "urn:gsma:imei:49015420-323751-0"

func (s *secured) saveOpenAndKeyed() {
	keyed := strings.Replace(master(s.t, "keyed", wholeTAC(49015420)), ">false</mutual-authentication>", ">true</mutual-authentication><key>hush</key>", 1)
	s.api("PUT /templates/ue-init/keyed", keyed).want(s.t, http.StatusCreated)
	s.api("PUT /templates/ue-init/open", master(s.t, "open", wholeTAC(35875810))).want(s.t, http.StatusCreated)
}

func TestABadClientCertificateCostsOnlyTheSignIn(t *testing.T) {
	s := startSecured(t)
	s.saveOpenAndKeyed()
	now := time.Now()
	for _, c := range []struct {
		cert         *tls.Certificate
		told, logged string
	}{
		{issueFor(t, s.authority, "old", keyedRadio, time.Time{}, now.Add(-time.Hour)), "has expired", "is after"},
		{issueFor(t, s.authority, "early", keyedRadio, now.Add(time.Hour), now.Add(2*time.Hour)), "not yet valid", "is before"},
		{issue(t, issue(t, nil, "the maker", "urn:x:ca"), "factory", keyedRadio), "this server's authorities", "CN=the maker"},
		{issue(t, s.authority, "printer", "urn:x:printer"), "names no radio", "CN=printer"},
	} {
		s.holding(c.cert).ask("/bootstrap/"+openRadio).want(t, http.StatusOK)
		s.ask("/xcap-root/org.3gpp.mcptt.ue-init-config/users/x/"+openRadio).want(t, http.StatusOK)
		s.api("GET /templates", "").want(t, http.StatusOK)
		for _, path := range []string{"/bootstrap/", "/xcap-root/org.3gpp.mcptt.ue-init-config/users/x/"} {
			if r := s.ask(path+keyedRadio).want(t, http.StatusUnauthorized); !strings.Contains(r.body, c.told) {
				t.Errorf("want %q in %s", c.told, r.body)
			}
		}
		s.holding(&tls.Certificate{}).awaitLog(c.logged)
	}
	// Five requests with each; a token's holder may have a certificate that is no radio's.
	s.awaitMetric(`mcprov_sign_ins_failed_total{credential="certificate"}`, 19)

	// A certificate is public. Without its key it is not even a bad one.
	copied := *issue(t, s.authority, "radio", keyedRadio)
	copied.PrivateKey = s.server.PrivateKey
	s.holding(&copied).ask("/bootstrap/"+keyedRadio).want(t, 0)
}

func TestAnOpenConnectionLosesAWithdrawnAuthority(t *testing.T) {
	s := startSecured(t)
	s.saveOpenAndKeyed()
	issuing := issueFor(t, nil, "radios", "urn:x:ca", time.Time{}, time.Now().Add(2*time.Hour))
	s.write(issuing, "ca")
	s.awaitMetric(`mcprov_tls_certificate_expiry_timestamp_seconds{certificate="client_ca"}`, float64(issuing.Leaf.NotAfter.Unix()))
	s.holding(issue(t, issuing, "radio", keyedRadio)).transport().DisableKeepAlives = false
	s.ask("/bootstrap/"+keyedRadio).want(t, http.StatusOK)

	s.write(issueFor(t, nil, "lapsed", "urn:x:ca", time.Time{}, time.Now().Add(-time.Hour)), "ca")
	eventually(t, "the expired authority is refused", func() bool {
		return s.metric(t, "mcprov_tls_files_loaded") == 0 && strings.Contains(s.logged(), "put a valid authority there")
	})
	s.ask("/bootstrap/"+keyedRadio).want(t, http.StatusOK)

	s.write(s.authority, "ca")
	s.awaitMetric("mcprov_tls_files_loaded", 1)
	s.ask("/bootstrap/"+keyedRadio).want(t, http.StatusUnauthorized)
}

func TestACertificateOutOfDateReplacesNoGoodOne(t *testing.T) {
	const expiry = `mcprov_tls_certificate_expiry_timestamp_seconds{certificate="server"}`
	s, now := startSecured(t), time.Now()
	for logged, cert := range map[string]*tls.Certificate{
		"expired at":       issueFor(t, s.authority, "old", "urn:x:cms", time.Time{}, now.Add(-time.Hour)),
		"not valid before": issueFor(t, s.authority, "early", "urn:x:cms", now.Add(time.Hour), now.Add(2*time.Hour)),
	} {
		s.write(cert, "cert")
		s.awaitLog(logged)
		s.awaitMetric("mcprov_tls_files_loaded", 0)
		s.awaitMetric(expiry, float64(s.server.Leaf.NotAfter.Unix()))
		if s.served != "first" {
			t.Errorf("served %q", s.served)
		}
	}
	// One that is a little early takes over by itself.
	soon := issueFor(t, s.authority, "renewed", "urn:x:cms", time.Now().Add(3*time.Second), now.Add(time.Hour))
	s.write(soon, "cert")
	s.awaitMetric(expiry, float64(soon.Leaf.NotAfter.Unix()))
	s.awaitMetric("mcprov_tls_files_loaded", 1)
	if s.served != "renewed" {
		t.Errorf("served %q", s.served)
	}
}

func TestFailedHandshakesAreCounted(t *testing.T) {
	s := startSecured(t)
	s.transport().TLSClientConfig.RootCAs = x509.NewCertPool()
	s.transport().TLSClientConfig.MaxVersion = tls.VersionTLS12
	for range 12 {
		s.ask("/healthz").want(t, 0)
	}
	config := s.holding(&tls.Certificate{}).transport().TLSClientConfig
	config.MinVersion, config.MaxVersion = tls.VersionTLS10, tls.VersionTLS11
	s.ask("/healthz").want(t, 0)
	portCheck, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "https://"))
	must(t, err)
	must(t, portCheck.Close())

	s.holding(&tls.Certificate{})
	for cause, want := range map[string]float64{"refused": 12, "incompatible": 1, "abandoned": 1} {
		s.awaitMetric(`mcprov_tls_handshakes_failed_total{cause="`+cause+`"}`, want)
	}
	s.stop(t)
	if lines := strings.Count(s.logged(), "refused the TLS handshake"); lines != 10 {
		t.Errorf("%d lines in\n%s", lines, s.logged())
	}
}

func TestAMinimalTokenFromAPrivateIdentityServer(t *testing.T) {
	idms, caFile := oidctest.StartTLS(t)
	n := start(t, "--data", t.TempDir(), "--demo", "--oidc-issuer", idms.Issuer, "--oidc-audience", "cms", "--oidc-minimal-tokens", "--ca-cert", caFile)
	token := idms.Sign(oidctest.Claims{Expiry: time.Now().Add(time.Hour).Unix(), Scope: auth.ScopePTT, ClientID: "radio", MCPTTID: "sip:ann@example.org"})
	const service = "/xcap-root/org.3gpp.mcptt.service-config/global/service-config.xml"
	n.ask(service).want(t, http.StatusUnauthorized)
	n.send(http.MethodGet, n.URL+service, "", "Authorization", "Bearer "+token).want(t, http.StatusOK)
}
