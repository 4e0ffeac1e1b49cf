"""Commands that have no receipt yet, sent again until they have one.

One message is in flight at a time, and holds whatever has queued up. So nothing can overtake a command that must be
sent again, even with several instances of order entry, and a busy sender still gets large batches.
"""

import asyncio
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import msgspec

from legato import commands as cmd
from legato import limits
from legato._bus import NoAnswer
from legato.client import _wire
from legato.client._errors import ConnectionFailed, Overflow
from legato.client._link import Link
from legato.commands import Command, Receipt
from legato.reasons import Reason

MAX_WAITING: Final = 100_000
BATCH_COMMANDS: Final = 500
BATCH_BYTES: Final = 128 * 1024
MAX_COMMAND_BYTES: Final = limits.MAX_MESSAGE_BYTES - len("[]")
RECEIPT_SECONDS: Final = 3.0
QUOTE_SECONDS: Final = 1.0
FIRST_PAUSE_SECONDS: Final = 0.02
LONGEST_PAUSE_SECONDS: Final = 0.5

TRY_AGAIN: Final = (Reason.BUSY, Reason.RATE_LIMIT)
# Sent twice, these would undo what followed them the first time, so nothing follows them in a message.
SWEEPING: Final = (cmd.CancelAll, cmd.CloseDay, cmd.Halt, cmd.Resume, cmd.Manual)

_STALE: Final = Receipt("rejected", "stale_quote", "The quote got no receipt and may or may not stand: send a new one.")
_receipts: Final = msgspec.json.Decoder(list[Receipt])


@dataclass(slots=True)
class _Waiting:
    command: Command
    payload: bytes
    queued: float
    receipt: asyncio.Future[Receipt]

    @property
    def perishes(self) -> bool:
        """A quote has no id to make a repeat harmless, and its prices age. A withdrawal is always safe."""
        command = self.command
        return isinstance(command, cmd.Quote | cmd.AwayQuote) and (command.bid, command.ask) != (None, None)

    def answer(self, receipt: Receipt) -> None:
        if not self.receipt.done():
            self.receipt.set_result(receipt)


class Outbox:
    def __init__(self, link: Link, subject: str) -> None:
        self._link = link
        self._subject = subject
        self._queue: deque[_Waiting] = deque()
        self._in_flight: list[_Waiting] = []
        self._running = False

    def add(self, commands: Sequence[Command]) -> list[asyncio.Future[Receipt]]:
        """Queues all of the commands or, if it raises, none. A command whose future is cancelled is not sent again."""
        payloads = [_wire.encode(command) for command in commands]
        if any(len(payload) > MAX_COMMAND_BYTES for payload in payloads):
            raise ValueError(f"a command is at most {MAX_COMMAND_BYTES:,} bytes")
        if len(self._queue) + len(commands) > MAX_WAITING:
            raise Overflow(f"at most {MAX_WAITING:,} commands can wait for their receipts")
        if self._link.closed:
            raise ConnectionFailed("the client is closed")
        loop, now = asyncio.get_running_loop(), time.monotonic()
        added = [_Waiting(*pair, now, loop.create_future()) for pair in zip(commands, payloads, strict=True)]
        self._queue += added
        if not self._running:
            self._running = True
            self._link.spawn(self._drain())
        return [waiting.receipt for waiting in added]

    def abandon(self, error: ConnectionFailed) -> None:
        for waiting in (*self._in_flight, *self._queue):
            if not waiting.receipt.done():
                waiting.receipt.set_exception(error)
        self._in_flight = []
        self._queue.clear()

    async def _drain(self) -> None:
        pause = FIRST_PAUSE_SECONDS
        try:
            while batch := self._next_batch():
                self._in_flight = batch
                again = await self._attempt(batch)
                self._in_flight = []
                if again is None:
                    pause = FIRST_PAUSE_SECONDS
                    continue
                self._queue.extendleft(reversed(again))
                await asyncio.sleep(pause)
                pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
                self._drop_old_quotes()
        except ConnectionFailed as error:
            self.abandon(error)
        finally:
            self._running = False

    def _next_batch(self) -> list[_Waiting]:
        batch: list[_Waiting] = []
        size = 0
        while self._queue and len(batch) < BATCH_COMMANDS:
            size += len(self._queue[0].payload) + 1
            if batch and (size > BATCH_BYTES or isinstance(batch[-1].command, SWEEPING)):
                break
            waiting = self._queue.popleft()
            if not waiting.receipt.done():
                batch.append(waiting)
        return batch

    async def _attempt(self, batch: list[_Waiting]) -> list[_Waiting] | None:
        """What must be sent again, or None if all went well."""
        message = b"[" + b",".join(waiting.payload for waiting in batch) + b"]"
        try:
            receipts = _receipts.decode(await self._link.request(self._subject, message, RECEIPT_SECONDS))
            if len(receipts) == 1 and receipts[0].status == "rejected":
                receipts *= len(batch)  # the message was refused as a whole
            answered = list(zip(batch, receipts, strict=True))
        except (NoAnswer, ValueError) as error:
            _wire.log.info("no receipts for %d commands: %s", len(batch), error)
            if not (isinstance(error, NoAnswer) and error.unheard):
                for waiting in batch:
                    if waiting.perishes:
                        waiting.answer(_STALE)
            return batch
        again = []
        for waiting, receipt in answered:
            if receipt.reason in TRY_AGAIN:
                again.append(waiting)
            else:
                waiting.answer(receipt)
        return again or None

    def _drop_old_quotes(self) -> None:
        oldest = time.monotonic() - QUOTE_SECONDS
        for waiting in self._queue:
            if waiting.queued < oldest and waiting.perishes:
                waiting.answer(_STALE)
        self._queue = deque(waiting for waiting in self._queue if not waiting.receipt.done())
