package web

import (
	"net/http"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

// AsReader authenticates a radio's or a client's request and serves it. A radio
// whose OpenID token or certificate has expired, or cannot be checked, still gets
// what it would get without it.
func AsReader(a *auth.Authenticator, r *http.Request, serve func(auth.Principal) error) error {
	who, failure := a.Request(r)
	if failure == nil {
		return serve(who)
	}
	who, mayGoOn := a.Fallback(r)
	if !mayGoOn {
		return failure
	}
	err := serve(who)
	if err == nil {
		return nil
	}
	if code := provision.AsError(err).Code; code == provision.CodeUnauthenticated || code == provision.CodeForbidden {
		return failure
	}
	return err
}
