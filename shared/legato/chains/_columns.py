"""Finds what each column holds: option symbols by their content, and the others by their names, in any order."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Final, Literal, NamedTuple

from legato.chains._codes import read_code
from legato.chains._sheet import Sheet, Unreadable

RENAME: Final = "Name the columns Call Bid, Call Ask, Put Bid and Put Ask"

_STOCK: Final = "(?:stock|underlying|underlier|spot|under|ul)"
_BID: Final = "(?:best)?(?:bid|geld(?:kurs)?)"
_ASK: Final = "(?:best)?(?:ask|offer|brief(?:kurs)?)"
_SIZE: Final = "(?:size|sz|qty|quantity)"
# Matched against a name in lower case, without spaces, punctuation or anything in brackets.
_NAMES: Final = {
    "bid": rf"(?:option)?{_BID}(?:price|px)?",
    "ask": rf"(?:option)?{_ASK}(?:price|px)?",
    "bid_size": _BID + _SIZE,
    "ask_size": _ASK + _SIZE,
    "strike": "strikes?(?:price|px)?|exerciseprice|basispreis|k",
    "expiry": "(?:exp|expiry|expire|expires|expir|expiration|maturity)(?:date|day)?|verfall(?:stag)?",
    "right": "(?:option|opt|contract)?(?:type?|right|kind)|callput|putcall|callorput|putorcall|cp(?:flag)?|pc|side",
    "root": "(?:option)?root(?:symbol)?",
    "name": rf"{_STOCK}(?:symbol|ticker)?|symbol|ticker|actsymbol",
    "last": rf"{_STOCK}(?:last)?(?:price|px|last|close)|spot|currentprice|regularmarketprice",
    "stock_bid": rf"{_STOCK}bid(?:price)?",
    "stock_ask": rf"{_STOCK}(?:ask|offer)(?:price)?",
    "multiplier": "contractsize|multiplier",
}
_PER_SIDE: Final = ("bid", "ask", "bid_size", "ask_size")
_RIGHT_IN_NAME: Final = re.compile(r"(calls?|puts?|c|p)(.+)|(.+?)(calls?|puts?|c|p)")
_RIGHTS: Final[dict[str, Literal["C", "P"]]] = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}
_SAMPLE_ROWS: Final = 50


class Name(NamedTuple):
    role: str
    right: Literal["C", "P"] | None = None


class Side(NamedTuple):
    """The columns of one option in a row, by role. A table with calls and puts side by side has two."""

    right: Literal["C", "P"] | None
    columns: dict[str, int]


@dataclass(frozen=True, slots=True)
class Layout:
    """`paired` are the roles with two columns of one name. The first went to the side that is named first.

    That is all but certain when each side's columns stand together, `in_blocks`.
    """

    sides: list[Side]
    paired: list[str] = field(default_factory=list)
    in_blocks: bool = False


def read_right(text: str) -> Literal["C", "P"] | None:
    return _RIGHTS.get(text.lower().rstrip("."))


@lru_cache(maxsize=1024)
def read_name(text: str) -> Name | None:
    # pandas tells repeated names apart as "Bid.1", Excel as "Bid2".
    name = re.sub(r"\(.*\)|\[.*\]|[^a-z]", "", unicodedata.normalize("NFKC", text[:80]).lower())
    if role := _role(name):
        return Name(role)
    found = _RIGHT_IN_NAME.fullmatch(name)
    if found and (role := _role(found[2] or found[3])) in _PER_SIDE:
        return Name(role, read_right(found[1] or found[4]))
    return None


def _role(name: str) -> str:
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), "")


def is_header(cells: list[str]) -> bool:
    """Whether these are column names. Cboe's title has the words Bid and Ask too, but with numbers beside them."""
    named = [name.role for cell in cells if not re.search(r"[:;|\t]", cell) and (name := read_name(cell))]
    return bool({"bid", "ask"} & set(named)) and not any(re.fullmatch(r"[0-9.,]+", cell) for cell in cells[1:])


