package server

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"mcprov/internal/console"
	"mcprov/internal/sip"
	"mcprov/internal/store/bolt"
	"mcprov/internal/ueid"
)

func (c Config) checkPublicURL() error {
	if c.PublicURL == "" {
		return nil
	}
	u, err := url.Parse(c.PublicURL)
	isHTTP := err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
	if !isHTTP || !strings.EqualFold(strings.TrimSuffix(c.PublicURL, "/"), u.Scheme+"://"+u.Host) {
		return errors.New("--public-url takes a scheme, a host and perhaps a port, and no more; write it like https://cms.example.org")
	}
	return nil
}

func (c Config) checkSIP() error {
	if c.SIP.Listen == "" {
		if len(c.SIP.Peers) > 0 {
			return errors.New("--sip-peer has no effect while SIP is off; give --sip-listen too")
		}
		return nil
	}
	if _, _, err := net.SplitHostPort(c.SIP.Listen); err != nil {
		return fmt.Errorf("--sip-listen is %q; write HOST:PORT, such as 127.0.0.1:5060", c.SIP.Listen)
	}
	host, _, _ := net.SplitHostPort(c.Listen)
	address, _ := netip.ParseAddr(host)
	if c.PublicURL == "" && (host == "" || address.IsUnspecified()) {
		return fmt.Errorf("a NOTIFY says where documents are fetched, and --listen %s does not tell; give --public-url, such as https://cms.example.org", c.Listen)
	}
	return nil
}

// PublicURL is how radios and browsers reach this server where no Host says so. It has no slash at its end.
func (s *Server) PublicURL() string {
	return strings.TrimSuffix(cmp.Or(s.cfg.PublicURL, s.URL()), "/")
}

// SIPAddress is where subscriptions are taken; "" if SIP is off.
func (s *Server) SIPAddress() string {
	if s.notifier == nil {
		return ""
	}
	return s.notifier.Addr().String()
}

// startSIP needs the endpoints' addresses.
func (s *Server) startSIP(m *metrics) error {
	cfg := s.cfg.SIP
	if cfg.Listen == "" {
		return nil
	}
	root, err := url.Parse(s.PublicURL())
	if err != nil {
		return err
	}
	root.Path = strings.TrimSuffix("/"+strings.Trim(s.cfg.XCAPRoot, "/"), "/") + "/"
	cfg.XCAPRoot, cfg.Log = root, s.cfg.Log
	err = s.openNotifier(cfg)
	if errors.Is(err, bolt.ErrDamaged) {
		// Subscriptions are not worth a node that does not start.
		file := bolt.SubscriptionsFile(s.cfg.Storage.Dir)
		s.cfg.Log.Error("the saved subscriptions cannot be read, so subscribers hear of no change until they subscribe again",
			zap.String("kept_as", file+".damaged"), zap.Error(err))
		if err := os.Rename(file, file+".damaged"); err != nil {
			return err
		}
		err = s.openNotifier(cfg)
	}
	if err != nil {
		return err
	}
	m.registry.MustRegister(prometheus.CollectorFunc(s.collectSIP))
	if len(cfg.Peers) == 0 && !s.notifier.Addr().Addr().IsLoopback() {
		s.cfg.Log.Warn("SIP is taken from loopback only; name your proxy or IMS core with --sip-peer")
	}
	s.cfg.Log.Info("serving SIP", zap.String("address", s.SIPAddress()), zap.Stringer("xcap_root", root),
		zap.Int("subscriptions", s.notifier.Stats().Subscriptions))
	return nil
}

func (s *Server) openNotifier(cfg sip.Config) error {
	archive, err := bolt.OpenSubscriptions(s.cfg.Storage.Dir)
	if err != nil {
		return fmt.Errorf("SIP keeps its subscriptions in the --data folder: %w", err)
	}
	s.notifier, err = sip.Start(s.service, s.auth, archive, cfg)
	if err != nil {
		return errors.Join(err, archive.Close())
	}
	s.closers = append(s.closers, archive.Close, s.notifier.Close)
	return nil
}

// subscription tells the console of a radio; nil if SIP is off.
func (s *Server) subscription(radio ueid.Device) *console.Subscription {
	if s.notifier == nil {
		return nil
	}
	standing := s.notifier.Standing(radio)
	return &console.Subscription{Active: standing.Subscriptions > 0, Until: standing.Until, LastTold: standing.LastTold, OtherNodes: s.cfg.Storage.URL != ""}
}

func (s *Server) collectSIP(out chan<- prometheus.Metric) {
	plain := func(typ prometheus.ValueType, name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("mcprov_sip_"+name, help, nil, nil), typ, value)
	}
	labelled := func(name, help, label string, counts map[string]uint64) {
		desc := prometheus.NewDesc("mcprov_sip_"+name, help, []string{label}, nil)
		for value, count := range counts {
			out <- prometheus.MustNewConstMetric(desc, prometheus.CounterValue, float64(count), value)
		}
	}
	stats := s.notifier.Stats()
	plain(prometheus.GaugeValue, "subscriptions", "Subscriptions at this node.", float64(stats.Subscriptions))
	plain(prometheus.GaugeValue, "queue_length", "Subscriptions that wait for their turn after a change.", float64(stats.Waiting))
	plain(prometheus.GaugeValue, "notifies_in_flight", "NOTIFYs that await their answer.", float64(stats.InFlight))
	plain(prometheus.GaugeValue, "connections", "Open TCP connections for SIP.", float64(stats.Connections))
	plain(prometheus.CounterValue, "failed_saves_total", "Times that the subscriptions could not be saved.", float64(stats.FailedSaves))
	labelled("subscribes_total", "SUBSCRIBE requests, with refreshes, by result.", "result", stats.Subscribes)
	labelled("notifies_total", "NOTIFY requests, by result.", "result", stats.Notifies)
	labelled("dropped_total", "SIP messages and connections that were not served, by cause.", "cause", stats.Dropped)
}
