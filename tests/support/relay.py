"""A network that can fail, made of TCP relays on loopback."""

import asyncio
import contextlib
import enum
import socket
import struct
import threading


class Cut(enum.Enum):
    """How a party is cut off. What is held back arrives late, when the cut heals, and so does a close."""

    RESET = "reset"  # its connections are reset, and so is each new one
    BLACK_HOLE = "black hole"  # bytes are held both ways
    MUTE = "mute"  # it hears, but what it sends is held
    DEAF = "deaf"  # it is heard, but what is sent to it is held

    @property
    def from_the_other_end(self):
        return {Cut.MUTE: Cut.DEAF, Cut.DEAF: Cut.MUTE}.get(self, self)


class Relay:
    """Leads from its own `port` to `target`, a port on loopback. Use it in a `with`.

    It has its own thread, so a test may block or await. A cut is in force by the time that `cut` returns.
    """

    def __init__(self, target):
        self._target = target
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.url = f"nats://127.0.0.1:{self.port}"
        self._how = None
        self._ends = set()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        self._server = self._run(self._loop.create_server(lambda: _Caller(self), sock=self._listener))
        return self

    def __exit__(self, *_):
        self._run(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    @property
    def is_idle(self):
        """Whether no connection reaches the target through it."""
        return all(isinstance(end, _Caller) for end in self._ends.copy())

    def cut(self, how):
        """Cuts off whoever connects to the relay."""
        self._run(self._change(how))

    def heal(self):
        self._run(self._change(None))

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _change(self, how):
        self._how = how
        for end in list(self._ends):
            end.pass_on()

    async def _close(self):
        self._server.close()
        await self._change(Cut.RESET)
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})
        await asyncio.sleep(0)  # a transport closes its socket in the loop's next turn


class _End(asyncio.Protocol):
    """One of the two sockets of a relayed connection, and what has been read from it but not yet passed on."""

    held_by = (Cut.BLACK_HOLE, Cut.DEAF)

    def __init__(self, relay, other=None):
        self.relay, self.other = relay, other
        self.transport = None
        self._held = bytearray()
        self._has_ended = False

    def connection_made(self, transport):
        self.transport = transport
        self.relay._ends.add(self)
        self.pass_on()

    def data_received(self, data):
        self._held += data
        self.pass_on()

    def connection_lost(self, _):
        self._has_ended = True
        self.pass_on()

    def pass_on(self):
        if self.relay._how is Cut.RESET:
            self._reset()
        elif self.relay._how not in self.held_by and self.other is not None:
            data, self._held = self._held, bytearray()
            if not self.other.transport.is_closing():
                self.other.transport.write(data)
            if self._has_ended:
                self.other.transport.close()
                self.relay._ends.discard(self)

    def _reset(self):
        self._held.clear()
        self.relay._ends.discard(self)
        if not self._has_ended:
            with contextlib.suppress(OSError):
                linger = struct.pack("ii", 1, 0)
                self.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
            self.transport.abort()


class _Caller(_End):
    held_by = (Cut.BLACK_HOLE, Cut.MUTE)

    def connection_made(self, transport):
        super().connection_made(transport)
        if not transport.is_closing():
            self._dialling = asyncio.create_task(self._dial())

    async def _dial(self):
        try:
            _, self.other = await asyncio.get_running_loop().create_connection(
                lambda: _End(self.relay, self), "127.0.0.1", self.relay._target
            )
        except OSError:
            self._reset()
        else:
            self.pass_on()
