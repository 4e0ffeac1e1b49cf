"""The journal's trading days: random flows, the rulebook's scenarios, and what neither of them reaches."""

import json
from pathlib import Path

from legato.limits import MAX_OPEN_ORDERS
from legato_internal.stored import inputs
from tests.support.flows import Flow, flow, universe

FLOWS = 60
COMMANDS_A_DAY = 400
DAY_US = 24 * 3600 * 1_000_000
SCENARIOS = Path(flow.__file__).parents[2] / "scenarios"


def trade_flows(recording):
    """A flow every other day from January on, so that New York's clocks go forward on the way."""
    for seed in range(FLOWS):
        trading = Flow(seed)
        for line in trading.commands(COMMANDS_A_DAY):
            trading.observe(recording.play(line, 2 * seed * DAY_US))
        _clear_the_floor(recording)


def _clear_the_floor(recording):
    """The next flow knows nothing of this one's orders, quotes and tickets."""
    recording.simulation.finish()
    recording.send("NYSE", type="resume", **{"class": "XYZ"})
    recording.send("NYSE", type="short_sale_restriction", active=False, **{"class": "XYZ"})
    for ticket in list(recording.simulation.engine.classes["XYZ"].tickets):
        recording.send(type="resolve_stock", ticket=ticket, outcome="refused", **{"class": "XYZ"})
    for member in universe.MEMBERS:
        recording.send(member, type="cancel_all")
    recording.journal(*map(inputs.VenueSilent, ["NYSE", "ARCA", "ISE", "PHLX"]))
    recording.send(type="simulate_broker", mode="fill")
    recording.send(type="close_day", date="2027-01-14")


def play_scenarios(recording):
    """Each in a class of its own, where what it leaves open stays open."""
    for number, path in enumerate(sorted(SCENARIOS.glob("*.jsonl")), 10):
        since_us = recording.simulation.time_us + 1_000_000
        for line in path.read_text().replace("XYZ", f"S{number}").replace("xyz", f"s{number}").splitlines():
            if line.startswith("{"):
                recording.play(json.loads(line), since_us)
        recording.simulation.finish()
        recording.send(type="simulate_broker", mode="fill")


def add_rarities(recording):
    call = "RARE991218C00010000"
    recording.wait(1000)
    recording.send(type="list_series", series=[call], **{"class": "RARE"})
    recording.send(type="admit", member="MANY")
    recording.wait(10)
    recording.journal(
        inputs.NewOrder("RARE", "STRANGER", "not-admitted", call, True, 1, 10_000),
        inputs.NewOrder("NONE", "MANY", "not-listed", "NONE991218C00010000", True, 1, 10_000),
        inputs.TicketAlert("XYZ", "XYZ-T1", "the broker-dealer has filled only 300 of 1000 shares for the buyer"),
    )
    # Their events are too many for one message.
    recording.wait(10)
    recording.journal(*(inputs.NewOrder("RARE", "MANY", f"m{n}", call, True, 1, 10_000) for n in range(2500)))
    recording.wait(10)
    recording.send("MANY", type="status")
    recording.wait(10)
    recording.send("MANY", type="cancel_all")


def fill_a_book(recording):
    """The last record has the last order that a member may have open, and one more."""
    call = "A991218C00010000"
    recording.send(type="list_series", series=[call], **{"class": "A"})
    recording.send(type="admit", member="A")
    orders = [inputs.NewOrder("A", "A", str(n), call, True, 1, 10_000) for n in range(MAX_OPEN_ORDERS + 1)]
    recording.journal(*orders[:-2])
    recording.wait(10)
    recording.journal(*orders[-2:])


def show_the_defaults(recording):
    """The settings of a class that nobody has configured, and then those of each profile."""
    recording.send(type="list_series", series=["NEW991218C00010000"], **{"class": "NEW"})
    for settings in {}, {"profile": "plain"}, {"profile": "cboe"}, {"profile": "c2"}:
        recording.send(type="configure", settings=settings, **{"class": "NEW"})
