"""The metrics that several services have in common."""

from typing import Final

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

SECONDS: Final = (0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)

READY: Final = Gauge("legato_ready", "1 once the service has caught up, or stands by.")
ON_DUTY: Final = Gauge("legato_on_duty", "1 while this instance does the service's work, 0 while it stands by.")
HALTED: Final = Gauge("legato_halted", "1 if the service has stopped following a partition, by reason.", ["reason"])
TROUBLE: Final = Gauge("legato_trouble", "1 while the service cannot do its job, by cause.", ["cause"])
RECONNECTS: Final = Counter("legato_reconnects", "Times that the service lost NATS or its duty, and started over.")
LAG: Final = Gauge("legato_stream_lag_records", "Records of a stream that are yet to be read.", ["stream"])
UNREPORTED: Final = Gauge(
    "legato_unreported_seconds", "How long the oldest stored command has waited for an engine.", ["partition"]
)
JOURNAL_WRITE: Final = Histogram("legato_journal_write_seconds", "Time to store a journal record.", buckets=SECONDS)
SNAPSHOTS: Final = Counter("legato_snapshots", "Snapshots saved, failed, loaded or found unusable.", ["outcome"])
COMMANDS: Final = Counter("legato_commands", "Commands received, or refused before the journal.", ["outcome"])
LATENCY: Final = Histogram(
    "legato_entry_to_report_seconds",
    "Time from reading a command to publishing what came of it, for the oldest command of each batch.",
    buckets=SECONDS,
)

# A series that first appears at 1 shows no increase.
for _outcome in ("saved", "failed", "loaded", "unusable"):
    SNAPSHOTS.labels(_outcome)
