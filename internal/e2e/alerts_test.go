//go:build linux

package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/testenv"
)

// incident is a series that goes wrong, in promtool's notation with a value for each
// minute, and the alerts that fire half an hour later. Its clock starts at 0.
type incident struct{ series, values, alerts string }

const scraped = "up{}" // Prometheus's own

var incidents = []incident{
	{scraped, "1x30", ""},
	{scraped, "1x20 0x10", "Down"},
	{scraped, "1x29 0", ""},
	{scraped, "1 stale", "NotScraped"},
	{`process_start_time_seconds{}`, "1x10 2x20", ""},
	{`process_start_time_seconds{}`, "1x10 2 3 4x20", "Restarting"},
	{`mcprov_http_requests_total{front="xcap",status="5xx"}`, "0+60x30", "FailingRadios"},
	{`mcprov_store_fault{cause="unreachable"}`, "0x20 1x10", "StoreUnreachable"},
	{`mcprov_store_fault{cause="unreachable"}`, "0x29 1", ""},
	{`mcprov_store_fault{cause="unwritable"}`, "0x20 1x10", "StoreUnwritable"},
	{`mcprov_store_fault{cause="foreign"}`, "0x29 1", "StoreForeign"},
	{`mcprov_history_lost_timestamp_seconds{}`, "0x20 1200x10", "HistoryLost"},
	{`mcprov_snapshot_age_seconds{}`, "0+60x30", "SnapshotOld"},
	{`mcprov_snapshot_save_failing{}`, "1x30", "SnapshotNotSaved"},
	{`mcprov_deliveries_dropped_total{}`, "0x25 1x5", "DeliveriesDropped"},
	{`mcprov_deliveries_dropped_total{}`, "0 1x30", ""},
	{`mcprov_tls_certificate_expiry_timestamp_seconds{certificate="client_ca"}`, "864000x30", "CertificateExpiresSoon"},
	{`mcprov_tls_certificate_expiry_timestamp_seconds{certificate="server"}`, "600x30", "CertificateExpiresSoon CertificateExpiring"},
	{`mcprov_tls_files_loaded{}`, "0x30", "CertificateNotLoaded"},
	{`mcprov_tls_handshakes_failed_total{cause="refused"}`, "0+60x30", "HandshakesFailing"},
	{`mcprov_tls_handshakes_failed_total{cause="incompatible"}`, "0+60x30", "HandshakesFailing"},
	{`mcprov_tls_handshakes_failed_total{cause="abandoned"}`, "0+60x30", ""},
	{`mcprov_sign_ins_failed_total{credential="certificate"}`, "0+60x30", "SignInsFailing"},
	{`mcprov_unmatched_requests_total{}`, "0x25 1x5", "RadiosUnmatched"},
	{`mcprov_rollout_steps_waiting{cause="late"}`, "0x15 1x15", "RolloutWaiting"},
	{`mcprov_rollout_steps_waiting{cause="failures"}`, "0x29 1", ""},
	{`mcprov_sip_failed_saves_total{}`, "0+60x30", "SubscriptionsNotSaved"},
	{`mcprov_sip_failed_saves_total{}`, "0x25 1x5", ""},
	{`mcprov_sip_subscriptions{}`, "240000x30", "SubscriptionsNearLimit"},
	{`mcprov_sip_subscribes_total{result="refused"}`, "0+60x30", "SubscribesRefused"},
	{`mcprov_sip_queue_length{}`, "5000x30", "NotifiesStuck"},
	{`mcprov_sip_queue_length{}`, "0x25 250000-50000x4", ""},
	{`mcprov_sip_dropped_total{cause="overload"}`, "0+60x30", "SIPDropped"},
	{`mcprov_sip_dropped_total{cause="too-many-connections"}`, "0+60x30", "SIPDropped"},
	{`mcprov_sip_dropped_total{cause="not-a-peer"}`, "0+60x30", ""},
}

func alertRules(t *testing.T) string { return filepath.Join(testenv.Root(t), "docs", "alerts.yaml") }

// healthySeries returns the value of each series of a server with nothing wrong, by name{labels}.
func healthySeries(t *testing.T) map[string]string {
	dir := t.TempDir()
	cert, key := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	writePEM(t, issue(t, nil, "cms", "urn:x:cms"), cert, key)
	n := start(t, "--demo", "--data", dir, "--sip-listen", "127.0.0.1:0", "--tls-cert", cert, "--tls-key", key, "--tls-client-ca", cert)
	n.client = serverCert{certFile: cert}.client(t)
	series := map[string]string{scraped: "1"}
	line := regexp.MustCompile(`(?m)^((?:mcprov|process)_\w+)(?:\{(.*)\})? (\S+)$`)
	for _, found := range line.FindAllStringSubmatch(n.ask("/metrics").want(t, http.StatusOK).body, -1) {
		if !strings.HasSuffix(found[1], "_bucket") {
			series[found[1]+"{"+found[2]+"}"] = found[3]
		}
	}
	return series
}

func TestEachAlertNamesServedMetricsAndSaysWhatToDo(t *testing.T) {
	served := "\n" + strings.Join(slices.Collect(maps.Keys(healthySeries(t))), "\n")
	rules := strings.Split(string(readFile(t, alertRules(t))), "- alert: Mcprov")[1:]
	if len(rules) == 0 {
		t.Fatal("there are no rules")
	}
	for _, rule := range rules {
		name := strings.Fields(rule)[0]
		for _, metric := range regexp.MustCompile(`\b(mcprov|process)_\w+`).FindAllString(rule, -1) {
			if !strings.Contains(served, "\n"+metric+"{") {
				t.Errorf("%s names %s, which the server does not have", name, metric)
			}
		}
		if !strings.Contains(rule, " action: ") {
			t.Errorf("%s does not say what to do", name)
		}
		if !slices.ContainsFunc(incidents, func(i incident) bool { return slices.Contains(strings.Fields(i.alerts), name) }) {
			t.Errorf("no incident makes %s fire", name)
		}
	}
}

func TestEachIncidentFiresItsAlertsAndNoOther(t *testing.T) {
	promtool, healthy := testenv.Tool(t, "promtool"), healthySeries(t)
	type object = map[string]any
	var cases []object
	for _, c := range incidents {
		if healthy[c.series] == "" {
			t.Fatalf("the server has no series %s", c.series)
		}
		var input, firing []object
		for series, value := range healthy {
			values := value + "+0x30"
			if series == c.series {
				values = c.values
			}
			input = append(input, object{"series": strings.Replace(series, "{", `{job="mcprov",instance="a",`, 1), "values": values})
		}
		for name := range strings.FieldsSeq(c.alerts) {
			firing = append(firing, object{"labels": fmt.Sprintf(`{alertname="Mcprov%s"}`, name), "value": 1})
		}
		cases = append(cases, object{
			"name": c.series + " " + c.values, "interval": "1m", "input_series": input,
			"promql_expr_test": []object{{"expr": `count by (alertname) (ALERTS{alertstate="firing"})`, "eval_time": "30m", "exp_samples": firing}},
		})
	}
	file := filepath.Join(t.TempDir(), "incidents.json")
	must(t, os.WriteFile(file, []byte(asJSON(object{"rule_files": []string{alertRules(t)}, "tests": cases})), 0o600))
	for _, args := range [][]string{{"check", "rules", alertRules(t)}, {"test", "rules", file}} {
		if out, err := exec.CommandContext(t.Context(), promtool, args...).CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", args[0], err, out)
		}
	}
}
