"""The guard fails on each way to narrow what goes over the wire, and passes additions."""

import importlib.util
import json

import msgspec
import pytest

from tests.surface.describing import answers, messages, under
from tests.surface.edits import after_edit, executed

TYPES = """
from typing import Annotated, Literal
from msgspec import Meta, Struct
class Leg(Struct):
    ratio: Annotated[int, Meta(ge=1, le=100)]
class Order(Struct, tag="order", kw_only=True):
    id: Annotated[str, Meta(pattern="^[a-z]{1,8}$")]
    legs: list[Leg]
    account: str | None = None
    tif: Literal["day", "gtc"] = "day"
class Cancel(Struct, tag="cancel"): ...
class Fill(Struct, tag="fill", kw_only=True):
    qty: int
    price: Annotated[str, Meta(pattern="^[+-]?[0-9]+$")]
    state: Literal["part", "whole"]
    note: str | None = None
class Held(Struct, tag="held"): ...
class New(Struct, tag="new"):
    needed: int
IN = Order | Cancel
OUT = list[Fill | Held]
"""


def schema(source):
    scope = executed(source)
    (sent, received), definitions = msgspec.json.schema_components([scope["IN"], scope["OUT"]])
    roots = [{"$ref": "#/$defs/in"}, {"$ref": "#/$defs/out"}]
    return messages.schema({"anyOf": roots, "$defs": definitions | {"in": sent, "out": received}}, ["in"])


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("Order | Cancel", "Order", "in > cancel: removed"),
        ("    legs: list[Leg]\n", "", "in > order > legs: removed"),
        ('"day", "gtc"', '"day"', "in > order > tif: no longer accepts 'gtc'"),
        ('= "day"', '= "gtc"', 'in > order > tif: default was "day", and is "gtc"'),
        (' = "day"', "", "in > order > tif: made required"),
        ("list[Leg]", "list[Leg]; side: str", "in > order > side: new, and required"),
        ("ge=1", "ge=2", "in > order > legs > [] > ratio: minimum was 1, and is 2"),
        ("le=100", "le=99", "in > order > legs > [] > ratio: maximum was 100, and is 99"),
        ("list[Leg]", "Annotated[list[Leg], Meta(max_length=9)]", "in > order > legs: maxItems was not set, and is 9"),
        ("{1,8}", "{1,7}", "in > order > id: pattern was ^[a-z]{1,8}$, and is ^[a-z]{1,7}$"),
        ("account: str | None", "account: str", "in > order > account: no longer accepts None"),
        ("account: str", "account: Literal['a']", "in > order > account: no longer accepts str"),
        ("Fill | Held", "Fill", "out > held: removed"),
        ("    qty: int\n", "", "out > fill > qty: removed"),
        ("qty: int", "qty: int = 0", "out > fill > qty: made optional"),
        ("qty: int", "qty: int | None", 'out > fill > qty: type was ["int"], and is ["None", "int"]'),
        ("qty: int", "qty: str", 'out > fill > qty: type was ["int"], and is ["str"]'),
        ("[0-9]+", "[0-9e]+", "out > fill > price: form was ^[+-]?[0-9]+$, and is ^[+-]?[0-9e]+$"),
        ('"part", "whole"', '"whole"', "out > fill > state: values no longer include 'part'"),
    ],
)
def test_a_narrowed_message_is_named(old, new, told):
    assert told in after_edit(schema, TYPES, old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Order | Cancel", "Order | Cancel | New"),
        ("list[Leg]", "list[Leg]; side: str = ''"),
        ("list[Leg]", "list[Leg] | None = None"),
        ('"day", "gtc"', '"day", "gtc", "ioc"'),
        ("ge=1, le=100", "ge=0"),
        ("[a-z]{1,8}", "[a-z0-9]{1,9}"),
        ("Fill | Held", "Fill | Held | New"),
        ("qty: int", "qty: int; fee: int"),
        ("[+-]?", "-?"),
        ("note: str | None = None", "note: str | None = None; fee: int = 0"),
        ('"part", "whole"', '"part", "whole", "bust"'),
    ],
)
def test_an_addition_to_the_messages_passes(old, new):
    assert after_edit(schema, TYPES, old, new) == []


