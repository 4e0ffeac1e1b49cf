"""An exchange that is restored gives out the same report numbers again, and the client is told."""

import asyncio

import msgspec
import pytest

from legato import events as ev
from legato.client import Member, ReportsLost, _inbox
from legato.client._inbox import Inbox
from legato.client._place import Place
from legato.client._tape import Tape
from legato.commands import Receipt


class Exchange:
    """The times of one member's reports in each class, and an inbox that follows them."""

    def __init__(self, **times):
        self.times, self.told, self.resends = times, [], []
        self.inbox = Inbox(self._deliver, lambda class_, _: self.told.append(class_), self._counts, self._resend)
        self._news = asyncio.Event()

    async def follow(self, until):
        tasks = [asyncio.create_task(work) for work in (self.inbox.watch_counts(), self.inbox.fill_gaps())]
        try:
            async with asyncio.timeout(30):
                while until not in self.told:
                    self._news.clear()
                    await self._news.wait()
        finally:
            for task in tasks:
                task.cancel()
        return self.told

    def publish(self, class_, after):
        numbered = list(enumerate(self.times[class_], 1))[after:]
        self.inbox.read(msgspec.json.encode([ev.Duplicate(time, class_, n, "A", n, "a") for n, time in numbered]))

    def _deliver(self, report):
        self.told.append(report.time)
        self._news.set()

    async def _counts(self):
        return {class_: len(times) for class_, times in self.times.items()}

    async def _resend(self, resend):
        self.resends.append(resend.class_)
        self.publish(resend.class_, resend.after)
        return Receipt("received")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    for name in ("CHECK_SECONDS", "RECHECK_SECONDS", "PATIENCE_SECONDS"):
        monkeypatch.setattr(_inbox, name, 0.01)


@pytest.mark.parametrize("since", [[11], [11, 12], [11, 12, 13]], ids=["behind", "level", "past"])
@pytest.mark.parametrize("way", ["after", "reconnect", "reconnect and a live report"])
async def test_it_is_told_and_then_gets_what_happened_since_the_restore(since, way):
    exchange = Exchange(XYZ=[1, 2, 3])
    if way != "after":
        exchange.inbox.start_after({}, {})
        exchange.publish("XYZ", 0)
        exchange.told.clear()
    exchange.times["XYZ"] = [1, *since]
    if way == "after":
        exchange.inbox.start_after({"XYZ": Place(3, 3)}, await exchange._counts())
    else:
        exchange.inbox.doubt()
    if way == "reconnect and a live report":
        exchange.publish("XYZ", len(since))
    assert await exchange.follow(until=since[-1]) == ["XYZ", *since]


async def test_a_restore_that_shows_in_one_class_is_looked_for_in_all():
    exchange = Exchange(ABC=[11], XYZ=[12])
    exchange.inbox.start_after({"ABC": Place(1, 1), "XYZ": Place(1, 2)}, await exchange._counts())
    assert set(await exchange.follow(until=11)) >= {"ABC", "XYZ", 11}


async def test_an_exchange_that_is_the_same_is_asked_for_one_old_report_and_nothing_is_repeated():
    exchange = Exchange(ABC=[1], XYZ=[2, 3])
    exchange.inbox.start_after({"ABC": Place(1, 1), "XYZ": Place(1, 2)}, await exchange._counts())
    assert (await exchange.follow(until=3), exchange.resends) == ([3], ["XYZ"])


async def test_a_class_whose_resend_is_never_taken_holds_up_no_other(monkeypatch):
    """As when its partition has halted. Then there are no counts either."""

    class PartlyHalted(Exchange):
        async def _counts(self):
            await asyncio.Future()

        async def _resend(self, resend):
            if resend.class_ == "ABC":
                return await super()._resend(resend)
            self.times["ABC"] = [1, 3]
            self.publish("ABC", 1)
            return await asyncio.Future()

    monkeypatch.setattr(_inbox, "ASK_SECONDS", 0.01)
    exchange = PartlyHalted(ABC=[1], XYZ=[2])
    exchange.publish("ABC", 0)
    exchange.publish("XYZ", 0)
    exchange.inbox.doubt()
    assert await exchange.follow(until=3) == [1, 2, 3]


def test_market_data_asks_for_one_snapshot_however_many_classes_have_gone_back():
    tape, asked = Tape(["status"]), []
    tape.on_going_back = lambda: asked.append(time)
    for time, seq in (1, 9), (2, 5), (3, 6), (4, 2):
        tape.read(msgspec.json.encode([ev.DayClosed(time, class_, seq, "2026-12-24") for class_ in "ABC"]))
    assert asked == [2, 4]


async def test_a_bare_number_that_is_ahead_is_told_even_if_the_exchange_soon_passes_it():
    exchange = Exchange(XYZ=[1])
    exchange.inbox.start_after({"XYZ": Place(2)}, await exchange._counts())
    exchange.times["XYZ"] += [11, 12]
    exchange.publish("XYZ", 1)
    assert await exchange.follow(until=12) == ["XYZ", 1, 11, 12]


@pytest.mark.parametrize("last", [9, (2, 1)], ids=["ahead", "passed"])
async def test_a_member_that_starts_after_a_report_which_the_exchange_lacks_is_told(market, last):
    old = await market.member()
    order = await (await old.order(market.call, "buy", 10, "2.20")).done()
    await old.order(market.call, "buy", 1, "2.05")

    new = Member(old.name, market.url, after={market.name: last})
    reports = new.reports()
    await market.enter(new)

    with pytest.raises(ReportsLost, match="restored"):
        await anext(reports)
    assert [await anext(reports) for _ in order.reports] == order.reports
