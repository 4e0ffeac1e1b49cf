"""Takes messages off nats-py's socket and hands them straight to their subscribers.

nats-py's own parser trusts what the sender chose: a reply subject that is not UTF-8, or a truncated header, ends its
read loop while the connection still looks healthy. It also queues each message, and drops some when the queue is full.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from msgspec import Struct
from nats.protocol.parser import Parser


class Message(Struct, gc=False):
    """`subject` and `reply` are Latin-1, so they hold whatever bytes were sent. `header` is never parsed."""

    subject: str
    reply: str
    header: bytes
    data: bytes

    @property
    def size(self) -> int:
        """Roughly the bytes of memory that it takes."""
        return len(self.data) + len(self.header) + len(self.reply) + 256

    @property
    def status(self) -> bytes:
        """The code of a message from the server itself, such as 503 for a request that nobody listens to."""
        return self.header[9:12] if self.header.startswith(b"NATS/1.0 ") else b""


Receiver: TypeAlias = Callable[[Message], None]


class Frames(Parser):
    """What is not for one of `receivers`, by subscription id, is left to nats-py."""

    def __init__(self, client: Any, receivers: dict[str, Receiver], fail: Callable[[Exception], None]) -> None:
        super().__init__(client)
        self._receivers = receivers
        self._fail = fail
        self._chunks: list[bytes] = []
        self._missing = 0

    async def parse(self, data: bytes = b"") -> None:
        self._chunks.append(data)
        self._missing -= len(data)
        if self._missing > 0:
            return
        data = b"".join(self._chunks)
        start = 0
        while (line_end := data.find(b"\r\n", start)) >= 0:
            words = data[start:line_end].decode("latin-1").split(" ")
            end = body = line_end + 2
            receiver = None
            if words[0] == "MSG" or words[0] == "HMSG":
                end = body + int(words[-1]) + 2
                if end > len(data):
                    self._missing = end - len(data)
                    break
                receiver = self._receivers.get(words[2])
            if receiver is not None:
                if words[0] == "MSG":
                    message = Message(words[1], words[3] if len(words) > 4 else "", b"", data[body : end - 2])
                else:
                    split = body + int(words[-2])
                    reply = words[3] if len(words) > 5 else ""
                    message = Message(words[1], reply, data[body:split], data[split : end - 2])
                try:
                    receiver(message)
                except Exception as error:
                    self._fail(error)
            elif end == body or words[2].isdigit():
                await super().parse(data[start:end])
            start = end
        self._chunks = [data[start:]] if start < len(data) else []
