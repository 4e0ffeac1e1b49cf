"""What a member asks of the exchange, read from its FIX messages.

A request is stored before it is sent, and until it is answered: a new field needs a default, and none may be renamed.
"""

from typing import Final, Literal, TypeAlias

from msgspec import Struct

from legato import commands as cmd
from legato import prices
from legato_fix import instruments, values
from legato_fix.orders import Leg, Order
from legato_fix.values import Invalid
from legato_fix_session.message import Message
from legato_fix_session.tags import MsgType, Tag

_COMPLEX_TIFS: Final[dict[str, Literal["day", "gtc", "ioc"]]] = {"0": "day", "1": "gtc", "3": "ioc"}
_TIFS: Final[dict[str, Literal["day", "gtc", "ioc", "fok"]]] = {**_COMPLEX_TIFS, "4": "fok"}
_AUCTION: Final = {"S": True, "L": False}
_HARMLESS_INSTRUCTIONS: Final = {"1", "5"}  # not held, held
_WHOLE_BOOK: Final = "7"
_ONE_UNDERLYING: Final = ("1", "2")


class _Request(Struct, omit_defaults=True, kw_only=True, tag=True):
    id: str
    number: int = 0  # its place in the queue
    sent: bool = False
    message: tuple[str, int] | None = None  # the session and the number of the message that it goes to the exchange in
    digest: int = 0  # of its terms as they were read


class NewOrder(_Request):
    order: Order
    command: cmd.Order | cmd.ComplexOrder


class Terms(Struct, omit_defaults=True):
    """A replacement's. `price` is as written. The rest, where the message has them, must be what the order has."""

    qty: int
    price: int | None
    tif: str | None
    side: str | None
    symbol: str | None = None
    legs: tuple[cmd.Leg, ...] | None = None


class Amendment(_Request):
    """A replace, or without `terms` a cancel."""

    orig_id: str
    terms: Terms | None = None


class MassCancel(_Request):
    scope: str | None  # MassCancelRequestType; None for the gateway's own, on a disconnect
    class_: str | None = None


Request: TypeAlias = NewOrder | Amendment | MassCancel


def new_order(message: Message) -> NewOrder:
    """Raises Invalid, as the functions below do."""
    id, qty, limit = _id(message), values.quantity(message, Tag.ORDER_QTY), _limit(message)
    order = Order(
        id,
        values.label(message, Tag.SYMBOL),
        message.get(Tag.SIDE, "B"),
        qty,
        limit,
        tif=message.get(Tag.TIME_IN_FORCE, "0"),
        account=values.label(message, Tag.ACCOUNT),
        position=message.get(Tag.POSITION_EFFECT),
        leaves=qty,
    )
    command = _simple(message, order) if message.type == MsgType.NEW_ORDER_SINGLE else _multileg(message, order)
    return NewOrder(order, command, id=id)


def amendment(message: Message) -> Amendment:
    request = Amendment(values.label(message, Tag.ORIG_CL_ORD_ID) or "", id=_id(message))
    if message.type != MsgType.ORDER_CANCEL_REQUEST:
        qty = values.quantity(message, Tag.ORDER_QTY)
        terms = request.terms = Terms(qty, _limit(message), message.get(Tag.TIME_IN_FORCE), message.get(Tag.SIDE))
        if Tag.NO_LEGS in message:
            terms.legs, terms.side = instruments.legs(message), terms.side or "B"
        elif message.type == MsgType.ORDER_CANCEL_REPLACE_REQUEST and Tag.SYMBOL in message:
            terms.symbol = instruments.series(message)
    return request


def mass_cancel(message: Message) -> MassCancel:
    if Tag.SIDE in message:
        raise Invalid("a mass cancel cannot be limited to one side")
    scope = Tag.MASS_CANCEL_REQUEST_TYPE
    return MassCancel(message[scope], class_in_scope(message, scope), id=_id(message))


def class_in_scope(message: Message, scope: Tag) -> str | None:
    """None stands for every class."""
    if message[scope] in _ONE_UNDERLYING:
        return instruments.class_named(message)
    if message[scope] != _WHOLE_BOOK:
        raise Invalid(f"tag {scope:d} must be 7 for all orders, or 1 or 2 for those in one underlying")
    return None


