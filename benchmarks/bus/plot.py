"""Latency against load, as an SVG: `python -m benchmarks.bus.plot docs/images/latency.svg`."""

import math
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.bus import sides
from legato_cli.load.sending import Plan

RATES = {1: (200, 500, 1_000, 2_000, 5_000, 10_000, 20_000), 100: (10_000, 20_000, 50_000, 80_000, 120_000)}
SECONDS = 2
TURNS = 3
# Past this a side has fallen behind for good, and a longer run would only give a larger figure.
SWAMPED_MS = 100

# Mid-tones on no background, which can be read on a light page and on a dark one.
_INK, _OURS, _PEER = "#7d8590", "#2f81f7", "#d9730d"
_WIDTH, _HEIGHT, _TOP, _BOTTOM = 760, 340, 56, 290
_PANELS = {1: (56, 420), 100: (460, 740)}
_TIMES_MS = (0.5, 1, 2, 5, 10, 20, 50, 100)


class Point(NamedTuple):
    rate: int
    p50_ms: float
    p99_ms: float


def curves(batch: int) -> tuple[list[Point], list[Point]]:
    """The exchange's and the pipeline's, taken in turns. Each point is the median of its turns."""
    ours: list[Point] = []
    theirs: list[Point] = []
    for rate in RATES[batch]:
        with sides.exchange() as exchange, sides.peer() as peer_url:
            both = ((ours, exchange.url), (theirs, peer_url))
            going = [(curve, url) for curve, url in both if not curve or curve[-1].p50_ms < SWAMPED_MS]
            plan = Plan(rate * SECONDS, rate, batch)
            turns = [[sides.send(url, plan, trades=curve is ours) for curve, url in going] for _ in range(TURNS)]
        for (curve, _), loads in zip(going, zip(*turns, strict=True), strict=True):
            times = ([load.tally.latencies.percentile_ms(percent) or 0 for load in loads] for percent in (50, 99))
            curve.append(Point(rate, *map(statistics.median, times)))
            print("Legato" if curve is ours else "pipeline", f"{batch} a message", curve[-1], flush=True)
    return ours, theirs


def _scale(value: float, ticks: tuple[float, ...], start: float, end: float) -> float:
    return round(start + (end - start) * math.log(value / ticks[0]) / math.log(ticks[-1] / ticks[0]), 1)


def _y(ms: float) -> float:
    return _scale(ms, _TIMES_MS, _BOTTOM, _TOP)


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>'


def _stroke(points: list[tuple[float, float]], colour: str, dashed: bool) -> str:
    places = " ".join(f"{x},{y}" for x, y in points)
    dashes = ' stroke-dasharray="5 4"' if dashed else ""
    return f'<polyline points="{places}" fill="none" stroke="{colour}" stroke-width="2"{dashes}/>'


def _panel(batch: int, ours: list[Point], theirs: list[Point]) -> Iterator[str]:
    left, right = _PANELS[batch]
    places = {rate: _scale(rate, RATES[batch], left + 12, right - 12) for rate in RATES[batch]}
    for ms in _TIMES_MS:
        yield f'<path d="M{left} {_y(ms)}H{right}" stroke="{_INK}" opacity=".3"/>'
    for rate, x in places.items():
        yield _text(x, _BOTTOM + 18, f"{rate // 1000}k" if rate >= 1000 else str(rate))
    yield _text((left + right) / 2, _BOTTOM + 40, f"orders a second, {batch} a message")
    yield '<g clip-path="url(#plot)">'
    for curve, colour in ((theirs, _PEER), (ours, _OURS)):
        yield _stroke([(places[point.rate], _y(point.p50_ms)) for point in curve], colour, dashed=False)
        yield _stroke([(places[point.rate], _y(point.p99_ms)) for point in curve], colour, dashed=True)
    yield "</g>"


def drawing(measured: dict[int, tuple[list[Point], list[Point]]]) -> Iterator[str]:
    size = f'width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}"'
    yield f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13" fill="{_INK}">'
    yield "<title>Latency from order to report against load, for Legato and for an empty pipeline</title>"
    yield f'<clipPath id="plot"><rect y="{_TOP}" width="{_WIDTH}" height="{_BOTTOM - _TOP}"/></clipPath>'
    yield _text(8, 28, "ms from order to report", "start")
    keys = [("Legato p50", _OURS), ("p99", _OURS), ("empty pipeline p50", _PEER), ("p99", _PEER)]
    for x, (name, colour) in zip((290, 410, 500, 670), keys, strict=True):
        yield _stroke([(x, 24), (x + 24, 24)], colour, dashed=name == "p99")
        yield _text(x + 30, 28, name, "start")
    for ms in _TIMES_MS:
        yield _text(46, _y(ms) + 4, f"{ms:g}", "end")
    for batch, (ours, theirs) in measured.items():
        yield from _panel(batch, ours, theirs)
    yield "</svg>\n"


if __name__ == "__main__":
    [path] = sys.argv[1:]
    Path(path).write_text("\n".join(drawing({batch: curves(batch) for batch in RATES})))
