package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/term"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/server"
	"mcprov/templates"
)

// serveFlags are those of `mcprov serve` that are not yet as the server takes them.
type serveFlags struct {
	cfg                server.Config
	anonymous, proxies []string
	logLevel           string
}

func serveCommand() *cobra.Command {
	var f serveFlags
	cmd := command("serve --domain DOMAIN", "Run the server", 0, 0, func(cmd *cobra.Command, _ []string) error {
		if err := f.complete(cmd.LocalFlags()); err != nil {
			return usageError{err}
		}
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		s, err := server.Start(ctx, f.cfg)
		if err != nil {
			return err
		}
		if f.cfg.Demo {
			printDemo(cmd.OutOrStdout(), s)
		}
		context.AfterFunc(ctx, stop) // a second signal ends the process at once
		return s.Wait(ctx)
	})
	cmd.Long = "Run the server. Each flag can be given as a variable: --tls-cert is MCPROV_TLS_CERT.\n" +
		"The first token is MCPROV_ADMIN_TOKEN, else it is generated into admin.token in the data folder."
	flags, cfg := cmd.Flags(), &f.cfg
	flags.StringSliceVar(&cfg.Service.Domains, "domain", nil, "an organisation's `domain`; repeat it for several")
	flags.StringVar(&cfg.Storage.Dir, "data", defaultData, "the data `folder`")
	flags.StringVar(&cfg.Storage.URL, "store", "", "a postgres:// `URL`, to use instead of the file in the data folder")
	flags.BoolVar(&cfg.Demo, "demo", false, "serve "+templates.DemoDomain+" too, with the demo fleet if it has no documents")
	flags.StringSliceVar(&f.anonymous, "anonymous", []string{mcs.UEInit.String()},
		"what is served without a credential: a `list` of "+strings.Join(kindNames(mcs.UEKinds), ", ")+" and default-profile, or none")
	flags.StringVar(&cfg.Listen, "listen", defaultListen, "the `address` to listen on")
	flags.StringVar(&cfg.AdminListen, "admin-listen", "", "move the API, the console, metrics and all writes to this `address`")
	flags.StringVar(&cfg.XCAPRoot, "xcap-root", "/xcap-root", "the `path` of the XCAP root")
	addDMFlags(cmd, &cfg.DM)
	flags.StringVar(&cfg.TLS.Cert, "tls-cert", "", "the certificate chain, a PEM `file`; it is read again when it changes")
	flags.StringVar(&cfg.TLS.Key, "tls-key", "", "the certificate's key, a PEM `file`")
	flags.StringVar(&cfg.TLS.ClientCA, "tls-client-ca", "", "a PEM `file` of authorities whose certificates authenticate devices")
	flags.BoolVar(&cfg.InsecureHTTP, "insecure-http", false, "allow plain HTTP on an address that is not loopback")
	flags.StringVar(&cfg.Auth.OIDCIssuer, "oidc-issuer", "", "the `URL` of the identity server whose tokens users bring")
	flags.StringVar(&cfg.Auth.OIDCAudience, "oidc-audience", "", "the `audience` that those tokens must name")
	flags.StringSliceVar(&f.proxies, "trusted-proxy", nil, "an `address` or network whose X-3GPP-Asserted-Identity is believed")
	flags.IntVar(&cfg.MaxConnections, "max-connections", server.DefaultMaxConnections, "the most open connections on each address")
	flags.IntVar(&cfg.Auth.MaxFailures, "max-failed-sign-ins", auth.DefaultMaxFailures, "the most failed sign-ins a minute from one address; -1 for no limit")
	flags.IntVar(&cfg.Service.MaxAnonymous, "max-anonymous", ledger.DefaultMaxAnonymous, "the most records of anonymous requests that are kept")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, which logs every request; info; warn; or error")
	return cmd
}

// complete fills in the configuration from the variables and the flags that need reading.
func (f *serveFlags) complete(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		name := "MCPROV_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !flag.Changed && err == nil {
			err = flag.Value.Set(value)
			if err != nil {
				err = fmt.Errorf("%s is not a value for --%s: %w", name, flag.Name, err)
			}
		}
	})
	if err != nil {
		return err
	}
	cfg := &f.cfg
	cfg.Version, cfg.AdminToken = version, strings.TrimSpace(os.Getenv("MCPROV_ADMIN_TOKEN"))
	if cfg.Demo {
		cfg.Service.Domains = append(cfg.Service.Domains, templates.DemoDomain)
	}
	if len(cfg.Service.Domains) == 0 {
		return errors.New("name your organisation's domain with --domain, or try --demo")
	}
	cfg.Service.Anonymous, err = provision.ParseAnonymous(f.anonymous)
	if err != nil {
		return fmt.Errorf("--anonymous: %w", err)
	}
	for _, text := range f.proxies {
		network, err := netip.ParsePrefix(text)
		if address, single := netip.ParseAddr(text); single == nil {
			network, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return fmt.Errorf("--trusted-proxy: %q is not an address or a network; write it like 192.0.2.7 or 192.0.2.0/24", text)
		}
		cfg.Auth.TrustedProxies = append(cfg.Auth.TrustedProxies, network)
	}
	cfg.Log, err = newLogger(f.logLevel)
	if err != nil {
		return err
	}
	return cfg.Check()
}

// newLogger logs to standard error: lines for a person on a terminal, else JSON.
func newLogger(levelName string) (*zap.Logger, error) {
	level, err := zapcore.ParseLevel(levelName)
	if err != nil {
		return nil, fmt.Errorf("--log-level is %q; use debug, info, warn or error", levelName)
	}
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	encoder := zapcore.NewJSONEncoder(format)
	if term.IsTerminal(int(os.Stderr.Fd())) {
		encoder = zapcore.NewConsoleEncoder(format)
	}
	core := zapcore.NewCore(encoder, zapcore.Lock(os.Stderr), level)
	if level > zap.DebugLevel {
		// A fault that every radio of a storm meets must not fill the disk with its report.
		core = zapcore.NewSamplerWithOptions(core, time.Second, 100, 1000)
	}
	return zap.New(core), nil
}

func printDemo(w io.Writer, s *server.Server) {
	fmt.Fprintf(w, "\nThe demo fleet is served. Ask as a radio does:\n\n    curl '%s/bootstrap/%s?format=json'\n\n", s.URL(), templates.DemoDevice)
	if link := s.SignInLink(); link != "" {
		fmt.Fprintf(w, "Open the console (the link works once):\n\n    %s\n\n", link)
	}
}
