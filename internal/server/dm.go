package server

import (
	"cmp"
	"net"
	"net/http"
	"net/url"

	"github.com/prometheus/client_golang/prometheus"

	"mcprov/internal/omadm"
	"mcprov/internal/syncml"
)

const dmPath = "/dm"

func (s *Server) dmAccount(r *http.Request) syncml.Account {
	account := s.dm.Account(s.guessDMURL(r))
	account.Root = cmp.Or(s.cfg.DM.Root, omadm.DefaultRoot)
	return account
}

// guessDMURL guesses, for want of --dm-url, that devices know this server by the
// name that an administrator's request does.
func (s *Server) guessDMURL(r *http.Request) string {
	u, err := url.Parse(s.URL() + dmPath)
	if err != nil {
		return ""
	}
	if s.cfg.AdminListen == "" {
		u.Host = r.Host
	} else if ip := net.ParseIP(u.Hostname()); ip.IsLoopback() {
		u.Host = net.JoinHostPort((&url.URL{Host: r.Host}).Hostname(), u.Port())
	}
	return u.String()
}

var (
	dmSessionsMetric = prometheus.NewDesc("mcprov_dm_sessions_total", "DM sessions and attempts at one, by how they ended.", []string{"outcome"}, nil)
	dmOpenMetric     = prometheus.NewDesc("mcprov_dm_sessions_open", "DM sessions under way.", nil, nil)
)

func (s *Server) collectDM(out chan<- prometheus.Metric) {
	results := s.dm.Results()
	for outcome, count := range results.Counts {
		out <- prometheus.MustNewConstMetric(dmSessionsMetric, prometheus.CounterValue, float64(count), outcome.String())
	}
	out <- prometheus.MustNewConstMetric(dmOpenMetric, prometheus.GaugeValue, float64(results.Open))
}
