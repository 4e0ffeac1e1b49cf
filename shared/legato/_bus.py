"""What the client's connection to NATS and the services' have in common. No part of the public API."""

import asyncio
import contextlib
import logging
import re
import ssl
from collections.abc import Callable, Coroutine
from typing import Any, Final, TypedDict

from nats.aio.client import Client

_LOOK_SECONDS: Final = 0.5

# nats-py upgrades to TLS in a way that makes asyncio print this harmless warning whenever a connection closes.
logging.getLogger("asyncio").addFilter(lambda record: "eof_received() has no effect" not in str(record.msg))
# Under uvloop it also logs an error for failing to write to a connection that is lost, which `until_lost` deals with.
logging.getLogger("nats.aio.client").addFilter(lambda record: "the handler is closed" not in str(record.exc_info))


class Login(TypedDict):
    """The keyword arguments of any of the client's sessions."""

    url: str
    password: str | None
    tls: ssl.SSLContext | None


class NoAnswer(Exception):
    """A request went unanswered. Unless `unheard`, it may have been acted on all the same."""

    def __init__(self, why: str, *, unheard: bool = False) -> None:
        super().__init__(why)
        self.unheard = unheard


async def until_lost(told: asyncio.Event, is_closed: Callable[[], bool]) -> None:
    """nats-py does not call back if it fails to write what it had queued as it closes, so this also looks."""
    while not (told.is_set() or is_closed()):
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LOOK_SECONDS):
                await told.wait()
    told.set()


async def first_of(*work: Coroutine[Any, Any, object]) -> None:
    """Runs them until one returns or raises, and then cancels the others."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    for task in done:
        task.result()


async def hang_up(client: Client, seconds: float) -> None:
    """A half-open connection fails to close in many ways, none of interest. This ends what nats-py then leaves."""
    with contextlib.suppress(Exception):
        async with asyncio.timeout(seconds):
            await client.close()
    for task in filter(None, [client._reading_task, *(each._wait_for_msgs_task for each in client._subs.values())]):
        task.cancel()
        task.add_done_callback(lambda ended: ended.cancelled() or ended.exception())
    if (socket := getattr(client._transport, "_bare_io_writer", None)) is not None:
        socket.transport.abort()  # a frozen server would keep it open


def without_passwords(url: str) -> str:
    """One server's URL, or several with commas between, as a message may show it."""
    return re.sub(r"[^/,]*@", "", url)
