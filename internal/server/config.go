package server

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/omadm"
	"mcprov/internal/provision"
	"mcprov/internal/sip"
)

// Config is everything that `mcprov serve` can be told.
type Config struct {
	Version string
	Log     *zap.Logger

	Storage Storage
	Service provision.Config
	Auth    auth.Config
	DM      omadm.Config
	SIP     sip.Config // off without a Listen
	// AdminToken, if set, is the secret of the token named admin.
	AdminToken string
	// Demo loads the demo fleet, unless its domain has documents.
	Demo bool

	Listen string
	// AdminListen, if set, is the only address with the API, the console, metrics and writes.
	AdminListen    string
	TLS            TLSFiles
	InsecureHTTP   bool
	MaxConnections int // on each address
	XCAPRoot       string
	// PublicURL, if set, is how radios and browsers reach this server.
	PublicURL string

	// ShutdownDelay is how long a server that is told to stop goes on serving, with /readyz at 503.
	ShutdownDelay time.Duration
	// Reload tells the server to read its certificate files again.
	Reload <-chan os.Signal
}

// Check refuses settings that contradict each other, before anything is opened.
func (c Config) Check() error {
	if (c.TLS.Cert == "") != (c.TLS.Key == "") {
		return errors.New("--tls-cert and --tls-key go together; give both")
	}
	if c.TLS.ClientCA != "" && c.TLS.Cert == "" {
		return errors.New("--tls-client-ca needs TLS; give --tls-cert and --tls-key too")
	}
	if c.MaxConnections < 1 || c.Service.MaxAnonymous < 0 {
		return errors.New("--max-connections and --max-anonymous must be above 0")
	}
	if c.ShutdownDelay < 0 {
		return fmt.Errorf("--shutdown-delay is %s; give 0 or more, such as 10s", c.ShutdownDelay)
	}
	if c.Storage.URL != "" && !strings.HasPrefix(c.Storage.URL, "postgres://") && !strings.HasPrefix(c.Storage.URL, "postgresql://") {
		return errors.New("--store must be a postgres:// URL; without it the store is a file in the --data folder")
	}
	if !strings.HasPrefix(c.XCAPRoot, "/") || strings.ContainsAny(c.XCAPRoot, "?#") || frontOf(strings.TrimSuffix(c.XCAPRoot, "/")+"/") != frontConsole {
		return fmt.Errorf("--xcap-root is %q; give a path such as /xcap-root or /, outside /bootstrap and /api/v1", c.XCAPRoot)
	}
	for _, address := range c.addresses() {
		host, _, err := net.SplitHostPort(address)
		if err != nil {
			return fmt.Errorf("%q is not an address to listen on; write HOST:PORT, such as 127.0.0.1:8080", address)
		}
		if c.TLS.Cert == "" && !c.InsecureHTTP && !auth.IsLoopback(host) {
			return fmt.Errorf("%s is not a loopback address, and plain HTTP would show tokens to the network; give --tls-cert and --tls-key, or --insecure-http behind a proxy that ends TLS", address)
		}
	}
	domains, err := provision.CheckDomains(c.Service.Domains)
	return errors.Join(err, c.DM.Check(), c.checkPublicURL(), c.checkSIP(), c.Auth.SSO.Check(domains))
}

func (c Config) addresses() []string {
	if c.AdminListen == "" {
		return []string{c.Listen}
	}
	return []string{c.Listen, c.AdminListen}
}

// consoleURL is where browsers reach the console, or "" if only their requests tell. The
// public URL is the radios' too, so it is not that of an address for administration alone.
func (c Config) consoleURL() string {
	if c.AdminListen != "" {
		return ""
	}
	return strings.TrimSuffix(c.PublicURL, "/")
}
