"""The progress bar, and the outcome as a table or as JSON."""

import asyncio
from typing import Any, Final

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from legato import prices
from legato._text.words import printable
from legato_cli.load.sending import Load

PERCENTILES: Final = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "max": 100}
# Drawing holds up the sender, so it is done seldom.
REDRAW_SECONDS: Final = 0.5


async def show_progress(load: Load) -> None:
    """Until it is cancelled, and only on a terminal."""
    console, tally = Console(stderr=True), load.tally
    if not console.is_terminal:
        return
    columns = BarColumn(), TimeRemainingColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, auto_refresh=False, transient=True) as progress:
        bar = progress.add_task("", total=load.plan.orders)
        while True:
            counts = f"{tally.answered:,} answered, {tally.refused.total():,} refused, {tally.unanswered:,} waiting"
            progress.update(bar, completed=tally.sent - tally.unanswered, description=counts, refresh=True)
            await asyncio.sleep(REDRAW_SECONDS)


def outcome(load: Load) -> dict[str, Any]:
    tally = load.tally
    return {
        "symbol": load.spot.symbol,
        "price": prices.show(load.spot.price),
        "sent": tally.sent,
        "answered": tally.answered,
        "refused": dict(tally.refused.most_common()),
        "unanswered": tally.unanswered,
        "contracts_traded": tally.contracts,
        "answered_per_second": round(load.answered_per_second),
        "latency_ms": {name: tally.latencies.percentile_ms(percent) for name, percent in PERCENTILES.items()},
    }


def table(load: Load) -> str:
    tally, shown = load.tally, outcome(load)
    rows = [
        ("sent", tally.sent, f"in {shown['symbol']} at {shown['price']}"),
        ("answered", tally.answered, f"{shown['answered_per_second']:,} a second"),
        ("refused", tally.refused.total(), ""),
        *(("", count, f"{reason}: {tally.texts[reason]}") for reason, count in shown["refused"].items()),
        ("unanswered", tally.unanswered, ""),
        ("traded", tally.contracts, "contracts"),
    ]
    lines = [f"{name:<11}{count:>12,}  {printable(note)}".rstrip() for name, count, note in rows]
    if tally.answered:
        lines += ["", f"{'latency':<11}" + "".join(f"{name:>9}" for name in PERCENTILES)]
        lines.append(f"{'ms':<11}" + "".join(f"{ms:>9,g}" for ms in shown["latency_ms"].values()))
    return "\n".join(lines)
