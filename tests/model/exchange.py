"""A naive model of the exchange, written from the rulebook alone to be checked by eye and not to be fast.

It shares no code with the engine. Well-formed commands go in as the lines of a replay file, and events come out as
dicts, without `seq`, texts or trade ids.
"""

import functools
from decimal import Decimal
from typing import NamedTuple

from tests.model import members, operations, stock
from tests.model.auctions import Auction
from tests.model.groups import Group
from tests.model.market import Market
from tests.model.order_of_work import step
from tests.model.orders import read_symbol

MEMBER_COMMANDS = (
    "order",
    "complex_order",
    "quote",
    "response",
    "cross",
    "cancel",
    "replace",
    "cancel_all",
    "status",
    "manual",
)


# A broker's answer is an input, so it follows the timers of its moment. Answers due together come in this order.
TIMER, ROUTE_ANSWER, PROMPT_ANSWER, DELAYED_ANSWER = range(4)


class Timer(NamedTuple):
    due: int
    turn: int
    market: Market
    action: object
    owner: object

    @property
    def is_answer(self):
        return self.turn != TIMER


class Model:
    def __init__(self):
        self.now, self.events, self.timers = 0, [], []
        self.markets, self.members = {}, {}
        self.broker_mode, self.broker_delay_ms = "fill", 0

    def send(self, command):
        """The events of one line, those of the timers before it included."""
        said = len(self.events)
        self.wait_until(int(Decimal(str(command["at"])) * 10**6) if "at" in command else self.now)
        self._apply(command)
        self.wait_until(self.now)
        return self.events[said:]

    def finish(self):
        """Runs on until no auction is open and every ticket is answered or overdue."""
        said = len(self.events)
        while any(
            isinstance(timer.owner, Auction | Group | stock.Ticket) and not timer.is_answer for timer in self.timers
        ):
            self.wait_until(min(timer.due for timer in self.timers))
        return self.events[said:]

    def emit(self, type_, **fields):
        self.events.append({"type": type_, "time": self.now, **fields})

    def set_timer(self, market, ms, action, owner):
        self.timers.append(Timer(self.now + ms * 1000, TIMER, market, action, owner))

    def expect_answer(self, market, ms, action, owner):
        turn = DELAYED_ANSWER if ms else PROMPT_ANSWER if isinstance(owner, stock.Ticket) else ROUTE_ANSWER
        self.timers.append(Timer(self.now + ms * 1000, turn, market, action, owner))

    def drop_timers(self, owner, answers=False):
        self.timers = [timer for timer in self.timers if timer.owner is not owner or timer.is_answer != answers]

    def wait_until(self, time):
        """Rulebook 12."""
        while due := [timer for timer in self.timers if timer.due <= time]:
            due.sort(key=lambda timer: (timer.due, timer.turn))
            self.now = due[0].due
            for timer in [timer for timer in due if timer.due == self.now] if due[0].is_answer else due[:1]:
                self.timers.remove(timer)
                step(timer.market, timer.action)
        self.now = time

    def _apply(self, command):
        kind = command["type"]
        if kind == "admit":
            self.members[command["member"]] = command
        elif kind == "simulate_broker":
            self.broker_mode, self.broker_delay_ms = command["mode"], command.get("delay_ms", 0)
        elif kind in ("order", "complex_order") and not {"qty", "price"} <= command.keys():
            self._refuse(command, "malformed")
        elif kind in MEMBER_COMMANDS and (command.get("member") or command["from"]) not in self.members:
            self._refuse(command, "unknown_member")
        elif kind != "wait":
            if kind == "list_series" and command["class"] not in self.markets:
                self.markets[command["class"]] = Market(self, command["class"])
            rule = getattr(members if kind in MEMBER_COMMANDS else operations, kind)
            for market in self._markets_for(command):
                step(market, functools.partial(rule, market, command))

    def _markets_for(self, command):
        symbols = [read_symbol(leg["symbol"]) for leg in command.get("legs", [command]) if "symbol" in leg]
        if symbols:
            found = [self._market_of(symbol, command["type"] not in ("order", "quote")) for symbol in symbols]
        elif "class" in command:
            found = [self.markets.get(command["class"].upper())]
        else:
            return list(self.markets.values())
        if None in found or len(set(found)) > 1:
            self._refuse(command, "unknown_symbol" if None in found else "mixed_underlyings")
            return []
        return found[:1]

    def _market_of(self, symbol, may_be_stock):
        listing = (
            m
            for m in self.markets.values()
            if symbol in m.deliverables or (may_be_stock and symbol in m.shares_per_unit)
        )
        return next(listing, None)

    def _refuse(self, command, reason):
        id_ = f"quote:{command['symbol']}" if command["type"] == "quote" else command.get("id")
        sender = {"member": command["from"]} if command["type"] in MEMBER_COMMANDS and "from" in command else {}
        changes_an_order = sender and command["type"] in ("cancel", "replace", "manual")
        self.emit("cancel_rejected" if changes_an_order else "rejected", **sender, id=id_, reason=reason)
        if "contra" in command:
            self.emit("rejected", **sender, id=command["contra"]["id"], reason=reason)
