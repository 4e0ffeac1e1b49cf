"""Which of a service's instances does its work, while the others stand by.

The one on duty answers on a subject, and the others keep asking there. NATS says at once when nobody is listening, so
a crash is noticed without a timeout. Two can be on duty for a moment after a network fault: that may repeat a report or
reorder two commands sent without waiting for a receipt, but what trades is decided by the journal alone.
"""

import asyncio
import random
import secrets
import time
from typing import Final

from legato._bus import NoAnswer
from legato_runtime.bus import layout
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.frames import Message
from legato_runtime.process.halted import StartOver

ASK_SECONDS: Final = 0.1
HUNG_SECONDS: Final = 2.5  # twice over: before the claim, and after it


class Duty:
    def __init__(self, bus: Connection, service: str) -> None:
        self._bus = bus
        self._subject = layout.duty(service)
        self._since = b""

    async def try_to_take(self) -> bool:
        if await self._holder() is not None:
            return False
        self._since = f"{time.time_ns():020} {secrets.token_hex(4)}".encode()
        claim = self._bus.subscribe(self._subject, self._answer)
        if await self._holder() is None:
            return True
        self._bus.drop(claim)  # another has claimed it in the same instant
        return False

    async def take(self) -> None:
        while not await self.try_to_take():
            await asyncio.sleep(ASK_SECONDS * random.uniform(0.5, 1.5))

    async def keep(self) -> None:
        """Raises StartOver on finding an instance that has been on duty for longer."""
        while (other := await self._holder()) is None or other > self._since:
            await asyncio.sleep(5 * ASK_SECONDS)
        raise StartOver("another instance is on duty")

    async def _holder(self) -> bytes | None:
        try:
            return await self._bus.request(self._subject, b"", HUNG_SECONDS)
        except NoAnswer:
            return None

    def _answer(self, message: Message) -> None:
        self._bus.publish(message.reply, self._since)
