"""A relay between one client and the test's NATS server, which loses and repeats messages when told to."""

import asyncio
import contextlib
from urllib.parse import urlsplit


class Wiretap:
    def __init__(self, url):
        self._server = urlsplit(url)
        self._writers = []
        self._rules = []
        self._open = True
        self._lost = []
        self.repeats = False
        self.is_deaf = False  # the client gets no messages
        self.subscriptions = []  # each connection's subjects, by their id

    async def __aenter__(self):
        self._listener = await asyncio.start_server(self._relay, "127.0.0.1", 0)
        self.url = f"nats://127.0.0.1:{self._listener.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self.cut()
        self._listener.close()

    def lose(self, text):
        """Loses the next message, either way, that holds `text`. Gives an event that is set once it has."""
        lost = asyncio.Event()
        self._rules.append((text.encode(), lost))
        return lost

    def deliver_the_lost(self):
        while self._lost:
            writer, frame = self._lost.pop(0)
            writer.write(frame)

    def tell_the_client(self, data):
        self._writers[-2].write(data)

    def cut(self):
        self._open = False
        while self._writers:
            self._writers.pop().close()

    def mend(self, url=None):
        """With a `url`, the line now leads to that server."""
        self._server = urlsplit(url) if url else self._server
        self._open = True

    async def _relay(self, from_client, to_client):
        if not self._open:
            to_client.close()
            return
        from_server, to_server = await asyncio.open_connection(self._server.hostname, self._server.port)
        self._writers += [to_client, to_server]
        self.subscriptions.append(subjects := {})
        await asyncio.gather(self._pass_on(from_client, to_server, subjects), self._pass_on(from_server, to_client, {}))

    async def _pass_on(self, reader, writer, subjects):
        with contextlib.suppress(OSError, asyncio.IncompleteReadError), contextlib.closing(writer):
            while frame := await reader.readline():
                if frame.startswith((b"MSG", b"HMSG", b"PUB", b"HPUB")):
                    frame += await reader.readexactly(int(frame.split()[-1]) + 2)
                    if self._is_lost(frame):
                        self._lost.append((writer, frame))
                        continue
                    if self.is_deaf and frame.startswith(b"MSG"):
                        continue
                    if self.repeats and frame.startswith(b"MSG legato."):
                        frame *= 2
                elif frame.startswith(b"SUB "):
                    subjects[frame.split()[-1]] = frame.split()[1].decode()
                elif frame.startswith(b"UNSUB "):
                    subjects.pop(frame.split()[1], None)
                writer.write(frame)

    def _is_lost(self, frame):
        for rule in self._rules:
            if rule[0] in frame:
                self._rules.remove(rule)
                rule[1].set()
                return True
        return False
