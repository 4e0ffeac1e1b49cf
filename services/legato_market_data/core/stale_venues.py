"""A venue that has gone silent leaves the NBBO, so that no stock leg is priced on a dead quote."""

from typing import Final

from legato_internal.stored import inputs
from legato_market_data.core.tape import Tape

_REPEAT_US: Final = 1_000_000


class StaleVenues:
    """`after_ms` of zero turns this off."""

    def __init__(self, after_ms: int = 0) -> None:
        self._after_us = after_ms * 1000
        self._reported_us: dict[tuple[int, str], int] = {}
        self._received_us: dict[str, int] = {}

    def received(self, venue: str, now_us: int) -> None:
        """A quote shows that its venue is alive, even while it is held up on its way to a tape."""
        self._received_us[venue] = now_us

    def due(self, tapes: dict[int, Tape], known_until_us: dict[int, int]) -> dict[int, list[inputs.Input]]:
        """What to journal now, by partition. Each is judged at the time up to which its tape is known.

        A quote in any partition shows that a venue is alive. The input is repeated until its quotes are gone.
        """
        heard: dict[str, int] = {}
        for tape in tapes.values():
            for name, venue in tape.venues.items():
                heard[name] = max(heard.get(name, 0), venue.heard_us, self._received_us.get(name, 0))
        self._received_us = heard
        self._reported_us = {
            (partition, name): reported_us
            for (partition, name), reported_us in self._reported_us.items()
            if known_until_us[partition] - reported_us < _REPEAT_US
        }
        due: dict[int, list[inputs.Input]] = {}
        for partition, tape in tapes.items():
            now_us = known_until_us[partition]
            for name in tape.venues:
                if 0 < self._after_us <= now_us - heard[name] and (partition, name) not in self._reported_us:
                    self._reported_us[partition, name] = now_us
                    due.setdefault(partition, []).append(inputs.VenueSilent(name))
        return due
