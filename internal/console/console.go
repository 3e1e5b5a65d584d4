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
	// Access, if set, says where radios reach this server, as far as a request to the console shows that.
	Access func(*http.Request) Access
	// PublicURL, if set, is where browsers reach the console, whatever Host a proxy passes on.
	PublicURL string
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
	staff, auditor, editor, admin := provision.NeedStaff, provision.NeedAuditor, provision.NeedEditor, provision.NeedAdmin

	get("/assets/:name", anyone, asset)
	get("/sign-in", anyone, signInPage)
	post("/sign-in", anyone, signIn)
	router.GET("/sign-in/sso", c.serve(anyone, beginSSO))
	router.GET(CallbackPath, c.serve(anyone, finishSSO))
	get("/sign-in/role", staff, rolePage)
	post("/sign-in/role", staff, chooseRole)
	post("/sign-out", anyone, signOut)

	get("/", staff, overview)
	get("/find", staff, findOrList)
	get("/devices/:device", staff, devicePage)
	get("/devices/:device/download", staff, downloadObject)
	get("/devices", staff, deviceList)
	get("/compare", staff, compare)
	get("/help", staff, help)
	get("/setup", editor, openSetup)
	post("/setup", editor, saveSetup)
	get("/devices/:device/assign", editor, assignForm)
	post("/devices/:device/assign", editor, assign)
	get("/devices/:device/edit", editor, aboutRadio(openRadioForm))
	post("/devices/:device/edit", editor, aboutRadio(saveRadio))
	get("/devices/:device/block", editor, aboutRadio(blockForm))
	post("/devices/:device/block", editor, aboutRadio(blockRadio))
	post("/devices/:device/unblock", editor, aboutRadio(unblockRadio))
	get("/devices/:device/swap", editor, aboutRadio(swapForm))
	post("/devices/:device/swap", editor, aboutRadio(swapRadio))
	post("/devices/:device/remove", editor, aboutRadio(removeRadio))
	// These are not beneath /devices, where any word may be a radio's name.
	get("/radios/change", editor, selectionForm)
	post("/radios/change", editor, changeSelection)
	get("/radios/export", admin, exportRadios)
	post(radioImportForm.Path, editor, radioImportForm.importFile)

	get("/templates", staff, templateList)
	get("/values", staff, valuesPage)
	post("/values", editor, setValue)
	get("/profiles", staff, profileList)
	get("/profiles/import", editor, staffImportForm)
	post("/profiles/import", editor, importStaff)
	get("/documents", staff, serviceList)
	get("/document", staff, documentPage)
	get("/document/download", staff, downloadDocument)
	get("/document/history", staff, history)
	get("/document/diff", staff, revisionDiff)
	get("/document/form", editor, formPage)
	post("/document/form", editor, saveForm)
	get("/document/copy", editor, copyForm)
	post("/document/copy", editor, copyTemplate)
	get("/document/new", editor, newDocument)
	get("/document/edit", editor, editDocument)
	post("/document/save", editor, saveDocument)
	post("/document/rollback", editor, rollback)
	post("/document/remove", editor, removeDocument)

	get("/ranges", staff, rangeList)
	get("/ranges/tacs", staff, tacList)
	get("/ranges/tacs/:tac", staff, tacMap)
	get("/ranges/export", admin, exportRanges)
	for _, form := range []rangeForm{addForm, removeForm, importForm, radioImportForm} {
		get(form.Path, editor, form.show)
	}
	post(addForm.Path, editor, addForm.submit)
	post(removeForm.Path, editor, removeForm.submit)
	post(importForm.Path, editor, importForm.importFile)

	get("/rollouts", staff, rolloutList)
	get("/rollouts/:rollout", staff, rolloutPage)
	post("/rollouts/:rollout/advance", editor, changeRollout(advanceRollout))
	post("/rollouts/:rollout/cancel", editor, changeRollout(cancelRolloutStep))
	post("/rollouts/:rollout/abort", editor, changeRollout(abortRollout))

	get("/audit", auditor, audit)
	get("/audit/export", auditor, exportAudit)
	post("/audit/undo", editor, undo)
	get("/tokens", admin, tokenList)
	post("/tokens", admin, createToken)
	post("/tokens/revoke", admin, revokeToken)
}

// NotFound answers a path that no route has.
func (c *Console) NotFound(ctx *gin.Context) {
	c.serve(anyone, func(*request) error { return errNoPage })(ctx)
}
