// Package api is the front for administration: JSON under /api/v1. One table of
// routes drives the router, the check of each query, and the OpenAPI description.
package api

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/web"
)

// Prefix is the path that every route starts with.
const Prefix = "/api/v1"

// Config is what the front needs beside the service.
type Config struct {
	Version string
	Log     *zap.Logger
	// DM returns the part of a DM account that all devices share.
	DM func(*http.Request) syncml.Account
}

// API serves the routes.
type API struct {
	service *provision.Service
	auth    *auth.Authenticator
	cfg     Config
}

// route is one operation.
type route struct {
	method, path string // the path as OpenAPI writes it
	id, summary  string
	params       []param
	// idle parameters do nothing. A release took them, so they are not refused.
	idle         []param
	body, result content
	created      bool // it may answer 201
	handle       func(*call) error
}

// content describes a body: JSON of a type, or bytes of some media types.
type content struct {
	json       reflect.Type
	mediaTypes []string
}

func jsonOf[T any]() content               { return content{json: reflect.TypeFor[T]()} }
func bytesOf(mediaTypes ...string) content { return content{mediaTypes: mediaTypes} }

// routes returns every operation. Each write takes a reason, without declaring it.
func routes() []route {
	all := slices.Concat(
		serverRoutes, deviceRoutes, dmRoutes, ddfRoutes, documentRoutes(templates), documentRoutes(documents), setRoutes,
		rangeRoutes, rolloutRoutes, radioRoutes, fleetRoutes, auditRoutes, tokenRoutes, backupRoutes,
	)
	for i, r := range all {
		if r.method != http.MethodGet {
			all[i].params = append(slices.Clip(r.params), reasonParam)
		}
	}
	return all
}

// New returns the front.
func New(s *provision.Service, a *auth.Authenticator, cfg Config) *API {
	return &API{service: s, auth: a, cfg: cfg}
}

// Register adds the routes to a router.
func (a *API) Register(router gin.IRouter) {
	toGin := strings.NewReplacer("{", ":", "}", "")
	for _, r := range routes() {
		router.Handle(r.method, Prefix+toGin.Replace(r.path), func(c *gin.Context) { a.serve(c, r) })
	}
	description := describe()
	router.GET(Prefix+"/openapi.json", func(c *gin.Context) { c.Data(http.StatusOK, catalog.MediaJSON, description) })
}

func (a *API) serve(g *gin.Context, r route) {
	g.Header("Cache-Control", "no-store")
	g.Header("X-Content-Type-Options", "nosniff")
	c := &call{Context: g, api: a, s: a.service, route: r}
	defer c.endProgress()
	err := c.admit()
	if err == nil {
		err = r.handle(c)
	}
	if err == nil {
		return
	}
	if g.Writer.Written() {
		// Only a broken connection can still tell the client that the body is not whole.
		a.cfg.Log.Error("a download failed midway", zap.String("route", r.id), zap.Error(err))
		panic(http.ErrAbortHandler)
	}
	status := web.SendAdvisedProblem(g.Writer, a.auth, err, remedies)
	if status >= http.StatusInternalServerError {
		a.cfg.Log.Error("a request failed", zap.String("route", r.id), zap.Error(err))
	}
}

// admit turns away a caller before its body is read. The service checks again,
// and more finely.
func (c *call) admit() error {
	who, err := c.api.auth.Request(c.Request)
	if err != nil {
		return err
	}
	c.who = who
	need := provision.NeedStaff
	if c.route.method != http.MethodGet {
		need = provision.NeedEditor
	}
	if err := need(c.who); err != nil {
		return err
	}
	// A browser repeats Digest credentials by itself, even for another site's form.
	if new(http.CrossOriginProtection).Check(c.Request) != nil {
		return provision.Refuse(provision.CodeForbidden, "another site's page cannot change anything here")
	}
	web.LiftTimeouts(c.Writer)
	return cmp.Or(c.checkQuery(slices.Concat(c.route.params, c.route.idle)), c.refuseParamsInBody())
}

// call is one request from a known caller.
type call struct {
	*gin.Context
	api   *API
	s     *provision.Service
	route route
	who   auth.Principal
	// stream is set once the answer has begun as a stream of progress.
	stream *progressStream
}

func (c *call) ctx() context.Context { return c.Request.Context() }

// reply sends the result of a service call, unless the call failed.
func (c *call) reply(result any, err error) error {
	if err != nil {
		return err
	}
	data, err := json.Marshal(result)
	if err != nil {
		return err
	}
	if isEarlierCommand(c.Request) {
		data = withoutLaterKinds(data)
	}
	c.Data(c.Writer.Status(), "application/json; charset=utf-8", data)
	return nil
}

// replyPlan is reply for a write.
func (c *call) replyPlan(plan *provision.Plan, err error) error {
	if err != nil {
		return err
	}
	return c.reply(web.AdvisePlan(plan, remedies), nil)
}

// decode reads a JSON body of at most limit bytes into a pointer.
func (c *call) decode(into any, limit int64) error {
	data, err := web.ReadBody(c.Writer, c.Request, limit)
	if err != nil {
		return err
	}
	if !utf8.Valid(data) {
		return provision.Refuse(provision.CodeInvalidRequest, "the body is not UTF-8, which JSON must be; convert it")
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return provision.Refuse(provision.CodeInvalidRequest, "the body is not the JSON that this route takes (%v); see %s/openapi.json", err, Prefix)
	}
	if decoder.More() {
		return provision.Refuse(provision.CodeInvalidRequest, "the body goes on after its JSON value; send one value")
	}
	return nil
}
