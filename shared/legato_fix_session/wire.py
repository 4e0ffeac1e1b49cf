"""A TCP or TLS connection that carries FIX messages."""

import asyncio
import logging
from typing import Final

from legato_fix_session.codec import Framer, Garbled
from legato_fix_session.dictionary import Dictionary
from legato_fix_session.message import Message

WRITE_SECONDS: Final = 30
_READ_BYTES: Final = 16_384

log: Final = logging.getLogger("legato.fix")


class Wire:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, dictionary: Dictionary) -> None:
        self.peer = "{}:{}".format(*writer.get_extra_info("peername") or ("unknown", 0))
        self._reader = reader
        self._writer = writer
        self._dictionary = dictionary
        self._framer = Framer()

    @property
    def is_open(self) -> bool:
        return not (self._writer.is_closing() or self._reader.at_eof())

    async def read(self, *, skip_garbled: bool = True) -> Message:
        """Raises OSError when the connection has ended, and TooLarge."""
        while True:
            try:
                fields = self._framer.take()
            except Garbled as error:
                if not skip_garbled:
                    raise
                log.debug("ignored garbled bytes from %s: %s", self.peer, error)
                continue
            if fields is not None:
                return Message(fields, self._dictionary)
            await asyncio.sleep(0)  # a read from a full buffer never yields, and would starve the other sessions
            data = await self._reader.read(_READ_BYTES)
            if not data:
                raise ConnectionError("the connection was closed")
            self._framer.feed(data)

    async def write(self, data: bytes) -> None:
        """Bytes for a closed connection are dropped: the other side will ask for them again."""
        if not data or self._writer.is_closing():
            return
        self._writer.write(data)
        try:
            async with asyncio.timeout(WRITE_SECONDS):
                await self._writer.drain()
        except OSError as error:
            log.warning("hung up on %s: %s", self.peer, str(error) or f"it did not read for {WRITE_SECONDS} seconds")
            self._writer.transport.abort()

    def close(self) -> None:
        if not self._writer.is_closing():
            self._writer.close()
            if self._writer.transport.get_write_buffer_size():  # it would stay open for as long as nobody reads
                asyncio.get_running_loop().call_later(WRITE_SECONDS, self._writer.transport.abort)
