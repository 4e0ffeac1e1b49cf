"""What a program that was written against one description would miss in another.

A description maps the path of each thing, such as `python > legato.client > Member > order > qty`, to its facts.
A fact must stay as it is, unless `RULES` has a rule for it. A new thing passes unless it is `required`.
"""

import functools
import json
import re

import greenery

# Each of these takes all that the ones before it do.
_WIDENINGS = [
    ["list", "Sequence", "Collection", "Iterable"],
    ["tuple", "Sequence", "Collection", "Iterable"],
    ["set", "Collection", "Iterable"],
    ["dict", "Mapping"],
    ["int", "float"],
]


def narrowings(old, new):
    """A sentence for each thing that is removed or narrowed. What lay inside a removed thing goes unsaid."""
    found = []
    for path, facts in old.items():
        if path in new:
            found += [f"{path}: {fault}" for fault in _faults(facts, new[path])]
            found += [f"{path}: no longer goes with {flag}" for flag in _new_rivals(path, old, new)]
        elif _parent(path) in new or _parent(path) not in old:
            found.append(f"{path}: removed")
    added = [path for path in new if path not in old and _parent(path) in old]
    return found + [f"{path}: new, and required" for path in added if new[path].get("required")]


def _parent(path):
    return path.rpartition(" > ")[0]


def _new_rivals(path, old, new):
    """A flag may exclude a new flag, but not one that it used to go with."""
    rivals = [flag for flag in new[path].get("excludes", ()) if flag not in old[path].get("excludes", ())]
    return [flag for flag in rivals if f"{_parent(path)} > {flag}" in old]


def _faults(old, new):
    for fact in old | new:
        rule = RULES.get(fact, _unchanged)
        if old.get(fact) != new.get(fact) and (fault := rule(fact, old.get(fact), new.get(fact))):
            yield fault


def _unchanged(fact, old, new):
    return old is not None and _changed(fact, old, new)


def _changed(fact, old, new):
    return f"{fact} was {_shown(old)}, and is {_shown(new)}"


def _shown(value):
    return "not set" if value is None else value if isinstance(value, str) else json.dumps(value)


def _none_lost(fact, old, new):
    lost = [each for each in old or () if each not in (new or ())]
    return lost and f"{fact} no longer include {', '.join(lost)}"


def _samples(_, old, new):
    """No samples are listed for what takes them all."""
    if new is None:
        return None
    lost = ["any text"] if old is None else [each for each in old if each not in new]
    return lost and f"no longer takes {', '.join(lost)}"


def _accepts(_, old, new):
    lost = [each for each in old or ["Any"] if not any(_covers(wide, each) for wide in new or ["Any"])]
    return lost and f"no longer accepts {', '.join(lost)}"


def _covers(wide, narrow):
    """Each is one alternative of a type, such as `'buy'`, `int` or `list[str]`."""
    if wide in (narrow, "Any", "object") or (wide == "str" and narrow.startswith("'")):
        return True
    (outer, _, inside), (narrow_outer, _, narrow_inside) = wide.partition("["), narrow.partition("[")
    wider = [each for chain in _WIDENINGS if narrow_outer in chain for each in chain[chain.index(narrow_outer) :]]
    return outer in (narrow_outer, *wider) and (not inside or _covers(inside[:-1], narrow_inside[:-1]))


def _gives(_, old, new):
    """A result may gain a kind of event or a status, as the protocol may. It may not gain None."""
    if old is None or old == ["None"]:
        return None
    lost = [each for each in old if each != "None" and each not in (new or ())]
    if lost:
        return f"no longer gives {', '.join(lost)}"
    return "None" in new and "None" not in old and "may now be None"


def _sends(fact, old, new):
    return old != ["Any"] and not set(new) <= set(old) and _changed("type", old, new)


def _least(fact, old, new):
    return new is not None and (old is None or new > old) and _changed(fact, old, new)


def _most(fact, old, new):
    return new is not None and (old is None or new < old) and _changed(fact, old, new)


def _pattern_in(fact, old, new):
    return not _includes(new, old) and _changed(fact, old, new)


def _pattern_out(fact, old, new):
    return not _includes(old, new) and _changed(fact, old, new)


@functools.cache
def _includes(wide, narrow):
    """Whether all text that fits one pattern fits the other. No pattern at all admits any text."""
    return _machine(narrow).issubset(_machine(wide))


def _machine(pattern):
    """greenery matches whole texts, so it knows no anchors, and it wants the dash of `[+-]` escaped."""
    start, body, end = re.fullmatch(r"(\^?)(.*?)(\$?)", pattern or "").groups()
    body = re.sub(r"(?<!\\)-]", r"\\-]", body)
    return greenery.parse(f"{'' if start else '.*'}({body}){'' if end else '.*'}").to_fsm()


def _position(fact, old, new):
    return old is not None and ("made keyword-only" if new is None else f"moved from position {old} to {new}")


RULES = {
    "accepts": _accepts,
    "samples": _samples,
    "gives": _gives,
    "sends": _sends,
    "bases": _none_lost,
    "values": _none_lost,
    "excludes": lambda fact, old, new: None,  # `_new_rivals` judges it, as that takes the other flags too
    "position": _position,
    "required": lambda fact, old, new: new and "made required",
    "always": lambda fact, old, new: old and "made optional",
    "pattern": _pattern_in,
    "form": _pattern_out,
    **dict.fromkeys(["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"], _least),
    **dict.fromkeys(["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"], _most),
    "multipleOf": lambda fact, old, new: new is not None and (old is None or old % new) and _changed(fact, old, new),
}
