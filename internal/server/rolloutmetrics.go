package server

import (
	"github.com/prometheus/client_golang/prometheus"

	"mcprov/internal/provision"
)

var (
	openRolloutsMetric = prometheus.NewDesc("mcprov_rollouts_open", "Rollouts that have not ended.", nil, nil)
	failedRadiosMetric = prometheus.NewDesc("mcprov_rollout_failed_radios",
		"Radios that failed to take the new revision of an open rollout by DM.", nil, nil)
	waitingStepsMetric = prometheus.NewDesc("mcprov_rollout_steps_waiting",
		"Scheduled steps that are due and cannot be taken, by cause.", []string{"cause"}, nil)
)

func (s *Server) collectRollouts(out chan<- prometheus.Metric) {
	h := s.service.RolloutHealth()
	out <- prometheus.MustNewConstMetric(openRolloutsMetric, prometheus.GaugeValue, float64(h.Open))
	out <- prometheus.MustNewConstMetric(failedRadiosMetric, prometheus.GaugeValue, float64(h.FailedRadios))
	for _, cause := range provision.HoldCauses {
		out <- prometheus.MustNewConstMetric(waitingStepsMetric, prometheus.GaugeValue, float64(h.Waiting[cause]), string(cause))
	}
}
