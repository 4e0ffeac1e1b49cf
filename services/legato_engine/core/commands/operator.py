"""Listing series, admitting members and changing settings."""

from decimal import Decimal
from typing import Any, Final

import msgspec

from legato import events
from legato_engine.core.commands import entry
from legato_engine.core.rules.checks import acceptance
from legato_engine.core.rules.lifecycle import reports
from legato_engine.core.state.instruments import Series, Stock
from legato_engine.core.state.members import Member
from legato_engine.core.state.option_class import Floor, OptionClass
from legato_internal.stored import inputs, settings

_JSON: Final = msgspec.json.Decoder(dict[str, Any], float_hook=Decimal)


def list_series(oc: OptionClass, sent: inputs.ListSeries) -> None:
    if sent.nms is not None:
        oc.nms = sent.nms
    for symbol, deliverable in sent.series:
        if symbol not in oc.series:
            oc.series[symbol] = Series(symbol, deliverable)
    for symbol, shares_per_unit in sent.convertibles:
        if symbol not in oc.stocks:
            oc.stocks[symbol] = Stock(symbol, shares_per_unit)


def admit(floor: Floor, sent: inputs.Admit) -> None:
    if sent.member in floor.members:
        floor.members[sent.member].take_terms(sent)
    else:
        floor.members[sent.member] = Member(sent)


def configure(oc: OptionClass, sent: inputs.Configure) -> None:
    """Order entry has checked the settings. So one that fails here is a later release's, and must not be refused."""
    changes = settings.check(_JSON.decode(sent.settings), sent.legs is not None)
    if sent.legs is not None:
        _configure_strategy(oc, sent.legs, changes)
        return
    oc.settings = oc.settings.changed(changes)
    for strategy in oc.strategies.values():
        if "profile" in changes:
            strategy.own_settings = {}
        oc.note_change(strategy)
    oc.emit(events.Settings(oc.floor.now, oc.name, oc.next_seq(), oc.settings.shown))


def _configure_strategy(oc: OptionClass, legs: tuple[inputs.Leg, ...], changes: dict[str, Any]) -> None:
    why = acceptance.of_legs(oc, legs)
    if why is not None:
        reports.rejected_to_operator(oc, why)
        return
    strategy, _ = entry.strategy_for(oc, legs)
    strategy.own_settings = {
        name: value for name, value in (strategy.own_settings | changes).items() if value is not None
    }
    oc.note_change(strategy)
    shown = oc.settings.shown | strategy.own_settings
    oc.emit(events.Settings(oc.floor.now, oc.name, oc.next_seq(), shown, strategy.shown_legs))
