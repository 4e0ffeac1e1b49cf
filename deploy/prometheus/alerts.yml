# Each alert has its runbook entry in docs/monitoring.md, and its test in alerts_test.yml.
groups:
  - name: legato
    rules:
      # An engine follows its partition's journal, and the other services its event stream.
      - record: partition:legato_stream_lag_records
        expr: label_replace(legato_stream_lag_records, "partition", "$1", "stream", ".*_([0-9]+)")

      - record: partition:legato_ready_engines:sum
        expr: |
          sum by (partition) (
            (0 * partition:legato_stream_lag_records{service="engine"} + on (instance) group_left legato_ready)
            or 0 * partition:legato_stream_lag_records
          )

      - alert: LegatoNoEngine
        expr: partition:legato_ready_engines:sum == 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: Partition {{ $labels.partition }} has no engine that is ready, so nothing trades in it.
          runbook: docs/monitoring.md#legatonoengine

      - alert: LegatoServiceDown
        expr: |
          label_replace(absent(legato_on_duty{service="order-entry"} == 1), "service", "order-entry", "", "")
          or label_replace(absent(legato_on_duty{service="engine"} == 1), "service", "engine", "", "")
          or label_replace(absent(legato_on_duty{service="market-data"} == 1), "service", "market-data", "", "")
          or label_replace(absent(legato_on_duty{service="scheduler"} == 1), "service", "scheduler", "", "")
          or label_replace(absent(legato_on_duty{service="stock-executor"} == 1), "service", "stock-executor", "", "")
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: No instance of {{ $labels.service }} is at work.
          runbook: docs/monitoring.md#legatoservicedown

      - alert: LegatoNoMajority
        expr: min(legato_trouble{cause="no_majority", service!="console"}) == 1
        for: 10s
        labels: {severity: critical}
        annotations:
          summary: No service gets an answer from a majority of NATS, so nothing trades.
          runbook: docs/monitoring.md#legatonomajority

      - alert: LegatoDiskFull
        expr: max(legato_trouble{cause="disk_full"}) == 1
        labels: {severity: critical}
        annotations:
          summary: NATS has no room left, so commands are refused.
          runbook: docs/monitoring.md#legatodiskfull

      - alert: LegatoDiskFilling
        expr: min(legato_store_bytes{part="free"} / ignoring (part) legato_store_bytes{part="size"}) < 0.2
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Less than a fifth of NATS's store is free.
          runbook: docs/monitoring.md#legatodiskfilling

      - alert: LegatoEngineStuck
        expr: max by (partition) (legato_unreported_seconds) > 10
        for: 5s
        labels: {severity: critical}
        annotations:
          summary: Commands of partition {{ $labels.partition }} have receipts, and no engine is dealing with them.
          runbook: docs/monitoring.md#legatoenginestuck

      - alert: LegatoServiceTroubled
        expr: max by (service, instance) (legato_trouble) == 1
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} at {{ $labels.instance }} cannot do its job, and its /readyz says why."
          runbook: docs/monitoring.md#legatoservicetroubled

      - alert: LegatoTimersLate
        expr: min by (partition) (legato_timer_overdue_seconds) > 10
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: A timer of partition {{ $labels.partition }} is overdue, so an auction or a ticket is not ending.
          runbook: docs/monitoring.md#legatotimerslate

      - alert: LegatoEnginesDisagree
        expr: legato_halted{reason=~"disagreement|broken_chain"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} at {{ $labels.instance }} has stopped at events that it cannot confirm ({{ $labels.reason }})."
          runbook: docs/monitoring.md#legatoenginesdisagree

      - alert: LegatoHalted
        expr: legato_halted{reason!~"disagreement|broken_chain"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} at {{ $labels.instance }} has stopped at a record that it cannot use ({{ $labels.reason }})."
          runbook: docs/monitoring.md#legatohalted

      - alert: LegatoLagGrowing
        expr: legato_stream_lag_records > 100 and deriv(legato_stream_lag_records[1m]) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} at {{ $labels.instance }} is falling behind {{ $labels.stream }}."
          runbook: docs/monitoring.md#legatolaggrowing

      - alert: LegatoTicketOverdue
        expr: max by (partition) (legato_overdue_tickets) > 0
        labels: {severity: critical}
        annotations:
          summary: A broker-dealer has not answered a stock ticket of partition {{ $labels.partition }}.
          runbook: docs/monitoring.md#legatoticketoverdue

      - alert: LegatoTicketConflict
        expr: sum(increase(legato_tickets_total{outcome="conflict"}[1h])) > 0
        labels: {severity: critical}
        annotations:
          summary: A broker-dealer's answer contradicts a ticket or its recorded outcome.
          runbook: docs/monitoring.md#legatoticketconflict

      # Feeds are silent at night, when no orders arrive either.
      - alert: LegatoFeedStale
        expr: min by (venue) (legato_feed_age_seconds) > 30 and on () sum(rate(legato_orders_total[1m])) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Orders are trading against quotes from {{ $labels.venue }}, which has gone silent.
          runbook: docs/monitoring.md#legatofeedstale

      - alert: LegatoBrokerDisconnected
        expr: max by (broker) (legato_fix_broker_logged_on) == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: The FIX session with the broker-dealer {{ $labels.broker }} is down.
          runbook: docs/monitoring.md#legatobrokerdisconnected

      - alert: LegatoSnapshotsFailing
        expr: increase(legato_snapshots_total{outcome="failed"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} at {{ $labels.instance }} cannot save snapshots, so its next restart will be slow."
          runbook: docs/monitoring.md#legatosnapshotsfailing
