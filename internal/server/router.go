package server

import (
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"

	"mcprov/internal/api"
	"mcprov/internal/bootstrap"
	"mcprov/internal/console"
	"mcprov/internal/omadm"
	"mcprov/internal/provision"
	"mcprov/internal/spare"
	"mcprov/internal/web"
	"mcprov/internal/xcap"
)

func init() { gin.SetMode(gin.ReleaseMode) }

// fronts are shared by the addresses.
type fronts struct {
	xcap    *xcap.Front
	api     *api.API
	metrics *metrics
}

func (s *Server) newFronts() (f fronts, err error) {
	if s.dm, err = omadm.New(s.service, s.cfg.DM); err != nil {
		return f, err
	}
	f.api = api.New(s.service, s.auth, api.Config{Version: s.cfg.Version, Log: s.cfg.Log, DM: s.dmAccount})
	f.xcap = xcap.New(s.service, s.auth, xcap.Config{Root: s.cfg.XCAPRoot, Log: s.cfg.Log})
	s.console, err = console.New(s.service, s.auth, console.Config{
		Version: s.cfg.Version, Log: s.cfg.Log, PublicURL: s.cfg.consoleURL(), Access: s.access, Subscription: s.subscription,
	})
	if err != nil {
		return f, err
	}
	f.metrics = newMetrics(s)
	return f, nil
}

// router returns the handler of one address. Only an admin address has the API,
// the console, metrics and XCAP's writes.
func (s *Server) router(f fronts, e *endpoint, admin bool) http.Handler {
	engine := gin.New()
	engine.RedirectTrailingSlash, engine.HandleMethodNotAllowed = false, true
	engine.Use(func(c *gin.Context) {
		start, front := time.Now(), frontOf(c.Request.URL.Path)
		defer func() { s.finish(c, f.metrics, front, start, recover()) }()
		if e.listener.crowded() || s.draining.Load() {
			c.Header("Connection", "close")
		}
		// XCAP splits its own paths: gin would turn a + in an XUI into a space.
		if front == frontConsole && f.xcap.Owns(c.Request) {
			front = frontXCAP
			c.Abort()
			if method := c.Request.Method; admin || (method != http.MethodPut && method != http.MethodDelete) {
				f.xcap.Handle(c)
			} else {
				c.String(http.StatusForbidden, "writes are taken only at the administration address\n")
			}
		} else if front == frontAPI || front == frontConsole {
			// A staff request may be an import or a backup, which must not stall radios.
			wakeMonitor()
			defer spare.Offer()()
		}
		c.Next()
	})
	bootstrap.Register(engine, s.service, s.auth)
	engine.POST(dmPath, s.dm.Handle)
	engine.Match([]string{http.MethodGet, http.MethodHead}, "/healthz", func(c *gin.Context) { c.String(http.StatusOK, "ok\n") })
	engine.Match([]string{http.MethodGet, http.MethodHead}, "/readyz", s.ready)
	if admin {
		f.api.Register(engine)
		s.console.Register(engine)
		engine.GET("/metrics", gin.WrapH(f.metrics.handler()))
	}
	unrouted := func(c *gin.Context) {
		switch front, allowed := frontOf(c.Request.URL.Path), c.Writer.Header().Get("Allow"); {
		case allowed != "":
			web.SendProblem(c.Writer, s.auth, &provision.Error{Code: web.CodeMethod, Message: "this route takes " + allowed})
		case admin && front == frontConsole:
			s.console.NotFound(c)
		case admin && front == frontAPI:
			web.SendProblem(c.Writer, s.auth, &provision.Error{Code: provision.CodeNotFound, Message: "there is no such route; " + api.Prefix + "/openapi.json lists them"})
		default:
			web.SendProblem(c.Writer, s.auth, &provision.Error{Code: provision.CodeNotFound, Message: "there is no such route here; a device asks at /bootstrap/{device}, at /dm or by XCAP"})
		}
	}
	engine.NoRoute(unrouted)
	engine.NoMethod(unrouted)
	return engine
}

// front is a part of the server, as metrics name it.
type front int

const (
	frontBootstrap front = iota
	frontXCAP
	frontDM
	frontAPI
	frontOperations
	frontConsole
	frontCount
)

var frontNames = [frontCount]string{"bootstrap", "xcap", "dm", "api", "operations", "console"}

// frontOf takes every path that no fixed route has for the console's; XCAP may then own it.
func frontOf(path string) front {
	switch {
	case strings.HasPrefix(path, "/bootstrap/"):
		return frontBootstrap
	case path == dmPath:
		return frontDM
	case strings.HasPrefix(path, api.Prefix+"/"):
		return frontAPI
	case path == "/healthz", path == "/readyz", path == "/metrics":
		return frontOperations
	}
	return frontConsole
}

// finish counts and logs a request, and keeps a panic to that one request. It
// never logs a query or a header, where secrets travel.
func (s *Server) finish(c *gin.Context, m *metrics, front front, start time.Time, panicked any) {
	if panicked != nil && panicked != http.ErrAbortHandler { //nolint:errorlint // net/http compares it so too
		s.cfg.Log.Error("a request panicked", zap.String("route", c.FullPath()), zap.Any("panic", panicked), zap.Stack("stack"))
		if !c.Writer.Written() {
			web.SendProblem(c.Writer, s.auth, &provision.Error{Code: provision.CodeInternal, Message: "the server failed; its log says why"})
			panicked = nil
		}
		c.Abort()
	}
	took := time.Since(start)
	m.observe(front, c.Writer.Status(), took)
	if entry := s.cfg.Log.Check(zap.DebugLevel, "request"); entry != nil {
		entry.Write(zap.String("method", c.Request.Method), zap.String("path", c.Request.URL.EscapedPath()),
			zap.Int("status", c.Writer.Status()), zap.Duration("took", took), zap.String("from", c.Request.RemoteAddr))
	}
	if panicked != nil {
		panic(http.ErrAbortHandler)
	}
}

// readiness is the answer of /readyz.
type readiness struct {
	Ready              bool    `json:"ready"`
	StoreReachable     bool    `json:"store_reachable"`
	SnapshotAgeSeconds float64 `json:"snapshot_age_seconds"`
}

// ready says whether devices should be sent here. The store does not count:
// bootstraps need only the snapshot.
func (s *Server) ready(c *gin.Context) {
	health, status := s.service.Health(), http.StatusOK
	if s.draining.Load() {
		status = http.StatusServiceUnavailable
	}
	c.JSON(status, readiness{Ready: status == http.StatusOK, StoreReachable: health.StoreError == "", SnapshotAgeSeconds: health.SnapshotAge.Seconds()})
}
