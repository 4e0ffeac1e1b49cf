"""A member's command as the journal's input, or the first reason in rulebook 2 that needs no book to tell.

Each function reads the values first (`malformed`), then the sender (`unknown_member`), then the symbols.
"""

from legato import commands
from legato_internal.directory import Directory
from legato_internal.intake import fields
from legato_internal.intake.refused import malformed
from legato_internal.stored import inputs
from legato_order_entry.core import legs


def to_input(directory: Directory, member: str, command: object) -> inputs.Input:
    """Raises `Refused`."""
    if isinstance(command, commands.Order):
        return _order(directory, member, command)
    if isinstance(command, commands.Quote):
        return _quote(directory, member, command)
    if isinstance(command, commands.Cancel):
        id_ = fields.known_id(command.id)
        return inputs.Cancel(class_for(directory, member, command.class_), member, id_)
    if isinstance(command, commands.ComplexOrder):
        return _complex_order(directory, member, command)
    if isinstance(command, commands.Response):
        return _response(directory, member, command)
    if isinstance(command, commands.Cross):
        return _cross(directory, member, command)
    if isinstance(command, commands.Replace):
        return _replace(directory, member, command)
    if isinstance(command, commands.CancelAll):
        return inputs.CancelAll(_class_or_all(directory, member, command.class_), member)
    if isinstance(command, commands.Status):
        return inputs.Status(_class_or_all(directory, member, command.class_), member)
    if isinstance(command, commands.Manual):
        if command.member is not None and command.member != member:
            raise malformed("only the operator names a `member`: a member works its own orders")
        return manual(directory, member, command, False)
    raise TypeError(f"{type(command).__name__} is not a member's input")


def class_for(directory: Directory, member: str, class_: str) -> str:
    fields.admitted(directory, member)
    return fields.listed_class(directory, class_)


def manual(directory: Directory, member: str, command: commands.Manual, by_operator: bool) -> inputs.Manual:
    id_ = fields.known_id(command.id)
    price = _new_price(command.price, command.effect)
    if price is not None and command.action == "cancel":
        raise malformed("`price` goes with the actions auction and resubmit, not with cancel")
    class_ = class_for(directory, member, command.class_)
    return inputs.Manual(class_, member, id_, command.action, by_operator, price, command.effect is not None)


def _order(directory: Directory, member: str, order: commands.Order) -> inputs.NewOrder:
    id_ = fields.new_id(order.id)
    sent: object = order.price
    display = order.display or 0
    price = inputs.MARKET if _is_market(sent) else fields.positive_price(sent, "price")
    if display and price == inputs.MARKET:
        raise malformed("`display` needs a limit price: a market order never rests")
    fields.admitted(directory, member)
    series = fields.listed_series(directory, order.symbol)
    terms = _terms(order.account, order.position, order.manual, order.self_trade, display, order.no_route)
    buy = order.side == "buy"
    return inputs.NewOrder(
        series.class_, member, id_, series.symbol, buy, order.qty, price, order.tif, order.capacity, terms
    )


def _complex_order(directory: Directory, member: str, order: commands.ComplexOrder) -> inputs.NewComplexOrder:
    id_ = fields.new_id(order.id)
    price = _net_price(order.price, order.effect)
    legs.check_form(directory, order.legs)
    fields.admitted(directory, member)
    class_, listed = legs.resolve(directory, order.legs)
    terms = _terms(order.account, order.position, order.manual, order.self_trade)
    unsigned = order.effect is not None
    return inputs.NewComplexOrder(
        class_, member, id_, listed, order.qty, price, order.tif, order.capacity, terms, order.coa, unsigned
    )


def _quote(directory: Directory, member: str, quote: commands.Quote) -> inputs.NewQuote:
    bid, bid_size = fields.quote_side(quote.bid, quote.bid_size, "bid")
    ask, ask_size = fields.quote_side(quote.ask, quote.ask_size, "ask")
    fields.admitted(directory, member)
    series = fields.listed_series(directory, quote.symbol)
    return inputs.NewQuote(series.class_, member, series.symbol, bid, bid_size, ask, ask_size)


def _response(directory: Directory, member: str, response: commands.Response) -> inputs.NewResponse:
    id_ = fields.new_id(response.id)
    auction = fields.known_id(response.auction, "auction").upper()
    price = _limit(response.price, "price", "a response")
    class_ = class_for(directory, member, response.class_)
    terms, sale = _terms(response.account, response.position), _stock_sale(response.short)
    return inputs.NewResponse(class_, member, id_, auction, response.qty, price, response.capacity, terms, sale)


def _cross(directory: Directory, member: str, cross: commands.Cross) -> inputs.NewCross:
    id_ = fields.new_id(cross.id)
    price = _net_price(cross.price, None)
    contra = _contra(cross.contra)
    if contra.id == id_:
        raise malformed("`contra.id` must differ from `id`: a cross is two orders")
    legs.check_form(directory, cross.legs)
    fields.admitted(directory, member)
    class_, listed = legs.resolve(directory, cross.legs)
    terms, may_continue = _terms(cross.account, cross.position), cross.if_contra_rejected == "continue"
    return inputs.NewCross(
        class_, member, id_, cross.mechanism, listed, cross.qty, price, contra, cross.capacity, terms, may_continue
    )


def _contra(contra: commands.Contra) -> inputs.Contra:
    id_ = fields.new_id(contra.id, "contra.id")
    price = _limit(contra.price, "contra.price", "a contra order")
    terms = _terms(contra.account, contra.position)
    return inputs.Contra(id_, price, contra.capacity, terms, _stock_sale(contra.short), contra.auto_match)


def _replace(directory: Directory, member: str, replace: commands.Replace) -> inputs.Replace:
    id_ = fields.known_id(replace.id)
    new_id = fields.new_id(replace.new_id, "new_id")
    price = _new_price(replace.price, replace.effect)
    class_ = class_for(directory, member, replace.class_)
    return inputs.Replace(class_, member, id_, new_id, price, replace.qty, replace.effect is not None)


def _class_or_all(directory: Directory, member: str, class_: str | None) -> str | None:
    fields.admitted(directory, member)
    return None if class_ is None else fields.listed_class(directory, class_)


def _is_market(price: object) -> bool:
    return isinstance(price, str) and price == "market"


def _limit(sent: object, field: str, of: str) -> int:
    if _is_market(sent):
        raise malformed(f"`{field}` of {of} must be a limit, not market")
    return fields.price(sent, field)


def _stock_sale(short: bool | str) -> str:
    return "short_exempt" if short == "exempt" else "short" if short else "sell"


def _net_price(sent: object, effect: str | None) -> int:
    if _is_market(sent):
        return inputs.MARKET
    price = fields.price(sent, "price")
    if effect is not None and price < 0:
        raise malformed(f"with `effect` the `price` is sent unsigned: the {effect} says which way it goes")
    return -price if effect == "credit" else price


def _new_price(sent: object, effect: str | None) -> int | None:
    if sent is not None:
        return _net_price(sent, effect)
    if effect is not None:
        raise malformed("`effect` needs a `price`")
    return None


def _terms(
    account: str | None,
    position: str | None,
    manual: str = "par",
    self_trade: str | None = None,
    display: int = 0,
    no_route: bool = False,
) -> inputs.Terms | None:
    if self_trade == "allowed":
        self_trade = None
    if account is None and position is None and self_trade is None and not display and not no_route and manual == "par":
        return None
    return inputs.Terms(account, position, manual, self_trade, display, no_route)
