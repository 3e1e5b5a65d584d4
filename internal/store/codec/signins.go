package codec

import "mcprov/internal/store"

// SignIn is the layout of a sign-in to the console.
func SignIn(c *Coder, s *store.SignIn) {
	Field(c, 1, Hash, &s.ID)
	Field(c, 2, Text, &s.Person)
	Field(c, 3, Time, &s.Until)
	Field(c, 4, Bool, &s.Ended)
	End(c)
}
