package console

import (
	"errors"
	"net/http"
	"slices"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/web"
)

// Single sign-on begins with a link, and not with a form: browsers hold the redirect
// that follows a form to the policy's form-action, which allows only this server. The
// way back is a GET from another site, with which a browser sends a Lax cookie.

const (
	// CallbackPath is where the identity server sends a browser back to.
	CallbackPath = "/sign-in/callback"

	attemptCookie = "mcprov_attempt"
	attemptLife   = 10 * time.Minute
	// afreshCookie is set when someone leaves or is refused. The identity server may
	// remember them, and would sign the next person at this browser in as them.
	afreshCookie = "mcprov_afresh"
	afreshLife   = 30 * 24 * time.Hour
	// maxNext keeps an attempt within the 4 kB of a cookie, though JSON may write a byte as six.
	maxNext = 400
)

// attempt is the content of the cookie of a browser that is away at the identity server.
type attempt struct {
	auth.Attempt
	Next string `json:"next"`
}

func beginSSO(r *request) error {
	sso := r.auth.SSO()
	if sso == nil {
		return errNoPage
	}
	begun, away, err := sso.Begin(r.gin.Request, r.ownURL()+CallbackPath, r.cookie(afreshCookie) != nil)
	if err != nil {
		return r.refuseSignIn(err)
	}
	next := localPath(r.form.Get("next"))
	if len(next) > maxNext {
		next = "/"
	}
	if err := setJSONCookie(r, attemptCookie, attempt{begun, next}, attemptLife); err != nil {
		return err
	}
	return r.redirect(away)
}

// ownURL is the console's address. A false Host gains nothing, since the identity server sends browsers only where it was told to.
func (r *request) ownURL() string {
	switch {
	case r.cfg.PublicURL != "":
		return r.cfg.PublicURL
	case r.overTLS():
		return "https://" + r.gin.Request.Host
	}
	return "http://" + r.gin.Request.Host
}

func finishSSO(r *request) error {
	sso := r.auth.SSO()
	if sso == nil {
		return errNoPage
	}
	begun, _ := jsonCookie[attempt](r, attemptCookie)
	// A forged response must not end an attempt that is under way.
	if begun.AnsweredBy(r.form) {
		r.setCookie(attemptCookie, nil, 0)
	}
	r.form.Set("next", begun.Next)
	person, err := sso.Finish(r.gin.Request, begun.Attempt)
	if err != nil {
		return r.refuseSignIn(err)
	}
	s := r.newSession()
	s.ID, s.Person = begun.State, &person
	if err := r.service.BeginSignIn(r.ctx, s.record()); err != nil {
		return r.refuseSignIn(err)
	}
	if err := r.keepSession(s); err != nil {
		return err
	}
	r.setCookie(afreshCookie, nil, 0)
	r.cfg.Log.Info("signed in to the console", zap.String("person", person.Name), zap.String("subject", person.Subject), zap.Stringers("roles", sso.Roles(person)))
	return r.redirect(localPath(begun.Next))
}

var failureCodes = map[int]provision.Code{
	http.StatusUnauthorized:       provision.CodeUnauthenticated,
	http.StatusForbidden:          provision.CodeForbidden,
	http.StatusTooManyRequests:    web.CodeTooManyFailures,
	http.StatusServiceUnavailable: web.CodeIdentityServer,
}

// refuseSignIn shows why, on the page from which to try again or to use a token.
func (r *request) refuseSignIn(err error) error {
	if failure, failed := errors.AsType[*auth.Failure](err); failed {
		err = provision.Refuse(failureCodes[failure.Status], "%s", failure.Message)
	}
	r.refused(err)
	if r.refusal.Code == provision.CodeForbidden {
		r.askAfresh()
	}
	r.who = auth.Principal{}
	return showSignIn(r)
}

func (r *request) askAfresh() { r.setCookie(afreshCookie, []byte{1}, afreshLife) }

// rolesOf returns the roles in which the person of a session may act, strongest first.
func (c *Console) rolesOf(s session) []auth.StaffRole {
	if s.Person == nil || c.auth.SSO() == nil {
		return nil
	}
	return c.auth.SSO().Roles(*s.Person)
}

// person returns someone in the role that they chose, else in their strongest; nobody if they have lost them all.
func (c *Console) person(s session) auth.Principal {
	roles := c.rolesOf(s)
	if len(roles) == 0 {
		return auth.Principal{}
	}
	role := roles[max(indexOfRole(roles, s.Role), 0)]
	return auth.Principal{Name: s.Person.Name, Role: role.Role, Domain: role.Domain}
}

func indexOfRole(roles []auth.StaffRole, name string) int {
	return slices.IndexFunc(roles, func(role auth.StaffRole) bool { return role.String() == name })
}

// roles returns those among which the visitor may choose.
func (r *request) roles() []auth.StaffRole {
	if !auth.IsPerson(r.who.Name) {
		return nil
	}
	s, _ := jsonCookie[session](r, sessionCookie)
	return r.rolesOf(s)
}

func rolePage(r *request) error {
	if len(r.roles()) < 2 {
		return r.redirect("/")
	}
	return show(r, "role", "Your roles", r.roles())
}

func chooseRole(r *request) error {
	if err := r.readForm(maxSmallForm); err != nil {
		return err
	}
	s, _ := jsonCookie[session](r, sessionCookie)
	s.Role = r.form.Get("role")
	if indexOfRole(r.rolesOf(s), s.Role) < 0 {
		return provision.Refuse(provision.CodeForbidden, "none of your groups has the role %.80q; choose one of your own", s.Role)
	}
	if err := r.keepSession(s); err != nil {
		return err
	}
	return r.redirect("/")
}
