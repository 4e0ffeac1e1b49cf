# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 5s

tests:
  - name: a partition is without an engine only when both are gone or not ready
    interval: 1m
    input_series:
      - {series: 'legato_stream_lag_records{service="scheduler",instance="s",stream="LEGATO_EVENTS_0"}', values: 0x9}
      - {series: 'legato_stream_lag_records{service="scheduler",instance="s",stream="LEGATO_EVENTS_1"}', values: 0x9}
      - {series: 'legato_ready{service="scheduler",instance="s"}', values: 1x9}
      - {series: 'legato_stream_lag_records{service="engine",instance="a",stream="LEGATO_JOURNAL_0"}', values: 0 stale}
      - {series: 'legato_ready{service="engine",instance="a"}', values: 1 stale}
      - {series: 'legato_stream_lag_records{service="engine",instance="b",stream="LEGATO_JOURNAL_0"}', values: 0x9}
      - {series: 'legato_ready{service="engine",instance="b"}', values: 1 1 1 0 0 1x4}
      - {series: 'legato_stream_lag_records{service="engine",instance="c",stream="LEGATO_JOURNAL_1"}', values: 0x5 stale}
      - {series: 'legato_ready{service="engine",instance="c"}', values: 1x5 stale}
    alert_rule_test:
      - {alertname: LegatoNoEngine, eval_time: 2m}
      - alertname: LegatoNoEngine
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, partition: "0"}
            exp_annotations:
              summary: Partition 0 has no engine that is ready, so nothing trades in it.
              runbook: docs/monitoring.md#legatonoengine
      - alertname: LegatoNoEngine
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, partition: "1"}
            exp_annotations:
              summary: Partition 1 has no engine that is ready, so nothing trades in it.
              runbook: docs/monitoring.md#legatonoengine

  - name: a standby that takes over is no outage, and one that does not is
    interval: 1m
    input_series:
      - {series: 'legato_on_duty{service="order-entry",instance="a"}', values: 1 stale}
      - {series: 'legato_on_duty{service="order-entry",instance="b"}', values: 0 1 1 0 0}
      - {series: 'legato_on_duty{service="engine"}', values: 1x4}
      - {series: 'legato_on_duty{service="market-data"}', values: 1x4}
      - {series: 'legato_on_duty{service="scheduler"}', values: 1x4}
      - {series: 'legato_on_duty{service="stock-executor"}', values: 1x4}
    alert_rule_test:
      - {alertname: LegatoServiceDown, eval_time: 2m}
      - alertname: LegatoServiceDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, service: order-entry}
            exp_annotations:
              summary: No instance of order-entry is at work.
              runbook: docs/monitoring.md#legatoservicedown

  - name: each reason to halt raises one alert
    interval: 1m
    input_series:
      - {series: 'legato_halted{service="engine",instance="a",reason="disagreement"}', values: 0 1}
      - {series: 'legato_halted{service="engine",instance="b",reason="unknown_edition"}', values: 0 1}
    alert_rule_test:
      - {alertname: LegatoEnginesDisagree, eval_time: 30s}
      - {alertname: LegatoHalted, eval_time: 30s}
      - alertname: LegatoEnginesDisagree
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, service: engine, instance: a, reason: disagreement}
            exp_annotations:
              summary: engine at a has stopped at events that it cannot confirm (disagreement).
              runbook: docs/monitoring.md#legatoenginesdisagree
      - alertname: LegatoHalted
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, service: engine, instance: b, reason: unknown_edition}
            exp_annotations:
              summary: engine at b has stopped at a record that it cannot use (unknown_edition).
              runbook: docs/monitoring.md#legatohalted

  - name: lag matters when it grows, and not while an engine catches up
    interval: 15s
    input_series:
      - {series: 'legato_stream_lag_records{service="engine",instance="a",stream="LEGATO_JOURNAL_0"}', values: 0+99x20}
      - {series: 'legato_stream_lag_records{service="engine",instance="b",stream="LEGATO_JOURNAL_0"}', values: 9000-99x20}
    alert_rule_test:
      - {alertname: LegatoLagGrowing, eval_time: 1m}
      - alertname: LegatoLagGrowing
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, service: engine, instance: a, stream: LEGATO_JOURNAL_0}
            exp_annotations:
              summary: engine at a is falling behind LEGATO_JOURNAL_0.
              runbook: docs/monitoring.md#legatolaggrowing

  - name: a ticket is overdue until it is answered
    interval: 1m
    input_series:
      - {series: 'legato_overdue_tickets{partition="0"}', values: 0 1 0}
    alert_rule_test:
      - alertname: LegatoTicketOverdue
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, partition: "0"}
            exp_annotations:
              summary: A broker-dealer has not answered a stock ticket of partition 0.
              runbook: docs/monitoring.md#legatoticketoverdue
      - {alertname: LegatoTicketOverdue, eval_time: 2m}

  - name: one conflict is shown for an hour
    interval: 1m
    input_series:
      - {series: 'legato_tickets_total{outcome="conflict"}', values: 0 0 1x70}
      - {series: 'legato_tickets_total{outcome="refused"}', values: 0+1x72}
    alert_rule_test:
      - {alertname: LegatoTicketConflict, eval_time: 1m}
      - alertname: LegatoTicketConflict
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: A broker-dealer's answer contradicts a ticket or its recorded outcome.
              runbook: docs/monitoring.md#legatoticketconflict
      - {alertname: LegatoTicketConflict, eval_time: 65m}

  - name: a silent feed matters only while orders arrive
    interval: 15s
    input_series:
      - {series: 'legato_feed_age_seconds{venue="NYSE"}', values: 0+15x40}
      - {series: 'legato_feed_age_seconds{venue="ARCA"}', values: 1x40}
      - {series: 'legato_orders_total{kind="complex"}', values: 0+5x16 80x24}
    alert_rule_test:
      - alertname: LegatoFeedStale
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, venue: NYSE}
            exp_annotations:
              summary: Orders are trading against quotes from NYSE, which has gone silent.
              runbook: docs/monitoring.md#legatofeedstale
      - {alertname: LegatoFeedStale, eval_time: 8m}

  - name: a broker-dealer's session may drop for a moment
    interval: 30s
    input_series:
      - {series: 'legato_fix_broker_logged_on{broker="acme"}', values: 1 0 1 0x4}
    alert_rule_test:
      - {alertname: LegatoBrokerDisconnected, eval_time: 55s}
      - alertname: LegatoBrokerDisconnected
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, broker: acme}
            exp_annotations:
              summary: The FIX session with the broker-dealer acme is down.
              runbook: docs/monitoring.md#legatobrokerdisconnected

  - name: one failed snapshot is not a pattern
    interval: 1m
    input_series:
      - {series: 'legato_snapshots_total{service="engine",instance="a",outcome="failed"}', values: 0 1x5 2+1x5}
    alert_rule_test:
      - {alertname: LegatoSnapshotsFailing, eval_time: 5m}
      - alertname: LegatoSnapshotsFailing
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, service: engine, instance: a, outcome: failed}
            exp_annotations:
              summary: engine at a cannot save snapshots, so its next restart will be slow.
              runbook: docs/monitoring.md#legatosnapshotsfailing

  - name: the majority is lost only when no service reaches it
    interval: 1m
    input_series:
      - {series: 'legato_trouble{service="engine",instance="a",cause="no_majority"}', values: 1 1 1}
      - {series: 'legato_trouble{service="scheduler",instance="b",cause="no_majority"}', values: 0 0 1}
      - {series: 'legato_trouble{service="console",instance="c",cause="no_majority"}', values: 0 0 0}
    alert_rule_test:
      - {alertname: LegatoNoMajority, eval_time: 1m30s}
      - alertname: LegatoNoMajority
        eval_time: 2m30s
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No service gets an answer from a majority of NATS, so nothing trades.
              runbook: docs/monitoring.md#legatonomajority

  - name: one service that finds no room is enough
    interval: 1m
    input_series:
      - {series: 'legato_trouble{service="engine",instance="a",cause="disk_full"}', values: 0 0}
      - {series: 'legato_trouble{service="order-entry",instance="b",cause="disk_full"}', values: 0 1}
    alert_rule_test:
      - {alertname: LegatoDiskFull, eval_time: 30s}
      - alertname: LegatoDiskFull
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: NATS has no room left, so commands are refused.
              runbook: docs/monitoring.md#legatodiskfull

  - name: a store is filling when under a fifth of it is free
    interval: 1m
    input_series:
      - {series: 'legato_store_bytes{instance="a",part="size"}', values: 100x4}
      - {series: 'legato_store_bytes{instance="a",part="free"}', values: 21 20 19 19 19}
    alert_rule_test:
      - {alertname: LegatoDiskFilling, eval_time: 2m30s}
      - alertname: LegatoDiskFilling
        eval_time: 3m30s
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Less than a fifth of NATS's store is free.
              runbook: docs/monitoring.md#legatodiskfilling

  - name: an engine is stuck when a command has waited for it too long
    interval: 1m
    input_series:
      - {series: 'legato_unreported_seconds{service="order-entry",partition="0"}', values: 9 11}
      - {series: 'legato_unreported_seconds{service="order-entry",partition="1"}', values: 0 0}
    alert_rule_test:
      - {alertname: LegatoEngineStuck, eval_time: 50s}
      - alertname: LegatoEngineStuck
        eval_time: 1m30s
        exp_alerts:
          - exp_labels: {severity: critical, partition: "0"}
            exp_annotations:
              summary: Commands of partition 0 have receipts, and no engine is dealing with them.
              runbook: docs/monitoring.md#legatoenginestuck

  - name: a trouble that lasts is an alert, even if its cause changes
    interval: 1m
    input_series:
      - {series: 'legato_trouble{service="engine",instance="a",cause="stalled"}', values: 0 1 0}
      - {series: 'legato_trouble{service="engine",instance="a",cause="stuck"}', values: 0 0 1}
    alert_rule_test:
      - {alertname: LegatoServiceTroubled, eval_time: 1m20s}
      - alertname: LegatoServiceTroubled
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, service: engine, instance: a}
            exp_annotations:
              summary: engine at a cannot do its job, and its /readyz says why.
              runbook: docs/monitoring.md#legatoservicetroubled

  - name: a timer is late only if every scheduler's clock says so
    interval: 1m
    input_series:
      - {series: 'legato_timer_overdue_seconds{instance="a",partition="0"}', values: 30 30 60}
      - {series: 'legato_timer_overdue_seconds{instance="b",partition="0"}', values: 0 0 30}
    alert_rule_test:
      - {alertname: LegatoTimersLate, eval_time: 1m50s}
      - alertname: LegatoTimersLate
        eval_time: 2m30s
        exp_alerts:
          - exp_labels: {severity: critical, partition: "0"}
            exp_annotations:
              summary: A timer of partition 0 is overdue, so an auction or a ticket is not ending.
              runbook: docs/monitoring.md#legatotimerslate
