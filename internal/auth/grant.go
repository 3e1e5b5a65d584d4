package auth

import "sync"

// openIDUser is the caller that an OpenID token stands for.
func openIDUser(identity string, g *grant) Principal {
	return Principal{Name: identity, Role: User, Identity: identity, grant: g}
}

// plainGrants has the one copy of each grant that names no identity. There are as few as combinations of scopes.
var plainGrants sync.Map

// sharedBeside returns the grant for a user. One who has the same identity in every
// service shares it with all such users who have the same scopes.
func (g *grant) sharedBeside(identity string) *grant {
	plain := grant{inScope: g.inScope}
	for _, other := range g.identity {
		if other != "" && other != identity {
			return g
		}
	}
	shared, _ := plainGrants.LoadOrStore(plain, &plain)
	return shared.(*grant)
}
