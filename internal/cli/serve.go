package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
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

	"mcprov/internal/server"
	"mcprov/templates"
)

// serveFlags are those of `mcprov serve` that are not yet as the server takes them.
type serveFlags struct {
	cfg      server.Config
	access   accessFlags
	sipPeers []string
	ssoRoles []string
	logLevel string
}

func serveCommand() *cobra.Command {
	var f serveFlags
	cmd := command("serve --domain DOMAIN", "Run the server", 0, 0, func(cmd *cobra.Command, _ []string) error {
		if err := f.complete(cmd.LocalFlags()); err != nil {
			return usageError{err}
		}
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		abortOnCrash()
		// From here on, so that a SIGHUP during a long start-up does not end the process.
		hangUps := make(chan os.Signal, 1)
		signal.Notify(hangUps, syscall.SIGHUP)
		f.cfg.Reload = hangUps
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
	flags := cmd.Flags()
	f.addFleetFlags(flags)
	f.addStoreFlags(flags)
	f.addNetworkFlags(flags)
	f.addAccessFlags(flags)
	f.addSSOFlags(flags)
	f.addSIPFlags(flags)
	addDMFlags(cmd, &f.cfg.DM)
	flags.Var(&namesFlag{names: &f.cfg.Service.DMNames}, "dm-names", "a `file` of lines KIND:OUR/PATH = THEIR/PATH, which rename nodes for DM and TNDS")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, which logs every request; info; warn; or error")
	return cmd
}

// addFleetFlags adds the flags that say whose radios are served.
func (f *serveFlags) addFleetFlags(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.cfg.Service.Domains, "domain", nil, "an organisation's `domain`; repeat it for several")
	flags.BoolVar(&f.cfg.Demo, "demo", false, "serve "+templates.DemoDomain+" too, with the demo fleet if it has no documents")
}

// complete fills in the configuration from the variables and the flags that need reading.
func (f *serveFlags) complete(flags *pflag.FlagSet) (err error) {
	if err := setFromVariables(flags); err != nil {
		return err
	}
	cfg := &f.cfg
	cfg.Version = version
	if cfg.Demo {
		cfg.Service.Domains = append(cfg.Service.Domains, templates.DemoDomain)
	}
	if len(cfg.Service.Domains) == 0 {
		return errors.New("name your organisation's domain with --domain, or try --demo")
	}
	if err := f.completeAccess(); err != nil {
		return err
	}
	if err := f.completeSSO(); err != nil {
		return err
	}
	if err := f.completeSIP(); err != nil {
		return err
	}
	cfg.Log, err = newLogger(f.logLevel)
	if err != nil {
		return err
	}
	return cfg.Check()
}

// setFromVariables gives each flag that is not on the command line the value of its variable.
func setFromVariables(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		name := "MCPROV_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !flag.Changed && err == nil {
			err = flag.Value.Set(value)
			if err != nil {
				err = fmt.Errorf("%s is not a value for --%s: %w", name, flag.Name, err)
			}
		}
	})
	return err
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
	if address := s.SIPAddress(); address != "" {
		fmt.Fprintf(w, "Handsets subscribe to changes by SIP at %s.\n\n", address)
	}
	if link := s.SignInLink(); link != "" {
		fmt.Fprintf(w, "Open the console (the link works once):\n\n    %s\n\n", link)
	}
}
