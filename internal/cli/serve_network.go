package cli

import (
	"github.com/spf13/pflag"

	"mcprov/internal/server"
)

// addNetworkFlags adds the flags of `serve` that say where and how it listens.
func (f *serveFlags) addNetworkFlags(flags *pflag.FlagSet) {
	cfg := &f.cfg
	flags.StringVar(&cfg.Listen, "listen", defaultListen, "the `address` to listen on")
	flags.StringVar(&cfg.AdminListen, "admin-listen", "", "move the API, the console, metrics and all writes to this `address`")
	flags.StringVar(&cfg.XCAPRoot, "xcap-root", "/xcap-root", "the `path` of the XCAP root")
	flags.StringVar(&cfg.TLS.Cert, "tls-cert", "", "the certificate chain, a PEM `file`; it is read again when it changes, and at SIGHUP")
	flags.StringVar(&cfg.TLS.Key, "tls-key", "", "the certificate's key, a PEM `file`")
	flags.BoolVar(&cfg.InsecureHTTP, "insecure-http", false, "allow plain HTTP on an address that is not loopback")
	flags.IntVar(&cfg.MaxConnections, "max-connections", server.DefaultMaxConnections, "the most open connections on each address")
	flags.DurationVar(&cfg.ShutdownDelay, "shutdown-delay", 0, "after SIGTERM, serve for this `time` with /readyz at 503, so that a load balancer turns away first")
}
