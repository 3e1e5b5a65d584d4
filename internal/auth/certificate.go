package auth

import (
	"context"
	"crypto/x509"
	"errors"
	"net/http"
	"sync"
	"time"

	"mcprov/internal/ueid"
)

// A handshake only proves that the client holds its certificate's key. The
// certificate is judged here, so that a bad one costs the radio its sign-in and not
// its connection.

var (
	errCertificateDates   = certificateRefusal("the client certificate, or its authority's, has expired or is not yet valid; have it renewed")
	errCertificateForeign = certificateRefusal("the client certificate is not one that this server's authorities issued for signing in; ask an administrator for one")
	errCertificateNoRadio = certificateRefusal("the client certificate names no radio; it needs an instance ID as a URI among its alternative names, or as its common name")
)

func certificateRefusal(message string) *Failure {
	return &Failure{Status: http.StatusUnauthorized, credential: credentialCertificate, notAGuess: true, Message: message}
}

// connection remembers the verdict on one connection's client certificate.
type connection struct {
	authorities func() *x509.CertPool

	mu       sync.Mutex
	judgedBy *x509.CertPool
	until    time.Time // when the verdict must be made again
	failure  *Failure
}

type connectionKey struct{}

// WithClientAuthorities returns the context for the requests of one TLS connection,
// whose client certificate must come from one of the authorities then in force.
func WithClientAuthorities(ctx context.Context, authorities func() *x509.CertPool) context.Context {
	return context.WithValue(ctx, connectionKey{}, &connection{authorities: authorities})
}

// certifiedDevice returns the radio that r's client certificate proves it to come
// from. Without a certificate there is neither a radio nor a failure.
func certifiedDevice(r *http.Request, now func() time.Time) (ueid.Device, *Failure) {
	if r.TLS == nil || len(r.TLS.PeerCertificates) == 0 {
		return ueid.Device{}, nil
	}
	if len(r.TLS.VerifiedChains) == 0 {
		conn, hasAuthorities := r.Context().Value(connectionKey{}).(*connection)
		if !hasAuthorities {
			return ueid.Device{}, nil
		}
		if failure := conn.judge(r.TLS.PeerCertificates, now()); failure != nil {
			return ueid.Device{}, failure
		}
	}
	leaf := r.TLS.PeerCertificates[0]
	device := deviceNamedBy(leaf)
	if device.IsZero() {
		failure := errCertificateNoRadio.because("its subject is %.150q", leaf.Subject)
		failure.ofNoRadio = true
		return device, failure
	}
	return device, nil
}

// judge verifies a chain, unless it has done so lately under the same authorities.
func (c *connection) judge(chain []*x509.Certificate, now time.Time) *Failure {
	c.mu.Lock()
	defer c.mu.Unlock()
	authorities := c.authorities()
	if authorities == c.judgedBy && now.Before(c.until) {
		return c.failure
	}
	c.judgedBy, c.until, c.failure = authorities, now.Add(maxTrust), verifyChain(chain, authorities, now)
	if expiry := chain[0].NotAfter; c.failure == nil && expiry.Before(c.until) {
		c.until = expiry
	}
	return c.failure
}

func verifyChain(chain []*x509.Certificate, authorities *x509.CertPool, now time.Time) *Failure {
	if authorities == nil { // which x509 would take for the system's
		return errCertificateForeign
	}
	leaf, intermediates := chain[0], x509.NewCertPool()
	for _, certificate := range chain[1:] {
		intermediates.AddCert(certificate)
	}
	_, err := leaf.Verify(x509.VerifyOptions{
		Roots: authorities, Intermediates: intermediates, CurrentTime: now, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	})
	if err == nil {
		return nil
	}
	failure := errCertificateForeign
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		failure = errCertificateDates
	}
	name := leaf.Subject.String()
	if device := deviceNamedBy(leaf); !device.IsZero() {
		name = device.String()
	}
	return failure.because("it claims to be of %.80q, from %.80q: %v", name, leaf.Issuer, err)
}

// deviceNamedBy returns the instance ID in a certificate, or the zero Device.
func deviceNamedBy(leaf *x509.Certificate) ueid.Device {
	for _, uri := range leaf.URIs {
		if device, err := ueid.ParseURN(uri.String()); err == nil {
			return device
		}
	}
	if device, err := ueid.ParseURN(leaf.Subject.CommonName); err == nil {
		return device
	}
	return ueid.Device{}
}
