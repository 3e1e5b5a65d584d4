# Prometheus alert rules for mcprov. Name this file under rule_files, and scrape every
# node's /metrics as the job "mcprov". Each alert's `action` says what to do.
#
# critical: radios fail, or soon will, or a security decision may have been undone.
# warning:  radios are served, and something needs you within the working day.
groups:
  - name: mcprov-process
    rules:
      - alert: McprovDown
        expr: up{job="mcprov"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          action: >-
            Read the end of its log (journalctl -u mcprov), which says why it did not start. Exit status 2 is a
            wrong setting, and the unit does not restart after it: mend the setting, and start the server.
      - alert: McprovNotScraped
        expr: absent(up{job="mcprov"})
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Prometheus knows no node of mcprov, so the other alerts cannot fire.
          action: Scrape each node as the job "mcprov", at its --admin-listen address if it has one.
      - alert: McprovRestarting
        expr: changes(process_start_time_seconds{job="mcprov"}[30m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times in half an hour."
          action: >-
            Look in its log for "out of memory" or a stack trace, and in the kernel's for a kill. Give it the memory
            that docs/reference/operations.md advises under Sizing, or report the trace.
      - alert: McprovFailingRadios
        expr: sum by (instance, front) (rate(mcprov_http_requests_total{front=~"bootstrap|xcap|dm",status="5xx"}[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} answers {{ $labels.front }} requests with server errors."
          action: >-
            Mend the store first if it has an alert, since DM needs it. Otherwise read the log, and check that the
            identity server can be reached.

  - name: mcprov-store
    rules:
      - alert: McprovStoreUnreachable
        expr: mcprov_store_fault{cause="unreachable"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach its store. It serves radios from its snapshot, and takes no change."
          action: >-
            The node's log has the cause. Bring the database, its pooler or the network back; a pooler must be in
            session mode, with connections to spare. The node catches up by itself.
      - alert: McprovStoreUnwritable
        expr: mcprov_store_fault{cause="unwritable"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write to its store. Radios are served, but none can be blocked or changed."
          action: >-
            The node's log has the cause. Free disk space, give back the role's privileges, or bring back the synchronous
            standby; the node then recovers by itself. If mcprov.db was deleted or cut short, do not stop the server.
            Take a backup through it if that still works, and restore that one or your latest with --force.
      - alert: McprovStoreForeign
        expr: mcprov_store_fault{cause="foreign"} == 1
        labels: {severity: critical}
        annotations:
          summary: "The database of {{ $labels.instance }} is empty, or another installation's. The node serves its last snapshot."
          action: >-
            Keep the nodes' data folders, and add no node. Check that --store names the right database. If that
            was lost, restore the latest backup into it with `mcprov restore FILE --force`.
      - alert: McprovHistoryLost
        expr: mcprov_history_lost_timestamp_seconds > 0 and time() - mcprov_history_lost_timestamp_seconds < 86400
        labels: {severity: critical}
        annotations:
          summary: "A failover or a restore took back changes that {{ $labels.instance }} had served."
          action: >-
            The log and `mcprov audit` name the lost changes. Make them again, revocations and blocks first. If it was
            a failover, make the standby synchronous. The alert ends after a day.
      - alert: McprovSnapshotOld
        expr: mcprov_snapshot_age_seconds > 900
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has heard of no change for {{ $value | humanizeDuration }}, and may serve what has been changed or revoked."
          action: >-
            If other nodes reach the database, take this one out of the load balancer until it does too. If its log
            says "upgrade this node", do that. If no node does, keep them all serving, and mend the database.
      - alert: McprovSnapshotNotSaved
        expr: mcprov_snapshot_save_failing == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot save its snapshot, and so could not start while the database is down."
          action: Make its data folder writable, with room to spare. The log has the cause.
      - alert: McprovDeliveriesDropped
        expr: increase(mcprov_deliveries_dropped_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} served radios without recording it, so their status is out of date until they ask again."
          action: >-
            Mend the store if it has an alert. Otherwise it was too slow for a storm of radios: give it a faster disk.

  - name: mcprov-radios
    rules:
      - alert: McprovCertificateExpiresSoon
        expr: mcprov_tls_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "A {{ $labels.certificate }} certificate of {{ $labels.instance }} expires within two weeks."
          action: >-
            For "server", renew the files of --tls-cert and --tls-key. For "client_ca", add the next authority to the
            file of --tls-client-ca, and remove the old one once no radio needs it. No restart is needed.
      - alert: McprovCertificateExpiring
        expr: mcprov_tls_certificate_expiry_timestamp_seconds{certificate="server"} - time() < 2 * 86400
        labels: {severity: critical}
        annotations:
          summary: "The certificate of {{ $labels.instance }} expires within two days, or has. Radios refuse an expired one."
          action: Renew the files of --tls-cert and --tls-key now, with the whole chain. The log then says "loaded the certificate".
      - alert: McprovCertificateNotLoaded
        expr: mcprov_tls_files_loaded == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses its new TLS files, and goes on with the old ones."
          action: Look for "keeping the certificate in use" in the log, and mend the file that it names before the next restart.
      - alert: McprovHandshakesFailing
        expr: rate(mcprov_tls_handshakes_failed_total{cause=~"refused|incompatible"}[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "TLS handshakes with {{ $labels.instance }} fail as {{ $labels.cause }}."
          action: >-
            The log has the addresses. If they are radios, "refused" means that they do not trust the chain, or that their
            clocks are wrong. "incompatible" means that they lack TLS 1.2, or a cipher for this type of key.
      - alert: McprovSignInsFailing
        expr: rate(mcprov_sign_ins_failed_total[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing credentials of the type {{ $labels.credential }}."
          action: >-
            The log has the addresses and the reasons. For "certificate", renew the radios' certificates, or add their
            authority. For "openid", check the issuer, the audience and the clocks. Otherwise a client holds a revoked
            token, or someone is guessing.
      - alert: McprovRadiosUnmatched
        expr: increase(mcprov_unmatched_requests_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Radios asked {{ $labels.instance }} for a configuration, and got none."
          action: Find them with `mcprov device list`. Register their ranges with `mcprov range add`, or save a default template.
      - alert: McprovRolloutWaiting
        expr: mcprov_rollout_steps_waiting > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A scheduled step of a rollout is due and waits, for the cause {{ $labels.cause }}."
          action: Find it with `mcprov rollout list`. `mcprov rollout show` says why it waits. Take the step, cancel it, or abort the rollout.

  - name: mcprov-sip
    rules:
      - alert: McprovSubscriptionsNotSaved
        expr: increase(mcprov_sip_failed_saves_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot save its subscriptions. After a restart, those radios would hear of no change."
          action: Make its data folder writable, with room to spare, before you restart it. The log has the cause.
      - alert: McprovSubscriptionsNearLimit
        expr: mcprov_sip_subscriptions > 225000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has {{ $value }} subscriptions, and refuses more than 250,000."
          action: Add a node, and have the SIP proxy send new subscriptions to it.
      - alert: McprovSubscribesRefused
        expr: >-
          rate(mcprov_sip_subscribes_total{result="refused"}[5m]) > 0.1 and ignoring (result)
          rate(mcprov_sip_subscribes_total{result="refused"}[5m]) > ignoring (result) rate(mcprov_sip_subscribes_total{result="accepted"}[5m])
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses most subscriptions. A handset that is refused may not finish starting."
          action: Look for "a SUBSCRIBE is refused" in the log, which gives each reason.
      - alert: McprovNotifiesStuck
        expr: mcprov_sip_queue_length > 0
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: "Subscribers of {{ $labels.instance }} have had to queue for 20 minutes, and hear of changes late."
          action: >-
            If the log often says "a NOTIFY failed", check that the SIP proxy is up, and passes on requests within a
            dialog. Otherwise changes for all come faster than they can be told: make them in batches.
      - alert: McprovSIPDropped
        expr: rate(mcprov_sip_dropped_total{cause=~"overload|too-many-connections"}[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops SIP from its peers, for the cause {{ $labels.cause }}."
          action: >-
            For "overload", check that the identity server answers quickly, or add a node. For "too-many-connections",
            put a SIP proxy between the radios and the node.
