"""Messages that the exchange must refuse, from a seed. Each is a sound command with one thing broken."""

import json
import random

from legato import limits

MEMBER, VENUE = "FUZZ", "FUZZFEED"
CALL, PUT = "XYZ270115C00010000", "XYZ270115P00010000"
LEGS = [{"symbol": "XYZ", "side": "buy", "ratio": 100}, {"symbol": CALL, "side": "sell"}]

# After these, every command of SOUND would be journaled.
SETUP = [
    {"type": "list_series", "class": "XYZ", "series": [CALL, PUT]},
    {"type": "admit", "member": MEMBER, "capacity": "market_maker"},
]
# Each has only fields that it cannot do without.
SOUND = {
    f"legato.order.{MEMBER}": [
        {"type": "order", "id": "a", "symbol": CALL, "side": "buy", "qty": 5, "price": "1.05"},
        {"type": "complex_order", "id": "b", "legs": LEGS, "qty": 5, "price": "9.05"},
        {"type": "quote", "symbol": PUT, "bid": "1.00", "bid_size": 10},
        {"type": "response", "id": "c", "class": "XYZ", "auction": "XYZ-1", "qty": 5, "price": "-9.05"},
        {"type": "cancel", "class": "XYZ", "id": "a"},
        {"type": "replace", "class": "XYZ", "id": "a", "new_id": "d"},
        {"type": "manual", "class": "XYZ", "id": "a", "action": "cancel"},
        {
            "type": "cross",
            "id": "e",
            "mechanism": "aim",
            "legs": LEGS,
            "qty": 5,
            "price": "9.05",
            "contra": {"id": "f", "price": "-9.05"},
        },
    ],
    f"legato.feed.{VENUE}": [
        {"type": "away_quote", "symbol": "XYZ", "ask": "10.15", "ask_size": 100},
        {"type": "halt", "class": "XYZ"},
        {"type": "short_sale_restriction", "class": "XYZ", "active": True},
    ],
    "legato.admin": [
        {"type": "list_series", "class": "ABC", "series": ["ABC270115C00010000"]},
        {"type": "configure", "class": "XYZ", "settings": {"coa_ms": 200}},
        {"type": "admit", "member": "NEW"},
        {"type": "close_day", "date": "2027-01-15"},
        {"type": "simulate_broker", "mode": "silent"},
        {"type": "resolve_stock", "class": "XYZ", "ticket": "XYZ-T1", "outcome": "filled"},
    ],
}

# No field of any command takes one of these. Some are not JSON at all.
_NEVER_VALID = [
    *(b"null", b"[null]", b"[[]]", b'{"": {}}', b'""', b'"\\u0000"', b'"\\ud800"', b'"\\u202e\\n"', b'"\xff\xfe"'),
    *(b"1e400", b"-1e400", b"1e-400", b"1e99999999999999999999", b"0.00001", b"-" + b"9" * 30, b"9" * 5000),
    *(b"NaN", b"Infinity", b"'1'", b"01", b'"' + b"x" * 300 + b'"', '"\u0661.\u0660"'.encode(), b'"\\u001b[2J"'),
    *(b"[" * 20 + b"]" * 20, b"[" * 3000 + b"]" * 3000, b'{"a":' * 3000 + b"1" + b"}" * 3000),
]
_NO_COMMANDS = [b"", b" ", b"null", b"7", b'"order"', b"{}", b"[[]]", b"[1, null]", b"\xef\xbb\xbf{}", b"[" * 10_000]
_HOLE = "<hole>"


def messages(seed, count):
    """Pairs of a subject and a payload."""
    chance = random.Random(seed)
    subjects = list(SOUND)
    for number in range(count):
        subject = chance.choice(subjects)
        if number % 5000 == 4999:
            yield subject, _too_large(chance, chance.choice(SOUND[subject]))
        elif chance.random() < 0.03:
            other = chance.choice([each for each in subjects if each != subject])
            yield subject, _encode(chance.choice([each for each in SOUND[other] if each["type"] != "manual"]))
        elif chance.random() < 0.1:
            yield subject, b"[%b]" % b",".join(_bad_value(chance, chance.choice(SOUND[subject])) for _ in range(3))
        else:
            yield subject, chance.choice(_FAULTS)(chance, chance.choice(SOUND[subject]))


def _encode(value):
    return json.dumps(value).encode()


def _with_one_field(chance, command, change):
    """A copy of the command in which `change(container, key)` has been applied somewhere, at any depth."""
    copy = container = json.loads(json.dumps(command))
    while True:
        key = chance.choice(list(container) if isinstance(container, dict) else range(len(container)))
        if not isinstance(container[key], dict | list) or chance.random() < 0.3:
            change(container, key)
            return _encode(copy)
        container = container[key]


def _bad_value(chance, command):
    with_hole = _with_one_field(chance, command, lambda container, key: container.__setitem__(key, _HOLE))
    return with_hole.replace(_encode(_HOLE), chance.choice(_NEVER_VALID))


def _missing_field(chance, command):
    missing = chance.choice(list(command))
    return _encode({field: value for field, value in command.items() if field != missing})


def _unknown_field(chance, command):
    name = chance.choice([chance.choice(list(command)).upper(), "from", "at", "__class__", "", "\n", "x" * 500])
    return _encode({**command, name: 1})


def _cut_short(chance, command):
    whole = _encode(command)
    return whole[: chance.randrange(len(whole))]


def _stray_byte(chance, command):
    whole = _encode(command)
    at = chance.randrange(len(whole) + 1)
    return whole[:at] + chance.choice([b"\x00", b"\x01", b"\x80", b"\xff"]) + whole[at:]


def _wrong_wrapping(chance, command):
    whole = _encode(command)
    return chance.choice([whole + whole, b"[[%b]]" % whole, _encode(whole.decode()), whole.decode().encode("utf-16")])


def _no_command(chance, _):
    return chance.choice([*_NO_COMMANDS, b"\xfe" + chance.randbytes(40)])


def _too_large(chance, command):
    if chance.random() < 0.5:
        return _encode(command) + b" " * limits.MAX_MESSAGE_BYTES
    return _encode([{"type": "status"}] * (limits.MAX_COMMANDS + 1))


_FAULTS = [*[_bad_value] * 6, _missing_field, _unknown_field, _cut_short, _stray_byte, _wrong_wrapping, _no_command]
