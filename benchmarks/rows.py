"""A row of the table: the same work done two ways, in turns, within one run."""

import gc
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    """One turn. `work` is whatever both sides must agree on, such as the traded volume."""

    figure: float
    work: object


@dataclass(frozen=True)
class Row:
    """Its ratio is ours / peer. `at_most` says that the target is a ceiling and not a floor."""

    name: str
    unit: str
    ours: float
    peer: float
    peer_name: str
    target: float
    at_most: bool = False

    @property
    def ratio(self) -> float:
        return self.ours / self.peer

    @property
    def is_met(self) -> bool:
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target


def in_turns(ours: Callable[[], Run], peer: Callable[[], Run], turns: int) -> tuple[float, float]:
    """The median figure of each side. Raises if they did different work."""
    runs = [(ours(), peer()) for _ in range(turns)]
    for one, other in runs:
        if one.work != other.work:
            raise RuntimeError(f"the two sides did different work: {one.work} and {other.work}")
    return statistics.median(run[0].figure for run in runs), statistics.median(run[1].figure for run in runs)


def cpu_seconds(work: Callable[[], object]) -> tuple[float, object]:
    """What the benchmark itself holds is frozen first, so that the collector's cost is the work's own."""
    gc.collect()
    gc.freeze()
    try:
        start = time.process_time()
        result = work()
        return time.process_time() - start, result
    finally:
        gc.unfreeze()
