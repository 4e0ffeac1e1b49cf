"""Plays both sides of an auction on the demo market: a customer's straddle, and the response that wins it."""

import asyncio
import os
from decimal import Decimal

from legato import events, strategies
from legato.client import DEFAULT_URL, Member

URL = os.environ.get("LEGATO_URL", DEFAULT_URL)


async def main() -> None:
    async with Member("DEMO", URL) as customer, Member("MAKER", URL) as maker:
        auctions = await maker.market_data("XYZ", ["auction"])
        legs = strategies.straddle("XYZ", "2027-01-15", 50)
        order = await customer.complex_order(legs, 7, "market")
        async for auction in auctions:  # an auction names nobody, so ours is known by its size
            if isinstance(auction, events.AuctionStarted) and auction.qty == 7 and auction.price:
                offer = Decimal(auction.price) - Decimal("0.09")
                response = await maker.respond(auction, auction.qty, -offer)  # a seller pays a negative price
                await asyncio.gather(order.done(), response.done())
                print(f"started at {auction.price}; the customer paid {order.average_price}")
                print(f"the response is {response.status}: {response.filled} at {response.average_price}")
                if not response.filled:
                    print(response.text)
                return


asyncio.run(main())