def amending(request: Amendment, order: Order) -> cmd.Cancel | cmd.Replace:
    terms = request.terms
    if terms is None:
        return cmd.Cancel(order.class_, order.id)
    if not _is_same_trade(terms, order):
        raise Invalid("a replace can change the price and the quantity, but not what is bought or sold")
    if order.tif is not None and terms.tif not in (None, order.tif):
        raise Invalid("a replace cannot change the time in force")
    limit = None if terms.price is None else terms.price * order.sign
    price = None if limit == order.price else _shown(limit)
    return cmd.Replace(order.class_, order.id, request.id, price, qty=terms.qty + order.declined)


def may_have_made(request: Request, order: Order) -> bool:
    """Whether an order that has the request's id also has its terms."""
    if isinstance(request, NewOrder):
        new, whole = request.order, order.qty + order.declined
        same_legs = [leg.symbol for leg in new.legs] == [leg.symbol for leg in order.legs]
        is_same = (
            same_legs if new.legs else (new.symbol, new.side, new.price) == (order.symbol, order.side, order.price)
        )
        return is_same and new.qty == whole
    return isinstance(request, Amendment) and request.terms is not None and request.terms.qty == order.qty


def _is_same_trade(terms: Terms, order: Order) -> bool:
    if not order.legs:
        return terms.legs is None and terms.symbol in (None, order.symbol) and terms.side in (None, order.side)
    same_way = terms.side is None or (terms.side in ("2", "C")) == (order.sign < 0)
    legs = sorted((leg.symbol, leg.side, leg.ratio) for leg in terms.legs or ())
    return same_way and (terms.legs is None or legs == sorted((leg.symbol, leg.side, leg.ratio) for leg in order.legs))


def _simple(message: Message, order: Order) -> cmd.Order:
    order.symbol = instruments.series(message)
    return cmd.Order(
        order.id,
        order.symbol,
        values.choice(message, Tag.SIDE, values.SIDES),
        order.qty,
        _shown(order.price),
        values.optional_choice(message, Tag.TIME_IN_FORCE, _TIFS) or "day",
        values.optional_choice(message, Tag.RULE_80A, values.CAPACITIES),
        order.account,
        values.optional_choice(message, Tag.POSITION_EFFECT, values.POSITIONS),
        display=values.quantity(message, Tag.MAX_FLOOR) if _is_set(message, Tag.MAX_FLOOR) else None,
        no_route=message.get(Tag.ROUTING_INST, "").startswith("B"),
    )


def _multileg(message: Message, order: Order) -> cmd.ComplexOrder:
    legs = instruments.legs(message)
    refs = [values.label(entry, Tag.LEG_REF_ID) for entry in message.groups[Tag.NO_LEGS]]
    order.legs = tuple(Leg(leg.symbol, leg.side, leg.ratio or 1, ref) for leg, ref in zip(legs, refs, strict=True))
    order.price = None if order.price is None else order.price * order.sign
    return cmd.ComplexOrder(
        order.id,
        legs,
        order.qty,
        _shown(order.price),
        tif=values.optional_choice(message, Tag.TIME_IN_FORCE, _COMPLEX_TIFS) or "day",
        capacity=values.optional_choice(message, Tag.RULE_80A, values.CAPACITIES),
        account=order.account,
        position=values.optional_choice(message, Tag.POSITION_EFFECT, values.POSITIONS),
        coa=_AUCTION.get(message.get(Tag.ROUTING_INST, "")[1:2]),
    )


def _id(message: Message) -> str:
    return values.label(message, Tag.CL_ORD_ID) or ""


def _limit(message: Message) -> int | None:
    """To pass over a condition that the exchange lacks would trade an order that the member never meant."""
    for tag in (Tag.MIN_QTY, Tag.STOP_PX):
        if _is_set(message, tag):
            raise Invalid(f"tag {tag:d} is not supported")
    if not _HARMLESS_INSTRUCTIONS.issuperset(message.get(Tag.EXEC_INST, "").split()):
        raise Invalid(f"ExecInst {message[Tag.EXEC_INST]:.20} is not supported")
    has_limit = values.choice(message, Tag.ORD_TYPE, {"1": False, "2": True})
    return values.price(message, Tag.PRICE) if has_limit else None


def _is_set(message: Message, tag: Tag) -> bool:
    return bool(message.get(tag, "").strip("0."))


def _shown(limit: int | None) -> str:
    return "market" if limit is None else prices.show(limit)
