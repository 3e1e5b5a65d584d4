package server

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
)

// reloadInterval is how often, at most, the certificate files are read again unasked.
const reloadInterval = time.Second

// TLSFiles are PEM files. Without Cert the server speaks plain HTTP.
type TLSFiles struct {
	Cert, Key string
	// ClientCA, if set, has the authorities whose certificates authenticate devices.
	ClientCA string
}

// ReloadCertificates reads the TLS files again, now. If it returns an error, which it
// has logged too, what was in use still is. Without TLS it does nothing.
func (s *Server) ReloadCertificates() error {
	c := s.certificates
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.trouble = "" // whoever asks is told again
	return c.reload()
}

// certificates follows the TLS files. A nil one stands for plain HTTP.
type certificates struct {
	files      TLSFiles
	log        *zap.Logger
	now        func() time.Time
	handshakes *handshakeFailures
	// clientCAs is read by every request that has a client certificate.
	clientCAs atomic.Pointer[x509.CertPool]

	mu          sync.Mutex
	checked     time.Time
	trouble     string // why the files were not taken when last read, or ""
	pair        *keyPair
	authorities *authorities // nil without ClientCA
	current     *tls.Config
}

// open reads the files for the first time.
func (f TLSFiles) open(log *zap.Logger, now func() time.Time) (*certificates, error) {
	if f.Cert == "" {
		return nil, nil
	}
	c := &certificates{files: f, log: log, now: now, handshakes: newHandshakeFailures(log)}
	if err := c.load(); err != nil {
		return nil, err
	}
	// Some radios do not check dates, so this is still better than no server.
	if _, fault := c.pair.validity(now()); fault != nil {
		log.Error("radios will refuse the certificate; renew it", zap.String("file", f.Cert), zap.Error(fault))
	}
	return c, nil
}

// config returns a configuration that follows the files, or nil for plain HTTP.
func (c *certificates) config() *tls.Config {
	if c == nil {
		return nil
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.reloadIfDue()
		return c.current, nil
	}}
}

// watch has a server's failed handshakes counted, and its client certificates judged by package auth.
func (c *certificates) watch(server *http.Server) {
	if c == nil {
		return
	}
	server.ConnState = c.handshakes.observe
	if c.files.ClientCA == "" {
		return
	}
	inner := server.ConnContext
	server.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		return auth.WithClientAuthorities(inner(ctx, conn), c.clientCAs.Load)
	}
}

func (c *certificates) reloadIfDue() {
	if c.now().Sub(c.checked) >= reloadInterval {
		_ = c.reload() // it logs its error
	}
}

// reload is load for a running server, which logs each new trouble once.
func (c *certificates) reload() error {
	err := c.load()
	if err == nil {
		c.trouble = ""
		return nil
	}
	if err.Error() != c.trouble {
		c.log.Error("keeping the certificate in use", zap.Error(err))
	}
	c.trouble = err.Error()
	return err
}

// load takes what is good of the files. A bad pair does not hold up new authorities, nor the reverse.
func (c *certificates) load() error {
	c.checked = c.now()
	pair, authorities := c.pair, c.authorities
	err := errors.Join(c.loadPair(), c.loadAuthorities())
	if c.pair == nil || (c.pair == pair && c.authorities == authorities) {
		return err
	}
	c.current = &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{c.pair.certificate}, NextProtos: []string{"http/1.1"}}
	if c.authorities != nil {
		// The pool only tells the client which of its certificates to show.
		c.current.ClientAuth, c.current.ClientCAs = tls.RequestClientCert, c.authorities.pool
		c.clientCAs.Store(c.authorities.pool)
	}
	return err
}

func (c *certificates) loadPair() error {
	certPEM, certErr := os.ReadFile(c.files.Cert)
	keyPEM, keyErr := os.ReadFile(c.files.Key)
	if err := errors.Join(certErr, keyErr); err != nil {
		return err
	}
	if c.pair != nil && bytes.Equal(certPEM, c.pair.certPEM) && bytes.Equal(keyPEM, c.pair.keyPEM) {
		return nil
	}
	// While a renewal has written one file and not the other, the old pair still serves.
	pair, err := parseKeyPair(certPEM, keyPEM)
	if err != nil {
		return fmt.Errorf("%s and %s are not a certificate and its key in PEM form: %w", c.files.Cert, c.files.Key, err)
	}
	if c.pair != nil {
		offered, fault := pair.validity(c.now())
		inUse, _ := c.pair.validity(c.now())
		if offered < inUse {
			return fmt.Errorf("%s: %w; put a valid chain there", c.files.Cert, fault)
		}
	}
	c.pair = pair
	c.log.Info("loaded the certificate", zap.String("file", c.files.Cert), zap.Time("expires", firstExpiry(pair.chain)))
	return nil
}

func (c *certificates) loadAuthorities() error {
	if c.files.ClientCA == "" {
		return nil
	}
	text, err := os.ReadFile(c.files.ClientCA)
	if err != nil {
		return err
	}
	if c.authorities != nil && bytes.Equal(text, c.authorities.text) {
		return nil
	}
	offered := parseAuthorities(text)
	if len(offered.list) == 0 {
		return fmt.Errorf("%s holds no certificate in PEM form; give the authority that signs the radios' certificates", c.files.ClientCA)
	}
	if c.authorities != nil && c.authorities.anyValid(c.now()) && !offered.anyValid(c.now()) {
		return fmt.Errorf("%s: %w, and none there is valid; put a valid authority there", c.files.ClientCA, outOfDate(offered.list[0], c.now()))
	}
	c.authorities = offered
	c.log.Info("loaded the radios' authorities", zap.String("file", c.files.ClientCA), zap.Time("expires", firstExpiry(offered.list)))
	return nil
}
