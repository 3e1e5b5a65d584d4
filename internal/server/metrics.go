package server

import (
	"cmp"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// metrics has no label that a caller can choose, so their number is fixed.
type metrics struct {
	registry *prometheus.Registry
	// These are looked up once, to spare each request the labels' hashing.
	requests [frontCount][6]prometheus.Counter
	latency  [frontCount]prometheus.Observer
}

func newMetrics(s *Server) *metrics {
	requests := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "mcprov_http_requests_total", Help: "HTTP requests, by front and class of status.",
	}, []string{"front", "status"})
	latency := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "mcprov_http_request_duration_seconds", Help: "Time from reading a request's headers to writing its answer.",
		Buckets: prometheus.ExponentialBuckets(0.000025, 4, 11),
	}, []string{"front"})
	m := &metrics{registry: prometheus.NewRegistry()}
	for front, name := range frontNames {
		m.latency[front] = latency.WithLabelValues(name)
		for class := 2; class <= 5; class++ {
			m.requests[front][class] = requests.WithLabelValues(name, fmt.Sprintf("%dxx", class))
		}
	}
	m.registry.MustRegister(
		requests,
		latency,
		prometheus.CollectorFunc(s.collectSignIns),
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(s.collect), prometheus.CollectorFunc(s.collectStore),
		prometheus.CollectorFunc(s.collectDM),
		prometheus.CollectorFunc(s.collectRollouts),
	)
	return m
}

func (m *metrics) observe(front front, status int, took time.Duration) {
	m.requests[front][min(max(status/100, 2), 5)].Inc()
	m.latency[front].Observe(took.Seconds())
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

var (
	answersMetric = prometheus.NewDesc("mcprov_device_requests_total",
		"Devices' requests, by channel, kind and the claim that matched.", []string{"channel", "kind", "match"}, nil)
	buildMetric = prometheus.NewDesc("mcprov_build_info", "Always 1.", []string{"version"}, nil)
)

// collect reports the service's own counts.
func (s *Server) collect(out chan<- prometheus.Metric) {
	plain := func(typ prometheus.ValueType, name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("mcprov_"+name, help, nil, nil), typ, value)
	}
	var unmatched uint64
	for a := range s.service.Answers() {
		if a.Level == 0 {
			unmatched += a.Count
		}
		if a.Kind.IsTemplate() || a.Count > 0 {
			out <- prometheus.MustNewConstMetric(answersMetric, prometheus.CounterValue, float64(a.Count), a.Channel.String(), a.Kind.String(), cmp.Or(a.Level.String(), "none"))
		}
	}
	h := s.service.Health()
	out <- prometheus.MustNewConstMetric(buildMetric, prometheus.GaugeValue, 1, s.cfg.Version)
	plain(prometheus.CounterValue, "unmatched_requests_total", "Devices' requests that no claim and no default answered.", float64(unmatched))
	plain(prometheus.GaugeValue, "delivery_queue_length", "Deliveries that wait to be written.", float64(h.DeliveriesQueued))
	plain(prometheus.CounterValue, "deliveries_recorded_total", "Deliveries written to the store.", float64(h.DeliveriesRecorded))
	plain(prometheus.CounterValue, "deliveries_dropped_total", "Deliveries that could not be written. Their devices were served.", float64(h.DeliveriesDropped))
	plain(prometheus.GaugeValue, "documents", "Current documents.", float64(h.Documents))
	plain(prometheus.GaugeValue, "claims", "Claims, registered and from templates.", float64(h.Claims))
	plain(prometheus.GaugeValue, "snapshot_version", "The last change that this node serves.", float64(h.Version))
	plain(prometheus.GaugeValue, "snapshot_age_seconds", "Time since this node knew that it had every node's changes; 0 on bbolt.", h.SnapshotAge.Seconds())
	plain(prometheus.GaugeValue, "store_up", "1 if a write would work, else 0.", oneIf(h.StoreError == ""))
}
