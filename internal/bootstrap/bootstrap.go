// Package bootstrap is the front that hands a device its managed object in one GET.
package bootstrap

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/internal/web"
)

var varyAccept = []string{"Accept"}

// buffers hold an object with a radio's own values while it is sent.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Register adds /bootstrap/{device} and /bootstrap/{device}/{kind} to a router.
func Register(router gin.IRouter, s *provision.Service, a *auth.Authenticator) {
	handle := func(c *gin.Context) {
		if err := serve(c, s, a); err != nil {
			web.SendProblem(c.Writer, a, err)
		}
	}
	for _, path := range []string{"/bootstrap/:device", "/bootstrap/:device/:kind"} {
		router.Match([]string{http.MethodGet, http.MethodHead}, path, handle)
	}
}

func serve(c *gin.Context, s *provision.Service, a *auth.Authenticator) error {
	r := c.Request
	ask, format, err := readRequest(c)
	if err != nil {
		return err
	}
	var answer catalog.Answer
	err = web.AsReader(a, r, func(who auth.Principal) (err error) {
		ask.Who = who
		answer, err = s.Lookup(ask)
		return err
	})
	if err != nil {
		s.RecordRefusal(ask, err)
		return err
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	body, found := answer.Body(format, buffer)
	if !found {
		// That it asked is recorded, so that a radio which nobody registered can be found.
		if r.Method == http.MethodGet {
			s.Record(ask.Who, answer, store.ChannelBootstrap)
		}
		return provision.NothingFor(answer)
	}
	if web.Delivers(r, body) {
		s.Record(ask.Who, answer, store.ChannelBootstrap)
	}
	c.Writer.Header()["Vary"] = varyAccept
	web.Send(c.Writer, r, body)
	return nil
}

func readRequest(c *gin.Context) (ask provision.Ask, format catalog.Format, err error) {
	ask = provision.Ask{Kind: mcs.UEInit, Host: c.Request.Host}
	ask.Device, err = ueid.Parse(c.Param("device"))
	if err != nil {
		return ask, "", provision.Refuse(provision.CodeInvalidDevice, "%v", err)
	}
	if name := c.Param("kind"); name != "" {
		ask.Kind, err = mcs.ParseKind(name)
		if err != nil {
			return ask, "", provision.Refuse(provision.CodeNotFound, "%v", err)
		}
	}
	format = accepted(c.Request.Header["Accept"])
	if c.Request.URL.RawQuery != "" {
		format = cmp.Or(catalog.Format(c.Query("format")), format)
	}
	if !format.IsMO() {
		return ask, "", provision.Refuse(provision.CodeInvalidRequest, "%.40q is not a format; use tnds, json or wbxml", format)
	}
	return ask, format, provision.NeedMO(ask.Kind)
}

// accepted returns the format that Accept headers prefer. A device that accepts
// none of them still gets TNDS, which is better than no configuration.
func accepted(headers []string) catalog.Format {
	format, best := catalog.FormatTNDS, 0.0
	for _, header := range headers {
		for item := range strings.SplitSeq(header, ",") {
			mediaType, parameters, _ := strings.Cut(strings.ToLower(item), ";")
			quality := 1.0
			if _, q, ok := strings.Cut(parameters, "q="); ok {
				quality, _ = strconv.ParseFloat(strings.TrimSpace(q), 64)
			}
			named := formats[strings.TrimSpace(mediaType)]
			if named != "" && quality > best {
				format, best = named, quality
			}
		}
	}
	return format
}

var formats = map[string]catalog.Format{
	catalog.MediaTNDS: catalog.FormatTNDS, "application/xml": catalog.FormatTNDS, "text/xml": catalog.FormatTNDS,
	catalog.MediaWBXML: catalog.FormatWBXML, "application/vnd.wap.wbxml": catalog.FormatWBXML,
	catalog.MediaJSON: catalog.FormatJSON,
}
