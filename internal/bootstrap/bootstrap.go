// Package bootstrap is the front that hands a device its managed object in one GET.
package bootstrap

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/internal/web"
)

var varyAccept = []string{"Accept"}

// Register adds /bootstrap/{device} and /bootstrap/{device}/{kind} to a router.
func Register(router gin.IRouter, s *provision.Service, a *auth.Authenticator) {
	handle := func(c *gin.Context) {
		body, err := answer(c, s, a)
		if err != nil {
			web.SendProblem(c.Writer, a, err)
			return
		}
		c.Writer.Header()["Vary"] = varyAccept
		web.Send(c.Writer, c.Request, *body)
	}
	for _, path := range []string{"/bootstrap/:device", "/bootstrap/:device/:kind"} {
		router.Match([]string{http.MethodGet, http.MethodHead}, path, handle)
	}
}

func answer(c *gin.Context, s *provision.Service, a *auth.Authenticator) (_ *provision.Body, err error) {
	r := c.Request
	ask := provision.Ask{Kind: mcs.UEInit, Host: r.Host}
	if r.Method == http.MethodGet {
		ask.Channel = store.ChannelBootstrap
	}
	if ask.Device, err = ueid.Parse(c.Param("device")); err != nil {
		return nil, &provision.Error{Code: provision.CodeInvalidDevice, Message: err.Error()}
	}
	if name := c.Param("kind"); name != "" {
		if ask.Kind, err = mcs.ParseKind(name); err != nil {
			return nil, &provision.Error{Code: provision.CodeNotFound, Message: err.Error()}
		}
	}
	format := accepted(r.Header["Accept"])
	if r.URL.RawQuery != "" {
		format = cmp.Or(c.Query("format"), format)
	}
	if new(provision.Object).In(format) == nil {
		return nil, &provision.Error{Code: provision.CodeInvalidRequest, Message: fmt.Sprintf("%.40q is not a format; use tnds, json or wbxml", format)}
	}
	var got provision.Answer
	err = web.AsReader(a, r, func(who auth.Principal) (err error) {
		ask.Who = who
		got, err = s.Deliver(ask)
		return err
	})
	if err != nil {
		return nil, err
	}
	return got.Object.In(format), nil
}

// accepted returns the format that Accept headers prefer. A device that accepts
// none of them still gets TNDS, which is better than no configuration.
func accepted(headers []string) string {
	format, best := provision.FormatTNDS, 0.0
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

var formats = map[string]string{
	provision.MediaTNDS: provision.FormatTNDS, "application/xml": provision.FormatTNDS, "text/xml": provision.FormatTNDS,
	provision.MediaWBXML: provision.FormatWBXML, "application/vnd.wap.wbxml": provision.FormatWBXML,
	provision.MediaJSON: provision.FormatJSON,
}
