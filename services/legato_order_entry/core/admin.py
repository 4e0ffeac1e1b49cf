"""The operator's command as the journal's input."""

from typing import Final

import msgspec

from legato import commands, limits
from legato.reasons import Reason
from legato_internal.directory import Directory
from legato_internal.intake import decoding, fields
from legato_internal.intake.refused import Refused, malformed
from legato_internal.stored import inputs, settings
from legato_order_entry.core import legs, listings, members

_JSON: Final = msgspec.json.Encoder(decimal_format="number")


def to_input(directory: Directory, command: object) -> inputs.Input:
    """Raises `Refused`."""
    if isinstance(command, commands.ListSeries):
        return listings.to_input(directory, command)
    if isinstance(command, commands.Configure):
        return _configure(directory, command)
    if isinstance(command, commands.Admit):
        return _admit(directory, command)
    if isinstance(command, commands.CloseDay):
        return inputs.CloseDay(command.date.isoformat())
    if isinstance(command, commands.SimulateBroker):
        return inputs.SimulateBroker(command.mode, command.delay_ms)
    if isinstance(command, commands.ResolveStock):
        return _resolve_stock(directory, command)
    if isinstance(command, commands.SetAside):
        return set_aside(directory, command)
    if isinstance(command, commands.Manual):
        if command.member is None:
            raise malformed("`manual` from the operator needs the field `member`, the owner of the order")
        return members.manual(directory, fields.name(command.member, "member"), command, True)
    raise TypeError(f"{type(command).__name__} is not an operator's input")


def _configure(directory: Directory, command: commands.Configure) -> inputs.Configure:
    if _nests_deeper(command.settings, limits.MAX_DEPTH):
        raise decoding.too_deep()
    legs.check_form(directory, command.legs or ())
    class_ = fields.listed_class(directory, command.class_)
    strategy: tuple[inputs.Leg, ...] | None = None
    if command.legs is not None:
        other, strategy = legs.resolve(directory, command.legs)
        if other != class_:
            raise Refused(Reason.MIXED_UNDERLYINGS.value, f"the legs are in class {other}, not in {class_}", "2")
    try:
        settings.check(command.settings, strategy is not None)
    except settings.BadSetting as bad:
        raise Refused(str(bad.reason), bad.text, "13") from None
    return inputs.Configure(class_, _JSON.encode(command.settings), strategy)


def _nests_deeper(value: object, depth: int) -> bool:
    inside = list(value.values()) if isinstance(value, dict) else value
    return isinstance(inside, list) and (depth == 0 or any(_nests_deeper(each, depth - 1) for each in inside))


def _admit(directory: Directory, command: commands.Admit) -> inputs.Admit:
    member = fields.name(command.member, "member")
    brokers, coa, risk = command.stock_agreement, command.coa, command.quote_risk
    if not isinstance(brokers, bool):
        brokers = tuple([fields.name(broker, "stock_agreement") for broker in brokers])
    if not isinstance(coa, bool):
        coa = tuple([fields.stock_name(class_, "coa") for class_ in coa])
    if not directory.is_admitted(member) and directory.count_members() >= limits.MAX_MEMBERS:
        raise malformed(f"{member} cannot be admitted: the limit of {limits.MAX_MEMBERS:,} members has been reached")
    contracts, ms = (0, 0) if risk is None else (risk.contracts, risk.ms)
    return inputs.Admit(member, command.capacity, brokers, coa, command.max_qty or 0, contracts, ms)


def set_aside(directory: Directory, command: commands.SetAside) -> inputs.SetAside:
    if (command.input is None) == (command.timer is None):
        raise malformed("`set_aside` needs one of the fields `input` and `timer`")
    if command.partition >= directory.partitions:
        raise malformed(f"there is no partition {command.partition}: the last is {directory.partitions - 1}")
    return inputs.SetAside(command.partition, command.record, command.input or 0, command.timer or 0)


def _resolve_stock(directory: Directory, command: commands.ResolveStock) -> inputs.TicketAnswer:
    ticket = fields.known_id(command.ticket, "ticket").upper()
    filled = command.outcome == "filled"
    price = 0 if command.price is None else fields.positive_price(command.price, "price")
    if price and not filled:
        raise malformed("`price` goes with the outcome filled, not with refused")
    class_ = fields.listed_class(directory, command.class_)
    text = "" if filled else "the operator resolved the ticket as refused"
    return inputs.TicketAnswer(class_, ticket, filled, text, None, price, True)
