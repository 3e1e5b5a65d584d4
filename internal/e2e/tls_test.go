//go:build linux

package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// issue returns a certificate for loopback and a URI. Without an issuer it is an authority's.
func issue(t *testing.T, issuer *tls.Certificate, name, uri string) *tls.Certificate {
	return issueFor(t, issuer, name, uri, time.Time{}, time.Now().Add(time.Hour))
}

func issueFor(t *testing.T, issuer *tls.Certificate, name, uri string, from, until time.Time) *tls.Certificate {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	named, err := url.Parse(uri)
	must(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, NotBefore: from, NotAfter: until, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		URIs: []*url.URL{named}, IsCA: issuer == nil, BasicConstraintsValid: true,
	}
	if issuer == nil {
		issuer = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	der, err := x509.CreateCertificate(rand.Reader, template, issuer.Leaf, &key.PublicKey, issuer.PrivateKey)
	must(t, err)
	leaf, err := x509.ParseCertificate(der)
	must(t, err)
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}
}

func writePEM(t *testing.T, cert *tls.Certificate, certFile, keyFile string) {
	must(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert.Certificate[0]}), 0o600))
	key, err := x509.MarshalPKCS8PrivateKey(cert.PrivateKey)
	must(t, err)
	must(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
}

func TestTLS(t *testing.T) {
	dir := t.TempDir()
	file := func(name string) string { return filepath.Join(dir, name) }
	const radio, other = "urn:gsma:imei:49015420-323751-0", "urn:gsma:imei:49015420-000001-0"
	authority := issue(t, nil, "authority", "urn:x:ca")
	writePEM(t, authority, file("ca.pem"), file("ca.key"))
	writePEM(t, issue(t, authority, "first", "urn:x:cms"), file("cert.pem"), file("key.pem"))
	n := start(t, "--data", dir, "--tls-cert", file("cert.pem"), "--tls-key", file("key.pem"), "--tls-client-ca", file("ca.pem"))

	roots := x509.NewCertPool()
	roots.AddCert(authority.Leaf)
	var served string
	use := func(config *tls.Config) *node {
		config.RootCAs = roots
		config.VerifyConnection = func(state tls.ConnectionState) error {
			served = state.PeerCertificates[0].Subject.CommonName
			return nil
		}
		n.client.Transport = &http.Transport{TLSClientConfig: config, DisableKeepAlives: true}
		return n
	}
	holding := func(cert *tls.Certificate) *node {
		return use(&tls.Config{GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return cert, nil }})
	}

	use(&tls.Config{MaxVersion: tls.VersionTLS12}).ask("/healthz").want(t, http.StatusOK)
	use(&tls.Config{MinVersion: tls.VersionTLS10, MaxVersion: tls.VersionTLS11}).ask("/healthz").want(t, 0)
	run(t, "token", "list", "--server", n.URL, "--ca-cert", file("ca.pem"))
	if out, err := mcprov(nil, "token", "revoke", "admin", "--server", n.URL).CombinedOutput(); err == nil ||
		!strings.Contains(string(out), "--ca-cert") || strings.Contains(string(out), "may or may not") {
		t.Errorf("a write to a server that is not trusted gave %v: %s", err, out)
	}
	run(t, "health", "--server", n.URL)

	keyed := strings.Replace(master(t, "keyed", wholeTAC(49015420)), ">false</mutual-authentication>", ">true</mutual-authentication><key>hush</key>", 1)
	use(&tls.Config{}).api("PUT /templates/ue-init/keyed", keyed).want(t, http.StatusCreated)
	n.ask("/bootstrap/"+radio).want(t, http.StatusUnauthorized)
	if r := holding(issue(t, authority, "radio", radio)).ask("/bootstrap/" + radio); !strings.Contains(r.body, "hush") {
		t.Errorf("the radio itself got %d %.200s", r.status, r.body)
	}
	n.ask("/bootstrap/"+other).want(t, http.StatusForbidden)
	holding(issue(t, nil, "self-made", radio)).ask("/bootstrap/"+radio).want(t, http.StatusUnauthorized)

	// Half a renewal leaves the old certificate in use; the whole one takes over.
	renewed := issue(t, authority, "renewed", "urn:x:cms")
	writePEM(t, renewed, file("cert.pem"), file("elsewhere.pem"))
	eventually(t, "the mismatch is noticed", func() bool {
		use(&tls.Config{}).ask("/healthz").want(t, http.StatusOK)
		return strings.Contains(n.logged(), "keeping the certificate in use")
	})
	if served != "first" {
		t.Errorf("served %q", served)
	}
	writePEM(t, renewed, file("cert.pem"), file("key.pem"))
	eventually(t, "the new certificate is served", func() bool {
		n.ask("/healthz").want(t, http.StatusOK)
		return served == "renewed"
	})
}