DICTIONARY = """<fix>
<header/><trailer/>
<messages>
<message name="Order" msgtype="D"><field name="Text" required="N"/><component name="Legs" required="Y"/></message>
<message name="Logout" msgtype="5"/>
</messages>
<components><component name="Legs">
<group name="NoLegs" required="Y"><field name="Side" required="Y"/></group>
</component></components>
<fields>
<field number="54" name="Side" type="CHAR"><value enum="1"/><value enum="2"/></field>
<field number="58" name="Text" type="STRING"/>
</fields>
</fix>"""
TEXT, SIDE = '<field name="Text" required="N"/>', '<field name="Side" required="Y"/>'


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('<message name="Logout" msgtype="5"/>', "", ["Logout: removed"]),
        ('msgtype="D"', 'msgtype="E"', ["Order: type was D, and is E"]),
        (TEXT, "", ["Order > Text: removed"]),
        (TEXT, TEXT.replace('"N"', '"Y"'), ["Order > Text: made required"]),
        (TEXT, TEXT + SIDE, ["Order > Side: new, and required"]),
        (SIDE, SIDE.replace('"Y"', '"N"'), ["Order > NoLegs > Side: made optional"]),
        (SIDE, TEXT + SIDE, ["Order > NoLegs > Side: moved from position 0 to 1"]),
        ('number="58"', 'number="59"', ["fields > Text: tag was 58, and is 59"]),
        ('<value enum="2"/>', "", ["fields > Side: no longer accepts 2"]),
        (SIDE, SIDE + TEXT, []),
        ('<value enum="2"/>', '<value enum="2"/><value enum="5"/>', []),
        ("</messages>", f'<message name="New" msgtype="U">{SIDE}</message></messages>', []),
    ],
)
def test_the_fix_dictionary_may_only_grow(old, new, told):
    assert after_edit(messages.fix, DICTIONARY, old, new) == told


SUBJECTS = """
OPS = "legato.ops"
def feed(venue):
    if not venue.isalpha(): raise ValueError
    return "legato.feed." + venue
def market_data(class_="*"): return "legato.md." + class_.replace(".", "_") + ".*"
"""


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"legato.ops"', '"legato.op"', ["OPS: value was legato.ops, and is legato.op"]),
        ("legato.feed.", "feed.", ["feed(VENUE): value was legato.feed.VENUE, and is feed.VENUE"]),
        ('".", "_"', '".", "-"', ["market_data(BRK.B): value was legato.md.BRK_B.*, and is legato.md.BRK-B.*"]),
        ("\nOPS", "\nNEWS = 'legato.news'\nOPS", []),
    ],
)
def test_the_subjects_may_only_grow(tmp_path, old, new, told):
    def subjects(source):
        (path := tmp_path / f"{len(list(tmp_path.iterdir()))}.py").write_text(source)
        spec = importlib.util.spec_from_file_location("subjects", path)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return messages.subjects(module)

    assert after_edit(subjects, SUBJECTS, old, new) == told


ITEMS = """[
{"ticket": "T1", "overdue": false, "price": "1.05", "legs": [{"ratio": 1}]},
{"ticket": "T2", "overdue": true, "price": null}
]"""


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"legs"', '"parts"', ["q > legs: removed"]),
        ('"ratio"', '"size"', ["q > legs > [] > ratio: removed"]),
        ('"overdue": true, ', "", ["q > overdue: made optional"]),
        ('"T2"', "2", ['q > ticket: type was ["str"], and is ["int", "str"]']),
        ('"T1"', '"reworded", "new": 1', []),
        ("null", '"1.10"', []),
    ],
)
def test_the_items_of_an_answer_may_only_grow(old, new, told):
    assert after_edit(lambda text: under("q", answers.items(json.loads(text))), ITEMS, old, new) == told
