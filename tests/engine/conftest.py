import pytest

from legato.audit import Auditor
from tests.engine.market import C45, C50, C55, Market


@pytest.fixture
def market():
    """Empty books, profile `plain`. Whatever the story, it must pass the audit."""
    market = Market()
    yield market
    market.finish()
    auditor = Auditor()
    for event in market.events:
        auditor.observe(event)
    assert auditor.finish() == []


@pytest.fixture
def quoted(market):
    market.quote(C45, "4.00", "4.20")
    market.quote(C50, "2.00", "2.20")
    market.quote(C55, "1.00", "1.20")
    market.away("XYZ", "10.05", "10.15")
    return market
