"""Runs the engine's work on another thread, so that however long it takes, NATS and the probes get their answers.

Nearly all work is brief, and the event loop just waits for it, which costs far less than a turn of the loop would.
"""

import asyncio
import functools
import queue
import threading
import time
from collections.abc import Callable
from typing import Any, Final, TypeVar

from legato_engine.core.state import breath

BLOCK_SECONDS: Final = 0.03
LOOK_SECONDS: Final = 0.002
# Of a long job's time, the loop gets this share, in pauses of at most BLOCK_SECONDS.
LOOP_SHARE: Final = 0.05
# Encoding or comparing this many events takes a few milliseconds.
MANY_OUTPUTS: Final = 5_000

_Result = TypeVar("_Result")

_working_since: float | None = None  # the last pause, while the loop runs beside a job


class _Job:
    __slots__ = ("error", "is_running", "result", "work")

    def __init__(self, work: Callable[[], object]) -> None:
        self.work = work
        self.result: Any = None
        self.error: BaseException | None = None
        self.is_running = threading.Lock()
        self.is_running.acquire()


async def run(work: Callable[[], _Result]) -> _Result:
    """Other tasks may run meanwhile, and must leave alone what the work uses. Cancelling does not stop it."""
    global _working_since
    job = _Job(work)
    _jobs().put(job)
    if not job.is_running.acquire(timeout=BLOCK_SECONDS):
        _working_since = time.monotonic() - BLOCK_SECONDS
        while job.is_running.locked():
            await asyncio.sleep(LOOK_SECONDS)
    _working_since = None
    if job.error is not None:
        raise job.error
    result: _Result = job.result
    return result


async def run_over(outputs: int, work: Callable[[], _Result]) -> _Result:
    """For work that is long only if a record has many outputs."""
    return work() if outputs < MANY_OUTPUTS else await run(work)


@functools.cache
def _jobs() -> queue.SimpleQueue[_Job]:
    """One thread for the life of the process, so that work which was abandoned cannot pile up."""
    jobs: queue.SimpleQueue[_Job] = queue.SimpleQueue()
    breath.breathe_by(_give_way)
    threading.Thread(target=_serve, args=(jobs,), name="engine", daemon=True).start()
    return jobs


def _give_way() -> None:
    """Without a pause, the loop would lose the lock at each system call, and wait for the next breath."""
    global _working_since
    if _working_since is not None and (seconds := time.monotonic() - _working_since) > BLOCK_SECONDS:
        time.sleep(min(seconds * LOOP_SHARE, BLOCK_SECONDS))
        _working_since = time.monotonic()


def _serve(jobs: queue.SimpleQueue[_Job]) -> None:
    while True:
        _do(jobs.get())


def _do(job: _Job) -> None:
    try:
        job.result = job.work()
    except BaseException as error:
        job.error = error
    job.is_running.release()
