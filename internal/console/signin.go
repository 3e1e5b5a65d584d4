package console

import (
	"crypto/rand"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

const linkLife = 15 * time.Minute

// signInLinks are kept in memory, so each works only on the node that made it.
type signInLinks struct {
	mu     sync.Mutex
	byCode map[[32]byte]signInLink
}

type signInLink struct {
	token   [32]byte
	expires time.Time
}

// SignInLink returns a path and query that sign a browser in as a token's
// holder, once, within 15 minutes. Without such a token it is the sign-in page.
func (c *Console) SignInLink(tokenName string) string {
	token, ok := c.service.TokenByName(tokenName)
	if !ok {
		return "/sign-in"
	}
	code := rand.Text()
	c.links.mu.Lock()
	defer c.links.mu.Unlock()
	if c.links.byCode == nil {
		c.links.byCode = map[[32]byte]signInLink{}
	}
	maps.DeleteFunc(c.links.byCode, func(_ [32]byte, l signInLink) bool { return c.now().After(l.expires) })
	c.links.byCode[auth.HashSecret(code)] = signInLink{token.Hash, c.now().Add(linkLife)}
	return address("/sign-in", "code", code)
}

func (c *Console) spendLink(code string) auth.Principal {
	c.links.mu.Lock()
	defer c.links.mu.Unlock()
	link := c.links.byCode[auth.HashSecret(code)]
	delete(c.links.byCode, auth.HashSecret(code))
	if c.now().After(link.expires) {
		return auth.Principal{}
	}
	return c.staffMember(link.token)
}

func (r *request) askToSignIn() error {
	req := r.gin.Request
	switch {
	case req.Method == http.MethodPost:
		// A redirect would lose the form; from here the browser can send it again.
		return provision.Refuse(provision.CodeUnauthenticated, "your sign-in has ended, and nothing was changed; sign in again in another tab, then reload this page to send the form again")
	case req.URL.Path == "/":
		return r.redirect("/sign-in")
	}
	return r.redirect(address("/sign-in", "next", req.URL.RequestURI()))
}

func signInPage(r *request) error {
	if code := r.form.Get("code"); code != "" && r.gin.Request.Method == http.MethodGet {
		if who := r.spendLink(code); !who.IsAnonymous() {
			return r.startSession(who)
		}
		r.refused(provision.Refuse(provision.CodeUnauthenticated, "this link has been used or has expired; sign in with a token"))
	}
	if !r.who.IsAnonymous() {
		return r.redirect(localPath(r.form.Get("next")))
	}
	return showSignIn(r)
}

func showSignIn(r *request) error {
	return show(r, "signin", "Sign in", struct{}{})
}

func signIn(r *request) error {
	if err := r.readForm(maxSmallForm); err != nil {
		return err
	}
	who, err := r.auth.Secret(r.gin.Request, r.form.Get("token"))
	switch {
	case err != nil:
		r.refused(provision.Refuse(provision.CodeUnauthenticated, "%v", err))
	case !r.refused(provision.NeedStaff(who)):
		return r.startSession(who)
	}
	r.who = auth.Principal{}
	return showSignIn(r)
}

func (r *request) startSession(who auth.Principal) error {
	s := r.newSession()
	s.Token = who.Token[:]
	if err := r.keepSession(s); err != nil {
		return err
	}
	r.cfg.Log.Info("signed in to the console", zap.String("token", who.Name))
	return r.redirect(localPath(r.form.Get("next")))
}

// localPath returns next if it is a path on this server, else "/". Browsers
// read a backslash as a slash, and two slashes as the start of a host.
func localPath(next string) string {
	path, _, _ := strings.Cut(next, "?")
	if _, err := url.ParseRequestURI(next); err != nil || !strings.HasPrefix(path, "/") || strings.Contains(path, "//") || strings.Contains(path, `\`) {
		return "/"
	}
	return next
}
