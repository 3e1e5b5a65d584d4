package server

import "github.com/prometheus/client_golang/prometheus"

var (
	failedSignInsMetric = prometheus.NewDesc("mcprov_sign_ins_failed_total",
		"Credentials that were refused, by their type.", []string{"credential"}, nil)
	expiryMetric = prometheus.NewDesc("mcprov_tls_certificate_expiry_timestamp_seconds",
		"When the first certificate of the server's chain, or of the radios' authorities, expires.", []string{"certificate"}, nil)
	tlsFilesMetric = prometheus.NewDesc("mcprov_tls_files_loaded",
		"0 while the TLS files are refused and earlier ones stay in use, else 1.", nil, nil)
	failedHandshakesMetric = prometheus.NewDesc("mcprov_tls_handshakes_failed_total",
		"Connections whose TLS handshake failed, by cause.", []string{"cause"}, nil)
)

// collectSignIns reports failed sign-ins and, with TLS, the certificates and failed handshakes.
func (s *Server) collectSignIns(out chan<- prometheus.Metric) {
	for credential, count := range s.auth.Refused() {
		out <- prometheus.MustNewConstMetric(failedSignInsMetric, prometheus.CounterValue, float64(count), credential)
	}
	if s.certificates != nil {
		for _, metric := range s.certificates.metrics() {
			out <- metric
		}
	}
}

func (c *certificates) metrics() (list []prometheus.Metric) {
	add := func(desc *prometheus.Desc, typ prometheus.ValueType, value float64, labels ...string) {
		list = append(list, prometheus.MustNewConstMetric(desc, typ, value, labels...))
	}
	for i, cause := range handshakeCauses {
		add(failedHandshakesMetric, prometheus.CounterValue, float64(c.handshakes.counts[i].Load()), cause.name)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reloadIfDue() // a quiet server has no handshake to do it
	add(expiryMetric, prometheus.GaugeValue, float64(firstExpiry(c.pair.chain).Unix()), "server")
	if c.authorities != nil {
		add(expiryMetric, prometheus.GaugeValue, float64(firstExpiry(c.authorities.list).Unix()), "client_ca")
	}
	loaded := 1.0
	if c.trouble != "" {
		loaded = 0
	}
	add(tlsFilesMetric, prometheus.GaugeValue, loaded)
	return list
}
