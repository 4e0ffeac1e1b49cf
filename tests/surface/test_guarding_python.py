"""The guard fails on each way to narrow a Python API, and passes additions."""

import importlib
import sys

import pytest

from tests.surface.describing import python
from tests.surface.edits import after_edit

SOURCE = """
# file __init__.py
from shop._orders import Member, Order
__all__ = ["Member", "Order"]
# file limits.py
MAX_QTY = 100
# file _orders.py
from typing import Literal, TypedDict, Unpack
class Terms(TypedDict, total=False):
    account: str
    tif: Literal["day", "gtc"]
class Order:
    def __init__(self):
        self.status = "sent"
    @property
    def filled(self) -> int: ...
class _Sender:
    async def send(self, *commands): ...
    async def __aenter__(self): ...
class Member(_Sender):
    def order(self, legs: list[str], qty: int | str, side: Literal["buy", "sell"] = "buy", **terms: Unpack[Terms]): ...
    def close(self): ...
# file messages.py
from enum import StrEnum, auto
from typing import TYPE_CHECKING, Any, NamedTuple
from msgspec import Struct
CENT = 100
if TYPE_CHECKING:
    Price = str | int
else:
    Price = Any
class Fault(Exception): ...
class Refused(Fault): ...
class Reason(StrEnum):
    BUSY = auto()
    HALTED = auto()
class Quote(Struct):
    symbol: str
    bid: int = 0; ask: int = 0
class Option(NamedTuple):
    root: str
def show(price): ...
"""


@pytest.fixture
def edit(tmp_path_factory, monkeypatch):
    def describe(source):
        root = tmp_path_factory.mktemp("source")
        (root / "shop").mkdir()
        for part in source.split("# file ")[1:]:
            name, _, text = part.partition("\n")
            (root / "shop" / name).write_text(text)
        monkeypatch.syspath_prepend(root)
        importlib.invalidate_caches()
        try:
            return list(python.describe("shop"))
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "shop"]:
                del sys.modules[name]

    return lambda old, new: after_edit(describe, SOURCE, old, new)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("file limits.py", "file _limits.py", "shop.limits: removed"),
        ("def show", "def _show", "shop.messages > show: removed"),
        ('"Member", "Order"', '"Member"', "shop > Order: removed"),
        ("Refused(Fault)", "Refused(Exception)", "shop.messages > Refused: bases no longer include messages.Fault"),
        ("def close", "def shut", "shop > Member > close: removed"),
        ("def send", "def post", "shop > Member > send: removed"),
        ("def __aenter__", "def _enter", "shop > Member > __aenter__: removed"),
        ("def filled", "def done", "shop > Order > filled: removed"),
        ("    @property\n", "", "shop > Order > filled: kind was attribute, and is function"),
        ("-> int", "-> int | None", "shop > Order > filled: may now be None"),
        ("self.status", "self._status", "shop > Order > status: removed"),
        ("; ask: int = 0", "", "shop.messages > Quote > () > ask: removed"),
        ("bid: int = 0;", "bid: int = 0; x: int = 0;", "shop.messages > Quote > () > ask: moved from position 2 to 3"),
        ("root: str", "root: str; x: int = 0", "shop.messages > Option: length was 1, and is 2"),
        ("    BUSY = auto()\n", "", "shop.messages > Reason > BUSY: removed"),
        ("BUSY = auto()", "BUSY = 'b'", "shop.messages > Reason > BUSY: value was 'busy', and is 'b'"),
        ("CENT = 100", "", "shop.messages > CENT: removed"),
        ("CENT = 100", "CENT = 1", "shop.messages > CENT: value was 100, and is 1"),
        ("MAX_QTY = 100", "MAX_QTY = 99", "shop.limits > MAX_QTY: maximum was 100, and is 99"),
        ("Price = str | int", "Price = str | None", "shop.messages > Price: no longer accepts int"),
        ("show(price)", "show()", "shop.messages > show > price: removed"),
        ("show(price)", "show(cost=0)", "shop.messages > show > price: removed"),
        ("show(price)", "show(price, /)", "shop.messages > show > price: removed"),
        ("show(price)", "show(*, price)", "shop.messages > show > price: made keyword-only"),
        ("show(price)", "show(price, places)", "shop.messages > show > places: new, and required"),
        ("show(price)", "show(price: int)", "shop.messages > show > price: no longer accepts Any"),
        ("self, *commands", "self, first=0, *commands", "shop > Member > send > *: moved from position 0 to 1"),
        (' = "buy"', "", "shop > Member > order > side: made required"),
        ('= "buy"', '= "sell"', "shop > Member > order > side: default was 'buy', and is 'sell'"),
        ('"buy", "sell"', '"buy"', "shop > Member > order > side: no longer accepts 'sell'"),
        ("qty: int | str", "qty: int", "shop > Member > order > qty: no longer accepts str"),
        ("list[str]", "list[int]", "shop > Member > order > legs: no longer accepts list[str]"),
        ("    account: str\n", "", "shop > Member > order > account: removed"),
        ('"day", "gtc"', '"day"', "shop > Member > order > tif: no longer accepts 'gtc'"),
        ("def close", "async def close", "shop > Member > close: kind was function, and is async function"),
        ("async def send", "def send", "shop > Member > send: kind was async function, and is function"),
    ],
)
def test_a_narrowing_is_named(edit, old, new, told):
    assert told in edit(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# file limits.py", "# file more.py\ndef new(required): ...\n# file limits.py"),
        ("ask: int = 0", "ask: int = 0; size: int = 0"),
        ("class Option", "class New(Struct):\n    required: int\nclass Option"),
        ("BUSY = auto()", "NEW = auto(); BUSY = auto()"),
        ("MAX_QTY = 100", "MAX_QTY = 101"),
        ("show(price)", "show(price=0, places=2, *, sign=True)"),
        ('"buy", "sell"', '"short", "sell", "buy"'),
        ('Literal["day", "gtc"]', "str"),
        ("qty: int | str", "qty: str | float | None"),
        ("list[str]", "__import__('typing').Iterable[str | int]"),
        ("account: str", "account: str; note: str"),
        ("*commands", "*messages"),
        ('self.status = "sent"', "pass\n    @property\n    def status(self) -> str: ..."),
        ("class Member(_Sender)", "class _Between(_Sender): ...\nclass Member(_Between)"),
        ("Refused(Fault)", "Refused(Fault, ValueError)"),
    ],
)
def test_an_addition_passes(edit, old, new):
    assert edit(old, new) == []
