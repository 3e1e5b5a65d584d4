package xcap_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

func TestACertificateOpensOnlyItsOwnDevicesSecrets(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, wholeTAC, "</tls-tunnel-auth-method>", "<key>opensesame</key></tls-tunnel-auth-method>")).is(201)
	s.get(copyURI, "").is(401)

	public, private, err := ed25519.GenerateKey(nil)
	provisiontest.Must(t, err)
	urn, err := url.Parse(radio)
	provisiontest.Must(t, err)
	cert := &x509.Certificate{URIs: []*url.URL{urn}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, cert, cert, public, private)
	provisiontest.Must(t, err)
	cert, err = x509.ParseCertificate(der)
	provisiontest.Must(t, err)

	listener := httptest.NewUnstartedServer(s.handler)
	listener.TLS = &tls.Config{ClientAuth: tls.VerifyClientCertIfGiven, ClientCAs: x509.NewCertPool()}
	listener.TLS.ClientCAs.AddCert(cert)
	listener.StartTLS()
	defer listener.Close()
	s.url.Scheme, s.url.Host, s.client = "https", listener.Listener.Addr().String(), listener.Client()
	s.client.Transport.(*http.Transport).TLSClientConfig.Certificates = []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}

	s.get(copyURI, "").is(200, "opensesame")
	s.get(copyURI, "an.unusable.token").is(200, "opensesame")
	s.get(ueInit+"x/01234567000043", "").is(403)
	s.get(fire, "").is(403)
}
