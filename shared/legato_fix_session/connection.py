"""Runs a session over a wire. Nothing is written to the wire before it is stored."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from typing import Final

from legato_fix_session.codec import Fields, TooLarge
from legato_fix_session.session import Phase, Session
from legato_fix_session.wire import Wire

_MAX_UNFLUSHED: Final = 500


class Connection:
    """`save` stores the changes to the session's state. If it raises, so does `run`."""

    def __init__(self, session: Session, wire: Wire, save: Callable[[], Awaitable[None]]) -> None:
        self.session = session
        self._wire = wire
        self._save = save
        self._flushing = asyncio.Lock()
        self._stirred = asyncio.Event()

    @property
    def is_active(self) -> bool:
        return self.session.phase is Phase.ACTIVE

    def send(self, type: str, fields: Fields) -> None:
        self.session.outgoing.send(type, fields)
        self._stirred.set()

    def log_out(self, text: str) -> None:
        self.session.log_out(text)
        self._stirred.set()

    def hang_up(self, why: str) -> None:
        self.session.close(why)
        self._stirred.set()

    async def flush(self) -> None:
        """Returns once all that has happened so far is stored."""
        async with self._flushing:
            data = self.session.outgoing.take()
            await self._save()
            await self._wire.write(data)

    async def keep_pace(self) -> None:
        """A source of messages awaits this between them, so that it cannot outrun the store or the reader."""
        self.session.state.seal()
        self._stirred.set()
        if max(len(self.session.outgoing.frames), self.session.state.unsaved) >= _MAX_UNFLUSHED:
            await self.flush()

    async def run(self) -> None:
        """Returns when the session has ended, and `session.ending` says why."""
        reading = asyncio.create_task(self._read())
        try:
            await self._keep_time()
            await self.flush()
        finally:
            self.session.close("the connection was dropped")
            self._wire.close()
            reading.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await reading

    async def _read(self) -> None:
        try:
            while self.session.phase is not Phase.CLOSED:
                self.session.receive(await self._wire.read())
                await self.keep_pace()
        except TooLarge as error:
            self.session.abort(str(error))
        except OSError as error:
            self.session.close(str(error))
        finally:
            self.hang_up("the connection was dropped")

    async def _keep_time(self) -> None:
        while True:
            self._stirred.clear()
            wake = asyncio.get_running_loop().time() + self.session.tick()
            if self.session.phase is Phase.CLOSED:
                return
            await self.flush()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout_at(wake):
                    await self._stirred.wait()
