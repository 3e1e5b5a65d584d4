package console

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"mime"
	"net/http"
	"net/url"
	"path"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/web"
)

//go:embed pages parts assets
var files embed.FS

// The system's table of media types differs between machines.
var assetTypes = map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}

// load parses each page together with the shared parts, and reads the assets.
func (c *Console) load() error {
	parts, err := template.New("").Funcs(c.functions()).ParseFS(files, "parts/*.html")
	if err != nil {
		return err
	}
	c.pages, c.assets = map[string]*template.Template{}, map[string]catalog.Body{}
	return fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, err error) error {
		switch folder, file := path.Split(name); folder {
		case "pages/":
			var page *template.Template
			page, err = parts.Clone()
			if err == nil {
				c.pages[strings.TrimSuffix(file, ".html")], err = page.ParseFS(files, name)
			}
		case "assets/":
			var data []byte
			data, err = files.ReadFile(name)
			c.assets[file] = catalog.Body{Bytes: data, MediaType: assetTypes[path.Ext(file)], ETag: `"` + store.HashOf(data).String() + `"`}
		}
		return err
	})
}

func asset(r *request) error {
	body, ok := r.assets[r.gin.Param("name")]
	if !ok {
		return errNoPage
	}
	web.Send(r.gin.Writer, r.gin.Request, body)
	return nil
}

// view is what a page's template is given.
type view[T any] struct {
	Data T

	Title, Version, Flash string
	Who                   auth.Principal
	Admin                 bool
	// SSO is set if staff can sign in through an identity server, and HasRoles if the visitor may act in several.
	SSO, HasRoles bool
	Health        provision.Health
	Refusal       *provision.Error
	Form          url.Values
	// Domains are those to choose from; none unless there are several.
	Domains []string
	Path    string
}

// OwnName is the visitor's name, as they know it.
func (v view[T]) OwnName() string { return strings.TrimPrefix(v.Who.Name, auth.PersonName("")) }

// With returns the page's own address with some fields changed.
func (v view[T]) With(pairs ...string) string {
	query := url.Values{}
	for name := range v.Form {
		query.Set(name, v.Form.Get(name))
	}
	for i := 0; i < len(pairs); i += 2 {
		query.Set(pairs[i], pairs[i+1])
		if pairs[i+1] == "" {
			query.Del(pairs[i])
		}
	}
	return strings.TrimSuffix(v.Path+"?"+query.Encode(), "?")
}

// show draws a page whole before it sends any of it.
func show[T any](r *request, page, title string, data T) error {
	v := view[T]{
		Data: data, Title: title, Version: r.cfg.Version, Flash: r.takeFlash(), Who: r.who, Admin: r.who.Role == auth.Admin,
		Health: r.service.Health(), Refusal: r.refusal, Form: r.form, Domains: r.domains(), Path: r.gin.Request.URL.EscapedPath(),
	}
	v.SSO, v.HasRoles = r.auth.SSO() != nil, len(r.roles()) > 1
	var out bytes.Buffer
	if err := r.pages[page].ExecuteTemplate(&out, "layout", v); err != nil {
		return err
	}
	status := http.StatusOK
	if r.refusal != nil {
		status = web.Status(r.refusal.Code)
	}
	if status == http.StatusServiceUnavailable {
		r.gin.Header("Retry-After", web.RetryAfter)
	}
	r.gin.Data(status, "text/html; charset=utf-8", out.Bytes())
	return nil
}

// attach makes the response a download.
func (r *request) attach(name, mediaType string) {
	r.gin.Header("Content-Type", mediaType)
	r.gin.Header("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}
