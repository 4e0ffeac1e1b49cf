"""The engine's side of the `explain` query: it only passes the question to a process of the lowest priority.

That process is started by the first question. It has its own connection and its own engine, and it ends when idle.
"""

import asyncio
import contextlib
import logging
import sys
from typing import Final

import msgspec

from legato.queries import Answer
from legato.reasons import Reason
from legato_runtime.bus.outgoing import to_json
from legato_runtime.shell.questions import ANSWER_SECONDS, Question
from legato_runtime.shell.service import Service

MAX_WAITING: Final = 16  # members with a question; each has one at a time
MAX_ANSWER_BYTES: Final = 2**20
MAX_COMPLAINT_BYTES: Final = 2**14

NOT_YET: Final = Answer("rejected", reason=Reason.BUSY.value, text="The journal is still being replayed: ask again.")

log: Final = logging.getLogger(__name__)


class Aside:
    def __init__(self, service: Service, partition: int) -> None:
        self._service = service
        self._partition = partition
        self._queue: asyncio.Queue[tuple[Question, asyncio.Future[Answer]]] = asyncio.Queue(MAX_WAITING)
        self._asking: set[str | None] = set()
        service.spawn(self._serve())

    async def answer(self, question: Question) -> Answer:
        """A replay that outlasts the question carries on, so that the next attempt finds the work done."""
        if question.member in self._asking or self._queue.full():
            return NOT_YET
        answer: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        self._asking.add(question.member)
        self._queue.put_nowait((question, answer))
        await asyncio.wait([answer], timeout=ANSWER_SECONDS - 0.5)
        return answer.result() if answer.done() else NOT_YET

    async def _serve(self) -> None:
        process: asyncio.subprocess.Process | None = None
        try:
            while True:
                question, answer = await self._queue.get()
                try:
                    if process is None or process.returncode is not None:
                        process = await self._start()
                    answer.set_result(await _ask(process, question))
                except (OSError, RuntimeError, ValueError) as error:  # trading goes on, whatever befalls the replay
                    log.warning("the process that explains orders did not answer: %r", error)
                    _end(process)
                    process = None
                    answer.set_result(NOT_YET)
                self._asking.remove(question.member)
        finally:
            _end(process)

    async def _start(self) -> asyncio.subprocess.Process:
        command = sys.executable, "-P", "-m", "legato_engine.explain", str(self._partition)
        pipe = asyncio.subprocess.PIPE
        # It shares none of the engine's files, or whoever restarts the engine would wait for it to close them.
        process = await asyncio.create_subprocess_exec(
            *command, stdin=pipe, stdout=pipe, stderr=pipe, limit=MAX_ANSWER_BYTES
        )
        self._service.spawn(_log_complaints(process))
        return process


async def _log_complaints(process: asyncio.subprocess.Process) -> None:
    assert process.stderr is not None
    while text := await process.stderr.read(MAX_COMPLAINT_BYTES):
        log.warning("the process that explains orders says: %s", text.decode(errors="replace").strip())


async def _ask(process: asyncio.subprocess.Process, question: Question) -> Answer:
    assert process.stdin is not None and process.stdout is not None
    process.stdin.write(to_json(question) + b"\n")
    return msgspec.json.decode(await process.stdout.readline(), type=Answer)


def _end(process: asyncio.subprocess.Process | None) -> None:
    if process is not None and process.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            process.kill()
