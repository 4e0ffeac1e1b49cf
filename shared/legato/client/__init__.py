"""The asyncio client. docs/client.md is its manual.

async with Member("DEMO") as demo:
    order = await demo.complex_order(strategies.buy_write("XYZ", "2027-01-15", 50), 10, "48.90")
    await order.done()
"""

from legato.client._errors import ClientError, ConnectionFailed, LoginRefused, Overflow, Refused, ReportsLost
from legato.client._member import Member
from legato.client._order import Order
from legato.client._senders import Feed, Operator
from legato.client._session import DEFAULT_URL, Session
from legato.client._stream import Stream

__all__ = [
    "DEFAULT_URL",
    "ClientError",
    "ConnectionFailed",
    "Feed",
    "LoginRefused",
    "Member",
    "Operator",
    "Order",
    "Overflow",
    "Refused",
    "ReportsLost",
    "Session",
    "Stream",
]
