// Package console is the web console: pages for field technicians and
// administrators, rendered on the server. It holds no rule of its own; package
// provision plans each change and decides who may see what.
package console

import (
	"cmp"
	"fmt"
	"html/template"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

// Config is what a Console needs beside the service.
type Config struct {
	Log     *zap.Logger
	Version string
	// Subscription, if set, says whether a radio is told of changes. It returns nil if none can be.
	Subscription func(ueid.Device) *Subscription
}

// Console is safe for concurrent use.
type Console struct {
	service *provision.Service
	auth    *auth.Authenticator
	cfg     Config

	pages  map[string]*template.Template
	assets map[string]catalog.Body
	origin http.CrossOriginProtection
	links  signInLinks
	// importing is held while a range file is in memory.
	importing chan struct{}
	now       func() time.Time
}

// New returns the console of a service.
func New(s *provision.Service, a *auth.Authenticator, cfg Config) (*Console, error) {
	cfg.Log = cmp.Or(cfg.Log, zap.NewNop())
	c := &Console{service: s, auth: a, cfg: cfg, importing: make(chan struct{}, 1), now: time.Now}
	if err := c.load(); err != nil {
		return nil, fmt.Errorf("loading the console: %w", err)
	}
	return c, nil
}

// Register adds the console's routes.
func (c *Console) Register(router gin.IRouter) {
	get := func(path string, may access, page handler) {
		router.Match([]string{http.MethodGet, http.MethodHead}, path, c.serve(may, page))
	}
	post := func(path string, may access, page handler) { router.POST(path, c.serve(may, page)) }
	staff, admin := provision.NeedStaff, provision.NeedAdmin

	get("/assets/:name", anyone, asset)
	get("/sign-in", anyone, signInPage)
	post("/sign-in", anyone, signIn)
	post("/sign-out", anyone, signOut)

	get("/", staff, overview)
	get("/find", staff, findOrList)
	get("/devices/:device", staff, devicePage)
	get("/devices/:device/download", staff, downloadObject)
	get("/devices", staff, deviceList)
	get("/compare", staff, compare)
	get("/devices/:device/assign", admin, assignForm)
	post("/devices/:device/assign", admin, assign)
	get("/devices/:device/edit", admin, aboutRadio(openRadioForm))
	post("/devices/:device/edit", admin, aboutRadio(saveRadio))
	get("/devices/:device/block", admin, aboutRadio(blockForm))
	post("/devices/:device/block", admin, aboutRadio(blockRadio))
	post("/devices/:device/unblock", admin, aboutRadio(unblockRadio))
	get("/devices/:device/swap", admin, aboutRadio(swapForm))
	post("/devices/:device/swap", admin, aboutRadio(swapRadio))
	post("/devices/:device/remove", admin, aboutRadio(removeRadio))
	// These are not beneath /devices, where any word may be a radio's name.
	get("/radios/change", admin, selectionForm)
	post("/radios/change", admin, changeSelection)
	get("/radios/export", admin, exportRadios)
	post(radioImportForm.Path, admin, radioImportForm.importFile)

	get("/templates", staff, templateList)
	get("/documents", staff, documentList)
	get("/document", staff, documentPage)
	get("/document/download", staff, downloadDocument)
	get("/document/history", staff, history)
	get("/document/diff", staff, revisionDiff)
	get("/document/new", admin, newDocument)
	get("/document/edit", admin, editDocument)
	post("/document/save", admin, saveDocument)
	post("/document/rollback", admin, rollback)
	post("/document/remove", admin, removeDocument)

	get("/ranges", staff, rangeList)
	get("/ranges/tacs", staff, tacList)
	get("/ranges/tacs/:tac", staff, tacMap)
	get("/ranges/export", admin, exportRanges)
	for _, form := range []rangeForm{addForm, removeForm, importForm, radioImportForm} {
		get(form.Path, admin, form.show)
	}
	post(addForm.Path, admin, addForm.submit)
	post(removeForm.Path, admin, removeForm.submit)
	post(importForm.Path, admin, importForm.importFile)

	get("/audit", admin, audit)
	post("/audit/undo", admin, undo)
	get("/tokens", admin, tokenList)
	post("/tokens", admin, createToken)
	post("/tokens/revoke", admin, revokeToken)
}

// NotFound answers a path that no route has.
func (c *Console) NotFound(ctx *gin.Context) {
	c.serve(anyone, func(*request) error { return errNoPage })(ctx)
}
