"""Which of a service's instances does its work, while the others stand by.

The one on duty answers on a subject, and the others keep asking there. NATS says at once when nobody is listening, so
a crash is noticed without a timeout. Asking only decides when to try. What settles it is a claim in each journal, which
`fence` enforces, and a lease that keeps an instance quiet once it has been out of touch.
"""

import asyncio
import contextlib
import logging
import random
import secrets
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final

from legato._bus import NoAnswer
from legato_runtime.bus import fence, layout, streams
from legato_runtime.bus.connection import Connection, Denied
from legato_runtime.bus.fence import Fence
from legato_runtime.bus.frames import Message
from legato_runtime.process.halted import Deposed

ASK_SECONDS: Final = 0.1
KEEP_SECONDS: Final = 0.5
LEASE_SECONDS: Final = 3.0
LOOK_SECONDS: Final = 1.0
HUNG_SECONDS: Final = 4.0
LAST_CALL_SECONDS: Final = 0.25

log: Final = logging.getLogger(__name__)


@dataclass
class Rival:
    """When another instance was last known to be on duty. This outlasts a connection, and so does the wait for it."""

    heard_at: float = field(default_factory=time.monotonic)


class Duty:
    def __init__(self, bus: Connection, service: str, partitions: Iterable[int], rival: Rival) -> None:
        self.fences: dict[int, Fence] = {}  # none where NATS or the login does not allow them
        self._bus = bus
        self._service = service
        self._partitions = partitions
        self._rival = rival
        self._subject = layout.duty(service)
        self._rank = b""  # among instances that have no fence, as in the first release, the lowest stays on duty

    async def try_to_take(self) -> bool:
        """If it succeeds, each fence's claim is still to be journaled."""
        patience = max(self._rival.heard_at + HUNG_SECONDS - time.monotonic(), 2 * KEEP_SECONDS)
        if await self._holder(patience) is not None:
            return False
        self.fences = await self._make_fences()
        self._rank = b"" if self.fences else f"{time.time_ns():020} {secrets.token_hex(4)}".encode()
        answering, began = self._bus.subscribe(self._subject, self._answer), time.monotonic()
        if await self._holder(LAST_CALL_SECONDS) is not None:  # it is back, or another has taken over in this instant
            self._bus.drop(answering)
            return False
        self._bus.lease.exempt = ("$JS.API.", self._subject, *(("_legato.journal.",) if self.fences else ()))
        self._bus.lease.renew(began + LEASE_SECONDS)
        return True

    async def take(self) -> None:
        while not await self.try_to_take():
            await asyncio.sleep(ASK_SECONDS * random.uniform(0.5, 1.5))

    async def keep(self) -> None:
        """Raises `Deposed` once another instance has the duty.

        Only a majority can vouch for the duty, and so renew the lease. Without one the instance must still be able to
        refuse commands, and to say why. So it then publishes in turns, each time after finding that no other instance
        is within hearing, which might have taken those very commands.
        """
        lease = self._bus.lease
        while True:
            await asyncio.sleep(ASK_SECONDS / 2 if lease.has_lapsed else KEEP_SECONDS)
            await self._bus.flush()
            began, held = time.monotonic(), len(lease.held)
            is_vouched_for, other = await asyncio.gather(self._is_vouched_for(), self._holder(LAST_CALL_SECONDS))
            if other is not None and (other < self._rank or lease.has_lapsed):
                raise Deposed("another instance is on duty")
            # After a pause in the middle of this, an answer is stale, and a silence may be an answer not yet read.
            seconds = time.monotonic() - began
            if is_vouched_for and seconds < 2 * LOOK_SECONDS:
                lease.renew(began + LEASE_SECONDS)
            elif seconds < LAST_CALL_SECONDS + ASK_SECONDS / 2:
                lease.release(held)

    async def _is_vouched_for(self) -> bool:
        """A successor claims every sound journal, so any one is enough to look at."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(LAST_CALL_SECONDS if self._bus.lease.has_lapsed else LOOK_SECONDS):
                if self.fences:
                    await random.choice(list(self.fences.values())).look()
                return self._bus.has_majority
        return False

    async def _make_fences(self) -> dict[int, Fence]:
        why = "that needs NATS {}.{} or later".format(*fence.FIRST_NATS_VERSION)
        if self._bus.server_version >= fence.FIRST_NATS_VERSION:
            try:
                if self._service != layout.ORDER_ENTRY:  # it alone could write to this subject in the first release
                    await streams.try_out(self._bus, layout.reference_subject(0))
                return {each: await Fence.at_the_end(self._bus, self._service, each) for each in self._partitions}
            except Denied as error:
                why = f"{error}; run `legato members init`, and give NATS the new permissions"
        log.warning("the journals cannot refuse this instance once it is deposed: %s", why)
        return {}

    async def _holder(self, seconds: float) -> bytes | None:
        try:
            rank = await self._bus.request(self._subject, b"", seconds, every=KEEP_SECONDS)
        except NoAnswer:
            return None
        self._rival.heard_at = time.monotonic()
        return rank

    def _answer(self, message: Message) -> None:
        self._bus.publish(message.reply, self._rank)
