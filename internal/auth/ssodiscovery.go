package auth

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// provider is what the staff's identity server says of itself (OpenID Connect Discovery 3).
type provider struct {
	*oidc.Provider
	offers struct {
		Scopes      []string `json:"scopes_supported"`
		AuthMethods []string `json:"token_endpoint_auth_methods_supported"`
	}
}

// discovery is the outcome of the last request for that.
type discovery struct {
	mu       sync.Mutex
	provider *provider
	err      error
	at       time.Time
}

// discover returns the provider as it was at some time after since. A failure is kept
// for fetchInterval alone, so no number of visitors makes more than one request in that time.
func (s *SSO) discover(since time.Time) (*provider, error) {
	d := &s.discovery
	d.mu.Lock()
	defer d.mu.Unlock()
	failedEarlier := d.err != nil && time.Since(d.at) > fetchInterval
	if d.at.Before(since) || failedEarlier {
		d.provider, d.err = s.fetchProvider()
		d.at = time.Now()
	}
	return d.provider, d.err
}

func (s *SSO) fetchProvider() (*provider, error) {
	ctx, cancel := context.WithTimeout(oidc.ClientContext(s.keys.ctx, s.client), fetchTimeout)
	defer cancel()
	found, err := oidc.NewProvider(ctx, s.cfg.Issuer)
	if err != nil {
		return nil, err
	}
	p := &provider{Provider: found}
	return p, found.Claims(&p.offers)
}

// oauth returns this server as a client of the provider.
func (s *SSO) oauth(p *provider, returnTo string) *oauth2.Config {
	endpoint := p.Endpoint()
	// Left to itself the library tries both ways, and so would send one code twice.
	endpoint.AuthStyle = oauth2.AuthStyleInHeader
	onlyInForm := slices.Contains(p.offers.AuthMethods, "client_secret_post") && !slices.Contains(p.offers.AuthMethods, "client_secret_basic")
	if s.cfg.ClientSecret == "" || onlyInForm {
		endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	return &oauth2.Config{ClientID: s.cfg.ClientID, ClientSecret: s.cfg.ClientSecret, Endpoint: endpoint, RedirectURL: returnTo, Scopes: s.scopes(p)}
}

// scopes asks for groups only where that scope is offered: some identity servers need it, and others refuse it.
func (s *SSO) scopes(p *provider) []string {
	wanted := s.cfg.Scopes
	if wanted == nil {
		wanted = []string{"profile", "email"}
		if slices.Contains(p.offers.Scopes, "groups") {
			wanted = append(wanted, "groups")
		}
	}
	if slices.Contains(wanted, oidc.ScopeOpenID) {
		return wanted
	}
	return append([]string{oidc.ScopeOpenID}, wanted...)
}
