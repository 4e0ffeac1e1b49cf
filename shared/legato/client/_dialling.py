"""Finds a server that will do. A frozen one takes the call and says nothing, so the next is not kept waiting."""

import asyncio
import itertools
import ssl
from collections.abc import Awaitable, Callable
from typing import Final

import nats.errors

from legato._bus import without_passwords
from legato.client._errors import ConnectionFailed, LoginRefused
from legato.client._line import GOODBYE_SECONDS, Line

HEAD_START_SECONDS: Final = 0.5
# Of fewer addresses, each is called more than once, since it may balance over several nodes.
LEAST_CALLS: Final = 3


class Dialler:
    def __init__(self, name: str, servers: list[str], password: str | None, tls: ssl.SSLContext | None) -> None:
        self.address = without_passwords(",".join(servers))
        self.servers = servers  # it adds the nodes that they tell of
        self._name = name
        self._password = password
        self._tls = tls

    async def dial(self, will_do: Callable[[Line], Awaitable[bool]] | None = None) -> Line:
        """The first line that is ready. Raises ConnectionFailed once every call has failed."""
        lines: list[Line] = []
        try:
            chosen = await self._race(lines, will_do)
            await _hang_up([line for line in lines if line is not chosen])
        except BaseException:
            await _hang_up(lines)
            raise
        self.servers += [url.geturl() for url in chosen.nats.discovered_servers if url.geturl() not in self.servers]
        return chosen

    def try_last(self, server: str) -> None:
        self.servers.sort(key=lambda each: each == server)

    async def _race(self, lines: list[Line], will_do: Callable[[Line], Awaitable[bool]] | None) -> Line:
        """Adds each line that it dials to `lines`."""
        waiting = list(itertools.islice(itertools.cycle(self.servers), max(len(self.servers), LEAST_CALLS)))
        calls: dict[asyncio.Task[bool], Line] = {}
        cause: BaseException | None = None
        try:
            while waiting or calls:
                if waiting:
                    lines.append(Line(self._name, waiting.pop(0)))
                    calls[asyncio.create_task(self._call(lines[-1], will_do))] = lines[-1]
                patience = HEAD_START_SECONDS if waiting else None
                ended, _ = await asyncio.wait(calls, timeout=patience, return_when=asyncio.FIRST_COMPLETED)
                for call in ended:
                    line = calls.pop(call)
                    if (error := call.exception()) is not None:
                        cause = self._unless_final(error)
                    elif call.result():
                        return line
        finally:
            for call in calls:
                call.cancel()
            await asyncio.gather(*calls, return_exceptions=True)
        raise ConnectionFailed(f"cannot connect to {self.address}: {_in_words(cause)}")

    async def _call(self, line: Line, will_do: Callable[[Line], Awaitable[bool]] | None) -> bool:
        await line.dial(self._password, self._tls)
        return will_do is None or await will_do(line)

    def _unless_final(self, error: BaseException) -> BaseException:
        if not isinstance(error, OSError | ValueError | nats.errors.Error):
            raise error
        if "authorization" in str(error).lower():
            raise LoginRefused(f"{self.address} refused the login {self._name}: check the name and the password")
        return error


async def _hang_up(lines: list[Line]) -> None:
    await asyncio.gather(*(line.hang_up(GOODBYE_SECONDS) for line in lines))


def _in_words(error: BaseException | None) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "nothing is listening there"
    return str(error or "") or "it did not answer in time"
