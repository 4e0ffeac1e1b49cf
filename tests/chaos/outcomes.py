"""What was seen of each fault, and whether that is good enough."""

import statistics
from dataclasses import dataclass

STATED_SECONDS = 10
# A leader that is heard but hears nothing holds off its election for the 3 s until its routes are dropped.
DEAF_NODE_SECONDS = 13


@dataclass
class Outcome:
    kind: str
    victims: str
    is_brief: bool = False
    alerts: tuple = ()  # if there are any, trading may stop, so long as one of them fires
    within: float = STATED_SECONDS
    traded: float | None = None  # seconds from the fault's start, while it was in force
    failing: tuple = ()  # probes, while it was in force
    firing: tuple = ()
    traded_again: float | None = None  # seconds from its healing
    missing: tuple = ()  # the work that was overdue
    unwell: tuple = ()  # what never recovered

    @property
    def is_announced(self):
        return bool(self.failing and set(self.firing) & set(self.alerts))

    def faults(self):
        missing = f" (overdue: {', '.join(self.missing)})" if self.missing else ""
        seen = f"probes failing: {', '.join(self.failing) or 'none'}; alerts: {', '.join(self.firing) or 'none'}"
        if self.alerts and not self.is_announced:
            yield f"a silent stop, which needs a failing probe and {' or '.join(self.alerts)}; {seen}"
        if not (self.alerts or self.is_brief or self._is_in_time(self.traded)):
            yield f"{_how_late(self.traded)} while it was in force{missing}; {seen}"
        if not self._is_in_time(self.traded_again):
            yield f"{_how_late(self.traded_again)} once it had healed{missing}"
        if self.unwell:
            yield f"these did not recover: {', '.join(self.unwell)}"

    def _is_in_time(self, seconds):
        return seconds is not None and seconds <= self.within

    def __str__(self):
        during = " ".join(sorted(set(self.firing) & set(self.alerts))) or _seconds(self.traded)
        return f"{self.kind:18} {self.victims:44} in force: {during:18} healed: {_seconds(self.traded_again)}"


def table(outcomes):
    yield f"{'seconds to trade':18} {'count':>5} {'alerted':>7}   {'in force: median, slowest':>25}   healed: the same"
    for kind in dict.fromkeys(outcome.kind for outcome in outcomes):
        some = [outcome for outcome in outcomes if outcome.kind == kind]
        during, after = _spread(each.traded for each in some), _spread(each.traded_again for each in some)
        yield f"{kind:18} {len(some):5} {sum(each.is_announced for each in some):7}   {during:>25}   {after:>16}"


def _how_late(seconds):
    return "nothing traded" if seconds is None else f"trading took {seconds:.1f} s"


def _seconds(seconds):
    return "-" if seconds is None else f"{seconds:.1f} s"


def _spread(times):
    known = [seconds for seconds in times if seconds is not None]
    return f"{statistics.median(known):.1f} {max(known):5.1f}" if known else "-"
