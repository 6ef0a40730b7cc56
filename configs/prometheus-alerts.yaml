# Prometheus alert rules, for servers that are scraped at CC_METRICS_LISTEN under the job name "commandcentral".
# Send these alerts somewhere that does not depend on CommandCentral.
groups:
  - name: commandcentral
    rules:
      - alert: CommandCentralDown
        expr: up{job="commandcentral"} == 0 or absent(up{job="commandcentral"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ or $labels.instance \"CommandCentral\" }} cannot be scraped"
          description: Its log says why it ended. Clients that ask before they act are stopped if no other server answers.

      - alert: CommandCentralUnavailable
        expr: |
          sum by (instance) (rate(commandcentral_http_requests_total{status="503"}[5m]))
            / sum by (instance) (rate(commandcentral_http_requests_total[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} answers {{ $value | humanizePercentage }} of requests with 503"
          description: It is overloaded, or its database is away, slow or waiting for a standby.

      - alert: CommandCentralDatabaseRefusesWrites
        expr: increase(commandcentral_database_writes_refused_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "The database of {{ $labels.instance }} refuses writes: {{ $labels.cause }}"
          description: Reads and /readyz still succeed. Give the database more disk; a managed one also turns read-only when it runs out.

      # A series appears with its first 500, which increase() alone would miss.
      - alert: CommandCentralInternalErrors
        expr: |
          increase(commandcentral_http_requests_total{status="500"}[10m]) > 0
            or (commandcentral_http_requests_total{status="500"} unless commandcentral_http_requests_total{status="500"} offset 10m)
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has answered {{ $labels.operation }} with 500"
          description: No input should cause that. The request's line in the log has the cause.

      - alert: CommandCentralSlow
        expr: |
          histogram_quantile(0.99, sum by (instance, le) (
            rate(commandcentral_http_request_duration_seconds_bucket{operation!~"(stream|export|import)-.*|get-(platform-)?approval"}[5m]))) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} takes over a second for one request in a hundred"
          description: Look for the operation in the same metric, and for locks and slow statements in the database.

      - alert: CommandCentralShortOfConnections
        expr: rate(commandcentral_database_wait_seconds_total[5m]) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "On {{ $labels.instance }}, {{ $value | humanize }} requests at a time wait for a connection"
          description: If the database has room, raise CC_DATABASE_POOL.

      - alert: CommandCentralAuditWorkFails
        expr: increase(commandcentral_audit_failures_total[5m]) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "On {{ $labels.instance }}, {{ $labels.work }} keeps failing"
          description: Events and webhooks are held up. If the database is well, a log may have been altered; run "commandcentral audit verify".

      - alert: CommandCentralSealingLags
        expr: histogram_quantile(0.99, sum by (le) (rate(commandcentral_audit_seal_lag_seconds_bucket[5m]))) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Audit entries wait over five seconds to be sealed
          description: Look for a transaction that has been open for hours, which keeps the sealer's backlog from being vacuumed.
