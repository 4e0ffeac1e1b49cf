"""Strategies are built, named and read back from a trader's words alike."""

from datetime import date
from decimal import Decimal

import pytest

from legato import events as ev
from legato import strategies as s
from legato import symbols
from legato._text import words
from legato.commands import Leg
from legato_cli.errors import CommandError
from legato_cli.send import phrases
from legato_cli.send.listing import Listing

JAN = "2027-01-15"
LISTING = Listing(
    "XYZ",
    [
        symbols.Option("XYZ", expiry, right, Decimal(strike))
        for expiry in (date(2027, 1, 15), date(2027, 3, 12), date(2027, 3, 19))
        for right in "CP"
        for strike in ("45", "47.5", "50", "55")
    ],
)


def held(legs):
    return {leg.symbol: (leg.ratio or 1) * (1 if leg.side == "buy" else -1) for leg in legs}


def understood(text):
    phrase = phrases.read(text)
    turn = 1 if phrase.side == "buy" else -1
    return phrase.qty, {LISTING.symbol(leg): turn * leg.ratio for leg in phrase.legs}, phrase.price


def call(strike):
    return f"XYZ270115C000{strike}000"


def put(strike):
    return f"XYZ270115P000{strike}000"


BUILT = [
    (s.buy_write("xyz", JAN, 50), "50 buy-write", {"XYZ": 100, call(50): -1}),
    (s.married_put("XYZ", JAN, 45), "45 married put", {"XYZ": 100, put(45): 1}),
    (s.collar("XYZ", JAN, 45, 55), "45/55 collar", {"XYZ": 100, put(45): 1, call(55): -1}),
    (s.vertical("XYZ", JAN, 45, 50, "call"), "45/50 call vertical", {call(45): 1, call(50): -1}),
    (s.vertical("XYZ", JAN, 45, 50, "put"), "45/50 put vertical", {put(45): -1, put(50): 1}),
    (s.straddle("XYZ", date(2027, 1, 15), 50), "50 straddle", {call(50): 1, put(50): 1}),
    (s.butterfly("XYZ", JAN, 45, 50, 55, "put"), "45/50/55 put butterfly", {put(45): 1, put(50): -2, put(55): 1}),
    (
        s.condor("XYZ", JAN, 45, "47.5", 50, 55, "call"),
        "45/47.5/50/55 call condor",
        {call(45): 1, "XYZ270115C00047500": -1, call(50): -1, call(55): 1},
    ),
]


@pytest.mark.parametrize(("legs", "name", "holding"), BUILT, ids=[name for _, name, _ in BUILT])
def test_a_strategy_is_built_named_and_read_back(legs, name, holding):
    assert held(legs) == holding
    assert words.complex_order(3, legs, "1.25") == f"buy 3 XYZ {JAN} {name}, pay 1.25"
    assert understood(words.complex_order(3, legs, "1.25")) == (3, holding, 12_500)
    sold = s.mirror(legs)
    assert understood(words.complex_order(3, sold, "-1.25")) == (3, held(sold), -12_500)


def test_a_strategy_without_a_name_is_spelt_out_and_read_back():
    legs = [Leg("XYZ", "sell", 150), Leg(call(50), "buy", 3)]
    text = words.complex_order(1000, legs, "0.00")
    assert text == f"buy 1,000 [-150 XYZ, +3 XYZ {JAN} 50 call], even money"
    assert understood(text) == (1000, held(legs), 0)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("BUY 10 xyz Jan 50 Covered Calls @ $48.10", (10, {"XYZ": 100, call(50): -1}, 481_000)),
        ("sell 5 XYZ 2027-01 45/50 call spreads at 2.10", (5, {call(45): -1, call(50): 1}, -21_000)),
        ("sell 5 XYZ jan 2027 45/50 call spread for 2.10 credit", (5, {call(45): -1, call(50): 1}, -21_000)),
        ("sell 1 XYZ 15 January 2027 45/55 strangle at -0.05", (1, {put(45): -1, call(55): -1}, 500)),
        ("buy 2 XYZ mar 19 2027 50 puts at market", (2, {"XYZ270319P00050000": 1}, "market")),
        ("buy 2 xyz   270115C00050000 at mid", (2, {call(50): 1}, "mid")),
        (f"buy 1 +1 {call(45)} -2 {call(50)} receive .5", (1, {call(45): 1, call(50): -2}, -5_000)),
    ],
)
def test_other_ways_to_say_it(text, meaning):
    assert understood(text) == meaning


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("buy 10 XYZ jan 50 call", "lacks a price"),
        ("purchase 10 XYZ jan 50 call at 1", "lacks buy or sell"),
        ("buy 1.5 XYZ jan 50 call at 1", "whole number"),
        ("buy 10 XYZ jan 50 call at 1,20", "not a decimal number"),
        ("buy 10 XYZ jan 50 call for 1.20", "not a price"),
        ("buy 10 XYZ jan 50 straddle receive -1.20", "not a price"),
        ("buy 10 XYZ jan 50/45 call vertical at 1", "from low to high"),
        ("buy 10 XYZ jan 45/50 vertical at 1", "none of: buy-write, call"),
        ("buy 10 XYZ jan 50 collar at 1", "2 strikes"),
        ("buy 10 XYZ jan 47,5 call at 1", "not a strike"),
        ("buy 10 XYZ jan 51 call at 1", "nearest strikes: 45, 47.5, 50, 55"),
        ("buy 10 XYZ mar 50 call at 1", "which expiry of XYZ: 2027-03-12, 2027-03-19"),
        ("buy 10 XYZ 50 call at 1", "which expiry"),
        ("buy 10 XYZ jan 27 50 call at 1", "not an expiry of XYZ"),
        ("buy 10 [+100 XYZ, -1 XYZ jan 50 straddle] at 1", "not a leg"),
    ],
)
def test_words_that_are_wrong_or_could_mean_two_things_get_the_cause(text, complaint):
    with pytest.raises(CommandError, match=complaint):
        understood(text)


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: s.buy_write("XYZ", JAN, 47.5), "float"),
        (lambda: s.buy_write("XYZ", "15/01/27", 50), "not a date"),
        (lambda: s.vertical("XYZ", JAN, 50, 45, "call"), "low to high"),
        (lambda: s.collar("XYZ", JAN, 55, 45), "not above its call"),
        (lambda: s.option("XYZ", JAN, 50, "C"), "call"),
    ],
)
def test_a_builder_refuses_bad_terms(build, complaint):
    with pytest.raises(ValueError, match=complaint):
        build()


def test_a_members_text_cannot_drive_the_terminal():
    rejected = ev.Rejected(0, "malformed", "a\nb", id="\x1b[2J")
    assert words.describe(rejected) == r"\x1b[2J: rejected (malformed): a\nb"
