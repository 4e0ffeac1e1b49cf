"""A test's own exchange: real services on a real NATS server, and a market that stands still."""

from contextlib import ExitStack
from typing import Any, Final, Literal, Self, TypeVar

from legato import commands as cmd
from legato.client import Feed, Member, Operator, Session
from legato.testing import _counterparty
from legato.testing._background import Background
from legato.testing._counterparty import Counterparty
from legato.testing._process import empty_exchange

CLASS: Final = "XYZ"
STOCK: Final = cmd.AwayQuote(CLASS, "49.99", 10_000, "50.01", 10_000)
QUOTES: Final = {
    "XYZ270115C00045000": ("5.40", "5.60"),
    "XYZ270115C00050000": ("2.00", "2.20"),
    "XYZ270115C00055000": ("0.50", "0.60"),
    "XYZ270115P00045000": ("0.40", "0.50"),
    "XYZ270115P00050000": ("2.00", "2.20"),
    "XYZ270115P00055000": ("5.40", "5.60"),
}
# The counterparty must answer within an auction, on a machine that is busy with other tests.
AUCTION_MS: Final = 1000

S = TypeVar("S", bound=Session)


class Exchange:
    """Use it with `with`. Its methods block until the exchange has stored what they sent, and raise Refused."""

    url: str
    counterparty: Counterparty

    def __enter__(self) -> Self:
        self._stack = ExitStack()
        self._admitted: set[str] = set()
        try:
            self.url = self._stack.enter_context(empty_exchange())
            self._background = Background()
            self._stack.callback(self._background.close)
            self._operator = self._connected(Operator(self.url))
            self._feed = self._connected(Feed("FEED", self.url))
            self._open_the_market()
            self._stack.callback(self._background.stop_tasks)
        except BaseException:
            self._stack.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def member(self, name: str = "TRADER", **terms: Any) -> Member:
        """Admits a member, with any fields of `admit`, and gives a client for it to open with `async with`."""
        if terms or name not in self._admitted:
            self.admit(name, **terms)
        return Member(name, self.url)

    def admit(self, name: str, **terms: Any) -> None:
        """Admits a member that connects to `url` by itself, in any language."""
        self.operate(cmd.Admit(name, **terms))
        if name not in self._admitted:
            self._admitted.add(name)
            self._background.call(self._watch(name))

    def configure(self, **settings: Any) -> None:
        """Changes settings of the class XYZ."""
        self.operate(cmd.Configure(CLASS, settings))

    def broker(self, mode: Literal["fill", "refuse", "silent"], delay_ms: int = 0) -> None:
        """How the broker-dealer treats stock tickets from now on."""
        self.operate(cmd.SimulateBroker(mode, delay_ms))

    def operate(self, *commands: cmd.OperatorCommand) -> None:
        self._background.call(self._operator.require(*commands))

    def feed(self, *commands: cmd.FeedCommand) -> None:
        self._background.call(self._feed.require(*commands))

    def _connected(self, session: S) -> S:
        self._background.call(session.connect())
        self._stack.callback(lambda: self._background.call(session.close()))
        return session

    def _open_the_market(self) -> None:
        self.operate(cmd.ListSeries(CLASS, tuple(QUOTES)), cmd.Admit(_counterparty.NAME, "market_maker"))
        self.configure(coa_ms=AUCTION_MS)
        self.feed(STOCK)
        self.counterparty = Counterparty(self._background, self._connected(Member(_counterparty.NAME, self.url)))
        self.counterparty.send(*(cmd.Quote(symbol, bid, 100, ask, 100) for symbol, (bid, ask) in QUOTES.items()))
        self._background.call(self._watch_auctions())

    async def _watch_auctions(self) -> None:
        self._background.spawn(self.counterparty._answer_auctions(await self._operator.market_data(kinds=["auction"])))

    async def _watch(self, member: str) -> None:
        self._background.spawn(self.counterparty._answer_orders(await self._operator.drop_copy(member)))
