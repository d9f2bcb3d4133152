# One `job` is one set of replicas that share a keyring and a config. docs/operations/monitoring.md says what to do.
groups:
  - name: croupier
    rules:
      - alert: CroupierDown
        expr: up{job=~".*croupier.*"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: CroupierNotReady
        expr: croupier_ready == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is waiting for its KMS."

      - alert: CroupierErrors
        expr: |
          sum by (job) (rate(croupier_http_request_duration_seconds_count{route!~"/(healthz|readyz|metrics|docs.*)?|.none.", status=~"5.."}[5m]))
            / sum by (job) (rate(croupier_http_request_duration_seconds_count{route!~"/(healthz|readyz|metrics|docs.*)?|.none."}[5m]))
            > 0.01
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests fail with a server error."

      # A batch takes as long as it is big, so only single values count.
      - alert: CroupierSlow
        expr: |
          histogram_quantile(0.99, sum by (job, le) (
            rate(croupier_http_request_duration_seconds_bucket{route=~"/(de|re)?tokenize", status="200"}[5m])
          )) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "One single-value request in a hundred takes over 100 ms."

      - alert: CroupierAccessRefused
        expr: sum by (job, code) (rate(croupier_errors_total{code=~"unauthenticated|forbidden|rate_limited"}[5m])) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Callers keep being refused with {{ $labels.code }}."

      # It has no `for`: a leak can be over in a minute. With no history, the floor alone decides.
      - alert: CroupierDetokenizeSpike
        expr: |
          sum by (job, format) (increase(croupier_values_total{operation="detokenize"}[5m])) > 1000
          unless
          sum by (job, format) (increase(croupier_values_total{operation="detokenize"}[5m]))
            <= 5 * sum by (job, format) (increase(croupier_values_total{operation="detokenize"}[1h] offset 5m)) / 12
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.format }} is being detokenized at over five times the last hour's rate."

      - alert: CroupierReloadFailed
        expr: croupier_last_reload_successful == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused its new files, and may not survive a restart."

      - alert: CroupierFingerprintsDiffer
        expr: count by (job, format) (count by (job, format, fingerprint) (croupier_format_info)) > 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Replicas give different tokens for {{ $labels.format }}."

      - alert: CroupierWorkersDying
        expr: increase(croupier_worker_restarts_total[15m]) > 2
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps replacing workers."

      - alert: CroupierAuditFailing
        expr: increase(croupier_audit_write_failures_total[5m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot write audit records, and so releases no values."

      - alert: CroupierLogDropped
        expr: increase(croupier_log_lines_dropped_total[5m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is losing log lines."

      # The wait is longer than the range, so that one failed fetch is not enough.
      - alert: CroupierJwksUnreachable
        expr: increase(croupier_jwks_fetches_total{outcome="failed"}[10m]) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot fetch a JWT issuer's keys."

      - alert: CroupierRedisAway
        expr: croupier_redis_away == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} counts rate limits by itself, as Redis is away."

      - alert: CroupierConnectionsFull
        expr: rate(croupier_connections_refused_total[2m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps turning connections away."

  # This reads a year of samples, so it runs less often.
  - name: croupier-budget
    interval: 4m
    rules:
      - alert: CroupierKeyBudget
        expr: |
          sum by (job, format, key_version) (increase(croupier_key_budget_used_total[365d])) > 0.5
          unless on (job, key_version) croupier_key_info{status="disabled"}
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.format }} has used over half of what key version {{ $labels.key_version }} covers."
