"""A class's settings (Rulebook 13), in the form that the rules read fastest."""

from typing import Any, Final

from legato import prices
from legato_engine.core.state.prices import CENT
from legato_internal.stored.settings import profile

# What a null setting becomes, where zero is a value of its own.
OFF: Final = -1
_NO_LIMIT: Final = 10**15
# A simple order's increment below three dollars, and from there up.
_INCREMENTS: Final = {"penny_all": (CENT, CENT), "penny": (CENT, 5 * CENT), "standard": (5 * CENT, 10 * CENT)}


class Settings:
    """`shown` is what members are told. In the rest, amounts, ratios and percentages are in ten-thousandths."""

    def __init__(self, shown: dict[str, Any]) -> None:
        self.shown = shown
        self.increment_below_3, self.increment_from_3 = _INCREMENTS[shown["increments"]]
        self.tick = prices.parse(shown["net_increment"])
        self.max_legs: int = shown["max_legs"]
        self.max_option_ratio = prices.parse(shown["max_option_ratio"])
        self.max_stock_ratio = prices.parse(shown["max_stock_ratio"])

        self.allocation: str = shown["allocation"]
        self.cob_allocation: str = shown["cob_allocation"] or shown["allocation"]
        self.uma_weight = prices.parse(shown["uma_weight"])
        self.customer_priority: bool = shown["customer_priority"]
        self.lead_market_maker: str = shown["lead_market_maker"] or ""
        self.entitlement: bool = shown["entitlement"]
        self.small_order_size: int = shown["small_order_size"] or 0
        self.market_turner_percent = prices.parse(shown["market_turner_percent"] or 0)
        has_overlays = self.customer_priority or self.lead_market_maker or self.market_turner_percent
        self.is_plain_price_time = self.allocation == "price_time" and not has_overlays

        self.coa: bool = shown["coa"]
        self.coa_ms: int = shown["coa_ms"]
        self.coa_min_size: int = shown["coa_min_size"]
        self.coa_max_size: int = shown["coa_max_size"] or _NO_LIMIT
        self.coa_ticks = _or_off(shown["coa_ticks"])
        self.coa_capacities: list[str] = shown["coa_capacities"]
        self.coa_kinds: list[str] = shown["coa_kinds"]
        self.coa_by_class_allocation: bool = shown["coa_allocation"] == "class"
        self.recoa_ticks = _or_off(shown["recoa_ticks"]) if self.coa else OFF

        self.buy_buy_check: bool = shown["buy_buy_check"]
        self.same_expiration_check: bool = shown["same_expiration_check"]
        self.credit_to_debit_check: bool = shown["credit_to_debit_check"]
        self.width_check_market: bool = "market" in shown["width_check"]
        self.width_check_limit: bool = "limit" in shown["width_check"]
        self.width_limits = [prices.parse(limit) for limit in shown["width_limits"]]
        self.percent_distance = prices.parse(shown["percent_distance"] or 0)
        self.fat_finger_check: bool = shown["fat_finger_check"]
        self.max_value_buffer = OFF if shown["max_value_buffer"] is None else prices.parse(shown["max_value_buffer"])
        self.stock_ticks = _tiers(shown["stock_ticks"])

        self.broker: str = shown["broker"]
        self.stock_timeout_ms: int = shown["stock_timeout_ms"]
        self.market_legging: bool = shown["market_legging"]
        self.legging_max_size: int = shown["legging_max_size"]
        self.legging_min_quote_size: int = shown["legging_min_quote_size"]
        self.legging_min_bid = prices.parse(shown["legging_min_bid"])
        self.legging_minutes = [int(at[:2]) * 60 + int(at[3:]) for at in shown["legging_hours"] or ["00:00", "24:00"]]

        self.aim_ms: int = shown["aim_ms"]
        self.sam_ms: int = shown["sam_ms"]
        self.sam_min_size: int = shown["sam_min_size"]
        self.manual_handling: bool = shown["manual_handling"]

        self.auto_ex_max_size: int = shown["auto_ex_max_size"] or _NO_LIMIT
        self.auto_ex_types: list[str] = shown["auto_ex_types"]
        self.auto_ex_capacities: list[str] = shown["auto_ex_capacities"]
        self.simple_width_check: bool = shown["simple_width_check"]
        self.hal: str = shown["hal"] or ""
        self.hal_ms: int = shown["hal_ms"]
        self.drill_ticks: int = 0 if self.hal == "hal" else shown["drill_ticks"] or 0
        self.sal: bool = shown["sal"]
        self.sal_ms: int = shown["sal_ms"]
        self.group_ms: int = shown["group_ms"] or 0

    def changed(self, checked: dict[str, Any]) -> "Settings":
        return Settings((profile(checked["profile"]) if "profile" in checked else self.shown) | checked)


def _or_off(value: int | None) -> int:
    return OFF if value is None else value


def _tiers(stock_ticks: Any) -> list[tuple[int, int]]:
    if isinstance(stock_ticks, list):
        return [(prices.parse(start), ticks) for start, ticks in stock_ticks]
    return [] if stock_ticks is None else [(0, stock_ticks)]
