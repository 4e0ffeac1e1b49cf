"""Chains saved as JSON: Cboe's delayed quotes, Tradier's, and any other list of options with a bid and an ask."""

import json
import re
from collections.abc import Iterator
from typing import Any, Final

from legato.chains._codes import read_code
from legato.chains._columns import Name, read_name
from legato.chains._sheet import Cell, Row, Sheet, Unreadable

_SPACE: Final = re.compile(r"\s*")
# The stock's own fields stand beside the list of options, and have the names that an option's have.
_STOCK_FIELDS: Final = {
    "name": "name",
    "last": "last",
    "bid": "bid",
    "ask": "ask",
    "bid_size": "bid_lots",
    "ask_size": "ask_lots",
}


def is_json(text: str) -> bool:
    return re.match(r'\s*(?:\{|\[\s*[\[\]{"])', text) is not None


def read_document(text: str) -> Sheet:
    options: list[dict[str, str]] = []
    stocks: list[dict[str, str]] = []
    try:
        _collect(list(_values(text)), options, stocks)
    except json.JSONDecodeError as error:
        raise Unreadable(f"line {error.lineno}", f"not valid JSON at column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise Unreadable("", "not an option chain: its JSON is nested too deeply") from None
    if not options:
        raise Unreadable("", "not an option chain: nothing in its JSON has an option symbol or a strike")
    keys = list(
        dict.fromkeys(key for option in options for key, text in option.items() if read_name(key) or read_code(text))
    )
    rows = [Row(f"option {n}", [option.get(key, "") for key in keys]) for n, option in enumerate(options, 1)]
    return Sheet(Row("", keys), rows, _stock(stocks), ".", joined=sum("last" in _stock([each]) for each in stocks) > 1)


def _values(text: str) -> Iterator[Any]:
    """One document, or several one after another. Numbers stay text, so that none passes through a float."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    position = 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        value, position = decoder.raw_decode(text, space.end())
        yield value


def _collect(node: Any, options: list[dict[str, str]], stocks: list[dict[str, str]]) -> None:
    """A list with one option in it is a list of options. Tradier gives a lone option without the list."""
    children = node if isinstance(node, list) else [node]
    objects = [child for child in children if isinstance(child, dict)]
    if any(map(_is_option, objects)):
        options += map(_fields, objects)
        return
    for child in children:
        if isinstance(child, list):
            _collect(child, options, stocks)
        elif isinstance(child, dict):
            stocks.append(_fields(child))
            for value in child.values():
                if isinstance(value, list | dict):
                    _collect(value, options, stocks)


def _fields(node: dict[str, Any]) -> dict[str, str]:
    """Anything but text, a number or null is kept as a value that no reader takes for one."""
    return {
        key: value.strip() if isinstance(value, str) else "" if value is None else "{...}"
        for key, value in node.items()
    }


def _is_option(node: dict[str, Any]) -> bool:
    texts = {key: value for key, value in node.items() if isinstance(value, str)}
    return any(read_name(key) == Name("strike") or read_code(text.strip()) for key, text in texts.items())


def _stock(objects: list[dict[str, str]]) -> dict[str, Cell]:
    stock: dict[str, Cell] = {}
    for fields in objects:
        for key, text in fields.items():
            name = read_name(key)
            if name and not name.right and name.role in _STOCK_FIELDS and text not in ("", "{...}"):
                stock[_STOCK_FIELDS[name.role]] = Cell(f"the stock's {key!r:.40}", text)
    return stock
