"""Runs a function on a copy of this process, which sees memory as it is now while this one carries on."""

import asyncio
import gc
import logging
import os
import signal
from collections.abc import Callable
from typing import Final, NoReturn

log: Final = logging.getLogger(__name__)


class Forked:
    """Forks at once. `result` collects the copy."""

    def __init__(self, work: Callable[[], bytes]) -> None:
        reading, writing = os.pipe()
        self._pid = os.fork()
        if not self._pid:
            _in_the_copy(work, writing)
        os.close(writing)
        self._pipe = os.fdopen(reading, "rb", buffering=0)

    async def result(self) -> bytes:
        """Raises OSError if the work failed."""
        reader = asyncio.StreamReader(limit=2**20)
        transport = None
        try:
            loop = asyncio.get_running_loop()
            transport, _ = await loop.connect_read_pipe(lambda: asyncio.StreamReaderProtocol(reader), self._pipe)
            data = await reader.read()
        except BaseException:
            os.kill(self._pid, signal.SIGKILL)
            raise
        finally:
            if transport is not None:
                transport.close()
            _, status = os.waitpid(self._pid, 0)
        if status:
            raise OSError(f"the forked process ended with status {os.waitstatus_to_exitcode(status)}")
        return data


def _in_the_copy(work: Callable[[], bytes], pipe: int) -> NoReturn:
    status = 1
    try:
        gc.disable()
        # A socket left open here would hide the parent's death from NATS.
        os.closerange(3, pipe)
        os.closerange(pipe + 1, 65_536)
        with os.fdopen(pipe, "wb", closefd=False) as output:
            output.write(work())
        status = 0
    except BrokenPipeError:
        pass
    except Exception:
        log.exception("the forked process failed")
    finally:
        os._exit(status)
