"""Trades a buy-write on the demo market. Start that with `make run`, then: python examples/buy_write.py"""

import asyncio
import os

from legato import strategies
from legato.client import DEFAULT_URL, Member


async def main() -> None:
    async with Member("DEMO", os.environ.get("LEGATO_URL", DEFAULT_URL)) as demo:
        legs = strategies.buy_write("XYZ", "2027-01-15", 50)
        order = await demo.complex_order(legs, 10, "48.25")
        await order.done()
        print(order.status, order.filled, "at", order.average_price, order.text or "")


asyncio.run(main())
