package console

import (
	"crypto/rand"
	"encoding/json"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/store"
)

const (
	sessionCookie = "mcprov_session"
	sessionLife   = 12 * time.Hour
)

// session is the content of the cookie of someone who is signed in. It works on every node.
type session struct {
	ID    string    `json:"id"`
	Until time.Time `json:"until"`
	// Token is the hash of the token that was shown, so the session dies with that.
	Token []byte `json:"token,omitempty"`
	// Person is set in its place by single sign-on. Role is the one that they chose, if they did.
	Person *auth.Person `json:"person,omitempty"`
	Role   string       `json:"role,omitempty"`
}

// record returns what the service knows the session by.
func (s session) record() store.SignIn {
	record := store.SignIn{ID: store.HashOf([]byte(s.ID)), Until: s.Until}
	if s.Person != nil {
		record.Person = s.Person.Name
	}
	return record
}

func (r *request) newSession() session {
	return session{ID: rand.Text(), Until: r.now().Add(sessionLife).UTC().Truncate(time.Second)}
}

func (r *request) keepSession(s session) error {
	return setJSONCookie(r, sessionCookie, s, s.Until.Sub(r.now().Truncate(time.Second)))
}

// session returns who is signed in.
func (r *request) session() auth.Principal {
	s, found := jsonCookie[session](r, sessionCookie)
	if !found || r.service.SignedOut(r.ctx, s.record().ID) {
		return auth.Principal{}
	}
	if len(s.Token) == len(auth.Principal{}.Token) {
		return r.staffMember([32]byte(s.Token))
	}
	return r.person(s)
}

// staffMember returns the holder of a token if the console is for them, else nobody.
func (c *Console) staffMember(hash [32]byte) auth.Principal {
	who, inForce := c.service.TokenHolder(hash)
	if !inForce || provision.NeedStaff(who) != nil {
		return auth.Principal{}
	}
	return who
}

// signOut ends the session in the service too, so that a copy of its cookie is worth nothing.
func signOut(r *request) error {
	r.setCookie(sessionCookie, nil, 0)
	s, found := jsonCookie[session](r, sessionCookie)
	if s.Person != nil {
		r.askAfresh()
	}
	if found && !r.service.SignOut(r.ctx, s.record()) {
		r.setCookie(flashCookie, []byte("you are signed out here; the store cannot be written just now, and will be told when it is back"), flashLife)
	}
	return r.redirect("/sign-in")
}

func setJSONCookie[T any](r *request, name string, value T, life time.Duration) error {
	data, err := json.Marshal(value)
	if err == nil {
		r.setCookie(name, data, life)
	}
	return err
}

func jsonCookie[T any](r *request, name string) (value T, found bool) {
	err := json.Unmarshal(r.cookie(name), &value)
	return value, err == nil
}
