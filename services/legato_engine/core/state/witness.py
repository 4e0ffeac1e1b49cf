"""A look at the engine's reasoning, for explaining an order. A trading engine has no witness."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from legato_engine.core.state.auction import Auction, Band
    from legato_engine.core.state.claim import Claim
    from legato_engine.core.state.option_class import OptionClass
    from legato_engine.core.state.order import Order
    from legato_engine.core.state.tickets import Match


class Witness(Protocol):
    """Each call comes before the books change. A witness changes nothing itself."""

    def arriving(self, oc: OptionClass, order: Order) -> None:
        """An order has passed section 2 and is about to meet the market, for the first time or anew."""

    def rejecting(self, oc: OptionClass, order: Order) -> None:
        """A new order in a listed series or a well-formed strategy has failed a check."""

    def grouped(self, oc: OptionClass, group: Auction, claims: list[Claim]) -> None:
        """A group timer's orders have been given their shares of what rests at its price."""

    def auction_ending(self, oc: OptionClass, auction: Auction) -> None:
        """An auction is about to trade."""

    def allocated(self, oc: OptionClass, taker: Order, price: int, claims: list[Claim]) -> None:
        """`price` is what the taker pays: net, or in one leg when it legs. Claims that got nothing are included."""

    def priced(self, oc: OptionClass, match: Match, band: Band | None) -> None:
        """Leg prices have been chosen."""
