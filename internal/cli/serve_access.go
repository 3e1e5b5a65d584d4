package cli

import (
	"fmt"
	"net/netip"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// accessFlags are the flags about access that are not yet as the server takes them.
type accessFlags struct {
	anonymous []string
	proxies   []string
}

// addAccessFlags adds the flags of `serve` that say who is let in.
func (f *serveFlags) addAccessFlags(flags *pflag.FlagSet) {
	cfg := &f.cfg
	flags.StringSliceVar(&f.access.anonymous, "anonymous", []string{mcs.UEInit.String()},
		"what is served without a credential: a `list` of "+strings.Join(kindNames(mcs.UEKinds), ", ")+", default-profile and radio-profile, or none")
	flags.StringVar(&cfg.TLS.ClientCA, "tls-client-ca", "", "a PEM `file` of authorities whose certificates authenticate devices")
	flags.StringVar(&cfg.Auth.OIDCIssuer, "oidc-issuer", "", "the `URL` of the identity server whose tokens users bring")
	flags.StringVar(&cfg.Auth.OIDCAudience, "oidc-audience", "", "the `audience` that those tokens must name")
	flags.BoolVar(&cfg.Auth.OIDCMinimalTokens, "oidc-minimal-tokens", false, "accept a token that lacks iss or aud; a wrong one is still refused")
	flags.StringVar(&cfg.Auth.CACert, "ca-cert", "", "a PEM `file` with the authorities of the identity servers' certificates, beside the system's")
	flags.StringVar(&cfg.Auth.DigestRealm, "digest-realm", auth.Realm, "the `realm` of HTTP Digest, for tokens created from now on; earlier ones keep working")
	flags.StringSliceVar(&f.access.proxies, "trusted-proxy", nil, "an `address` or network whose X-3GPP-Asserted-Identity is believed")
	flags.IntVar(&cfg.Auth.MaxFailures, "max-failed-sign-ins", auth.DefaultMaxFailures, "the most failed sign-ins a minute from one address; -1 for no limit")
}

func (f *serveFlags) completeAccess() (err error) {
	cfg := &f.cfg
	cfg.AdminToken = strings.TrimSpace(os.Getenv("MCPROV_ADMIN_TOKEN"))
	if err := auth.CheckRealm(cfg.Auth.DigestRealm); err != nil {
		return fmt.Errorf("--digest-realm: %w", err)
	}
	cfg.Service.DigestRealm = cfg.Auth.DigestRealm
	cfg.Service.Anonymous, err = provision.ParseAnonymous(f.access.anonymous)
	if err != nil {
		return fmt.Errorf("--anonymous: %w", err)
	}
	cfg.Auth.TrustedProxies, err = parseNetworks("--trusted-proxy", f.access.proxies)
	return err
}

// parseNetworks reads the values of a flag that takes addresses and networks.
func parseNetworks(flag string, texts []string) (networks []netip.Prefix, _ error) {
	for _, text := range texts {
		network, err := netip.ParsePrefix(text)
		if address, single := netip.ParseAddr(text); single == nil {
			network, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %q is not an address or a network; write it like 192.0.2.7 or 192.0.2.0/24", flag, text)
		}
		networks = append(networks, network)
	}
	return networks, nil
}
