"""Rulebook 13, with values as the operator sends them."""

from fractions import Fraction

PLAIN = {
    "increments": "penny_all",
    "net_increment": "0.01",
    "max_legs": 16,
    "max_option_ratio": 3,
    "max_stock_ratio": 8,
    "allocation": "price_time",
    "cob_allocation": None,
    "uma_weight": "0.5",
    "customer_priority": False,
    "lead_market_maker": None,
    "entitlement": False,
    "small_order_size": None,
    "market_turner_percent": None,
    "coa": False,
    "coa_ms": 100,
    "coa_min_size": 1,
    "coa_max_size": None,
    "coa_ticks": None,
    "coa_capacities": ["customer", "broker_dealer", "market_maker"],
    "coa_kinds": ["complex", "stock_option"],
    "coa_allocation": "uma",
    "recoa_ticks": None,
    "recoa_interval_ms": 15_000,
    "recoa_attempts": 1,
    "recoa_sleep_ms": 3_600_000,
    "buy_buy_check": False,
    "same_expiration_check": False,
    "credit_to_debit_check": False,
    "width_check": [],
    "width_limits": ["0.375", "0.60", "0.75", "1.20", "1.50"],
    "percent_distance": None,
    "fat_finger_check": False,
    "max_value_buffer": None,
    "stock_ticks": None,
    "broker": "builtin",
    "stock_timeout_ms": 5000,
    "market_legging": False,
    "legging_max_size": 100,
    "legging_min_quote_size": 1,
    "legging_min_bid": "0.05",
    "legging_hours": None,
    "aim_ms": 1000,
    "sam_ms": 1000,
    "sam_min_size": 500,
    "manual_handling": True,
    "auto_ex_max_size": None,
    "auto_ex_types": ["market", "limit"],
    "auto_ex_capacities": ["customer", "broker_dealer", "market_maker"],
    "simple_width_check": False,
    "drill_ticks": None,
    "hal": None,
    "hal_ms": 150,
    "sal": False,
    "sal_ms": 300,
    "group_ms": None,
}
_BOTH_EXCHANGES = PLAIN | {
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
PROFILES = {
    "plain": PLAIN,
    "cboe": _BOTH_EXCHANGES | {"allocation": "uma", "width_check": ["market"]},
    "c2": _BOTH_EXCHANGES | {"coa_allocation": "class", "width_check": ["market", "limit"], "manual_handling": False},
}
AT_MOST = {"max_option_ratio": 3, "max_stock_ratio": 8, "coa_ms": 3000}
AT_LEAST = {"percent_distance": 3, "sam_min_size": 500, "drill_ticks": 2}


def within_bounds(changes):
    given = {name: value for name, value in changes.items() if value is not None}
    return all(given[name] <= most for name, most in AT_MOST.items() if name in given) and all(
        Fraction(str(given[name])) >= least for name, least in AT_LEAST.items() if name in given
    )
