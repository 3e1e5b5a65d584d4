package server

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"slices"
	"time"
)

// keyPair is the server's certificate, with the text that it was read from.
type keyPair struct {
	certPEM, keyPEM []byte
	certificate     tls.Certificate
	chain           []*x509.Certificate // the server's own first
}

func parseKeyPair(certPEM, keyPEM []byte) (*keyPair, error) {
	certificate, err := tls.X509KeyPair(certPEM, keyPEM)
	if err != nil {
		return nil, err
	}
	return &keyPair{certPEM: certPEM, keyPEM: keyPEM, certificate: certificate, chain: parseCertificates(certPEM)}, nil
}

// validity ranks chains by their dates, the worst first.
type validity int

const (
	leafOutOfDate validity = iota
	// issuerOutOfDate is accepted by a client that knows another path to a root.
	issuerOutOfDate
	allInDate
)

// validity returns the pair's rank at a time and, unless that is the best, why.
func (p *keyPair) validity(now time.Time) (validity, error) {
	for i, certificate := range p.chain {
		fault := outOfDate(certificate, now)
		if fault != nil && i == 0 {
			return leafOutOfDate, fault
		}
		if fault != nil {
			return issuerOutOfDate, fault
		}
	}
	return allInDate, nil
}

// authorities are those of the radios' certificates, with the text that they were read from.
type authorities struct {
	text []byte
	list []*x509.Certificate
	pool *x509.CertPool
}

func parseAuthorities(text []byte) *authorities {
	a := &authorities{text: text, list: parseCertificates(text), pool: x509.NewCertPool()}
	for _, certificate := range a.list {
		a.pool.AddCert(certificate)
	}
	return a
}

func (a *authorities) anyValid(now time.Time) bool {
	return slices.ContainsFunc(a.list, func(c *x509.Certificate) bool { return outOfDate(c, now) == nil })
}

// parseCertificates returns the certificates in a PEM text, and skips all else.
func parseCertificates(text []byte) (list []*x509.Certificate) {
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if block.Type != "CERTIFICATE" {
			continue
		}
		if certificate, err := x509.ParseCertificate(block.Bytes); err == nil {
			list = append(list, certificate)
		}
	}
	return list
}

// outOfDate returns nil for a certificate that is valid at a time.
func outOfDate(c *x509.Certificate, now time.Time) error {
	switch {
	case now.After(c.NotAfter):
		return fmt.Errorf("the certificate of %q expired at %s", c.Subject, c.NotAfter.Format(time.RFC3339))
	case now.Before(c.NotBefore):
		return fmt.Errorf("the certificate of %q is not valid before %s", c.Subject, c.NotBefore.Format(time.RFC3339))
	}
	return nil
}

// firstExpiry returns when the first of some certificates, at least one, expires.
func firstExpiry(list []*x509.Certificate) time.Time {
	return slices.MinFunc(list, func(a, b *x509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) }).NotAfter
}
