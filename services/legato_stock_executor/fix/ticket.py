"""What a broker-dealer's execution reports mean for one ticket (rulebook 7.2 to 7.4).

Only two things are answers: all of the shares on every side at the ticket's price, and none of them. Anything between
is an alert, and leaves the ticket open for the operator.
"""

from decimal import Decimal
from typing import Final, TypeAlias

from msgspec import Struct, field

from legato import limits, prices
from legato_fix_session.message import Message
from legato_fix_session.tags import ExecType, Tag
from legato_internal.stored.inputs import TicketAlert, TicketAnswer
from legato_internal.stored.notices import TicketOpened
from legato_stock_executor.fix import orders
from legato_stock_executor.fix.orders import BUYER, SELLER

Word: TypeAlias = TicketAnswer | TicketAlert

_ENDED: Final = (ExecType.REJECTED, ExecType.CANCELED, ExecType.EXPIRED, ExecType.DONE_FOR_DAY)
_PARTIES: Final = {"1": [BUYER], "2": [SELLER], "5": [SELLER], "6": [SELLER], "8": [BUYER, SELLER]}
_CAUSES: Final = {"1": BUYER, "2": SELLER}
_DUPLICATE_ORDER: Final = "6"
_MAX_TEXT: Final = 200
_MAX_WORDS: Final = 10


class Ticket(Struct, omit_defaults=True):
    """This is stored: a new field needs a default, and none may be renamed."""

    opened: TicketOpened
    partition: int
    number: int  # its place among the broker-dealer's tickets
    cancel_sent: bool = False
    traded: dict[str, int] = field(default_factory=dict)  # shares, by party
    in_doubt: bool = False  # something has happened that only the operator can settle
    words: list[Word] = field(default_factory=list)

    @property
    def is_answered(self) -> bool:
        return any(isinstance(word, TicketAnswer) for word in self.words)

    def hear(self, report: Message) -> None:
        if report[Tag.EXEC_TYPE] in (ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT):
            return self._doubt("the broker-dealer has cancelled or corrected an execution")
        shares = max(Decimal(report[Tag.CUM_QTY]), Decimal(report.get(Tag.LAST_QTY, 0)))
        if shares > 0:
            return self._trade(report, shares)
        if report[Tag.EXEC_TYPE] not in _ENDED:
            return None
        if report.get(Tag.ORD_REJ_REASON) == _DUPLICATE_ORDER:
            return self._alert("the broker-dealer already has an order with this id, which may have traded")
        verb = "rejected" if report[Tag.EXEC_TYPE] == ExecType.REJECTED else "cancelled"
        return self.refuse(
            f"the broker-dealer {verb} it{quoted(report)}", _CAUSES.get(report.get(Tag.REFUSED_SIDE, ""))
        )

    def refuse(self, text: str, cause: str | None = None) -> None:
        if self.traded:
            self._doubt(f"{text}, after it had reported an execution")
        elif not (self.is_answered or self.in_doubt):
            self.words.append(TicketAnswer(self.opened.class_, self.opened.ticket, False, text, cause))

    def _trade(self, report: Message, shares: Decimal) -> None:
        opened, parties = self.opened, orders.parties(self.opened)
        sides = _PARTIES.get(report[Tag.SIDE], [])
        symbol = report.get(Tag.SYMBOL, opened.symbol)
        paid = list(filter(None, (Decimal(report.get(tag, 0)) for tag in (Tag.AVG_PX, Tag.LAST_PX))))
        if symbol != opened.symbol or not sides or not set(sides) <= set(parties) or shares > opened.shares:
            what = f"{shares:.20} shares of {symbol:.20} on side {report[Tag.SIDE]}"
            return self._doubt(f"the broker-dealer traded {what}, which is not what the ticket says")
        if not paid or not 0 < paid[0] <= limits.MAX_PRICE_DOLLARS:
            return self._doubt("the broker-dealer reported an execution without a usable price")
        if opened.price is not None and (others := [price for price in paid if price * prices.DOLLAR != opened.price]):
            return self._doubt(f"the broker-dealer traded at {others[-1]:.20}, not at {prices.show(opened.price)}")
        if all(shares <= self.traded.get(side, 0) for side in sides):
            return None  # a repeat
        self.traded |= dict.fromkeys(sides, int(shares))
        if shares < opened.shares:
            self._alert(f"the broker-dealer has filled only {shares:f} of {opened.shares} shares for the {sides[0]}")
        elif not self.in_doubt and all(self.traded.get(party) == opened.shares for party in parties):
            price = 0 if opened.price is not None else round(paid[0] * prices.DOLLAR)
            self.words.append(TicketAnswer(opened.class_, opened.ticket, True, price=price))
        elif self.is_answered:
            self._alert(f"the broker-dealer filled the {sides[0]} after it had refused the ticket")
        return None

    def _doubt(self, text: str) -> None:
        self.in_doubt = True
        self._alert(text)

    def _alert(self, text: str) -> None:
        alert = TicketAlert(self.opened.class_, self.opened.ticket, text)
        if alert not in self.words and len(self.words) < _MAX_WORDS:
            self.words.append(alert)


def quoted(message: Message) -> str:
    """The broker-dealer's own words, fit to end a sentence of ours."""
    text = "".join(each if each.isprintable() else "?" for each in message.get(Tag.TEXT, "")[:_MAX_TEXT])
    return f": {text}" if text else ""
