"""Writes the two dashboards in dashboards/. Run it after a change here, and commit what it writes."""

from pathlib import Path

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, timeseries
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models.common import BigValueColorMode
from grafana_foundation_sdk.models.dashboard import DataSourceRef, Threshold, ThresholdsMode

FOLDER = Path(__file__).with_name("dashboards")
PROMETHEUS = DataSourceRef("prometheus", "prometheus")


def per_second(counter: str, by: str) -> str:
    return f"sum by ({by}) (rate({counter}[$__rate_interval]))"


def in_range(counter: str) -> str:
    return f"sum(increase({counter}[$__range]))"


def percentile(percent: int, histogram: str, by: str = "le") -> str:
    return f"histogram_quantile({percent / 100}, {per_second(f'{histogram}_bucket', by)})"


def median_and_tail(histogram: str) -> dict[str, str]:
    return {"median": percentile(50, histogram), "99%": percentile(99, histogram)}


def figure(title: str, query: str, unit: str = "short", colours: tuple[str, str] = ("text", "text")) -> stat.Panel:
    """One number, in the first colour below 1 and in the second from there."""
    steps = [Threshold(None, colours[0]), Threshold(1, colours[1])]
    panel = stat.Panel().title(title).datasource(PROMETHEUS).span(4).height(4).unit(unit).decimals(0)
    panel.thresholds(dashboard.ThresholdsConfig().mode(ThresholdsMode.ABSOLUTE).steps(steps))
    panel.color_mode(BigValueColorMode.VALUE).reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
    return panel.with_target(prometheus.Dataquery().ref_id("A").expr(query).instant())


def graph(title: str, unit: str, lines: dict[str, str]) -> timeseries.Panel:
    """`lines` has a query for each legend."""
    panel = timeseries.Panel().title(title).datasource(PROMETHEUS).span(8).height(8).unit(unit).min(0).fill_opacity(10)
    panel.legend(common.VizLegendOptions().show_legend(True))
    for ref_id, (legend, query) in zip("ABC", lines.items(), strict=False):
        panel.with_target(prometheus.Dataquery().ref_id(ref_id).expr(query).legend_format(legend).range())
    return panel


def rates(title: str, counter: str, by: str) -> timeseries.Panel:
    return graph(title, "ops", {f"{{{{{by}}}}}": per_second(counter, by)})


def seen(counter: str, by: str) -> str:
    """The rate of only those series that moved in the time shown, for a label with many values."""
    return f"{per_second(counter, by)} and sum by ({by}) (increase({counter}[$__range] @ end())) > 0"


ZERO_IS_GOOD, ZERO_IS_BAD = ("green", "red"), ("red", "green")

MARKET = [
    figure("Orders", in_range("legato_orders_total")),
    figure("Contracts", in_range("legato_contracts_total")),
    figure("Auctions", in_range("legato_auctions_total")),
    figure("Price improvement", in_range("legato_price_improvement_dollars_total"), "currencyUSD"),
    figure("Sent to PAR or a booth", in_range("legato_routings_total")),
    figure("Stock tickets filled", in_range('legato_tickets_total{outcome="filled"}')),
    rates("Orders", "legato_orders_total", "kind"),
    rates("Prints", "legato_trades_total", "book"),
    rates("Contracts", "legato_contracts_total", "book"),
    graph("Auctions", "ops", {"{{kind}} {{outcome}}": seen("legato_auctions_total", "kind, outcome")}),
    graph(
        "Price improvement a second",
        "currencyUSD",
        {"{{kind}}": seen("legato_price_improvement_dollars_total", "kind")},
    ),
    graph(
        "Re-COA",
        "ops",
        {
            "armed": per_second("legato_recoa_armed_total", ""),
            "{{outcome}}": per_second('legato_auctions_total{kind="recoa"}', "outcome"),
        },
    ),
    graph(
        "Rejections",
        "ops",
        {
            "{{reason}}": seen("legato_rejections_total", "reason"),
            "{{outcome}}, at entry": per_second('legato_commands_total{outcome!="received"}', "outcome"),
        },
    ),
    graph("Sent to PAR or a booth", "ops", {"{{reason}}": seen("legato_routings_total", "reason")}),
    graph("NBBO age, by venue", "s", {"{{venue}}": "min by (venue) (legato_feed_age_seconds)"}),
    rates("Stock tickets", "legato_tickets_total", "outcome"),
    graph("Time to a ticket's answer", "s", median_and_tail("legato_ticket_answer_seconds")),
    graph(
        "Oldest open ticket", "s", {"partition {{partition}}": "max by (partition) (legato_oldest_ticket_age_seconds)"}
    ),
]

OPERATIONS = [
    figure(
        "Alerts firing", 'count(ALERTS{alertstate="firing", alertname=~"Legato.*"}) or vector(0)', colours=ZERO_IS_GOOD
    ),
    figure("Fewest engines in a partition", "min(partition:legato_ready_engines:sum)", colours=ZERO_IS_BAD),
    figure("Not ready", "sum(1 - legato_ready)", colours=ZERO_IS_GOOD),
    figure("Halted", "sum(legato_halted)", colours=ZERO_IS_GOOD),
    figure("Open tickets", "sum(legato_open_tickets)"),
    figure("Overdue tickets", "sum(legato_overdue_tickets)", colours=ZERO_IS_GOOD),
    graph("Entry to report", "s", median_and_tail("legato_entry_to_report_seconds")),
    graph("Journal write", "s", median_and_tail("legato_journal_write_seconds")),
    graph("Timer lateness, 99%", "s", {"{{kind}}": percentile(99, "legato_timer_lateness_seconds", "le, kind")}),
    rates("Commands", "legato_commands_total", "outcome"),
    rates("Inputs applied", "legato_engine_inputs_total", "instance"),
    graph(
        "Records behind", "short", {"{{service}} {{stream}}": "max by (service, stream) (legato_stream_lag_records)"}
    ),
    graph("Instances ready", "short", {"{{service}}": "sum by (service) (legato_ready)"}),
    rates("Connections to NATS lost", "legato_reconnects_total", "service"),
    rates("Snapshots", "legato_snapshots_total", "outcome"),
    graph(
        "CPU",
        "percentunit",
        {"{{service}} {{instance}}": 'rate(process_cpu_seconds_total{job="legato"}[$__rate_interval])'},
    ),
    graph("Memory", "bytes", {"{{service}} {{instance}}": 'process_resident_memory_bytes{job="legato"}'}),
    graph("NATS's store", "bytes", {"{{part}}": "min by (part) (legato_store_bytes)"}),
    graph("Waiting for an engine", "s", {"partition {{partition}}": "max by (partition) (legato_unreported_seconds)"}),
    graph("Troubled instances", "short", {"{{cause}}": "sum by (cause) (legato_trouble)"}),
    graph("Sessions", "short", {"FIX": "sum(legato_fix_sessions)", "console": "sum(legato_console_sessions)"}),
]


def as_json(name: str, panels: list[stat.Panel | timeseries.Panel]) -> str:
    board = dashboard.Dashboard(f"Legato {name}").uid(f"legato-{name}").tags(["legato"])
    board.refresh("5s").time("now-15m", "now")
    for number, panel in enumerate(panels, 1):
        board.with_panel(panel.id(number))
    return JSONEncoder(sort_keys=True, indent=1).encode(board.build()) + "\n"


def files() -> dict[Path, str]:
    boards = {"market": MARKET, "operations": OPERATIONS}
    return {FOLDER / f"{name}.json": as_json(name, panels) for name, panels in boards.items()}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
