"""What the members of a flow know of the exchange: only what its events have told them."""

from decimal import Decimal

from tests.support.flows import universe


def cents(price):
    return None if price in (None, "market") else int(Decimal(price) * 100)


def dollars(price):
    return str(Decimal(price).scaleb(-2))


class View:
    def __init__(self):
        self.markets = {}  # symbol -> (bid, ask)
        self.auctions = {}  # name -> its announcement
        self.orders = {}  # (member, id) -> the command, with the price and size that it has now
        self.in_manual_handling = {}  # (member, id) -> par or booth
        self.tickets = []
        self.halted = False

    def observe(self, event):
        order = event.get("member"), event.get("id")
        match event["type"]:
            case "bbo":
                self.markets[event["symbol"]] = cents(event["bid"]), cents(event["ask"])
            case "auction_started":
                self.auctions[event["auction"]] = event
            case "auction_ended":
                self.auctions.pop(event["auction"], None)
            case "class_status":
                self.halted = event["halted"]
            case "stock_sent":
                self.tickets = [*self.tickets[-3:], event["ticket"]]
            case "routed":
                self.in_manual_handling[order] = event["to"]
            case "resumed":
                self.in_manual_handling.pop(order, None)
            case "replaced" if order in self.orders:
                changes = {"price": event["price"], "qty": event["qty"]}
                self.orders[event["member"], event["new_id"]] = self.orders.pop(order) | changes
            case "fill" | "cancelled" | "rejected" | "legged" if not event.get("leaves"):
                self.orders.pop(order, None)
                self.in_manual_handling.pop(order, None)

    def net_market(self, strategy):
        """The near and the far side, with a guess for any price that is missing."""
        near = far = 0
        for symbol, ratio in strategy.items():
            value = universe.VALUES.get(symbol, 100)
            bid, ask = self.markets.get(symbol, (None, None))
            weight = ratio / 100 if symbol in (universe.STOCK, universe.CONVERTIBLE) else ratio
            low, high = sorted([weight * (bid or value - 3), weight * (ask or value + 3)])
            near, far = near + low, far + high
        return round(near), round(far)
