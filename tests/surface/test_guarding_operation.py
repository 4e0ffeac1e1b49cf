"""The guard fails on each way to narrow the command line, settings, variables and metrics, and passes additions."""

from types import SimpleNamespace

import pytest

from tests.surface.comparing import narrowings
from tests.surface.describing import commands, flattened, operating, settings, under
from tests.surface.edits import after_edit, executed

PARSER = """
import argparse
def whole(text):
    if not 1 <= int(text) <= 3:
        raise argparse.ArgumentTypeError("must be from 1 to 3")
top = argparse.ArgumentParser()
admin = top.add_subparsers().add_parser("admin")
halt = admin.add_subparsers().add_parser("halt", aliases=["stop"])
admin.add_argument("--user", "--member", default="DEMO")
admin.add_argument("--tif", choices=["day", "gtc"])
admin.add_argument("--chain", action="append")
one = admin.add_mutually_exclusive_group()
one.add_argument("--json", action="store_true")
admin.add_argument("--engines", type=whole)
halt.add_argument("name", nargs="?")
"""
LAST = 'halt.add_argument("name", nargs="?")'


def parser(source):
    return under("legato", commands.parser(executed(source)["top"]))


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('add_parser("admin")', 'add_parser("operate")', "admin: removed"),
        ('add_parser("halt"', 'add_parser("pause"', "admin > halt: removed"),
        (', aliases=["stop"]', "", "admin > stop: removed"),
        ('"--json"', '"--jsonl"', "admin > --json: removed"),
        (', "--member"', "", "admin > --member: removed"),
        (LAST, "", "admin > halt > argument 1: removed"),
        (', nargs="?"', "", "admin > halt > argument 1: made required"),
        (LAST, f'{LAST}; halt.add_argument("why")', "admin > halt > argument 2: new, and required"),
        (LAST, f'{LAST}; halt.add_argument("--why", required=True)', "admin > halt > --why: new, and required"),
        ('"day", "gtc"', '"day"', "admin > --tif: no longer accepts 'gtc'"),
        ('default="DEMO"', 'default="DEMO", choices=["DEMO"]', "admin > --user: no longer accepts Any"),
        ("<= 3", "<= 1", "admin > --engines: no longer takes 2, 3"),
        ('default="DEMO"', 'default="DEMO", type=whole', "admin > --user: no longer takes any text"),
        ('"DEMO"', '"ACME"', "admin > --user: default was DEMO, and is ACME"),
        (', action="store_true"', "", "admin > --json: minItems was 0, and is 1"),
        (', action="append"', "", "admin > --chain: repeats was true, and is not set"),
        ('admin.add_argument("--tif"', 'admin.add_argument("--tif", required=True', "admin > --tif: made required"),
        (
            'admin.add_argument("--chain", action="append")\none = admin.add_mutually_exclusive_group()',
            'one = admin.add_mutually_exclusive_group()\none.add_argument("--chain", action="append")',
            "admin > --json: no longer goes with --chain",
        ),
    ],
)
def test_a_narrowed_command_is_named(old, new, told):
    assert f"legato > {told}" in after_edit(parser, PARSER, old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (LAST, f'{LAST}; halt.add_argument("why", nargs="?"); halt.add_argument("--now")'),
        (LAST, f'{LAST}; one.add_argument("--csv")'),
        ('"name", nargs="?"', '"names", nargs="*"'),
        ('"--user", "--member"', '"-u", "--member", "--user"'),
        ('"day", "gtc"', '"day", "gtc", "ioc"'),
        (', choices=["day", "gtc"]', ""),
        ('["stop"]', '["stop", "pause"]'),
        ("<= 3", "<= 300"),
        ("type=whole", "type=int"),
        (", type=whole", ""),
        ("must be from 1 to 3", "is out of range"),
    ],
)
def test_an_addition_to_a_command_passes(old, new):
    assert after_edit(parser, PARSER, old, new) == []


SETTINGS = """
class BadSetting(Exception): ...
TABLE = {"profile": ["plain", "cboe"], "legs": range(2, 65), "hal": [None, "hal", "hal2"], "kinds": [["a"], ["b"]]}
NAMES, PER_STRATEGY = list(TABLE), ["legs"]
def check(changes, for_strategy):
    [(name, value)] = changes.items()
    if value not in TABLE[name]:
        raise BadSetting(f"{name} must be one of {TABLE[name]}")
def profile(name):
    return dict.fromkeys(NAMES) | {"profile": name, "legs": 8 if name == "plain" else 4}
"""


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"hal":', '"flash":', ["hal: removed"]),
        ("else 4", "else 5", ["legs: default in cboe was 4, and is 5"]),
        ("2, 65", "2, 17", ["legs: values no longer include 64"]),
        ("2, 65", "3, 65", ["legs: values no longer include 2"]),
        (', "hal2"', "", ['hal: values no longer include "hal2"']),
        ("None, ", "", ["hal: values no longer include null"]),
        (', ["b"]', "", ['kinds: values no longer include ["b"]']),
        ('["legs"]', "[]", ["legs: for a strategy was true, and is not set"]),
        ("2, 65", "0, 99", []),
        ('"hal2"', '"HAL2".lower(), "hal3"', []),
        ('"hal":', '"new": range(2, 65), "hal":', []),
        ("must be one of {TABLE[name]}", "cannot be that", []),
    ],
)
def test_the_settings_may_only_grow(old, new, told):
    def described(source, *released):
        return flattened(under("setting", settings.describe(SimpleNamespace(**executed(source)), source, released)))

    assert SETTINGS.count(old) == 1
    release = described(SETTINGS)
    assert narrowings(release, described(SETTINGS.replace(old, new), release)) == [f"setting > {each}" for each in told]


VARIABLES = """
url = os.environ.get("LEGATO_URL")
port = config.number("LEGATO_PORT", 80, 1, 9000)
tls = config.listener_tls("LEGATO_FIX")
"""


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('os.environ.get("LEGATO_URL")', '{"LEGATO_URL": "set, not read"}', ["LEGATO_URL: removed"]),
        ('"LEGATO_FIX"', '"LEGATO_GATE"', ["LEGATO_FIX_TLS_CERT: removed", "LEGATO_FIX_TLS_KEY: removed"]),
        ("80,", "81,", ["LEGATO_PORT > as a number: default was 80, and is 81"]),
        ("9000", "8000", ["LEGATO_PORT > as a number: maximum was 9000, and is 8000"]),
        ('os.environ.get("LEGATO_URL")', 'os.environ["LEGATO_URL"] or config.text("LEGATO_NEW")', []),
    ],
)
def test_the_variables_may_only_grow(old, new, told):
    assert after_edit(lambda text: operating.variables(text, {}), VARIABLES, old, new) == told


METRICS = """
from prometheus_client import CollectorRegistry, Counter, Gauge
registry = CollectorRegistry()
orders = Counter("legato_orders", "", ["kind"], registry=registry)
orders.labels("simple")
"""


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"legato_orders"', '"legato_accepted"', ["legato_orders: removed"]),
        ('"kind"', '"type"', ["legato_orders > kind: removed"]),
        ('"simple"', '"single"', ["legato_orders > kind: values no longer include simple"]),
        ("= Counter", "= Gauge", ["legato_orders: type was counter, and is gauge"]),
        ('"simple")', '"simple"); orders.labels("complex"); Gauge("legato_new", "", registry=registry)', []),
    ],
)
def test_the_metrics_may_only_grow(old, new, told):
    assert after_edit(lambda text: operating.metrics(executed(text)["registry"]), METRICS, old, new) == told
