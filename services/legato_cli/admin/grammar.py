"""The actions of `legato admin`. Each command's arguments are named as its fields, so they become it directly."""

import argparse
import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Final, get_args
from zoneinfo import ZoneInfo

import msgspec

from legato import commands, prices
from legato.commands import Command, Convertible, Leg, QuoteRisk, Series
from legato.queries import Topic

QUERIES: Final[dict[Topic, str]] = {
    "classes": "the listed classes",
    "series": "a class's series",
    "settings": "a class's settings",
    "snapshot": "a class's quotes and complex order book",
    "auctions": "a class's running auctions",
    "queue": "the orders on PAR and in booths",
    "tickets": "the open stock tickets",
    "members": "the admitted members",
    "explain": "why an order did what it did",
}
_VALUES: Final = msgspec.json.Decoder(float_hook=Decimal)

NewAction = Callable[[str, str], argparse.ArgumentParser]


def add_commands(new_action: NewAction) -> None:
    def command(kind: type[Command], summary: str, *, of_class: bool = True) -> argparse.ArgumentParser:
        parser = new_action(str(kind.__struct_config__.tag).replace("_", "-"), summary)
        parser.set_defaults(kind=kind)
        if of_class:
            parser.add_argument("class_", metavar="CLASS")
        return parser

    add = command(commands.ListSeries, "list a class, or more series in it").add_argument
    add("series", nargs="*", type=_series, metavar="SYMBOL[=DELIVERABLE]")
    add("--nms", action=argparse.BooleanOptionalAction, help="whether the stock is an NMS stock")
    add("--convertible", dest="convertibles", action="append", type=_convertible, metavar="SYMBOL=SHARES")

    add = command(commands.Configure, "change a class's settings").add_argument
    add("settings", nargs="+", type=_setting, metavar="NAME=VALUE", help="a word, a number, null or [a,list]")
    add("--leg", dest="legs", action="append", type=_leg, metavar="SIDE:SYMBOL[:RATIO]", help="for one strategy")

    add = command(commands.Admit, "admit a member, or replace all its terms", of_class=False).add_argument
    add("member", metavar="MEMBER")
    add("--capacity", choices=get_args(commands.Capacity))
    add("--stock-agreement", type=_all_or_some, metavar="true|false|BROKER,...")
    add("--coa", type=_all_or_some, metavar="true|false|CLASS,...")
    add("--max-qty", type=int, metavar="N")
    add("--quote-risk", type=_quote_risk, metavar="CONTRACTS/MS")

    add = command(commands.CloseDay, "close the trading day", of_class=False).add_argument
    add("date", nargs="?", default="today", type=_day, metavar="DATE", help="by default today, in New York")

    add = command(commands.SimulateBroker, "set how the built-in broker-dealer answers", of_class=False).add_argument
    add("mode", choices=["fill", "refuse", "silent"])
    add("--delay-ms", type=int, metavar="N")

    add = command(commands.ResolveStock, "settle a ticket that the broker-dealer has not answered").add_argument
    add("ticket", type=str.upper, metavar="TICKET")
    add("outcome", choices=["filled", "refused"])
    add("--price", type=_price, help="what an unpaired market ticket traded at")

    add = command(commands.Manual, "work an order on PAR").add_argument
    add("member", metavar="MEMBER")
    add("id", metavar="ID")
    add("action", choices=["auction", "resubmit", "cancel"])
    add("--price", type=_price)
    add("--effect", choices=get_args(commands.Effect))

    parser = command(commands.SetAside, "go on without the input on which a partition has halted", of_class=False)
    parser.add_argument("partition", type=_at_least(0), metavar="PARTITION")
    parser.add_argument("record", type=_at_least(1), metavar="RECORD", help="the journal record that the engine names")
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--input", type=_at_least(1), metavar="N", help="which of the record's inputs, counted from 1")
    add("--timer", type=_at_least(1), metavar="N", help="or which timer")

    command(commands.Halt, "halt a class")
    command(commands.Resume, "end a halt")
    add = command(commands.ShortSaleRestriction, "begin or end a short sale restriction").add_argument
    add("active", type=_on_or_off, metavar="on|off")

    add = command(commands.AwayQuote, "quote as the venue that --user names", of_class=False).add_argument
    add("symbol", metavar="SYMBOL")
    for side in ("bid", "ask"):
        add(f"--{side}", type=_price, metavar="PRICE")
        add(f"--{side}-size", type=int, metavar="N")


