"""A ticket as FIX orders: a cross of its two sides, or a single market order when it is unpaired."""

import time
from typing import Final, TypeAlias

from legato import prices
from legato_fix_session import codec
from legato_fix_session.tags import MsgType, Tag
from legato_internal.stored.notices import TicketOpened

_Fields: TypeAlias = list[tuple[int, str | int | None]]

BUYER: Final = "buyer"
SELLER: Final = "seller"

_SALES: Final = {"sell": "2", "short": "5", "short_exempt": "6"}
_SUFFIXES: Final = {BUYER: "B", SELLER: "S"}
_ALL_OR_NONE_CROSS: Final[_Fields] = [(Tag.CROSS_TYPE, 1), (Tag.CROSS_PRIORITIZATION, 0), (Tag.NO_SIDES, 2)]
_AUTOMATED: Final = (Tag.HANDL_INST, 1)
_PROPRIETARY_CODE: Final = "D"
_CLIENT_ID: Final = 3


def parties(ticket: TicketOpened) -> list[str]:
    return [party for party, member in ((BUYER, ticket.buyer), (SELLER, ticket.seller)) if member is not None]


def order(ticket: TicketOpened) -> tuple[MsgType, _Fields]:
    if ticket.price is None:
        [party] = parties(ticket)
        single: _Fields = [(Tag.CL_ORD_ID, ticket.ticket), (Tag.SIDE, _side(ticket, party)), *_whose(ticket, party)]
        return MsgType.NEW_ORDER_SINGLE, [*single, *_stock(ticket), _AUTOMATED, (Tag.ORD_TYPE, 1)]
    cross: _Fields = [(Tag.CROSS_ID, ticket.ticket), *_ALL_OR_NONE_CROSS]
    for party, suffix in _SUFFIXES.items():
        cross += [(Tag.SIDE, _side(ticket, party)), (Tag.CL_ORD_ID, f"{ticket.ticket}-{suffix}")]
        cross += [*_whose(ticket, party), (Tag.TEXT, "QCT")]  # FIX 4.4 has no tag for a qualified contingent trade
    limit: _Fields = [(Tag.ORD_TYPE, 2), (Tag.PRICE, prices.show(ticket.price))]
    return MsgType.NEW_ORDER_CROSS, [*cross, *_stock(ticket), _AUTOMATED, *limit]


def cancel(ticket: TicketOpened) -> tuple[MsgType, _Fields]:
    name, shares = ticket.ticket, (Tag.ORDER_QTY, ticket.shares)
    if ticket.price is None:
        [party] = parties(ticket)
        ids: _Fields = [(Tag.ORIG_CL_ORD_ID, name), (Tag.CL_ORD_ID, f"{name}-C")]
        return MsgType.ORDER_CANCEL_REQUEST, [*ids, (Tag.SIDE, _side(ticket, party)), shares, *_stock(ticket)]
    cross: _Fields = [(Tag.CROSS_ID, f"{name}-C"), (Tag.ORIG_CROSS_ID, name), *_ALL_OR_NONE_CROSS]
    for party, suffix in _SUFFIXES.items():
        ids = [(Tag.ORIG_CL_ORD_ID, f"{name}-{suffix}"), (Tag.CL_ORD_ID, f"{name}-{suffix}C")]
        cross += [(Tag.SIDE, _side(ticket, party)), *ids, shares]
    return MsgType.CROSS_ORDER_CANCEL_REQUEST, [*cross, *_stock(ticket)]


def _side(ticket: TicketOpened, party: str) -> str:
    return "1" if party == BUYER else _SALES[ticket.sale]


def _whose(ticket: TicketOpened, party: str) -> _Fields:
    return [
        (Tag.NO_PARTY_IDS, 1),
        (Tag.PARTY_ID, ticket.buyer if party == BUYER else ticket.seller),
        (Tag.PARTY_ID_SOURCE, _PROPRIETARY_CODE),
        (Tag.PARTY_ROLE, _CLIENT_ID),
        (Tag.ORDER_QTY, ticket.shares),
    ]


def _stock(ticket: TicketOpened) -> _Fields:
    return [(Tag.SYMBOL, ticket.symbol), (Tag.TRANSACT_TIME, codec.timestamp(time.time_ns() // 1000))]
