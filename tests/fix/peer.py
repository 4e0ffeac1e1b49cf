"""The other end of a FIX connection, written apart from the code under test. Messages are spelt `35=D|11=a`."""

import asyncio
import contextlib
import functools
import re
import sysconfig
import time
from pathlib import Path

import quickfix

from legato_fix_session.dictionary import LEGATO_XML

PATIENCE_SECONDS = 60
STANDARDS = Path(sysconfig.get_path("data"), "share", "quickfix")


def now(seconds_later=0):
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() + seconds_later))


def framed(text, version="FIX.4.4"):
    body = text.replace("|", "\x01").encode("latin-1") + b"\x01"
    message = f"8={version}\x019={len(body)}\x01".encode() + body
    return message + b"10=%03d\x01" % (sum(message) % 256)


def with_header(text, number, sender, target, version="FIX.4.4"):
    kind, _, rest = text.partition("|")
    return framed(f"{kind}|34={number}|49={sender}|52={now()}|56={target}|{rest}".rstrip("|"), version)


class Seen(dict):
    """A message's values by tag; `text` has it whole, groups and all."""

    def __init__(self, data):
        self.text = data.decode("latin-1").replace("\x01", "|")
        super().__init__((int(tag), value) for tag, value in re.findall(r"([0-9]+)=([^|]*)\|", self.text))

    def only(self, *tags):
        return "|".join(f"{tag}={self[tag]}" for tag in tags if tag in self)


def messages_in(data):
    return [Seen(message) for message in re.findall(rb"8=FIX.*?\x0110=[0-9]{3}\x01", data, re.DOTALL)]


@functools.cache
def _dictionary(path):
    return quickfix.DataDictionary(str(path))


def validate(data):
    """By QuickFIX: against the standard's dictionary and, for FIX 4.4, ours. The 4.2 standard has no legs."""
    text = data.decode("ascii", "replace")
    if text.startswith("8=FIX.4.4"):
        paths = [STANDARDS / "FIX44.xml", LEGATO_XML]
    else:
        paths = [] if "\x01555=" in text or "\x0135=r" in text else [STANDARDS / "FIX42.xml"]
    for dictionary in map(_dictionary, paths if data.isascii() else []):
        dictionary.validate(quickfix.Message(text, dictionary, True))


class Peer:
    """It keeps its outgoing number from one connection to the next, and checks all that it reads."""

    def __init__(self, name, other="LEGATO", version="FIX.4.4"):
        self.name, self.other, self.version = name, other, version
        self.next_out = 1
        self.seen = []

    async def log_on(self, port, more="", tls=None):
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", port, ssl=tls)
        self.send(f"35=A|98=0|108=300|{more}")
        return await self.read()

    async def log_out(self):
        self.send("35=5")
        assert (await self.read())[35] == "5"
        await self.hang_up()

    async def hang_up(self):
        self.writer.close()
        with contextlib.suppress(OSError):
            await self.writer.wait_closed()

    def send(self, *texts):
        for text in texts:
            self.writer.write(with_header(text, self.next_out, self.name, self.other, self.version))
            self.next_out += 1

    async def read(self):
        """The next message, or None when the other side has hung up."""
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                data = await self.reader.readuntil(b"\x0110=") + await self.reader.readexactly(4)
        except (asyncio.IncompleteReadError, ConnectionError):
            await self.hang_up()
            return None
        validate(data)
        self.seen.append(Seen(data))
        return self.seen[-1]

    async def read_many(self, count, *tags):
        return [(await self.read()).only(*tags) for _ in range(count)]
