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
	// Expires is zero for a token that never does.
	Expires time.Time `json:"expires,omitzero"`
	Expired bool      `json:"expired,omitempty"`
	// LastUsed may lack the last few minutes at other nodes.
	LastUsed time.Time `json:"last_used,omitzero"`
	// Lifetime asks, in place of Expires, for a token that ends so long after its creation.
	Lifetime time.Duration `json:"-"`
}

// TokenChange is what a change does to one token.
type TokenChange struct {
	Name      string    `json:"name"`
	Action    Action    `json:"action"`
	CreatedBy string    `json:"created_by"`
	Expires   time.Time `json:"expires,omitzero"`
}

// TokenByHash implements auth.Tokens.
func (s *Service) TokenByHash(hash [32]byte) (store.Token, bool) {
	return s.catalog.Current().TokenByHash(hash)
}

// TokensByLogin implements auth.Tokens.
func (s *Service) TokensByLogin(user string) []store.Token {
	return s.catalog.Current().TokensByLogin(user)
}

// TokenHolder returns the holder of a token that is in force, and notes its use.
func (s *Service) TokenHolder(hash [32]byte) (auth.Principal, bool) {
	at := time.Now()
	token, found := s.TokenByHash(hash)
	if !found || token.Expired(at) {
		return auth.Principal{}, false
	}
	s.NoteTokenUse(hash, at)
	return auth.Holder(token), true
}

// TokenByName returns a token that has not been revoked.
func (s *Service) TokenByName(name string) (store.Token, bool) {
	return s.catalog.Current().Token(name)
}

// CreateToken makes a token that reaches no further than its creator, and ends no later. It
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
		return d.putToken(want, secret)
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

func (d *draft) putToken(want TokenInfo, secret string) error {
	t := store.Token{Name: want.Name, Role: string(want.Role), Domain: want.Domain, Identity: want.Identity, Created: now(), CreatedBy: d.who.Name}
	end, err := d.endOf(want, t.Created)
	if err != nil {
		return err
	}
	t.Expires = end.at
	auth.Seal(&t, secret)
	t.Logins = auth.Logins(t, secret, d.s.cfg.DigestRealm, d.base.Domains)
	d.change.Tokens = append(d.change.Tokens, t)
	d.tokenAction(actionCreateToken, "created", t)
	d.summary += end.words
	d.noteToken(t, Created)
	return nil
}

func (d *draft) noteToken(t store.Token, action Action) {
	if len(d.plan.Tokens) < maxListed {
		d.plan.Tokens = append(d.plan.Tokens, TokenChange{Name: t.Name, Action: action, CreatedBy: t.CreatedBy, Expires: t.Expires})
	}
}

func (d *draft) tokenAction(action, verb string, t store.Token) {
	d.action, d.summary = action, fmt.Sprintf("%s the token %s (%s, %s)", verb, t.Name, t.Role, cmp.Or(t.Domain, "all domains"))
	if t.Domain != "" {
		d.domains = []string{t.Domain}
	}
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
	lastUse := s.lastUses(ctx)
	show := func(t store.Token) TokenInfo { return tokenInfo(t, lastUse(t)) }
	return paged(slices.Values(tokens), page, show, func(t store.Token) string { return t.Name }), nil
}

func tokenInfo(t store.Token, lastUsed time.Time) TokenInfo {
	return TokenInfo{
		Name: t.Name, Role: auth.Role(t.Role), Domain: t.Domain, Identity: t.Identity, Created: t.Created, CreatedBy: t.CreatedBy,
		Expires: t.Expires, Expired: t.Expired(time.Now()), LastUsed: lastUsed,
	}
}

// HasAdmin reports whether some token can administer the whole server, and never expires.
func (s *Service) HasAdmin() bool { return len(lastingAdmins(s.catalog.Current())) > 0 }

// SetFirstToken makes secret that of the token named FirstToken. Unless replace
// is set, it leaves a server that has an administrator alone. It reports
// whether the secret is now in force.
func (s *Service) SetFirstToken(ctx context.Context, secret string, replace bool) (inForce bool, err error) {
	_, err = s.write(ctx, system, WriteOptions{}, func(d *draft) error {
		_, inForce = d.base.TokenByHash(auth.HashSecret(secret))
		if !inForce && (replace || len(lastingAdmins(d.base)) == 0) {
			inForce = true
			return d.putToken(TokenInfo{Name: FirstToken, Role: auth.Admin}, secret)
		}
		return nil
	})
	return inForce, err
}

// lastingAdmins returns the tokens that can administer the whole server, and never expire.
func lastingAdmins(sn *catalog.Snapshot) []store.Token {
	return slices.DeleteFunc(sn.Tokens(), func(t store.Token) bool {
		return auth.Role(t.Role) != auth.Admin || t.Domain != "" || !t.Expires.IsZero()
	})
}
