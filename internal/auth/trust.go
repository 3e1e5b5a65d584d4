package auth

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
)

// clientTrusting returns a client for the identity server. It trusts the system's
// authorities and, unless caFile is "", those in that PEM file.
func clientTrusting(caFile string) (*http.Client, error) {
	if caFile == "" {
		return http.DefaultClient, nil
	}
	authorities, err := os.ReadFile(caFile)
	if err != nil {
		return nil, fmt.Errorf("--ca-cert: %w", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool() // the file is enough
	}
	if !roots.AppendCertsFromPEM(authorities) {
		return nil, fmt.Errorf("--ca-cert: %s holds no certificate in PEM form; give the authority that signs the identity server's certificate", caFile)
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}
	return &http.Client{Transport: transport}, nil
}

// withTrustAdvice says what to do about an identity server whose authority is unknown.
func withTrustAdvice(err error) error {
	if _, unknown := errors.AsType[x509.UnknownAuthorityError](err); unknown {
		return fmt.Errorf("%w; name its authority with --ca-cert", err)
	}
	return err
}
