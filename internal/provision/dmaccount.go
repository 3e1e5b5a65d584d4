package provision

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"reflect"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// maxDMSecret bounds each part of a factory's credentials, in bytes.
const maxDMSecret = 256

// DMCredentials are what a device and the DM server prove themselves with.
type DMCredentials struct {
	Username, Password string
	Nonce              []byte
	ServerPassword     string
	ServerNonce        []byte
}

// DMAccount returns a device's credentials, with the nonces now in force. They
// open one domain only: the one that claims the device, else the one given,
// else as for a preview.
func (s *Service) DMAccount(ctx context.Context, who auth.Principal, device ueid.Device, domain string) (DMCredentials, error) {
	if err := cmp.Or(NeedAdmin(who), needDMDevice(device)); err != nil {
		return DMCredentials{}, err
	}
	sn := s.freshSnapshot(ctx, who)
	domain, err := s.previewDomain(ctx, sn, who, PreviewRequest{Device: device, Domain: domain})
	if err != nil {
		return DMCredentials{}, err
	}
	account := sn.DMAccount(device)
	if err := mayHandleFactory(sn, who, account); err != nil {
		return DMCredentials{}, err
	}
	state, err := s.dmState(ctx, account)
	if err != nil {
		return DMCredentials{}, err
	}
	return dmCredentials(sn, account, domain).inForce(state), nil
}

// SetDMAccount gives a device the credentials that it got in the factory. What
// factory leaves empty is derived anew, so a zero factory rotates them all.
func (s *Service) SetDMAccount(ctx context.Context, who auth.Principal, device ueid.Device, factory DMCredentials, opt WriteOptions) (*Plan, error) {
	return s.writeAsAdmin(ctx, who, opt, func(d *draft) error {
		old := d.base.DMAccount(device)
		account := store.DMAccount{
			Device: device, Generation: old.Generation, Username: factory.Username, Password: factory.Password,
			Nonce: orBytes(factory.Nonce, nil), ServerPassword: factory.ServerPassword, ServerNonce: orBytes(factory.ServerNonce, nil),
		}
		if err := cmp.Or(needDMDevice(device), factory.check(), d.mayChangeDMAccount(device), mayHandleFactory(d.base, who, account)); err != nil {
			return err
		}
		d.action, d.summary = "dm.rotate", "rotated the DM credentials of "+device.Label()
		if isFactory(account) {
			if reflect.DeepEqual(account, old) {
				d.action, d.summary = "", ""
				return nil
			}
			d.action, d.summary = "dm.set", "set the DM credentials of "+device.Label()
		}
		if domain := d.base.DomainOf(device, who.Domain); domain != "" {
			d.domains = []string{domain}
		}
		account.Generation++
		d.change.DMAccounts = []store.DMAccount{account}
		return nil
	})
}

func needDMDevice(device ueid.Device) error {
	if device.IsZero() {
		return Refuse(CodeInvalidDevice, "a DM account belongs to one device; give its IMEI or UUID")
	}
	return nil
}

// mayChangeDMAccount keeps one organisation from locking out another's radio.
func (d *draft) mayChangeDMAccount(device ueid.Device) error {
	if domain, claimed := d.base.PlacedIn(device); claimed {
		return needDomain(d.who, domain)
	}
	if !reachesEveryDomain(d.base, d.who) {
		return denied(d.who, "no range of %s holds %s, so it may be another organisation's; register it first", d.who.Domain, device.Label())
	}
	return nil
}

// mayHandleFactory guards a factory's credentials. Unlike derived ones they are
// tied to no domain, and would follow the device into another.
func mayHandleFactory(sn *catalog.Snapshot, who auth.Principal, account store.DMAccount) error {
	if isFactory(account) && !reachesEveryDomain(sn, who) {
		return denied(who, "factory credentials hold in every domain, so they need an admin token that is bound to none")
	}
	return nil
}

func reachesEveryDomain(sn *catalog.Snapshot, who auth.Principal) bool {
	return who.Domain == "" || (len(sn.Domains) == 1 && sn.Domains[0] == who.Domain)
}

func isFactory(a store.DMAccount) bool {
	return len(a.Username)+len(a.Password)+len(a.Nonce)+len(a.ServerPassword)+len(a.ServerNonce) > 0
}

func (c DMCredentials) check() error {
	switch {
	case max(len(c.Username), len(c.Password), len(c.Nonce), len(c.ServerPassword), len(c.ServerNonce)) > maxDMSecret:
		return Refuse(CodeInvalidRequest, "a DM name, password or nonce is over %d bytes; give a shorter one", maxDMSecret)
	case !isPlainText(c.Username) || !isPlainText(c.Password) || !isPlainText(c.ServerPassword):
		return Refuse(CodeInvalidRequest, "a DM name or password holds a control character; give plain UTF-8 text")
	}
	return nil
}

func (c DMCredentials) inForce(state store.DMState) DMCredentials {
	c.Nonce, c.ServerNonce = orBytes(state.Nonce, c.Nonce), orBytes(state.ServerNonce, c.ServerNonce)
	return c
}

// dmCredentials returns an account as it leaves the factory.
func dmCredentials(sn *catalog.Snapshot, a store.DMAccount, domain string) DMCredentials {
	return DMCredentials{
		Username:       cmp.Or(a.Username, strings.TrimPrefix(a.Device.Label(), "urn:uuid:")),
		Password:       cmp.Or(a.Password, dmSecret(sn, a, "password", domain)),
		Nonce:          orBytes(a.Nonce, []byte(dmSecret(sn, a, "nonce", ""))),
		ServerPassword: cmp.Or(a.ServerPassword, dmSecret(sn, a, "server-password", domain)),
		ServerNonce:    orBytes(a.ServerNonce, []byte(dmSecret(sn, a, "server-nonce", ""))),
	}
}

// dmSecret derives 135 bits as letters and digits, which any client can store.
// Their base64 needs no padding, with which libdmclient loses a nonce.
// Radios in the field hold its results, so the formula can never change.
func dmSecret(sn *catalog.Snapshot, a store.DMAccount, purpose, subject string) string {
	mac := hmac.New(sha256.New, sn.ServerKey)
	fmt.Fprintf(mac, "dm\x00%s\x00%s\x00%d\x00%s", purpose, a.Device, a.Generation, subject)
	return base32.StdEncoding.EncodeToString(mac.Sum(nil))[:27]
}

func orBytes(first, second []byte) []byte {
	if len(first) > 0 {
		return first
	}
	return second
}
