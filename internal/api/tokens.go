package api

import (
	"net/http"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

const maxSmallBody = 1 << 20

// TokenRequest asks for a token.
type TokenRequest struct {
	Name     string    `json:"name"`
	Role     auth.Role `json:"role"`
	Domain   string    `json:"domain,omitempty"`
	Identity string    `json:"identity,omitempty"`
	// Expires is a length of time such as 7d or 12h, a date, or an RFC 3339 time.
	Expires string `json:"expires,omitempty"`
}

// NewToken is a token's secret, which is shown this once, and not in a dry run.
type NewToken struct {
	Token string `json:"token,omitempty"`
	provision.Plan
}

var withCreatedParam = param{"with_created", boolean, "Also revoke the tokens that it created, and those that they created."}

var tokenRoutes = []route{
	{
		method: http.MethodGet, path: "/tokens", id: "listTokens", summary: "List the tokens, without their secrets.",
		params: append([]param{domainParam}, pageParams...), result: jsonOf[provision.Page[provision.TokenInfo]](),
		handle: func(c *call) error { return c.reply(c.s.Tokens(c.ctx(), c.who, c.domain(), c.page())) },
	},
	{
		method: http.MethodPost, path: "/tokens", id: "createToken", summary: "Create a token that reaches no further than yours, and ends no later. `expires` is a length of time such as `7d` or `12h`, a date (to its end in UTC), or an RFC 3339 time.",
		params: []param{domainParam, dryRunParam, reviewedParam}, body: jsonOf[TokenRequest](), result: jsonOf[NewToken](), created: true, handle: createToken,
	},
	{
		method: http.MethodDelete, path: "/tokens/{name}", id: "revokeToken", summary: "Stop a token from working, at once. A name that begins with `sso:` is a person's, whose sign-ins are ended.",
		params: []param{domainParam, dryRunParam, reviewedParam, withCreatedParam}, result: jsonOf[provision.Plan](), handle: revokeToken,
	},
}

func revokeToken(c *call) error {
	who, err := c.confined()
	if err != nil {
		return err
	}
	revoke := c.s.RevokeToken
	if c.flag("with_created") {
		revoke = c.s.RevokeWithCreated
	}
	return c.replyPlan(revoke(c.ctx(), who, c.Param("name"), c.writeOptions()))
}

func createToken(c *call) error {
	var req TokenRequest
	if err := c.decode(&req, maxSmallBody); err != nil {
		return err
	}
	who, err := c.confined()
	if err != nil {
		return err
	}
	want := provision.TokenInfo{Name: req.Name, Role: req.Role, Domain: req.Domain, Identity: req.Identity}
	if err := want.SetExpiry(req.Expires); err != nil {
		return err
	}
	secret, plan, err := c.s.CreateToken(c.ctx(), who, want, c.writeOptions())
	if err != nil {
		return err
	}
	if !plan.DryRun {
		c.Status(http.StatusCreated)
	}
	return c.reply(NewToken{Token: secret, Plan: *plan}, nil)
}
