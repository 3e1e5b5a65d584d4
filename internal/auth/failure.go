package auth

import (
	"fmt"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"go.uber.org/zap"
)

// Failure is why a credential was refused. It never quotes the credential.
type Failure struct {
	Status  int // 401, 429 or 503; for single sign-on also 403
	Message string

	credential credential
	// detail is for the log alone: what was found, and what was expected.
	detail string
	// ofNoRadio marks a good certificate that is not a radio's, such as an MC server's.
	ofNoRadio bool

	bearer bool   // the credential was a bearer token
	stale  bool   // a right Digest response to a nonce that is no longer good
	realm  string // to challenge in, if not the configured one
	// notAGuess exempts it from the limit on failures, so that a fleet whose tokens expire together
	// is told to log in again and not to slow down.
	notAGuess bool
}

func (f *Failure) Error() string { return f.Message }

// maxDetail bounds what a caller can put in one line of the log, in characters.
const maxDetail = 400

// because returns the failure with its detail.
func (f *Failure) because(format string, args ...any) *Failure {
	detailed := *f
	detailed.detail = fmt.Sprintf("%.*s", maxDetail, fmt.Sprintf(format, args...))
	return &detailed
}

// credential is what a caller tried to sign in with.
type credential int

const (
	credentialToken credential = iota
	credentialDigest
	credentialOpenID
	credentialCertificate
	credentialSSO
	credentialCount
)

var credentialNames = [credentialCount]string{"token", "digest", "openid", "certificate", "sso"}

// Refused returns how many sign-ins have failed, by the name of the credential.
func (a *Authenticator) Refused() map[string]uint64 {
	counts := make(map[string]uint64)
	for credential, name := range credentialNames {
		counts[name] = a.refused[credential].Load()
	}
	return counts
}

var (
	errUnknownToken = &Failure{Status: http.StatusUnauthorized, bearer: true,
		Message: "the token is unknown or was revoked; ask an administrator for a new one"}
	// Whoever gets this knew the secret, and a fleet's tokens may end together.
	errTokenExpired = &Failure{Status: http.StatusUnauthorized, notAGuess: true,
		Message: "the token has expired; ask an administrator for a new one"}
	errScheme = &Failure{Status: http.StatusUnauthorized,
		Message: "the Authorization header has a scheme that this server does not take; use Bearer or Digest"}
	errTooMany = &Failure{Status: http.StatusTooManyRequests,
		Message: "the credential is wrong, as were too many others from this address; correct it, or wait a minute"}
)

// refuse counts and logs a failure, and returns what to tell the caller.
func (a *Authenticator) refuse(client netip.Addr, failure *Failure) error {
	// This is a step of the protocol, which the client repeats by itself. Not all can do so in another realm.
	if failure.stale {
		if failure.realm != "" {
			a.logLapse(client, failure)
		}
		return failure
	}
	if failure.notAGuess {
		a.noteLapse(client, failure)
		return failure
	}
	a.refused[failure.credential].Add(1)
	switch over := a.failures.add(client, a.now()); {
	case over <= 0:
		a.logFailure(client, failure)
		return failure
	case over == 1:
		a.log.Warn("too many failed sign-ins; no more are logged for this address this minute", zap.Stringer("client", client))
	}
	return errTooMany
}

func (a *Authenticator) logFailure(client netip.Addr, failure *Failure) {
	detail := zap.Skip()
	if failure.detail != "" {
		detail = zap.String("detail", failure.detail)
	}
	a.log.Info("sign-in failed", zap.Stringer("client", client), zap.String("credential", credentialNames[failure.credential]),
		zap.String("reason", failure.Message), detail)
}

// maxFailingAddresses bounds the memory of the count. Further addresses share one entry.
const maxFailingAddresses = 1 << 16

// failures counts failed sign-ins by address, a minute at a time.
type failures struct {
	limit int

	mu     sync.Mutex
	since  time.Time
	counts map[netip.Prefix]int
}

// add counts one failure and returns how far the address is now above the limit.
func (f *failures) add(addr netip.Addr, now time.Time) int {
	if f.limit < 0 {
		return 0
	}
	// One IPv6 host commonly has a whole /64.
	key := netip.PrefixFrom(addr, min(addr.BitLen(), 64)).Masked()
	f.mu.Lock()
	defer f.mu.Unlock()
	if now.Sub(f.since) >= time.Minute {
		f.since, f.counts = now, make(map[netip.Prefix]int)
	}
	if f.counts[key] == 0 && len(f.counts) >= maxFailingAddresses {
		key = netip.Prefix{}
	}
	f.counts[key]++
	return f.counts[key] - f.limit
}
