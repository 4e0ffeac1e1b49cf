"""Rulebook 6.6: how often a strategy may be auctioned again."""

from legato import events
from legato_engine.core.state.auction import RECOA
from legato_engine.core.state.option_class import OptionClass
from legato_engine.core.state.settings import OFF
from legato_engine.core.state.strategy import Strategy
from legato_engine.core.state.timers import Timer


def is_armed(oc: OptionClass, strategy: Strategy) -> bool:
    return oc.settings.recoa_ticks != OFF and strategy.recoa_interval is None and strategy.recoa_sleep is None


def auction_started(oc: OptionClass, strategy: Strategy) -> None:
    strategy.recoa_count += 1
    strategy.recoa_interval = oc.set_timer(_setting(oc, strategy, "recoa_interval_ms"), "recoa", strategy)


def auction_ended(oc: OptionClass, strategy: Strategy) -> None:
    if _attempts_are_spent(oc, strategy):
        strategy.recoa_sleep = oc.set_timer(_setting(oc, strategy, "recoa_sleep_ms"), "recoa", strategy)


def run_out(oc: OptionClass, strategy: Strategy, timer: Timer) -> None:
    if timer is strategy.recoa_sleep:
        strategy.recoa_sleep = None
        strategy.recoa_count = 0
    else:
        strategy.recoa_interval = None
    oc.note_change(strategy)
    sleep_is_coming = (
        strategy.auction is not None and strategy.auction.kind == RECOA and _attempts_are_spent(oc, strategy)
    )
    if is_armed(oc, strategy) and not sleep_is_coming:
        oc.emit(events.RecoaArmed(oc.floor.now, oc.name, oc.next_seq(), strategy.shown_legs))


def clear(oc: OptionClass, strategy: Strategy) -> None:
    oc.floor.timers.cancel(strategy.recoa_interval)
    oc.floor.timers.cancel(strategy.recoa_sleep)
    strategy.recoa_interval = strategy.recoa_sleep = None
    strategy.recoa_count = 0


def _attempts_are_spent(oc: OptionClass, strategy: Strategy) -> bool:
    return strategy.recoa_count >= _setting(oc, strategy, "recoa_attempts")


def _setting(oc: OptionClass, strategy: Strategy, name: str) -> int:
    value: int = strategy.own_settings.get(name, oc.settings.shown[name])
    return value
