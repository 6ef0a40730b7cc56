# For "promtool test rules". Each instance is named for what is wrong with it.
rule_files: [../../../configs/prometheus-alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="commandcentral", instance="well"}', values: 1x30}
      - {series: 'commandcentral_http_requests_total{instance="well", status="200"}', values: 0+600x30}
      - {series: 'commandcentral_http_requests_total{instance="well", status="503"}', values: 0+1x30}
      - {series: 'commandcentral_http_requests_total{instance="well", status="500"}', values: 1x30}
      - {series: 'commandcentral_http_request_duration_seconds_bucket{instance="well", operation="login", le="1"}', values: 0+60x30}
      - {series: 'commandcentral_http_request_duration_seconds_bucket{instance="well", operation="login", le="+Inf"}', values: 0+60x30}
      - {series: 'commandcentral_http_request_duration_seconds_bucket{instance="well", operation="stream-events", le="5"}', values: 0x30}
      - {series: 'commandcentral_http_request_duration_seconds_bucket{instance="well", operation="stream-events", le="+Inf"}', values: 0+60x30}
      - {series: 'commandcentral_database_writes_refused_total{instance="well", cause="disk_full"}', values: 0x9 4x20}
      - {series: 'commandcentral_database_wait_seconds_total{instance="well"}', values: 0+1x30}
      - {series: 'commandcentral_audit_failures_total{instance="well", work="sealing"}', values: 0x14 3x15}
      - {series: 'commandcentral_audit_seal_lag_seconds_bucket{instance="well", le="1"}', values: 0+60x30}
      - {series: 'commandcentral_audit_seal_lag_seconds_bucket{instance="well", le="+Inf"}', values: 0+60x30}
    promql_expr_test:
      - {expr: 'ALERTS', eval_time: 25m, exp_samples: []}

  - interval: 1m
    input_series:
      - {series: 'up{job="commandcentral", instance="down"}', values: 0x30}
      - {series: 'commandcentral_http_requests_total{instance="cut-off", status="200"}', values: 0+60x30}
      - {series: 'commandcentral_http_requests_total{instance="cut-off", status="503"}', values: 0+60x30}
      - {series: 'commandcentral_http_requests_total{instance="one-500", status="500"}', values: _x20 1x9}
      - {series: 'commandcentral_http_request_duration_seconds_bucket{instance="slow", operation="login", le="1"}', values: 0+30x30}
      - {series: 'commandcentral_http_request_duration_seconds_bucket{instance="slow", operation="login", le="5"}', values: 0+60x30}
      - {series: 'commandcentral_http_request_duration_seconds_bucket{instance="slow", operation="login", le="+Inf"}', values: 0+60x30}
      - {series: 'commandcentral_database_writes_refused_total{instance="full", cause="disk_full"}', values: 0x22 1x7}
      - {series: 'commandcentral_database_wait_seconds_total{instance="crowded"}', values: 0+300x30}
      - {series: 'commandcentral_audit_failures_total{instance="damaged", work="sealing"}', values: 0+1x30}
      - {series: 'commandcentral_audit_seal_lag_seconds_bucket{instance="late", le="5"}', values: 0x30}
      - {series: 'commandcentral_audit_seal_lag_seconds_bucket{instance="late", le="30"}', values: 0+60x30}
      - {series: 'commandcentral_audit_seal_lag_seconds_bucket{instance="late", le="+Inf"}', values: 0+60x30}
    promql_expr_test:
      - expr: sum by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="CommandCentralDown", instance="down"}', value: 1}
          - {labels: '{alertname="CommandCentralUnavailable", instance="cut-off"}', value: 1}
          - {labels: '{alertname="CommandCentralInternalErrors", instance="one-500"}', value: 1}
          - {labels: '{alertname="CommandCentralDatabaseRefusesWrites", instance="full"}', value: 1}
          - {labels: '{alertname="CommandCentralSlow", instance="slow"}', value: 1}
          - {labels: '{alertname="CommandCentralShortOfConnections", instance="crowded"}', value: 1}
          - {labels: '{alertname="CommandCentralAuditWorkFails", instance="damaged"}', value: 1}
          - {labels: '{alertname="CommandCentralSealingLags"}', value: 1}
