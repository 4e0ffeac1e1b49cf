"""Prints the JSON Schema (draft 2020-12) of the public messages, for clients in other languages.

It is generated from the types that the exchange itself decodes and encodes, so it is always this release's.
Without MESSAGE it covers them all, each under its name in `$defs`.
With `fix` it prints the FIX data dictionary instead, in the XML form that QuickFIX engines load.

  legato schema > legato.schema.json
  legato schema reports
  legato schema fix > LEGATO44.xml
"""

import argparse
import json
from typing import Annotated, Any, Final

import msgspec
from msgspec import Meta

from legato import commands, events, limits
from legato.queries import Answer, Query
from legato_fix_session.dictionary import LEGATO_XML


def _one_or_many(command: Any) -> Any:
    return command | Annotated[list[command], Meta(max_length=limits.MAX_COMMANDS)]


MESSAGES: Final[dict[str, tuple[Any, str]]] = {
    "member": (_one_or_many(commands.MemberCommand), "What a member sends on legato.order.<member>."),
    "feed": (_one_or_many(commands.FeedCommand), "What a feed sends on legato.feed.<venue>."),
    "operator": (_one_or_many(commands.OperatorCommand), "What the operator sends on legato.admin."),
    "receipts": (list[commands.Receipt], "The reply to commands that were sent as a request."),
    "query": (Query, "A request on legato.query.<member> or legato.admin."),
    "answer": (Answer, "The reply to a query."),
    "reports": (list[events.AnyReport], "What the exchange sends on legato.report.<member>."),
    "market_data": (list[events.MarketData], "What the exchange sends on legato.md.<class>.<kind>."),
    "ops": (list[events.OperatorEvent], "What the exchange sends on legato.ops."),
}

# What the types leave to order entry's checks, by the field's name.
_PRICES: Final = ("price", "bid", "ask", "shares_per_unit")
_DECIMAL_IN: Final = r"[+-]?([0-9]+(\.[0-9]{0,4}0*)?|\.[0-9]{1,4}0*)"
_DECIMAL_OUT: Final = r"-?[0-9]+\.[0-9]{2,4}"
_ID: Final = f"^[ -~]{{1,{limits.MAX_ID_LENGTH}}}(/[0-9]{{1,2}})?$"
_MAY_BE_MARKET: Final = ("order", "complex_order", "cross", "replace", "manual")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = f"one of {', '.join(MESSAGES)}; or fix, for the FIX dictionary"
    parser.add_argument("message", nargs="?", choices=[*MESSAGES, "fix"], metavar="MESSAGE", help=about)


def run(args: argparse.Namespace) -> int:
    if args.message == "fix":
        print(LEGATO_XML.read_text(encoding="utf-8"), end="")
    else:
        print(json.dumps(schema([args.message] if args.message else list(MESSAGES)), indent=2))
    return 0


def schema(names: list[str]) -> dict[str, Any]:
    """One document that admits each of the named messages."""
    roots, generated = msgspec.json.schema_components([MESSAGES[name][0] for name in names])
    definitions = {name: {"description": MESSAGES[name][1], **root} for name, root in zip(names, roots, strict=True)}
    for definition in generated.values():
        _tighten(definition)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Legato's messages",
        "anyOf": [{"$ref": f"#/$defs/{name}"} for name in names],
        "$defs": definitions | generated,
    }


def _tighten(definition: dict[str, Any]) -> None:
    properties = definition["properties"]
    incoming = definition.get("additionalProperties") is False  # later releases may add fields only to what goes out
    tag = properties.get("type", {}).get("enum", [None])[0]
    for field, shape in properties.items():
        if field in _PRICES and incoming:
            market = "|market" if tag in _MAY_BE_MARKET else ""
            kinds = ["string", "number", *([] if field in definition["required"] else ["null"])]
            pattern, bound = f"^({_DECIMAL_IN}{market})$", limits.MAX_PRICE_DOLLARS
            properties[field] = {"type": kinds, "pattern": pattern, "minimum": -bound, "maximum": bound}
        elif field in _PRICES:
            shape["pattern"] = f"^({_DECIMAL_OUT}|market)$"
        elif field in ("id", "new_id") and incoming:
            shape["pattern"] = _ID
