"""A market that is listed again, as at each deploy or restart, after a close has delisted some of it."""

import json

from legato_cli.main import main
from tests.support.exchange import running_exchange

OLD, NEW = "OLD150116C00050000", "OLD150619C00050000"
CHAIN = "type,strike,expiry,bid,ask\ncall,50,2015-01-16,2.00,2.20\ncall,50,2015-06-19,3.00,3.20\n"
MARKET = f"""
[classes.OLD]
chain = "chain.csv"
stock_price = 50

[[classes.OLD.strategies]]
legs = [{{ symbol = "OLD", side = "buy", ratio = 100 }}, {{ symbol = "{OLD}", side = "sell" }}]
settings = {{ recoa_attempts = 3 }}
"""
LEFT_OUT = "OLD: left out 1 series and 1 of its strategies that had expired by the close of 2015-01-16"


def test_what_a_close_has_delisted_is_left_out(tmp_path, capsys):
    def admin(*words):
        assert main(["admin", "--url", exchange.url, *map(str, words)]) == 0
        return capsys.readouterr()

    def listed(class_="OLD"):
        return [json.loads(line)["symbol"] for line in admin("series", class_, "--json").out.splitlines()]

    market = tmp_path / "market.toml"
    market.write_text(MARKET)
    (tmp_path / "chain.csv").write_text(CHAIN)
    with running_exchange("--market", market, data=tmp_path / "data") as exchange:
        assert listed() == [OLD, NEW]
        admin("close-day", "2015-01-16")
        said = admin("apply", market)
        assert (said.out, said.err.splitlines()[-1]) == ("nothing to change\n", LEFT_OUT)

    with running_exchange("--market", market, data=tmp_path / "data") as exchange:
        assert listed() == [NEW]
        assert LEFT_OUT in exchange.errors()
        admin("list-series", "OLD", OLD)
        assert sorted(listed()) == [OLD, NEW]
        assert "left out" not in admin("apply", market).err

        market.write_text("[classes.LATE]\nexpiries = [2014-01-17]\nstrikes = [50]\n")
        admin("apply", market)
        assert len(listed("LATE")) == 2
