"""What a flow can list, trade and set. Prices are in cents."""

C45, C50, C55, C60 = (f"XYZ270115C000{strike}000" for strike in (45, 50, 55, 60))
P45, P50 = (f"XYZ270115P000{strike}000" for strike in (45, 50))
LATER_C50, ADJUSTED_C50 = "XYZ270219C00050000", "XYZ1270219C00050000"
STOCK, CONVERTIBLE = "XYZ", "XYZ.CV"

# Near the steps of the tables in rulebook 8.3 and 13, and near zero, where bids vanish.
VALUES = {C45: 505, C50: 200, C55: 8, C60: 5, P45: 30, P50: 203, LATER_C50: 300, ADJUSTED_C50: 1000}
VALUES |= {STOCK: 4980, CONVERTIBLE: 9960}
DELIVERABLES = {ADJUSTED_C50: 150}

# A strategy is its legs' ratios, negative where they are sold.
COMPLEX = [
    {C45: 1, C50: -1},
    {P50: 1, P45: -1},
    {C55: 1, C60: -1},
    {C50: 1, P50: 1},
    {C50: 1, P50: -1},
    {C55: 1, P45: 1},
    {LATER_C50: 1, C50: -1},
    {C45: 1, C50: -2},
    {C50: 2, LATER_C50: -3},
    {C50: 1, C55: -3},
    {C45: 1, C50: -2, C55: 1},
    {C45: 1, C50: -1, P50: 1, P45: -1},
]
# Verticals, and strategies worth about nothing, where a credit turns into a debit.
PRICE_CHECKED = [{C45: 1, C50: -1}, {C55: 1, C60: -1}, {C50: 1, P50: -1}, {C55: 1, C60: 1}]
STOCK_OPTION = [
    {STOCK: 100, C50: -1},
    {STOCK: 100, P50: 1},
    {STOCK: 100, C55: -1},
    {STOCK: 100, C50: -1, P50: 1},
    {STOCK: 100, C50: -2},
    {STOCK: 47, C50: -1},
    {STOCK: 13, P45: 1},
    {STOCK: 250, C50: -3, P45: 2},
    {STOCK: 150, ADJUSTED_C50: -1},
    {CONVERTIBLE: 50, C50: -1},
]
UNACCEPTABLE = [
    {C50: 1},
    {C45: 1, C50: -1, C55: -1, C60: 1},
    {STOCK: 100, CONVERTIBLE: -50, C50: -1},
    {C45: 2, C50: -2},
    {STOCK: 200, C50: -2},
    {C45: 1, C50: -4},
    {STOCK: 100, C50: 1},
    {STOCK: 10, C50: -1},
    {STOCK: 200, C50: -1},
    {C50: 1, "XYZ270115C00099000": -1},
    {C50: 1, "ABC270115C00010000": -1},
]

MARKET_MAKERS = ["MM1", "MM2", "MM3"]
MEMBERS = dict.fromkeys(MARKET_MAKERS, "market_maker") | {
    "FIRM1": "broker_dealer",
    "FIRM2": "broker_dealer",
    "CUST1": "customer",
    "CUST2": "customer",
}
CAPACITIES = ["customer", "broker_dealer", "market_maker"]

RECOA_TIMERS = {
    "recoa_interval_ms": [50, 300, 1000],
    "recoa_attempts": [1, 2, 3],
    "recoa_sleep_ms": [100, 500, 2000],
}
# Each flow has at least one of these, since the profiles leave them off or seldom reached.
MECHANISMS = [
    {
        "market_legging": [True],
        "coa": [True],
        "legging_max_size": [8, 100],
        "legging_min_quote_size": [1, 1, 5],
        "legging_min_bid": ["0.05", "0.25"],
        "legging_hours": [None, None, ["09:45", "15:45"]],
    },
    {"hal": [None, "hal", "hal", "hal2", "hal2"], "hal_ms": [50, 150]},
    {"sal": [True, True, False], "sal_ms": [50, 300]},
    {"group_ms": [None, 50, 200]},
    {"aim_ms": [100, 300], "sam_ms": [100, 300], "sam_min_size": [500, 500, 600]},
    {"fat_finger_check": [True, False], "max_value_buffer": ["0", "0.05"]},
    {"recoa_ticks": [None, 2, 5, 10, 10], **RECOA_TIMERS},
    {"lead_market_maker": ["MM1"], "entitlement": [True, True, False], "small_order_size": [None, 2, 5]},
]
# In groups that only make sense together. A flow takes or leaves each group whole.
SETTINGS = [
    {"increments": ["penny_all", "penny_all", "penny", "standard"]},
    {"net_increment": ["0.01", "0.01", "0.02", "0.05"]},
    {"max_legs": [3, 3, 16], "max_option_ratio": [2, 3, 3, 3], "max_stock_ratio": [2, 8, 8, 8]},
    {"allocation": ["price_time", "pro_rata", "uma"], "uma_weight": ["0", "0.3", "0.5", "1"]},
    {"cob_allocation": [None, "price_time", "pro_rata", "uma"]},
    {"customer_priority": [True, False]},
    {"market_turner_percent": [None, 30, 50, 100]},
    {"coa": [True, True, False], "coa_ms": [50, 100, 500], "coa_ticks": [None, 3, 25]},
    {"coa_min_size": [1, 1, 3], "coa_max_size": [None, 20]},
    {"coa_capacities": [CAPACITIES, ["customer"]], "coa_kinds": [["complex", "stock_option"], ["complex"]]},
    {"coa_allocation": ["uma", "class"]},
    {"buy_buy_check": [True, False], "same_expiration_check": [True, False], "credit_to_debit_check": [True, False]},
    {"width_check": [[], ["market"], ["limit"], ["market", "limit"]]},
    {"width_limits": [["0.375", "0.60", "0.75", "1.20", "1.50"], ["0.50", "0.70", "1.00", "1.50", "2.00"]]},
    {"percent_distance": [None, 3, 5, 10]},
    {"stock_ticks": [None, 0, 1, 2, 5, [["0", 1], ["20", 2], ["48", 4]]]},
    {"stock_timeout_ms": [100, 300, 5000]},
    {"manual_handling": [True, True, False]},
    {
        "auto_ex_max_size": [None, 15],
        "auto_ex_types": [["market", "limit"], ["market", "limit"], ["limit"]],
        "auto_ex_capacities": [CAPACITIES, CAPACITIES, ["customer", "broker_dealer"]],
    },
    {"simple_width_check": [True, False], "drill_ticks": [None, 2, 4]},
    *MECHANISMS,
]
OUT_OF_BOUNDS = [
    {"coa_ms": 3001},
    {"max_option_ratio": 4},
    {"max_stock_ratio": 9},
    {"percent_distance": 2},
    {"sam_min_size": 499},
    {"drill_ticks": 1},
]
