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
}

// NewToken is a token's secret, which is shown this once, and not in a dry run.
type NewToken struct {
	Token string `json:"token,omitempty"`
	provision.Plan
}

var tokenRoutes = []route{
	{
		method: http.MethodGet, path: "/tokens", id: "listTokens", summary: "List the tokens, without their secrets.",
		params: append([]param{domainParam}, pageParams...), result: jsonOf[provision.Page[provision.TokenInfo]](),
		handle: func(c *call) error { return c.reply(c.s.Tokens(c.ctx(), c.who, c.domain(), c.page())) },
	},
	{
		method: http.MethodPost, path: "/tokens", id: "createToken", summary: "Create a token that reaches no further than yours.",
		params: []param{domainParam, dryRunParam, reviewedParam}, body: jsonOf[TokenRequest](), result: jsonOf[NewToken](), created: true, handle: createToken,
	},
	{
		method: http.MethodDelete, path: "/tokens/{name}", id: "revokeToken", summary: "Stop a token from working, at once.",
		params: []param{domainParam, dryRunParam, reviewedParam}, result: jsonOf[provision.Plan](),
		handle: func(c *call) error {
			who, err := c.confined()
			if err != nil {
				return err
			}
			return c.replyPlan(c.s.RevokeToken(c.ctx(), who, c.Param("name"), c.writeOptions()))
		},
	},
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
	secret, plan, err := c.s.CreateToken(c.ctx(), who, want, c.writeOptions())
	if err != nil {
		return err
	}
	if !plan.DryRun {
		c.Status(http.StatusCreated)
	}
	return c.reply(NewToken{Token: secret, Plan: *plan}, nil)
}
