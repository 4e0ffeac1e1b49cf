import re
import shutil
from pathlib import Path

import pytest

from legato.commands import Admit, Configure, ListSeries, Series
from legato.errors import InputError
from legato_cli.main import main
from legato_cli.market_file import read_market

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "market.toml"
XYZ = "[classes.XYZ]\nexpiries = [2027-01-15]\nstrikes = [47.5]\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "market.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_market(tmp_path / "market.toml")

    return read


def test_a_file_becomes_listings_then_settings_then_admissions(read):
    market = read("""
        version = 1
        settings = { coa_ms = 250, net_increment = 0.05 }
        members.ACME = {}
        [classes."brk.b"]
        expiries = [2027-01-15]
        strikes = [47.5]
        series = [{ symbol = "BRKB270115P00047500", deliverable = 150 }]
        settings = { coa_ms = 500, recoa_ticks = "null" }
    """)
    assert market.operator_commands() == [
        ListSeries("BRK.B", ("BRKB270115C00047500", Series("BRKB270115P00047500", 150))),
        Configure("BRK.B", {"coa_ms": 500, "net_increment": "0.05", "recoa_ticks": None}),
        Admit("ACME"),
    ]


def test_a_chain_is_found_beside_the_file(read, tmp_path):
    shutil.copytree(ROOT / "tests" / "chains" / "saved", tmp_path / "chains")
    with pytest.raises(InputError, match=r"classes.XYZ: .* add the key `stock_price`"):
        read("[classes.XYZ]\nchain = 'chains/plain.csv'")
    market = read("[classes.XYZ]\nchain = 'chains\\plain.csv'\nstock_price = 1249.13")
    (chain,) = market.chains
    assert (len(chain.series), chain.stock.bid) == (6, 12_491_200)
    assert market.operator_commands() == chain.listings()


def test_a_large_class_is_listed_in_several_messages(read):
    market = read(f"[classes.XYZ]\nexpiries = [2027-01-15]\nstrikes = {list(range(1, 3001))}")
    assert [len(command.series) for command in market.operator_commands()] == [5000, 1000]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_an_editors_encoding_changes_nothing(read, encoding, ending):
    text = ("# Zürich\n" + EXAMPLE.read_text()).replace("\n", ending)
    assert read(text.encode(encoding)) == read_market(EXAMPLE)


def test_names_that_the_file_does_not_define_are_pointed_out(read):
    market = read(XYZ + "settings.lead_market_maker = 'MAKR'\n[members.MAKER]\ncoa = ['XYZZ']")
    assert market.notes == [
        "XYZ's lead market maker MAKR is not in this file; did you mean 'MAKER'?",
        "MAKER elects COA in XYZZ, which is not in this file; did you mean 'XYZ'?",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it has no class"),
        ("version = 2\n" + XYZ, "version: this release reads version 1"),
        ("[clases.XYZ]", "clases: there is no such key; did you mean 'classes'?"),
        ("[[classes]]\nname = 'XYZ'", "classes: this must be a table"),
        ("[classes.XYZ]", "classes.XYZ: it has no series"),
        ("[classes.BRK.B]", "classes.BRK.B: there is no such key; a name with a point needs quotation marks"),
        ("[classes.'X Y']\nseries = []", """classes."X Y": """),
        ("[classes.XYZ]\nstrikes = [50]", "classes.XYZ: `expiries` and `strikes` go together"),
        (XYZ + XYZ.replace("XYZ", "xyz"), "classes.xyz: XYZ is in the file twice"),
        (XYZ + "serie = []", "classes.XYZ.serie: there is no such key; did you mean 'series'?"),
        (XYZ + "coa_ms = 5", "classes.XYZ.coa_ms: there is no such key; it belongs under [classes.XYZ.settings]"),
        (XYZ + "series = ['XYZ271315C00050000']", "classes.XYZ: `series[0]`: the expiry 271315"),
        (XYZ + "series = [{ symbol = 'X', delivrable = 1 }]", "did you mean 'deliverable'?"),
        (XYZ + "chain = 'gone.csv'", "gone.csv: no such file"),
        (XYZ.replace("47.5", "nan"), "classes.XYZ.strikes: "),
        (XYZ.replace("2027-01-15", "'01/02/2027'"), "`expiries[0]` must be a date such as 2027-01-15"),
        (XYZ + "settings.coa_mss = 5", "classes.XYZ.settings.coa_mss: "),
        (XYZ + "settings.coa_mss = 5", "coa_ms'?"),
        (XYZ + "settings.coa_ms = 3001", "classes.XYZ.settings.coa_ms: "),
        (XYZ + "settings.uma_weight = inf", "classes.XYZ.settings.uma_weight: "),
        (XYZ + "settings.legging_hours = [09:45:00, 15:45:00]", "classes.XYZ.settings.legging_hours: "),
        (XYZ + "[settings]\nprofile = 'cbo'", "market.toml, settings.profile: "),
        (
            XYZ + "[members.A]\ncapacty = 'customer'",
            "members.A.capacty: there is no such key; did you mean 'capacity'?",
        ),
        (XYZ + "[members.A]\ncapacity = 'marketmaker'", "did you mean 'market_maker'?"),
        (XYZ + "[members.A]\nmax_qty = 0", "members.A: `max_qty` must be at least 1"),
        (XYZ + '[members."\\u001b[2J"]', r'members."\u001b[2J": '),
        (XYZ + "chain = \u201cxyz.csv\u201d", "line 4: not valid TOML: Invalid value (use straight quotation marks)"),
        (XYZ + "stock_price = 50,10", "write numbers with a decimal point"),
        (XYZ + "settings.coa_ticks = null", 'TOML has no null: write "null"'),
        (XYZ + 'chain = "C:\\data\\xyz.csv"', "put a path with backslashes in single quotation marks"),
        (XYZ + "series = [", "not valid TOML: Invalid value, at the end of the file"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_reported_with_its_key_and_the_nearest_name(read, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)


def test_the_manuals_file_passes_the_check(tmp_path, capsys):
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "market-file.md").read_text(), re.S)[1]
    (tmp_path / "market.toml").write_text(text)
    assert main(["admin", "check", str(tmp_path / "market.toml")]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "list_series: class=XYZ series=12",
        "configure: class=XYZ profile=c2 coa_ms=250",
        "admit: member=ACME",
        "admit: member=MAKER capacity=market_maker",
    ]
