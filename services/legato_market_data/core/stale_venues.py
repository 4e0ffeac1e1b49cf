"""A venue that has gone silent leaves the NBBO, so that no stock leg is priced on a dead quote."""

from typing import Final

from legato_internal import inputs
from legato_market_data.core.tape import Tape

_REPEAT_US: Final = 1_000_000


class StaleVenues:
    """`after_ms` of zero turns this off."""

    def __init__(self, after_ms: int = 0) -> None:
        self._after_us = after_ms * 1000
        self._reported_us: dict[str, int] = {}

    def due(self, tapes: dict[int, Tape], now_us: int) -> dict[int, list[inputs.Input]]:
        """What to journal now, by partition. Ask often, and only while the tapes are up to date.

        A quote in any partition shows that a venue is alive. The input is repeated until its quotes are gone.
        """
        if not self._after_us:
            return {}
        heard: dict[str, int] = {}
        for tape in tapes.values():
            for name, venue in tape.venues.items():
                heard[name] = max(heard.get(name, 0), venue.heard_us)
        silent = [name for name, heard_us in heard.items() if now_us - heard_us >= self._after_us]
        self._reported_us = {
            name: reported_us
            for name, reported_us in self._reported_us.items()
            if name in silent and now_us - reported_us < _REPEAT_US
        }
        due: dict[int, list[inputs.Input]] = {}
        for name in silent:
            if name not in self._reported_us:
                self._reported_us[name] = now_us
                for partition, tape in tapes.items():
                    if name in tape.venues:
                        due.setdefault(partition, []).append(inputs.VenueSilent(name))
        return due
