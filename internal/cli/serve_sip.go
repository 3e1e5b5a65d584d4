package cli

import "github.com/spf13/pflag"

// addSIPFlags adds the flags of `serve` for change notification.
func (f *serveFlags) addSIPFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.cfg.SIP.Listen, "sip-listen", "", "take subscriptions to changes at this `address`, by UDP and TCP")
	flags.StringSliceVar(&f.sipPeers, "sip-peer", nil, "an `address` or network that may send SIP, and whose P-Asserted-Identity is believed (default loopback)")
	flags.StringVar(&f.cfg.PublicURL, "public-url", "", "the `URL` at which radios and browsers reach this server (default that of --listen)")
}

func (f *serveFlags) completeSIP() (err error) {
	f.cfg.SIP.Peers, err = parseNetworks("--sip-peer", f.sipPeers)
	return err
}
