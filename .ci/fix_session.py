"""Runs QuickFIX's acceptor cases for FIX 4.4 against the session layer.

    python .ci/fix_session.py FOLDER

In a case, `I` is a message to send and `E` one to expect; `i` connects or hangs up, and `e` expects the acceptor to.
The cases assume an acceptor ISLD that knows the whole standard, starts each logon from 1 and echoes orders.
"""

import asyncio
import logging
import re
import sys
import sysconfig
import time
from pathlib import Path

from legato_fix_session.acceptor import Acceptor, LogonRefused
from legato_fix_session.connection import Connection
from legato_fix_session.dictionary import Dictionary
from legato_fix_session.outgoing import FIX_44
from legato_fix_session.session import Session
from legato_fix_session.state import SessionState

LEAST_PASSED = 50
LEFT_OUT: dict[str, str] = {}  # a case's name, and the habit of QuickFIX that it tests in place of the standard
PATIENCE_SECONDS = 20
STANDARD = Path(sysconfig.get_path("data"), "share", "quickfix", "FIX44.xml")  # installed by quickfix-py
TIMES = {"52", "60", "122"}


class Echo:
    def __init__(self, identity, wire, dictionary):
        self.connection = Connection(Session(identity, SessionState(), self), wire, self.save)
        self.envelope = (dictionary.header.tags | dictionary.trailer.tags) - {97}
        self.seen = set()

    async def save(self):
        self.connection.session.state.take_changes()

    def logged_on(self):
        pass

    def receive(self, message):
        if message.type in ("D", "d"):
            if not (message.get(97) == "Y" and message.get(11) in self.seen):
                tags = sorted(message.keys() - self.envelope, key=lambda tag: (tag != 97, tag))
                self.connection.send(message.type, [(tag, message[tag]) for tag in tags])
            self.seen.add(message.get(11))
        elif message.type != "3":
            self.connection.send(
                "j", [(45, message[34]), (58, "Unsupported Message Type"), (372, message.type), (380, 3)]
            )


def acceptor(dictionary):
    async def admit(identity, logon):
        if identity.theirs != "TW44":
            raise LogonRefused("unknown", silently=True)

        async def serve(wire):
            connection = Echo(identity, wire, dictionary).connection
            connection.session.receive(logon)
            await connection.run()

        return serve

    return Acceptor("ISLD", [FIX_44], dictionary, admit)


def complete(line):
    """Fills in the times, and the length and checksum unless the case gives its own. It shares no code with ours."""

    def stamp(found):
        return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() + int(found[1] or 0)))

    line = re.sub(r"<TIME([+-]\d+)?>", stamp, line)
    body, checksum = re.fullmatch(r"(.*?\x01)(10=\d+\x01)?", line).groups()
    if "\x019=" not in body and body.startswith("8="):
        begin, rest = body.split("\x01", 1)
        body = f"{begin}\x019={len(rest)}\x01{rest}"
    return body + (checksum or f"10={sum(body.encode('latin-1')) % 256:03}\x01")


def comparable(message, with_length):
    fields = [field.split("=", 1) for field in message.split("\x01")[:-1]]
    skipped = {"10"} if with_length else {"9", "10"}
    return "|".join(f"{tag}={'TIME' if tag in TIMES else value}" for tag, value in fields if tag not in skipped)


async def expect(reader, line):
    got = (await reader.readuntil(b"\x0110=") + await reader.readexactly(4)).decode("latin-1")
    if got != complete(re.sub(r"(?<=\x01)(9|10)=\d+\x01", "", got)):
        raise AssertionError(f"wrong length or checksum in {got!r}")
    wanted, found = (comparable(message, "\x019=" in line) for message in (line, got))
    if wanted != found:
        raise AssertionError(f"expected {wanted}\n     but got {found}")


async def step(peers, port, kind, peer, line):
    if (kind, line) == ("i", "CONNECT"):
        peers[peer] = await asyncio.open_connection("127.0.0.1", port)
    elif (kind, line) == ("i", "DISCONNECT"):
        peers[peer][1].close()
    elif (kind, line) == ("e", "DISCONNECT"):
        if more := await peers[peer][0].read(1000):
            raise AssertionError(f"expected the end, but got {more!r}")
        peers[peer][1].close()
    elif kind == "I":
        peers[peer][1].write(complete(line).encode("latin-1"))
    elif kind == "E":
        await expect(peers[peer][0], line)
    else:
        raise AssertionError("the line is not understood")


async def failure(path, dictionary):
    peers = {}
    async with await acceptor(dictionary).listen("127.0.0.1", 0) as server:
        for number, line in enumerate(path.read_text("latin-1").splitlines(), 1):
            if line.strip() and not line.startswith("#"):
                kind, peer, rest = re.fullmatch(r"(.)(?:(\d),)?(.*?) *", line).groups()
                try:
                    async with asyncio.timeout(PATIENCE_SECONDS):
                        await step(peers, server.sockets[0].getsockname()[1], kind, peer, rest)
                except (AssertionError, OSError, EOFError) as error:
                    return f"line {number}: {str(error) or 'nothing came'}"
    return None


async def main(folder):
    dictionary = Dictionary(STANDARD)
    every = sorted(folder.glob("*.def"))
    cases = [path for path in every if path.stem not in LEFT_OUT]
    failures = await asyncio.gather(*(failure(path, dictionary) for path in cases))
    for name, reason in LEFT_OUT.items():
        print(f"left out {name}: {reason}")
    for path, why in zip(cases, failures, strict=True):
        if why:
            print(f"FAILED {path.stem}, {why}")
    passed = failures.count(None)
    print(f"{passed} of {len(every)} FIX session cases passed, {len(every) - len(cases)} left out")
    return 0 if passed == len(cases) and passed >= LEAST_PASSED else 1


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    logging.disable(logging.WARNING)
    folder = Path(sys.argv[1])
    sys.exit(asyncio.run(main(folder / "session" if (folder / "session").is_dir() else folder)))
