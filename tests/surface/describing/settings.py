"""The settings: each one's defaults, and values that it accepts. Values are only ever tried, so no wording matters."""

import ast
import bisect
import functools
import json

_NAME = "Any-name_of_32_letters_012345678"
_SAMPLES = [None, True, False, "0.0001", "0.01", "0.5", "1.0001", "A", _NAME, [], ["10000"] * 5, ["00:00", "24:00"]]
_SAMPLES += [[["0", 0]], [[str(start), 1_000_000] for start in range(32)]]  # the fewest tiers, and the most
_FAR = 2**40


def describe(module, source, released):
    """The words in `source` are tried as choices. So is all that the `released` descriptions hold, wherever it went."""
    constants = {node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)}
    words = sorted(each for each in constants if isinstance(each, str))

    def taken(name, *defaults):
        takes = functools.partial(_takes, module, name)
        choices = [] if takes(_NAME) else [*words, *([word] for word in words)]
        stored = [json.loads(text) for each in released for text in each.get(f"setting > {name}", {}).get("values", ())]
        return filter(takes, [*_bounds(takes), *choices, *_SAMPLES, *defaults, *stored])

    profiles = {name: module.profile(name) for name in taken("profile")}
    for name in module.NAMES:
        defaults = {f"default in {profile}": values[name] for profile, values in profiles.items()}
        facts = {fact: repr(value) for fact, value in defaults.items()}
        values = list(dict.fromkeys(map(json.dumps, taken(name, *defaults.values()))))
        yield (name,), facts | {"values": values, "for a strategy": name in module.PER_STRATEGY}


def _bounds(takes):
    """The least and the greatest whole number that is taken, also as text."""
    inside = next(filter(takes, (2**power for power in range(40))), None)
    if inside is None:
        return []
    rays = [range(inside, -_FAR, -1), range(inside, _FAR)]
    bounds = [ray[bisect.bisect_left(ray, True, key=lambda number: not takes(number)) - 1] for ray in rays]
    return [*bounds, *map(str, bounds)]


def _takes(module, name, value):
    try:
        module.check({name: value}, False)
    except module.BadSetting:
        return False
    return True
