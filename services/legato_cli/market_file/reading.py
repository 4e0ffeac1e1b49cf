"""From a market file's text to its commands, each put through the checks that the exchange will make."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

import msgspec

from legato import limits, prices, symbols
from legato._text import textfiles
from legato._text.words import printable
from legato.chains import Chain, NoStockPrice, read_chain
from legato.chains._codes import root_of
from legato.commands import Admit, Configure, Convertible, Legs, ListSeries, OperatorCommand, Price, Series
from legato.errors import InputError
from legato_cli.market_file import tables
from legato_cli.market_file.market import ClassEntry, MarketFile, symbol_of
from legato_cli.market_file.tables import Mistake, key
from legato_internal.directory import Directory
from legato_internal.intake.refused import Refused, with_suggestion
from legato_internal.quoting import suggestion
from legato_internal.stored import settings
from legato_order_entry.core import admin

VERSION: Final = 1
MAX_BYTES: Final = 16 * 2**20


class _Strategy(msgspec.Struct, tag="strategy"):
    legs: Legs
    settings: dict[str, Any]


class _Class(msgspec.Struct, tag="class"):
    series: tuple[str | Series, ...] = ()
    expiries: tuple[date, ...] = ()
    strikes: tuple[Price, ...] = ()
    chain: str | None = None
    stock_price: Price | None = None
    nms: bool | None = None
    convertibles: tuple[Convertible, ...] = ()
    settings: dict[str, Any] = {}
    strategies: tuple[dict[str, Any], ...] = ()


def read_market(path: str | Path) -> MarketFile:
    """Raises InputError with the key, or the line, and the cause."""
    text = textfiles.read_text(path, MAX_BYTES)
    try:
        return _Reader(Path(path).parent).market(tables.parse(text))
    except Mistake as mistake:
        where = ", ".join(filter(None, [textfiles.name_of(path), mistake.place]))
        raise InputError(f"{where}: {printable(str(mistake))}") from None


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._directory = Directory(1)
        self._notes: list[str] = []

    def market(self, document: dict[str, Any]) -> MarketFile:
        if document.get("version", VERSION) != VERSION:
            raise Mistake("version", f"this release reads version {VERSION} of the market file")
        tables.check_keys(document, ["version", "classes", "settings", "members"], "")
        classes, shared, members = (tables.table(document.get(n, {}), n) for n in ("classes", "settings", "members"))
        if not classes and (shared or not members):
            raise Mistake("", "it has no class: begin one with a line such as [classes.XYZ]")
        entries = [self._class(name, values, _settings(shared, "settings")) for name, values in classes.items()]
        admissions = [self._member(name, values) for name, values in members.items()]
        return MarketFile(entries, admissions, [*self._notes, *_unknown_names(entries, admissions)])

    def _class(self, name: str, values: object, shared: dict[str, Any]) -> ClassEntry:
        place = key("classes", name)
        entry, class_ = tables.convert(values, _Class, place), symbols.compact(name)
        if self._directory.count_symbols(class_):
            raise Mistake(place, f"{class_} is in the file twice")
        self._check(ListSeries(name, entry.series, entry.nms, entry.convertibles), place)
        chain = self._chain(class_, entry, place)
        implied = (*_grid(class_, entry, place), *(chain.series if chain else ()))
        self._check(ListSeries(class_, implied), place)
        if not (entry.series or implied):
            raise Mistake(place, "it has no series: give `series`, or `expiries` and `strikes`, or `chain`")
        series = {symbol_of(each): each for each in (*implied, *entry.series)}
        listing = ListSeries(class_, tuple(series.values()), entry.nms, entry.convertibles)
        own = _settings(entry.settings, f"{place}.settings")
        strategies = [
            self._strategy(class_, each, f"{place}.strategies[{n}]") for n, each in enumerate(entry.strategies)
        ]
        return ClassEntry(listing, Configure(class_, shared | own), strategies, chain)

    def _chain(self, class_: str, entry: _Class, place: str) -> Chain | None:
        if entry.chain is None:
            if entry.stock_price is not None:
                raise Mistake(f"{place}.stock_price", "it only goes with `chain`")
            return None
        price = None if entry.stock_price is None else _amount(entry.stock_price, f"{place}.stock_price")
        try:
            chain = read_chain(self._folder / entry.chain.replace("\\", "/"), price, class_)
        except NoStockPrice:
            raise Mistake(place, "its chain does not give the stock's price: add the key `stock_price`") from None
        except InputError as error:
            raise Mistake(f"{place}.chain", str(error)) from None
        self._notes += chain.notes
        return chain

    def _strategy(self, class_: str, values: dict[str, Any], place: str) -> Configure:
        strategy = tables.convert(values, _Strategy, place)
        self._check(Configure(class_, {}, strategy.legs), f"{place}.legs")
        return Configure(class_, _settings(strategy.settings, f"{place}.settings", for_strategy=True), strategy.legs)

    def _member(self, name: str, values: object) -> Admit:
        place = key("members", name)
        admission = tables.convert(values, Admit, place, member=name)
        self._check(admission, place)
        return admission

    def _check(self, command: OperatorCommand, place: str) -> None:
        try:
            self._directory.apply(0, admin.to_input(self._directory, command))
        except Refused as refused:
            raise Mistake(place, with_suggestion(refused)) from None


def _settings(values: dict[str, Any], place: str, *, for_strategy: bool = False) -> dict[str, Any]:
    """As the exchange shows them. TOML has no null, so "null" stands for it."""
    shown: dict[str, Any] = {}
    for name, value in values.items():
        try:
            shown |= settings.check({name: None if value == "null" else value}, for_strategy)
        except settings.BadSetting as bad:
            raise Mistake(key(place, name), bad.text) from None
    return shown


def _grid(class_: str, entry: _Class, place: str) -> list[str]:
    """A call and a put at every strike of every expiry."""
    if bool(entry.expiries) != bool(entry.strikes):
        raise Mistake(place, "`expiries` and `strikes` go together")
    if 2 * len(entry.expiries) * len(entry.strikes) > limits.MAX_SERIES:
        raise Mistake(place, f"`expiries` and `strikes` make more than the limit of {limits.MAX_SERIES:,} series")
    strikes = [_amount(strike, f"{place}.strikes") for strike in entry.strikes]
    try:
        return [
            str(symbols.Option(root_of(class_), expiry, right, strike))
            for expiry in entry.expiries
            for right in ("C", "P")
            for strike in strikes
        ]
    except ValueError as error:
        raise Mistake(place, str(error)) from None


def _amount(value: object, place: str) -> Decimal:
    try:
        return Decimal(prices.show(prices.parse(value)))
    except ValueError as error:
        raise Mistake(place, str(error)) from None


def _unknown_names(entries: list[ClassEntry], admissions: list[Admit]) -> Iterator[str]:
    """Not mistakes for certain, since a running exchange may have more than one file has."""
    classes, members = [entry.listing.class_ for entry in entries], [admission.member for admission in admissions]
    for entry in entries:
        if (maker := entry.settings.settings.get("lead_market_maker")) and maker not in members:
            yield f"{entry.listing.class_}'s lead market maker {maker} is not in this file{suggestion(maker, members)}"
    for admission in admissions:
        for name in () if isinstance(admission.coa, bool) else admission.coa:
            if name.upper() not in classes:
                yield f"{admission.member} elects COA in {name}, which is not in this file{suggestion(name, classes)}"
