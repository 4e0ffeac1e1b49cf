"""Sends one buy-write with QuickFIX, and prints its execution reports.

    pip install quickfix-py
    legato up --fix-port 9878
    python examples/fix/client.py XYZ XYZ270115C00050000 48.90

What has not traded after two quiet seconds is cancelled. The member is $LEGATO_USER, else DEMO.
Where logins are on, set LEGATO_PASSWORD too.
"""

import argparse
import os
import queue
import sys
import uuid
from importlib.resources import files
from pathlib import Path

import quickfix as fix

EXEC_TYPES = {"0": "new", "4": "cancelled", "8": "rejected", "9": "suspended", "D": "restated", "F": "fill"}


class Client(fix.Application):
    """QuickFIX calls these on its own thread, and reuses each message, so a copy goes into the queue."""

    def __init__(self):
        super().__init__()
        self.logons = queue.Queue()
        self.reports = queue.Queue()

    def onLogon(self, session):
        self.logons.put(True)

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "A" and os.environ.get("LEGATO_PASSWORD"):
            message.setField(fix.Password(os.environ["LEGATO_PASSWORD"]))

    def fromAdmin(self, message, session):
        if message.isSetField(58):
            print(message.getField(58), file=sys.stderr)

    def fromApp(self, message, session):
        self.reports.put(fix.Message(message))

    def onCreate(self, session): ...
    def onLogout(self, session): ...
    def toApp(self, message, session): ...


def new_message(type, fields):
    message = fix.Message()
    message.getHeader().setField(fix.MsgType(type))
    message.setField(fix.TransactTime())
    for tag, value in fields.items():
        message.setField(tag, str(value))
    return message


def buy_write(id, stock, call, qty, price):
    """Prices are sent as text: a float cannot hold every cent."""
    order = new_message("AB", {11: id, 54: "B", 55: stock, 38: qty, 40: 2, 44: price})
    for symbol, ratio, side, name in [(stock, "100", "1", "stock"), (call, "1", "2", "call")]:
        leg = fix.Group(555, 600)
        for tag, value in [(600, symbol), (623, ratio), (624, side), (654, name)]:
            leg.setField(tag, value)
        order.addGroup(leg)
    return order


def describe(report):
    def value(tag):
        return report.getField(tag) if report.isSetField(tag) else ""

    if value(150) != "F":
        return f"{EXEC_TYPES.get(value(150), value(150))} {value(58)}".strip()
    return f"{'  leg' if value(442) == '2' else 'fill'} {value(55)} {value(32)} at {value(31)}"


def follow(client, session, id, stock):
    """Prints until the order has ended. The two legs of a fill come after the strategy's report."""
    legs_due, leaves = 0, None
    while leaves != "0" or legs_due:
        try:
            report = client.reports.get(timeout=2)
        except queue.Empty:
            fix.Session.sendToTarget(new_message("F", {11: f"{id}-c", 41: id, 55: stock, 54: "B"}), session)
            continue
        print(describe(report))
        if not report.isSetField(151) or not report.getField(11).startswith(id):
            continue
        if report.isSetField(442) and report.getField(442) == "2":
            legs_due -= 1
        else:
            legs_due, leaves = (2 if report.getField(150) == "F" else 0), report.getField(151)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("stock")
    parser.add_argument("call")
    parser.add_argument("price", help="what one unit may cost")
    parser.add_argument("--qty", type=int, default=10)
    parser.add_argument("--config", default=Path(__file__).with_name("client.cfg"))
    args = parser.parse_args()

    settings = fix.SessionSettings(str(args.config))
    settings.get().setString("DataDictionary", str(files("legato_fix_session") / "LEGATO44.xml"))
    session = fix.SessionID("FIX.4.4", os.environ.get("LEGATO_USER") or "DEMO", "LEGATO")
    settings.set(session, fix.Dictionary())

    client, store = Client(), fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        client.logons.get(timeout=30)
        id = uuid.uuid4().hex[:12]
        fix.Session.sendToTarget(buy_write(id, args.stock, args.call, args.qty, args.price), session)
        follow(client, session, id, args.stock)
    except queue.Empty:
        sys.exit("could not log on")
    finally:
        initiator.stop()


if __name__ == "__main__":
    main()
