"""Four times the state, met by four times the burst, costs about four times the work and not sixteen."""

import pytest

from legato_engine.core import invariants
from tests.engine.growth.shapes import SHAPES
from tests.engine.growth.venue import Venue, lines_run

SMALL = 24
MOST = 4.25  # the count is exact, so even one line for each pair of things goes past this


def work_of(shape, n):
    venue = Venue(n)
    story = shape(venue)
    caused = next(story)
    venue.seen.clear()
    lines = lines_run(lambda: next(story, None))
    assert venue.seen[caused] >= n, venue.seen
    invariants.check(venue.exchange.engine)
    return lines


@pytest.mark.parametrize("name", SHAPES)
def test_work_grows_as_the_burst_does(name, few):
    few(4)
    assert work_of(SHAPES[name], 4 * SMALL) / work_of(SHAPES[name], SMALL) < MOST
