package omadm

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"go.uber.org/zap"

	"mcprov/internal/syncml"
)

// What a Config's empty fields stand for.
const (
	DefaultRoot     = "./MC"
	DefaultAuth     = "md5"
	DefaultServerID = "mcprov"
)

// Config says where objects go and how both sides prove themselves.
type Config struct {
	// Root is the device's node that gets one child for each kind.
	Root string
	// Auth is basic, md5 or hmac.
	Auth string
	// Verify reads every leaf back at each contact, and repairs what differs.
	Verify   bool
	ServerID string
	// URL is where devices reach Handle. If empty it is taken from each request.
	URL string
	Log *zap.Logger
}

var (
	schemes  = map[string]syncml.Scheme{"basic": syncml.Basic, "md5": syncml.MD5, "hmac": syncml.HMAC}
	rootURI  = regexp.MustCompile(`^\.(/[\w~-][\w.~-]*)*$`)
	serverID = regexp.MustCompile(`^[!-~]{1,255}$`) // package 0 gives its length one byte
)

func (c Config) withDefaults() Config {
	c.Root = strings.TrimSuffix(cmp.Or(c.Root, DefaultRoot), "/")
	c.Auth, c.ServerID = cmp.Or(c.Auth, DefaultAuth), cmp.Or(c.ServerID, DefaultServerID)
	c.Log = cmp.Or(c.Log, zap.NewNop())
	return c
}

// Check says what is wrong with a Config, by the flag that sets it.
func (c Config) Check() error {
	switch c = c.withDefaults(); {
	case !rootURI.MatchString(c.Root):
		return fmt.Errorf("--dm-root is %q; give a node's URI, such as ./MC", c.Root)
	case schemes[c.Auth] == "":
		return fmt.Errorf("--dm-auth is %q; use basic, md5 or hmac", c.Auth)
	case !serverID.MatchString(c.ServerID):
		return fmt.Errorf("--dm-server-id is %q; give up to 255 ASCII characters without spaces", c.ServerID)
	case c.URL != "" && (webURL(c.URL) == nil || strings.ContainsAny(c.URL, "?#")):
		return fmt.Errorf("--dm-url is %q; write it like https://cms.example.org/dm, without a query", c.URL)
	}
	return nil
}
