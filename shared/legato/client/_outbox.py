"""Commands that have no receipt yet, sent again until they have one.

One message is in flight at a time, and holds whatever has queued up. So nothing can overtake a command that must be
sent again, even with several instances of order entry, and a busy sender still gets large batches. Messages are
numbered, so no copy of one takes effect after another copy, or after a later message.
"""

import asyncio
import math
import secrets
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final, TypeAlias

import msgspec

from legato import commands as cmd
from legato import limits, subjects
from legato._bus import NoAnswer
from legato._text.words import printable
from legato.client import _wire
from legato.client._errors import ConnectionFailed, Overflow
from legato.client._link import Link
from legato.commands import Command, Receipt
from legato.reasons import Reason

Number: TypeAlias = tuple[str, int]  # a session, and a message's number in it

MAX_WAITING: Final = 100_000
BATCH_COMMANDS: Final = 500
BATCH_BYTES: Final = 128 * 1024
MAX_COMMAND_BYTES: Final = limits.MAX_MESSAGE_BYTES - len("[]")
RECEIPT_SECONDS: Final = 3.0
QUOTE_SECONDS: Final = 1.0
FIRST_PAUSE_SECONDS: Final = 0.02
LONGEST_PAUSE_SECONDS: Final = 0.5
FIRST_WARNING_SECONDS: Final = 1.0
WARNING_SECONDS: Final = 30.0

TRY_AGAIN: Final = (Reason.BUSY, Reason.RATE_LIMIT)
# Sent again to a partition that was busy, or to an exchange that does not number messages, these would undo what
# followed them the first time. So nothing follows them in a message.
SWEEPING: Final = (cmd.CancelAll, cmd.CloseDay, cmd.Halt, cmd.Resume, cmd.Manual)

_STALE: Final = Receipt("rejected", "stale_quote", "The quote got no receipt and may or may not stand: send a new one.")
_receipts: Final = msgspec.json.Decoder(list[Receipt])


@dataclass(slots=True)
class _Waiting:
    command: Command
    payload: bytes
    queued: float
    receipt: asyncio.Future[Receipt]
    number: Number | None  # set once a message with it may have arrived; it is then sent under no other

    @property
    def perishes(self) -> bool:
        """A quote has no id to make a repeat harmless, and its prices age. A withdrawal is always safe."""
        command = self.command
        return isinstance(command, cmd.Quote | cmd.AwayQuote) and (command.bid, command.ask) != (None, None)

    @property
    def is_wanted(self) -> bool:
        """Whether it may still be sent."""
        return not self.receipt.done() and not (self.perishes and time.monotonic() - self.queued > QUOTE_SECONDS)

    def answer(self, receipt: Receipt) -> None:
        if not self.receipt.done():
            self.receipt.set_result(receipt)