def find_layout(sheet: Sheet) -> Layout:
    codes = [index for index in range(len(sheet.header.cells)) if _holds_codes(sheet, index)]
    named: dict[Name, list[int]] = {}
    for index, text in enumerate(sheet.header.cells):
        if index not in codes and (name := read_name(text)):
            named.setdefault(name, []).append(index)
    shared = _shared_columns(sheet, named, needed=not codes)
    # Where each side stands: at its column of symbols, or else at a column named Calls or Puts.
    anchors = {right: index for index in reversed(codes) if (right := _only_right(sheet, index))}
    side_by_side = len(anchors) == 2 or any(name.right for name in named) or len(named.get(Name("bid"), ())) > 1
    if not side_by_side:
        own = {role: _single(sheet, found) for role in _PER_SIDE if (found := named.get(Name(role)))}
        layout = Layout([Side(None, shared | own | ({"code": codes[0]} if codes else {}))])
    else:
        layout = _side_by_side(sheet, named, shared, anchors)
    for side in layout.sides:
        _check_complete(sheet, side)
    return layout


def _side_by_side(
    sheet: Sheet, named: dict[Name, list[int]], shared: dict[str, int], codes: dict[Literal["C", "P"], int]
) -> Layout:
    anchors = {right: index for index, text in enumerate(sheet.header.cells) if (right := read_right(text))} | codes
    order: list[Literal["C", "P"]] = ["P", "C"] if anchors.get("P", 1) < anchors.get("C", 0) else ["C", "P"]
    own = {right: {"code": codes[right]} if right in codes else {} for right in order}
    paired = []
    for role in _PER_SIDE:
        for right in order:
            if found := named.get(Name(role, right)):
                own[right][role] = _single(sheet, found)
        unclaimed, lacking = named.get(Name(role), []), [right for right in order if role not in own[right]]
        if unclaimed and len(unclaimed) != len(lacking):
            raise Unreadable(sheet.header.place, f"which {role} is the calls' and which the puts'? {RENAME}")
        for right, index in zip(lacking, unclaimed, strict=False):
            own[right][role] = index
        paired += [role] if len(unclaimed) == 2 else []
    sides = [Side(right, shared | own[right]) for right in order if own[right]]
    if not paired:
        return Layout(sides)
    left, right_ = ([*own[right].values(), anchors.get(right, 0)] for right in order)
    return Layout(sides, paired, len(anchors) == 2 and max(left) < min(right_))


def _shared_columns(sheet: Sheet, named: dict[Name, list[int]], needed: bool) -> dict[str, int]:
    """The columns that a row's options share. Beside a symbol, those that only repeat it are left alone."""
    shared: dict[str, int] = {}
    for (role, _), found in named.items():
        if role in _PER_SIDE or (not needed and role in ("strike", "expiry", "right", "root")):
            continue
        if role == "right":
            # Tradier has a `type` that says "option" beside its `option_type`.
            found = [index for index in found if any(map(read_right, _sample(sheet, index)))] or found
        if role == "name":
            # A column named Underlying may hold the stock's price instead of its symbol.
            numeric = [index for index in found if all(re.match(r"[0-9.,]+$", text) for text in _sample(sheet, index))]
            shared |= {"last": numeric[0]} if numeric and Name("last") not in named else {}
            found = [index for index in found if index not in numeric][:1]
        if found:
            shared[role] = _single(sheet, found)
    return shared


def _single(sheet: Sheet, found: list[int]) -> int:
    """The one column for a role. Several will do if they agree."""
    first, *others = found
    for other in others:
        if differing := next((row for row in sheet.rows if row.cells[first] != row.cells[other]), None):
            names = " and ".join(f"{index + 1} ({sheet.header.cells[index]!r:.40})" for index in (first, other))
            raise Unreadable(differing.place, f"columns {names} mean the same but differ: remove or rename one")
    return first


def _check_complete(sheet: Sheet, side: Side) -> None:
    wanted = ["bid", "ask"]
    if "code" not in side.columns:
        wanted += ["strike", "expiry"] + (["right"] if side.right is None else [])
    if missing := [role.replace("right", "type") for role in wanted if role not in side.columns]:
        raise Unreadable(
            sheet.header.place,
            f"no column for the {' or the '.join(missing)}. A table needs bid and ask, and either option symbols "
            "such as XYZ270115C00010000 or type, strike and expiry",
        )


def _sample(sheet: Sheet, index: int) -> list[str]:
    return list(islice(filter(None, (row.cells[index] for row in sheet.rows)), _SAMPLE_ROWS))


def _holds_codes(sheet: Sheet, index: int) -> bool:
    return any(map(read_code, _sample(sheet, index)))


def _only_right(sheet: Sheet, index: int) -> Literal["C", "P"] | None:
    rights = {code.option.right for text in _sample(sheet, index) if (code := read_code(text))}
    return rights.pop() if len(rights) == 1 else None
