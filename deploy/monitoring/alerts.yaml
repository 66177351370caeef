# A rule file for Prometheus. For its operator, this is the spec of a PrometheusRule.
groups:
  - name: opsframe
    rules:
      - alert: OpsframeServiceDown
        expr: max by (service) (opsframe_serving) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No replica of {{ $labels.service }} is serving"
          description: "Its log says what it waits for. Run opsframe doctor."
      - alert: OpsframeServiceAbsent
        expr: >-
          absent(opsframe_serving{service="security"})
          or absent(opsframe_serving{service="power"})
          or absent(opsframe_serving{service="console"})
          or absent(opsframe_serving{service="canzlog"})
          or absent(opsframe_serving{service="partition"})
          or absent(opsframe_serving{service="scheduler"})
          or absent(opsframe_serving{service="editor"})
          or absent(opsframe_serving{service="devices"})
          or absent(opsframe_serving{service="gateway"})
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "No process of {{ $labels.service }} answers"
          description: "Its pods are gone, keep crashing, or are not scraped."
      - alert: OpsframeBackupOld
        # From kube-state-metrics.
        expr: time() - max(kube_cronjob_status_last_successful_time{cronjob="opsframe-backup"} or kube_cronjob_created{cronjob="opsframe-backup"}) > 36 * 3600
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "No backup has succeeded for a day and a half"
          description: "Read the log of the latest opsframe-backup job."
      - alert: OpsframeSpoolAbsent
        expr: absent(opsframe_spool_used_ratio)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "No replica of power gives its gauges"
          description: "Check power, Redis and the scrape."
      - alert: OpsframeNoPartition
        expr: max(opsframe_partitions{state="busy"}) + max(opsframe_partitions{state="idle"}) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "No partition is started"
          description: "Check the partition pods, or enter PSTART."
      - alert: OpsframeJobsWaitLong
        expr: max by (class) (opsframe_oldest_waiting_job_seconds) > 1800
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "A job of class {{ $labels.class }} has waited for half an hour"
          description: "opsframe why NUMBER gives the cause."
      - alert: OpsframeJobsFail
        expr: sum(increase(opsframe_jobs_ended_total{result=~"failed|abended"}[15m])) > 0
        for: 0m
        labels: { severity: warning }
        annotations:
          summary: "Jobs have failed"
          description: "opsframe jobs --state ended lists them."
      - alert: OpsframeLeaseLapsed
        expr: sum(increase(opsframe_lapsed_lease_jobs_total[15m])) > 0
        for: 0m
        labels: { severity: critical }
        annotations:
          summary: "Jobs were interrupted, and wait for a decision"
          description: "D RDR,CDISP=X lists them."
      - alert: OpsframeSchedulesLate
        expr: histogram_quantile(0.95, sum by (le) (rate(opsframe_schedule_lateness_seconds_bucket[15m]))) > 60
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Scheduled jobs are queued over a minute late"
          description: "vmsched query says what each request waits for."
      - alert: OpsframeOutboxLags
        expr: max by (service, outbox) (opsframe_outbox_lag_seconds) > 60
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The outbox {{ $labels.outbox }} of {{ $labels.service }} is not being delivered"
          description: "Check NATS and the console service. Nothing is lost meanwhile."
      - alert: OpsframePromptUnanswered
        expr: max(opsframe_open_prompts) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Prompts have been open for a quarter of an hour"
          description: "REPLID lists them."
      - alert: OpsframeLogStressed
        expr: max by (reader) (opsframe_canzlog_stress_level) >= 3
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The log's reader {{ $labels.reader }} is close to losing messages"
          description: "opsframe log --since 10m --count message finds a flood."
      - alert: OpsframeSpoolFilling
        expr: max(opsframe_spool_used_ratio) > 0.8
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The spool is four fifths full"
          description: "D BIGGEST shows the largest entries."
      - alert: OpsframeCertificateExpires
        expr: min(opsframe_certificate_expiry_timestamp_seconds) - time() < 30 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "A certificate expires within 30 days"
          description: "opsframe rotate certificates DIRECTORY"
