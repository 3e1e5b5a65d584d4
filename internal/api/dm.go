package api

import (
	"cmp"
	"math"
	"math/rand/v2"
	"net/http"

	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

const (
	mediaW7           = "text/vnd.wap.connectivity-xml"
	mediaBootstrap    = "application/vnd.syncml.dm+wbxml"
	mediaNotification = "application/vnd.syncml.notification"
)

// DMFactoryCredentials are what a device got in the factory. The server derives what is left out.
type DMFactoryCredentials struct {
	Username       string `json:"username,omitempty"`
	Password       string `json:"password,omitempty"`
	Nonce          []byte `json:"nonce,omitempty"`
	ServerPassword string `json:"server_password,omitempty"`
	ServerNonce    []byte `json:"server_nonce,omitempty"`
}

var uiModes = map[string]syncml.UIMode{"": syncml.UIBackground, "background": syncml.UIBackground, "inform": syncml.UIInform, "ask": syncml.UIAsk}

var dmRoutes = []route{
	{
		method: http.MethodGet, path: "/devices/{device}/dm-account", id: "getDMAccount", summary: "Get a device's DM account, with its secrets. Only for administrators.",
		params: []param{domainParam, checkDigitParam, {"format", text, "json, the default; w7 for a provisioning document; tnds for a DMAcc object; or bootstrap for a DM message that adds that object."}},
		result: content{json: jsonOf[syncml.Account]().json, mediaTypes: []string{mediaW7, catalog.MediaTNDS, mediaBootstrap}}, handle: getDMAccount,
	},
	{
		method: http.MethodPut, path: "/devices/{device}/dm-account", id: "setDMAccount", summary: "Set the DM credentials that a device got in the factory.",
		params: []param{domainParam, checkDigitParam, dryRunParam, reviewedParam}, body: jsonOf[DMFactoryCredentials](), result: jsonOf[provision.Plan](),
		handle: func(c *call) error {
			var factory DMFactoryCredentials
			if err := c.decode(&factory, maxSmallBody); err != nil {
				return err
			}
			if factory.Password == "" {
				return provision.Refuse(provision.CodeInvalidRequest, "the device's password is missing; give it, or rotate the account to have one derived")
			}
			return c.setDMAccount(provision.DMCredentials(factory))
		},
	},
	{
		method: http.MethodPost, path: "/devices/{device}/dm-account/rotate", id: "rotateDMAccount", summary: "Give a device new DM credentials. The old ones stop working at once.",
		params: []param{domainParam, checkDigitParam, dryRunParam, reviewedParam}, result: jsonOf[provision.Plan](),
		handle: func(c *call) error { return c.setDMAccount(provision.DMCredentials{}) },
	},
	{
		method: http.MethodGet, path: "/devices/{device}/dm-notification", id: "getDMNotification", summary: "Get the package 0 that asks a device to open a DM session. Only for administrators.",
		params: []param{
			domainParam, checkDigitParam,
			{"session", number, "The session's number, up to 65535; random unless given."},
			{"ui", text, "What the user sees: background, the default; inform; or ask."},
			{"resync", boolean, "Sign with the nonce of four zero bytes, for a device that was reset and has lost the server's."},
		},
		result: bytesOf(mediaNotification), handle: getDMNotification,
	},
}

func (c *call) dmAccount() (account syncml.Account, err error) {
	device, err := c.device(c.Param("device"))
	if err != nil {
		return account, err
	}
	own, err := c.s.DMAccount(c.ctx(), c.who, device, c.domain())
	if err != nil {
		return account, err
	}
	account = c.api.cfg.DM(c.Request)
	account.Username, account.Password, account.Nonce = own.Username, own.Password, own.Nonce
	account.ServerPassword, account.ServerNonce = own.ServerPassword, own.ServerNonce
	return account, nil
}

func getDMAccount(c *call) error {
	account, err := c.dmAccount()
	if err != nil {
		return err
	}
	switch format := cmp.Or(catalog.Format(c.Query("format")), catalog.FormatJSON); format {
	case catalog.FormatJSON:
		return c.reply(account, nil)
	case "w7":
		document, err := account.W7()
		if err == nil {
			c.Data(http.StatusOK, mediaW7, document)
		}
		return err
	case catalog.FormatTNDS:
		document, err := account.TNDS()
		if err == nil {
			c.Data(http.StatusOK, catalog.MediaTNDS, document)
		}
		return err
	case "bootstrap":
		device, err := c.device(c.Param("device"))
		if err != nil {
			return err
		}
		message, err := account.Bootstrap(device.String())
		if err == nil {
			c.Data(http.StatusOK, mediaBootstrap, message)
		}
		return err
	default:
		return provision.Refuse(provision.CodeInvalidRequest, "%.40q is not a format of an account; use w7, tnds, bootstrap or json", format)
	}
}

func (c *call) setDMAccount(factory provision.DMCredentials) error {
	device, err := c.device(c.Param("device"))
	if err != nil {
		return err
	}
	if err := c.checkDomainOf(device); err != nil {
		return err
	}
	return c.replyPlan(c.s.SetDMAccount(c.ctx(), c.who, device, factory, c.writeOptions()))
}

// checkDomainOf refuses a device that a domain other than the chosen one claims.
// The write itself is not confined: naming a domain must not cost an administrator
// of all domains the right to set factory credentials, or to rotate an unclaimed radio's.
func (c *call) checkDomainOf(device ueid.Device) error {
	if c.domain() == "" {
		return nil
	}
	who, err := c.confined()
	if err != nil {
		return err
	}
	_, err = c.s.Preview(c.ctx(), who, provision.PreviewRequest{Device: device})
	return err
}

func getDMNotification(c *call) error {
	account, err := c.dmAccount()
	if err != nil {
		return err
	}
	mode, known := uiModes[c.Query("ui")]
	if !known {
		return provision.Refuse(provision.CodeInvalidRequest, "ui is %.40q; it must be background, inform or ask", c.Query("ui"))
	}
	session := cmp.Or(c.number("session"), 1+rand.N(math.MaxUint16))
	if session > math.MaxUint16 {
		return provision.Refuse(provision.CodeInvalidRequest, "session is %d; it must be at most %d", session, math.MaxUint16)
	}
	nonce := account.ServerNonce
	if c.flag("resync") {
		nonce = syncml.ResyncNonce()
	}
	packet, err := syncml.Notification(syncml.Credentials{Name: account.ServerID, Password: account.ServerPassword}, nonce, uint16(session), mode)
	if err == nil {
		c.Data(http.StatusOK, mediaNotification, packet)
	}
	return err
}
