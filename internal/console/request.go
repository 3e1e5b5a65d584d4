package console

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/web"
)

const (
	contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
	pageLength = 50
)

var errNoPage = provision.Refuse(provision.CodeNotFound, "there is no page at this address; check it for a slip, or start from the overview")

type (
	handler func(*request) error
	// access refuses those who may not open a page.
	access func(auth.Principal) error
)

func anyone(auth.Principal) error { return nil }

// request is one visit to a page.
type request struct {
	*Console
	gin *gin.Context
	ctx context.Context
	who auth.Principal
	// form is the query, or a POST's body once it is read.
	form url.Values
	// upload is the file that came with the form, if one did.
	upload *upload
	// refusal, if set, is shown above the page and gives it its status.
	refusal *provision.Error
}

func (c *Console) serve(may access, page handler) gin.HandlerFunc {
	return func(ctx *gin.Context) {
		h := ctx.Writer.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		r := &request{Console: c, gin: ctx, ctx: ctx.Request.Context(), form: ctx.Request.URL.Query()}
		r.who = r.session()
		err := may(r.who)
		switch {
		case c.origin.Check(ctx.Request) != nil:
			err = provision.Refuse(provision.CodeForbidden, "this form was sent from another site, so nothing was changed; open the console itself and try again")
		case err != nil && r.who.IsAnonymous():
			err = r.askToSignIn()
		case err == nil:
			if provision.NeedAuditor(r.who) == nil {
				web.LiftTimeouts(ctx.Writer)
			}
			err = page(r)
		}
		if err != nil {
			r.fail(err)
		}
	}
}

var errorTitles = map[int]string{
	http.StatusUnauthorized:       "Sign in again",
	http.StatusForbidden:          "Not allowed",
	http.StatusNotFound:           "Not found",
	http.StatusServiceUnavailable: "Not available just now",
}

// fail shows an error as a page of its own.
func (r *request) fail(err error) {
	r.refused(err)
	if r.gin.Writer.Written() {
		return
	}
	if err := show(r, "error", cmp.Or(errorTitles[web.Status(r.refusal.Code)], "That did not work"), struct{}{}); err != nil {
		r.refused(err)
		r.gin.String(http.StatusInternalServerError, "The console could not draw this page. The server's log says why.\n")
	}
}

// refused notes an error, if there is one, for the page to show.
func (r *request) refused(err error) bool {
	if err == nil {
		return false
	}
	r.refusal = web.Advise(provision.AsError(err), remedies)
	switch {
	case r.refusal.Code == provision.CodeInternal:
		r.cfg.Log.Error("console page failed", zap.String("route", r.gin.FullPath()), zap.Error(err))
	case r.refusal.Code == provision.CodeUnavailable && errors.Is(err, store.ErrUnavailable):
		// The cause names the database's address and user, which only the banner shows, to administrators.
		r.cfg.Log.Warn("console page needs the store", zap.String("route", r.gin.FullPath()), zap.Error(err))
		r.refusal = provision.Refuse(provision.CodeUnavailable, "this needs the store, which cannot be reached; nothing was changed, so try again when it is back")
	}
	return true
}

func (r *request) redirect(to string) error {
	r.gin.Redirect(http.StatusSeeOther, to)
	return nil
}

// number reads a field that is a count or absent.
func (r *request) number(name string) (int, error) {
	text := r.form.Get(name)
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil && text != "" {
		return 0, provision.Refuse(provision.CodeInvalidRequest, "%s is %.40q; it must be a whole number", name, text)
	}
	return int(n), nil
}

func (r *request) checked(name string) bool { return r.form.Get(name) != "" }

func (r *request) page() provision.PageRequest {
	return provision.PageRequest{Cursor: r.form.Get("cursor"), Limit: pageLength}
}

// address returns a path with a query of the pairs whose value is not empty.
func address(path string, pairs ...string) string {
	query := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			query.Set(pairs[i], pairs[i+1])
		}
	}
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}
