package provision

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// maxNamedTokens bounds the tokens that one sentence names.
const maxNamedTokens = 20

// RevokeToken stops a token from working, at once. Its plan names the tokens that it
// created, which keep working. Given a person's name, it ends their sign-ins.
func (s *Service) RevokeToken(ctx context.Context, who auth.Principal, name string, opt WriteOptions) (*Plan, error) {
	return s.writeAsAdmin(ctx, who, opt, func(d *draft) error { return d.revoke(name, false) })
}

// RevokeWithCreated is RevokeToken, and also revokes the tokens that it created, those that they created, and so on.
func (s *Service) RevokeWithCreated(ctx context.Context, who auth.Principal, name string, opt WriteOptions) (*Plan, error) {
	return s.writeAsAdmin(ctx, who, opt, func(d *draft) error { return d.revoke(name, true) })
}

func (d *draft) revoke(name string, withCreated bool) error {
	if auth.IsPerson(name) {
		return d.revokePerson(name, withCreated)
	}
	t, ok := d.base.Token(name)
	if !ok || !reaches(d.who, t.Domain) {
		return Refuse(CodeNotFound, "there is no token %.80q", name).with(remedy.ListTokens)
	}
	d.tokenAction("token.revoke", "revoked", t)
	d.dropToken(t)
	created := d.createdBy(name, t.Created)
	switch {
	case len(created) == 0:
	case withCreated:
		d.summaryEnd = d.dropCreated(name, created)
	default:
		d.keepCreated(name, created)
	}
	d.withdrawSteps(name)
	return d.needLastingAdmin()
}

// revokePerson is for someone who signs in through the identity server, which alone can keep them from doing so again.
func (d *draft) revokePerson(name string, withCreated bool) error {
	created := d.createdBy(name, neverCreated)
	// A sign-in does not say which domain it is for.
	if d.who.Domain == "" && d.endSignInsOf(name) {
		d.summary = "ended the sign-ins of " + name
	}
	switch {
	case len(created) == 0:
	case withCreated:
		d.summaryEnd = d.dropCreated(name, created)
	default:
		d.keepCreated(name, created)
	}
	steps := d.withdrawSteps(name)
	switch {
	case d.summary == "" && steps > 0:
		d.summary = fmt.Sprintf("held %s of %s", Count(steps, "scheduled step"), name)
	case d.summary == "" && len(created) == 0:
		return Refuse(CodeNotFound, "%.80q has no sign-in that you can end, and created none of the tokens", name).with(remedy.ListTokens)
	}
	d.action = "token.revoke"
	if d.who.Domain != "" {
		d.domains = []string{d.who.Domain}
	}
	d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("%s can sign in again for as long as the identity server allows it; take them out of its groups too", name))
	return d.needLastingAdmin()
}

func (d *draft) dropToken(t store.Token) {
	d.change.RevokedTokens = append(d.change.RevokedTokens, t.Name)
	d.noteToken(t, Removed)
}

// dropCreated revokes the tokens that come from creator, and returns the words for that.
func (d *draft) dropCreated(creator string, created []store.Token) string {
	for _, t := range created {
		d.dropToken(t)
	}
	return fmt.Sprintf("revoked %s that %s created (%s)", Count(len(created), "token"), creator, tokenNames(created))
}

func (d *draft) keepCreated(creator string, created []store.Token) {
	for _, t := range created {
		d.noteToken(t, Unchanged)
	}
	d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("this leaves %s that %s created, directly or through others: %s", Count(len(created), "token"), creator, tokenNames(created)))
}

// revokedTokenLines names, for the audit trail, the tokens of a revocation that took several.
func (d *draft) revokedTokenLines() (lines []string) {
	revoked := d.change.RevokedTokens
	if len(revoked) < 2 {
		return nil
	}
	for _, name := range revoked[:min(len(revoked), maxValueLines)] {
		t, _ := d.base.Token(name)
		lines = append(lines, fmt.Sprintf("- the token %s, created by %s", name, t.CreatedBy))
	}
	if more := len(revoked) - len(lines); more > 0 {
		lines = append(lines, "and "+Count(more, "more token"))
	}
	return lines
}

func tokenNames(tokens []store.Token) string {
	var names []string
	for _, t := range tokens[:min(len(tokens), maxNamedTokens)] {
		names = append(names, t.Name)
	}
	if more := len(tokens) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, ", ")
}

// needLastingAdmin refuses to revoke the last way in: a token for the whole server that never expires.
func (d *draft) needLastingAdmin() error {
	slices.Sort(d.change.RevokedTokens)
	admins := lastingAdmins(d.base)
	stays := func(t store.Token) bool {
		_, revoked := slices.BinarySearch(d.change.RevokedTokens, t.Name)
		return !revoked
	}
	switch {
	case len(admins) == 0, slices.ContainsFunc(admins, stays):
		return nil
	case len(d.change.RevokedTokens) == 1:
		return Refuse(CodeConflict, "%s is the last admin token for all domains that never expires; create another first", admins[0].Name)
	}
	return Refuse(CodeConflict, "this would revoke the last admin token for all domains that never expires (%s); revoke the tokens one by one, and keep one such", tokenNames(admins))
}
