"""How much room NATS has left to store in, so that an alert can fire before there is none."""

import asyncio
import contextlib
import shutil
from typing import Final

from prometheus_client import Gauge

from legato._bus import NoAnswer
from legato_runtime.bus import streams
from legato_runtime.bus.connection import Connection, Denied
from legato_runtime.process.config import Config

LOOK_SECONDS: Final = 0.25
ASK_SECONDS: Final = 2.0
MAX_RESERVE_BYTES: Final = 64 * 1024 * 1024

STORE: Final = Gauge("legato_store_bytes", "The size of NATS's store on one node, and what is free of it.", ["part"])


def is_full(folder: str) -> bool:
    """A little is kept back, for the events of what is journaled already. Raises OSError."""
    disk = shutil.disk_usage(folder)
    return disk.free < min(disk.total // 16, MAX_RESERVE_BYTES)


class Room:
    def __init__(self, bus: Connection, config: Config) -> None:
        self._bus = bus
        self._config = config
        self._is_disk_full = False

    @property
    def is_full(self) -> bool:
        return self._is_disk_full or any(waiting.has_no_room for waiting in self._bus.waiting)

    async def watch(self) -> None:
        try:
            await (self._watch_the_disk(self._config.store_dir) if self._config.store_dir else self._ask_nats())
        finally:
            STORE.clear()

    async def _watch_the_disk(self, folder: str) -> None:
        """A disk that is really full makes NATS fall silent, so only those who can see the disk know the cause."""
        while True:
            with contextlib.suppress(OSError):
                disk, self._is_disk_full = shutil.disk_usage(folder), is_full(folder)
                _show(disk.total, disk.free)
            await asyncio.sleep(LOOK_SECONDS)

    async def _ask_nats(self) -> None:
        """It tells an account's use and limit, counted over all replicas, but not the server's own limit."""
        replicas = self._config.replicas
        with contextlib.suppress(Denied):  # the first release's permissions
            while True:
                with contextlib.suppress(NoAnswer):
                    account = streams.decode_account(await self._bus.request("$JS.API.INFO", b"", ASK_SECONDS))
                    limits = (self._config.store_mib * 1024 * 1024, account.limits.max_storage // replicas)
                    if account.error is None and (size := min((each for each in limits if each > 0), default=0)):
                        _show(size, max(size - account.storage // replicas, 0))
                await asyncio.sleep(ASK_SECONDS)


def _show(size: int, free: int) -> None:
    STORE.labels("size").set(size)
    STORE.labels("free").set(free)