class Outbox:
    def __init__(self, link: Link, subject: str) -> None:
        self.session = secrets.token_hex(8)
        self.last_number = 0
        self.doubts = 0  # how many messages may have arrived, though their receipts did not
        self.trouble: str | None = None  # why the commands that wait have not been taken
        self._warned = 0.0, ""  # when, and of what
        self._link = link
        self._subject = subject
        self._queue: deque[_Waiting] = deque()
        self._in_flight: list[_Waiting] = []
        self._running = False
        self._silent_at = -math.inf  # when an attempt last went unanswered, unless one has been answered since

    def add(self, commands: Sequence[Command], number: Number | None = None) -> list[asyncio.Future[Receipt]]:
        """Queues all of the commands or, if it raises, none. A command whose future is cancelled is not sent again.

        With a `number` they are one message, for a sender that stores its numbers to send again after a restart.
        """
        payloads = [_wire.encode(command) for command in commands]
        if any(len(payload) > MAX_COMMAND_BYTES for payload in payloads):
            raise ValueError(f"a command is at most {MAX_COMMAND_BYTES:,} bytes")
        if len(self._queue) + len(commands) > MAX_WAITING:
            raise Overflow(f"at most {MAX_WAITING:,} commands can wait for their receipts")
        if self._link.closed:
            raise ConnectionFailed("the client is closed")
        loop, now = asyncio.get_running_loop(), time.monotonic()
        added = [_Waiting(*pair, now, loop.create_future(), number) for pair in zip(commands, payloads, strict=True)]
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
                    pause, self.trouble = FIRST_PAUSE_SECONDS, None
                    continue
                self._queue.extendleft(reversed(again))
                await asyncio.sleep(pause)
                pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
                self._drop_old_quotes()
        except ConnectionFailed as error:
            self.abandon(error)
        finally:
            self._running, self.trouble = False, None

    def _next_batch(self) -> list[_Waiting]:
        batch: list[_Waiting] = []
        size = 0
        while self._queue:
            waiting = self._queue[0]
            size += len(waiting.payload) + 1
            if batch:
                last = batch[-1]
                is_full = len(batch) == BATCH_COMMANDS or size > BATCH_BYTES or isinstance(last.command, SWEEPING)
                if waiting.number != last.number or (is_full and waiting.number is None):
                    break
            self._queue.popleft()
            if not waiting.receipt.done():
                batch.append(waiting)
        return batch

    async def _attempt(self, batch: list[_Waiting]) -> list[_Waiting] | None:
        """What must be sent again, or None if all went well."""
        message = b"[" + b",".join(waiting.payload for waiting in batch) + b"]"
        self.last_number += 1
        number = batch[0].number or (self.session, self.last_number)
        headers = {subjects.NUMBER_HEADER: f"{number[0]} {number[1]}"}
        # After a silence it is sent often, to reach the next instance of order entry as soon as there is one.
        is_repeated, self._silent_at = time.monotonic() - self._silent_at < RECEIPT_SECONDS, -math.inf
        if is_repeated:  # the answer may be to one copy while another has been taken
            self._doubt(batch, number)
        is_wanted = (lambda: all(waiting.is_wanted for waiting in batch)) if is_repeated else None
        try:
            answer = await self._link.request(self._subject, message, RECEIPT_SECONDS, headers, is_wanted)
            receipts = _receipts.decode(answer)
            if len(receipts) == 1 and receipts[0].status == "rejected":
                receipts *= len(batch)  # the message was refused as a whole
            answered = list(zip(batch, receipts, strict=True))
        except (NoAnswer, ValueError) as error:
            self._note_trouble(f"the exchange gives no receipt: {error}")
            if is_repeated or not (isinstance(error, NoAnswer) and error.unheard):
                self._silent_at = time.monotonic()
                self._doubt(batch, number)
                for waiting in batch:
                    if waiting.perishes:
                        waiting.answer(_STALE)
            return batch
        again, why = [], ""
        for waiting, receipt in answered:
            if receipt.reason in TRY_AGAIN:
                again.append(waiting)
                why = why or f"{receipt.text} ({receipt.reason})"
            else:
                waiting.answer(receipt)
        if again:
            self._note_trouble(why)
        return again or None

    def _doubt(self, batch: list[_Waiting], number: Number) -> None:
        self.doubts += 1
        for waiting in batch:
            waiting.number = number

    def _note_trouble(self, why: str) -> None:
        """A moment's trouble is no news. One that lasts is told at once when its cause changes, and else seldom."""
        now = time.monotonic()
        if self.trouble is None:
            self._warned = now, ""
        is_news = why != self._warned[1] and now >= self._warned[0] + FIRST_WARNING_SECONDS
        if is_news or now >= self._warned[0] + WARNING_SECONDS:
            self._warned = now, why
            _wire.log.warning("still sending: %s", printable(why))
        self.trouble = why

    def _drop_old_quotes(self) -> None:
        for waiting in self._queue:
            if not waiting.is_wanted:
                waiting.answer(_STALE)
        self._queue = deque(waiting for waiting in self._queue if not waiting.receipt.done())
