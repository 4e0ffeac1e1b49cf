"""Brings a running exchange in line with a market file, sending only what differs.

Sending everything would do harm the second time: `profile` resets a class's settings and its strategies' timers.
"""

import dataclasses
import sys
from datetime import date
from typing import Any

import msgspec
from msgspec.structs import replace

from legato import prices, symbols
from legato.chains._chain import in_parts
from legato.client import Operator
from legato.commands import Admit, Configure, Convertible, ListSeries, OperatorCommand, Series
from legato_cli.admin.sending import send
from legato_cli.admin.showing import in_words
from legato_cli.market_file.market import ClassEntry, MarketFile, symbol_of
from legato_runtime.bus import closes


async def apply_market(operator: Operator, market: MarketFile) -> list[str]:
    """Returns what was done, in words. Raises the client's errors."""
    commands = await differences(operator, market)
    for command in commands:
        # One at a time, so that nothing is built on a command that was refused.
        await send(operator, command)
    return [in_words(command) for command in commands]


async def differences(operator: Operator, market: MarketFile) -> list[OperatorCommand]:
    """Says on standard error what it leaves out because it has expired."""
    classes = {item["class"]: item for item in await operator.query("classes")}
    members = {item["member"]: item for item in await operator.query("members")}
    closed = await closes.last_closed(operator) if classes else {}
    commands: list[OperatorCommand] = []
    for entry in market.classes:
        listed = classes.get(entry.listing.class_)
        commands += await _changes(operator, entry, listed, closed) if listed else entry.commands()
    return commands + [each for each in market.members if not _is_admitted(each, members.get(each.member))]


async def _changes(
    operator: Operator, entry: ClassEntry, listed: dict[str, Any], closed: dict[str, date]
) -> list[OperatorCommand]:
    class_ = entry.listing.class_
    series = {item["symbol"]: item for item in await operator.query("series", class_)}
    entry = _without_expired(entry, series, closed.get(class_))
    (settings,) = await operator.query("settings", class_)
    return [*_listings(entry.listing, listed, series), *_settings(entry.settings, settings), *entry.strategies]


def _without_expired(entry: ClassEntry, series: dict[str, Any], closed: date | None) -> ClassEntry:
    """A series that the operator has listed again since the close is treated like any other."""

    def is_gone(symbol: str) -> bool:
        return symbols.compact(symbol) not in series and closes.has_expired(symbol, closed)

    kept = tuple(each for each in entry.listing.series if not is_gone(symbol_of(each)))
    strategies = [each for each in entry.strategies if not any(is_gone(leg.symbol) for leg in each.legs or ())]
    gone = {
        "series": len(entry.listing.series) - len(kept),
        "of its strategies": len(entry.strategies) - len(strategies),
    }
    if any(gone.values()):
        what = " and ".join(f"{count:,} {name}" for name, count in gone.items() if count)
        print(f"{entry.listing.class_}: left out {what} that had expired by the close of {closed}", file=sys.stderr)
    return dataclasses.replace(entry, listing=replace(entry.listing, series=kept), strategies=strategies)


def _listings(wanted: ListSeries, listed: dict[str, Any], series: dict[str, Any]) -> list[ListSeries]:
    """A series with other terms is sent too, so that the exchange refuses it and the user hears of it."""

    def lacks_series(each: str | Series) -> bool:
        item = series.get(symbol_of(each))
        return item is None or (isinstance(each, Series) and item.get("deliverable") != each.deliverable)

    def lacks_convertible(each: Convertible) -> bool:
        item = series.get(symbols.compact(each.symbol), {})
        return prices.parse(item.get("shares_per_unit", 0)) != prices.parse(each.shares_per_unit)

    missing = ListSeries(
        wanted.class_,
        tuple(filter(lacks_series, wanted.series)),
        None if wanted.nms == listed["nms"] else wanted.nms,
        tuple(filter(lacks_convertible, wanted.convertibles)),
    )
    return [] if missing == ListSeries(wanted.class_, ()) else in_parts(missing)


def _settings(wanted: Configure, present: dict[str, Any]) -> list[Configure]:
    differing = {name: value for name, value in wanted.settings.items() if value != present[name]}
    if "profile" in differing:
        return [wanted]
    return [replace(wanted, settings=differing)] if differing else []


def _is_admitted(wanted: Admit, present: dict[str, Any] | None) -> bool:
    coa = wanted.coa if isinstance(wanted.coa, bool) else tuple(map(symbols.compact, wanted.coa))
    terms = {name: value for name, value in (present or {}).items() if name in Admit.__struct_fields__}
    return bool(terms) and msgspec.convert(terms, Admit) == replace(wanted, coa=coa)
