package provision

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// FirstToken is the name of the token that a server starts with.
const FirstToken = "admin"

// A name is also the user name of HTTP Digest, which cannot hold a colon.
var tokenName = regexp.MustCompile(`^[\p{L}\p{N}][\p{L}\p{N}._@+-]{0,63}$`)

// TokenInfo describes a token, without its secret.
type TokenInfo struct {
	Name      string    `json:"name"`
	Role      auth.Role `json:"role"`
	Domain    string    `json:"domain,omitempty"`
	Identity  string    `json:"identity,omitempty"`
	Created   time.Time `json:"created,omitzero"`
	CreatedBy string    `json:"created_by,omitempty"`
}

// TokenByHash implements auth.Tokens.
func (s *Service) TokenByHash(hash [32]byte) (store.Token, bool) {
	return s.catalog.Current().TokenByHash(hash)
}

// TokensByLogin implements auth.Tokens.
func (s *Service) TokensByLogin(user string) []store.Token {
	return s.catalog.Current().TokensByLogin(user)
}

// TokenByName returns a token that is in force.
func (s *Service) TokenByName(name string) (store.Token, bool) {
	return s.catalog.Current().Token(name)
}

// CreateToken makes a token that reaches no further than its creator, and
// returns its secret, which is never shown again. A dry run has no secret.
func (s *Service) CreateToken(ctx context.Context, who auth.Principal, want TokenInfo, opt WriteOptions) (string, *Plan, error) {
	secret := auth.NewSecret()
	plan, err := s.writeAsAdmin(ctx, who, opt, func(d *draft) (err error) {
		if want.Domain, err = scopeOf(d.base, who, want.Domain); err != nil {
			return err
		}
		if err := checkToken(want); err != nil {
			return err
		}
		if _, taken := d.base.Token(want.Name); taken || want.Name == system.Name {
			return Refuse(CodeConflict, "there is already a token named %q; revoke it first, or choose another name", want.Name)
		}
		d.putToken(want, secret)
		return nil
	})
	if err != nil || opt.DryRun {
		secret = ""
	}
	return secret, plan, err
}

func checkToken(t TokenInfo) error {
	if _, err := auth.ParseRole(string(t.Role)); err != nil {
		return Refuse(CodeInvalidRequest, "%v", err)
	}
	switch {
	case !tokenName.MatchString(t.Name):
		return Refuse(CodeInvalidName, "%.80q cannot name a token; use up to 64 letters, digits and . _ @ + -", t.Name)
	case t.Role == auth.User && t.Identity == "":
		return Refuse(CodeInvalidRequest, "a user's token needs the URI that it stands for").with(remedy.GiveIdentity)
	case t.Role == auth.User, t.Role == auth.Server && t.Identity != "":
		return checkUser(t.Identity)
	case t.Identity != "":
		return Refuse(CodeInvalidRequest, "only the roles user and server have an identity").with(remedy.OmitIdentity)
	}
	return nil
}

func (d *draft) putToken(want TokenInfo, secret string) {
	t := store.Token{Name: want.Name, Role: string(want.Role), Domain: want.Domain, Identity: want.Identity, Created: now(), CreatedBy: d.who.Name}
	auth.Seal(&t, secret)
	t.Logins = auth.Logins(t, secret, d.s.cfg.DigestRealm, d.base.Domains)
	d.change.Tokens = append(d.change.Tokens, t)
	d.tokenAction("token.create", "created", t)
}

func (d *draft) tokenAction(action, verb string, t store.Token) {
	d.action, d.summary = action, fmt.Sprintf("%s the token %s (%s, %s)", verb, t.Name, t.Role, cmp.Or(t.Domain, "all domains"))
	if t.Domain != "" {
		d.domains = []string{t.Domain}
	}
}

// RevokeToken stops a token from working, at once.
func (s *Service) RevokeToken(ctx context.Context, who auth.Principal, name string, opt WriteOptions) (*Plan, error) {
	return s.writeAsAdmin(ctx, who, opt, func(d *draft) error {
		t, ok := d.base.Token(name)
		if !ok || !reaches(who, t.Domain) {
			return Refuse(CodeNotFound, "there is no token %.80q", name).with(remedy.ListTokens)
		}
		if isFullAdmin(t) && fullAdmins(d.base) == 1 {
			return Refuse(CodeConflict, "%s is the last admin token for all domains; create another first", name)
		}
		d.change.RevokedTokens = []string{name}
		d.tokenAction("token.revoke", "revoked", t)
		return nil
	})
}

// Tokens lists the tokens within an administrator's reach, by name.
func (s *Service) Tokens(ctx context.Context, who auth.Principal, domain string, page PageRequest) (Page[TokenInfo], error) {
	sn := s.freshSnapshot(ctx, who)
	var after string
	scope, err := scopeOf(sn, who, domain)
	if err = cmp.Or(NeedAdmin(who), err, page.position(&after)); err != nil {
		return Page[TokenInfo]{}, err
	}
	tokens := slices.DeleteFunc(sn.Tokens(), func(t store.Token) bool { return t.Name <= after || !inScope(scope, t.Domain) })
	return paged(slices.Values(tokens), page, tokenInfo, func(t store.Token) string { return t.Name }), nil
}

func tokenInfo(t store.Token) TokenInfo {
	return TokenInfo{Name: t.Name, Role: auth.Role(t.Role), Domain: t.Domain, Identity: t.Identity, Created: t.Created, CreatedBy: t.CreatedBy}
}

// HasAdmin reports whether some token can administer the whole server.
func (s *Service) HasAdmin() bool { return fullAdmins(s.catalog.Current()) > 0 }

// SetFirstToken makes secret that of the token named FirstToken. Unless replace
// is set, it leaves a server that has an administrator alone. It reports
// whether the secret is now in force.
func (s *Service) SetFirstToken(ctx context.Context, secret string, replace bool) (inForce bool, err error) {
	_, err = s.write(ctx, system, WriteOptions{}, func(d *draft) error {
		_, inForce = d.base.TokenByHash(auth.HashSecret(secret))
		if !inForce && (replace || fullAdmins(d.base) == 0) {
			d.putToken(TokenInfo{Name: FirstToken, Role: auth.Admin}, secret)
			inForce = true
		}
		return nil
	})
	return inForce, err
}

func isFullAdmin(t store.Token) bool { return auth.Role(t.Role) == auth.Admin && t.Domain == "" }

func fullAdmins(sn *catalog.Snapshot) (n int) {
	for _, t := range sn.Tokens() {
		if isFullAdmin(t) {
			n++
		}
	}
	return n
}
