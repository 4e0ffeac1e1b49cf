"""Rulebook 13: the settings of a class, their bounds and the profiles."""

from typing import Any, Final

from legato.limits import MAX_MS, MAX_QTY
from legato.reasons import Reason
from legato_internal.quoting import quoted, suggestion
from legato_internal.stored import setting_values as read

_CAPACITIES: Final = ["customer", "broker_dealer", "market_maker"]
_ORDER_TYPES: Final = ["market", "limit"]
_KINDS: Final = ["complex", "stock_option"]
_WIDTHS: Final = ["0.375", "0.60", "0.75", "1.20", "1.50"]
_ALLOCATION: Final = read.one_of("price_time", "pro_rata", "uma")
_SIZE: Final = read.whole(1, MAX_QTY)
_TICKS: Final = read.whole(0, 1_000_000)
_AUCTION_MS: Final = read.whole(1, 60_000)

# Each setting's reader, and its value in the profile `plain`.
_TABLE: Final[dict[str, tuple[read.Reader, object]]] = {
    "profile": (read.one_of("plain", "cboe", "c2"), "plain"),
    "increments": (read.one_of("penny_all", "penny", "standard"), "penny_all"),
    "net_increment": (read.whole_cents, "0.01"),
    "max_legs": (read.whole(2, 64), 16),
    "max_option_ratio": (read.number("1", "3"), 3),
    "max_stock_ratio": (read.number("1", "8"), 8),
    "allocation": (_ALLOCATION, "price_time"),
    "cob_allocation": (read.optional(_ALLOCATION), None),
    "uma_weight": (read.number("0", "1"), "0.5"),
    "customer_priority": (read.flag, False),
    "lead_market_maker": (read.optional(read.name), None),
    "entitlement": (read.flag, False),
    "small_order_size": (read.optional(_SIZE), None),
    "market_turner_percent": (read.optional(read.number("0", "100")), None),
    "coa": (read.flag, False),
    "coa_ms": (read.whole(1, 3000), 100),
    "coa_min_size": (_SIZE, 1),
    "coa_max_size": (read.optional(_SIZE), None),
    "coa_ticks": (read.optional(_TICKS), None),
    "coa_capacities": (read.some_of(*_CAPACITIES), _CAPACITIES),
    "coa_kinds": (read.some_of(*_KINDS), _KINDS),
    "coa_allocation": (read.one_of("uma", "class"), "uma"),
    "recoa_ticks": (read.optional(_TICKS), None),
    "recoa_interval_ms": (read.whole(0, MAX_MS), 15_000),
    "recoa_attempts": (read.whole(1, 1_000_000), 1),
    "recoa_sleep_ms": (read.whole(0, MAX_MS), 3_600_000),
    "buy_buy_check": (read.flag, False),
    "same_expiration_check": (read.flag, False),
    "credit_to_debit_check": (read.flag, False),
    "width_check": (read.some_of(*_ORDER_TYPES), []),
    "width_limits": (read.amounts_at_least(_WIDTHS), _WIDTHS),
    "percent_distance": (read.optional(read.number("3", "10000")), None),
    "fat_finger_check": (read.flag, False),
    "max_value_buffer": (read.optional(read.amount("0", "10000")), None),
    "stock_ticks": (read.optional(read.ticks_or_tiers), None),
    "broker": (read.name, "builtin"),
    "stock_timeout_ms": (read.whole(1, MAX_MS), 5000),
    "market_legging": (read.flag, False),
    "legging_max_size": (_SIZE, 100),
    "legging_min_quote_size": (read.whole(0, MAX_QTY), 1),
    "legging_min_bid": (read.amount("0", "10000"), "0.05"),
    "legging_hours": (read.optional(read.hours), None),
    "aim_ms": (_AUCTION_MS, 1000),
    "sam_ms": (_AUCTION_MS, 1000),
    "sam_min_size": (read.whole(500, MAX_QTY), 500),
    "manual_handling": (read.flag, True),
    "auto_ex_max_size": (read.optional(_SIZE), None),
    "auto_ex_types": (read.some_of(*_ORDER_TYPES), _ORDER_TYPES),
    "auto_ex_capacities": (read.some_of(*_CAPACITIES), _CAPACITIES),
    "simple_width_check": (read.flag, False),
    "drill_ticks": (read.optional(read.whole(2, 10_000)), None),
    "hal": (read.optional(read.one_of("hal", "hal2")), None),
    "hal_ms": (_AUCTION_MS, 150),
    "sal": (read.flag, False),
    "sal_ms": (_AUCTION_MS, 300),
    "group_ms": (read.optional(_AUCTION_MS), None),
}
NAMES: Final = tuple(_TABLE)
PER_STRATEGY: Final = ("recoa_interval_ms", "recoa_attempts", "recoa_sleep_ms")

_FILED: Final[dict[str, object]] = {
    "customer_priority": True,
    "coa": True,
    "coa_ticks": 25,
    "recoa_ticks": 2,
    "buy_buy_check": True,
    "same_expiration_check": True,
    "credit_to_debit_check": True,
    "percent_distance": 5,
    "stock_ticks": 2,
}
_PROFILES: Final[dict[str, dict[str, object]]] = {
    "plain": {},
    "cboe": {**_FILED, "allocation": "uma", "width_check": ["market"]},
    "c2": {**_FILED, "coa_allocation": "class", "width_check": _ORDER_TYPES, "manual_handling": False},
}


class BadSetting(Exception):
    def __init__(self, reason: str, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text


def check(changes: dict[str, Any], for_strategy: bool) -> dict[str, Any]:
    """The changes as the exchange shows them. For a strategy, null hands a setting back to its class."""
    checked: dict[str, Any] = {}
    for name, value in changes.items():
        if name not in _TABLE:
            raise _bad(f"there is no setting {quoted(name)}{suggestion(name, NAMES)}")
        if for_strategy and name not in PER_STRATEGY:
            raise _bad(f"`{name}` is set for a whole class; a strategy has only {', '.join(PER_STRATEGY)}")
        try:
            checked[name] = None if for_strategy and value is None else _TABLE[name][0](value)
        except ValueError as wanted:
            shown = "null" if value is None else quoted(str(value))
            raise _bad(f"`{name}` must be {wanted}, not {shown}") from None
    return checked


def _bad(text: str) -> BadSetting:
    return BadSetting(Reason.BAD_SETTING.value, text)


def profile(name: str) -> dict[str, Any]:
    return {setting: row[1] for setting, row in _TABLE.items()} | _PROFILES[name] | {"profile": name}