def add_queries(new_action: NewAction) -> None:
    for topic, summary in QUERIES.items():
        parser = new_action(topic, f"show {summary}")
        parser.set_defaults(topic=topic, class_=None, member=None, id=None)
        parser.add_argument("--json", action="store_true", help="print JSON Lines")
        if topic not in ("classes", "members"):
            parser.add_argument("class_", metavar="CLASS", nargs="?" if topic in ("queue", "tickets") else None)
        if topic == "queue":
            parser.add_argument("--member", help="only this member's orders")
        if topic == "explain":
            parser.add_argument("member", metavar="MEMBER")
            parser.add_argument("id", metavar="ID")


def command_from(args: argparse.Namespace) -> Any:
    """The exchange judges the values."""
    given = {name: value for name in args.kind.__struct_fields__ if (value := getattr(args, name)) is not None}
    for name, value in given.items():
        if isinstance(value, list):
            given[name] = dict(value) if name == "settings" else tuple(value)
    return args.kind(**given)


def _parts(text: str, pattern: str, form: str) -> tuple[Any, ...]:
    if not (found := re.fullmatch(pattern, text)):
        raise argparse.ArgumentTypeError(f"{text!r:.60} does not have the form {form}")
    return found.groups()


def _at_least(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r:.40} is not a whole number from {least} up")
        return int(text)

    return read


def _series(text: str) -> str | Series:
    symbol, deliverable = _parts(text, r"([^=]+)(?:=([0-9]{1,9}))?", "XYZ270115C00050000 or XYZ1270115C00050000=150")
    return Series(symbol, int(deliverable)) if deliverable else symbol


def _convertible(text: str) -> Convertible:
    symbol, shares = _parts(text, r"(.+)=(.+)", "XYZ.PR=2.5")
    return Convertible(symbol, _price(shares))


def _leg(text: str) -> Leg:
    side, symbol, ratio = _parts(
        text, r"(buy|sell):([^:]+)(?::([0-9]{1,9}))?", "buy:XYZ:100 or sell:XYZ270115C00050000"
    )
    return Leg(symbol, side, int(ratio) if ratio else None)


def _quote_risk(text: str) -> QuoteRisk:
    return QuoteRisk(*map(int, _parts(text, r"([0-9]{1,12})/([0-9]{1,12})", "500/1000")))


def _setting(text: str) -> tuple[str, object]:
    name, value = _parts(text, r"([^=]+)=(.+)", "coa_ms=250")
    return name, _value(value)


def _value(text: str) -> object:
    """JSON, but words need no quotation marks, which a shell would take away."""
    try:
        return _VALUES.decode(text)
    except (ValueError, ArithmeticError, RecursionError):
        words = re.fullmatch(r"\[([^\[\]]+)\]", text)
        return [_value(word.strip()) for word in words[1].split(",")] if words else text


def _all_or_some(text: str) -> bool | tuple[str, ...]:
    return text == "true" if text in ("true", "false") else tuple(text.split(","))


def _on_or_off(text: str) -> bool:
    return _parts(text, "(on|off)", "on or off") == ("on",)


def _price(text: str) -> str:
    try:
        return text if text == "market" else prices.show(prices.parse(text))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _day(text: str) -> date:
    try:
        return datetime.now(ZoneInfo("America/New_York")).date() if text == "today" else date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r:.40} is not a date such as 2027-01-15") from None
