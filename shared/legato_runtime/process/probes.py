"""Just enough HTTP for metrics and probes. It runs on the event loop, so a loop that hangs fails its probe."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import Final, TypeAlias

Pages: TypeAlias = Callable[[str], Awaitable[tuple[HTTPStatus, bytes]]]

REQUEST_SECONDS: Final = 10
MAX_REQUEST_BYTES: Final = 16 * 1024

_PLAIN_TEXT: Final = "text/plain; version=0.0.4; charset=utf-8"  # Prometheus's format, and text to everyone else


async def serve(host: str, port: int, pages: Pages) -> asyncio.Server:
    """`pages` gives the status and the body for a path. Raises OSError if the address cannot be had."""

    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        faults = (OSError, ValueError, EOFError, asyncio.LimitOverrunError, asyncio.CancelledError)
        with contextlib.closing(writer), contextlib.suppress(*faults):
            async with asyncio.timeout(REQUEST_SECONDS):
                method, target, _ = (await reader.readuntil(b"\r\n\r\n")).decode("latin-1").split(" ", 2)
                if method in ("GET", "HEAD"):
                    status, body = await pages(target.partition("?")[0])
                else:
                    status, body = HTTPStatus.METHOD_NOT_ALLOWED, b"only GET and HEAD\n"
                head = f"HTTP/1.1 {status.value} {status.phrase}\r\nContent-Type: {_PLAIN_TEXT}\r\n"
                head += f"Content-Length: {len(body)}\r\nConnection: close\r\n\r\n"
                writer.write(head.encode() + (b"" if method == "HEAD" else body))
                await writer.drain()

    return await asyncio.start_server(answer, host, port, limit=MAX_REQUEST_BYTES)


async def fetch(host: str, port: int, path: str) -> bytes:
    """The body of one of these servers' pages."""
    reader, writer = await asyncio.open_connection(host, port)
    with contextlib.closing(writer):
        writer.write(f"GET {path} HTTP/1.1\r\nHost: {host}\r\n\r\n".encode())
        return (await reader.read()).partition(b"\r\n\r\n")[2]
