"""The gateway's translation joined to a simulated exchange, in one process."""

import json

from legato import events
from legato.commands import Receipt
from legato_fix import replies
from legato_fix.blotter import Blotter
from legato_fix.desk import Desk
from legato_fix.reporting import Reporting
from legato_fix_session import codec, dictionary
from legato_fix_session.message import Message
from legato_fix_session.state import SessionState
from legato_sim.exchange import Simulation
from tests.fix.market import listing, quotes
from tests.fix.peer import Seen, now, validate, with_header

_REFUSALS = (events.Rejected, events.CancelRejected)


def parsed(text):
    return Message(codec.split(with_header(text, 1, "ACME", "LEGATO")), dictionary.legato())


class Floor:
    """ACME trades over FIX, and MM by the exchange's own protocol. Each call returns what ACME is sent."""

    def __init__(self, version="FIX.4.4", **settings):
        self.version = version
        self.exchange = Simulation()
        self.state = SessionState()
        self.commands = []
        self._sent = []
        self.restart()
        for command in listing("XYZ", ["ACME", "MM"], **settings):
            self.other(None, **command)
        for sender, command in quotes("XYZ"):
            self.other(sender, **command)

    def restart(self):
        """All that was not stored is forgotten."""
        stored, self.state = self.state.restated(), SessionState()
        for change in stored:
            self.state.apply(change)
        self.blotter = Blotter(self.state)
        self.desk = Desk("ACME", self.blotter, self._send)
        self.reporting = Reporting(self.blotter, self._send, self.desk.refuse)

    def fix(self, *texts):
        for message in map(parsed, texts):
            assert message.fault is None
            self.desk.take(message)
        return self._settle([])

    def other(self, sender, **command):
        return self._settle(self.exchange.send(sender, json.dumps(command).encode()))

    def wait(self, ms):
        return self._settle(self.exchange.advance(self.exchange.time_us + 1000 * ms))

    def forward(self):
        """Sends one batch, and returns its reports without reading them."""
        caused = []
        for request, command in self.desk.next_batch():
            self.commands.append(command)
            outcome = self.exchange.send("ACME", command)
            refusal = next((each for each in outcome if isinstance(each, _REFUSALS) and not each.seq), None)
            self.desk.receipt(
                request, Receipt("rejected", refusal.reason, refusal.text) if refusal else Receipt("received")
            )
            caused += outcome
        return caused

    def _settle(self, caused):
        for _ in range(20):
            for event in caused:
                if getattr(event, "member", None) == "ACME":
                    self.reporting.take(event)
            caused = self.forward()
        assert self.desk.is_idle
        sent, self._sent = self._sent, []
        return sent

    def _send(self, reply):
        reply = replies.in_fix_42(reply) if self.version == "FIX.4.2" else reply
        header = [(35, reply.type), (34, 1), (49, "LEGATO"), (52, now()), (56, "ACME")]
        data = codec.frame(self.version, codec.encode([*header, *reply.fields.items()]))
        validate(data)
        self._sent.append(Seen(data))
