"""Seeded random flows of public commands, as the lines of a replay file.

    flow = Flow(seed)
    for command in flow.commands(500):
        flow.observe(exchange.send(command))

A flow watches the events, as JSON objects, so that it can price near the market, answer auctions and work its orders.
Each one trades only a few strategies, and favours a few kinds of command, so that orders keep meeting.
"""

from tests.support.flows.flow import Flow

__all__ = ["Flow"]
