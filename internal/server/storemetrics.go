package server

import (
	"github.com/prometheus/client_golang/prometheus"

	"mcprov/internal/catalog"
)

var (
	storeFaultMetric = prometheus.NewDesc("mcprov_store_fault",
		"1 for the cause of mcprov_store_up being 0.", []string{"cause"}, nil)
	lostChangesMetric = prometheus.NewDesc("mcprov_lost_changes_total",
		"Changes that this node had served, and that a failover or a restore took back.", nil, nil)
	historyLostMetric = prometheus.NewDesc("mcprov_history_lost_timestamp_seconds",
		"When changes were last found to be lost, in Unix time; 0 if this node knows of no loss.", nil, nil)
	snapshotSaveMetric = prometheus.NewDesc("mcprov_snapshot_save_failing",
		"1 while this node cannot keep its snapshot in its data folder, and so could not start without the database.", nil, nil)
)

// collectStore reports what has gone wrong with the store.
func (s *Server) collectStore(out chan<- prometheus.Metric) {
	h := s.service.Health()
	for _, fault := range catalog.Faults {
		out <- prometheus.MustNewConstMetric(storeFaultMetric, prometheus.GaugeValue, oneIf(h.StoreFault == fault), string(fault))
	}
	var lostAt float64
	if !h.LastLoss.At.IsZero() {
		lostAt = float64(h.LastLoss.At.Unix())
	}
	out <- prometheus.MustNewConstMetric(lostChangesMetric, prometheus.CounterValue, float64(h.LostChanges))
	out <- prometheus.MustNewConstMetric(historyLostMetric, prometheus.GaugeValue, lostAt)
	out <- prometheus.MustNewConstMetric(snapshotSaveMetric, prometheus.GaugeValue, oneIf(h.SnapshotSaveError != ""))
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
