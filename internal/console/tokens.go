package console

import (
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/sorted"
)

func tokenList(r *request) error {
	tokens, err := everyItem(func(page provision.PageRequest) (provision.Page[provision.TokenInfo], error) {
		return r.service.Tokens(r.ctx, r.who, "", page)
	})
	if err != nil {
		return err
	}
	tokens = slices.DeleteFunc(tokens, func(t provision.TokenInfo) bool {
		return !matches(r.form.Get("search"), t.Name, string(t.Role), t.Domain, t.Identity)
	})
	slices.SortFunc(tokens, func(a, b provision.TokenInfo) int { return sorted.Natural(a.Name, b.Name) })
	return show(r, "tokens", "Tokens", listPage(r, tokens))
}

func createToken(r *request) error {
	if err := r.readForm(maxSmallForm); err != nil {
		return err
	}
	want := provision.TokenInfo{
		Name: strings.TrimSpace(r.form.Get("name")), Role: auth.Role(r.form.Get("role")),
		Domain: r.form.Get("domain"), Identity: strings.TrimSpace(r.form.Get("identity")),
	}
	if r.refused(r.readExpiry(&want)) {
		return tokenList(r)
	}
	var secret string
	return r.review(change{
		Title: "Create the token " + want.Name, Button: "Create", Back: "/tokens", form: tokenList,
		write: func(opt provision.WriteOptions) (plan *provision.Plan, err error) {
			secret, plan, err = r.service.CreateToken(r.ctx, r.who, want, opt)
			return plan, err
		},
		// No redirect: the secret must reach no address and no cookie.
		done: func(*provision.Plan) error { return show(r, "secret", "The token "+want.Name, secret) },
	})
}

// readExpiry reads the last day on which a token is to work, else its lifetime.
func (r *request) readExpiry(want *provision.TokenInfo) error {
	lastDay, err := r.localTime("last_day")
	switch {
	case err != nil:
		return err
	case lastDay.IsZero():
		return want.SetExpiry(r.form.Get("expires"))
	}
	want.Expires = lastDay.AddDate(0, 0, 1)
	return nil
}

func revokeToken(r *request) error {
	if err := r.readForm(maxSmallForm); err != nil {
		return err
	}
	name, revoke := strings.TrimSpace(r.form.Get("name")), r.service.RevokeToken
	if r.checked("with_created") {
		revoke = r.service.RevokeWithCreated
	}
	if r.checked("person") && !auth.IsPerson(name) {
		name = auth.PersonName(name)
	}
	c := change{
		Title: "Revoke the token " + name, Button: "Revoke", Danger: true, Back: "/tokens",
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return revoke(r.ctx, r.who, name, opt)
		},
	}
	if auth.IsPerson(name) {
		c.Title, c.Button = "Sign out "+name, "Sign them out"
	}
	if name == r.who.Name && !auth.IsPerson(name) {
		c.Button = "Revoke, and sign me out"
	}
	return r.review(c)
}
