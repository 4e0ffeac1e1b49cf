"""The process that `aside` starts: a question on each line of its input, and an answer on each line of its output."""

import asyncio
import contextlib
import os
import sys
from pathlib import Path
from typing import Final

import msgspec

from legato.queries import Answer
from legato.reasons import Reason
from legato_engine.explain.archive import Archive
from legato_engine.explain.story import Reader, Step
from legato_runtime.bus import layout
from legato_runtime.bus.connection import Disconnected, connect
from legato_runtime.process import config
from legato_runtime.process.halted import Halted, StartOver
from legato_runtime.shell.questions import Question

MAX_IDS: Final = 250_000
PAGE_STEPS: Final = 100  # which keeps the longest steps within one message
IDLE_SECONDS: Final = 1800


async def answer(archive: Archive, question: Question) -> Answer:
    query, member = question.query, question.member or question.query.member
    assert query.class_ is not None and query.id is not None and member is not None  # order entry has checked
    await archive.catch_up()
    if archive.raised is not None:
        return Answer("rejected", reason=Reason.BUSY.value, text=f"The journal cannot be replayed: {archive.raised}.")
    span = archive.index.find(query.class_, member, query.id)
    if span is None:
        among = f" among the latest {MAX_IDS:,}" if archive.index.has_forgotten else ""
        text = f"{member} has no order {query.id!a} in {query.class_}{among}. One refused in its receipt has no story."
        return Answer("rejected", reason=Reason.UNKNOWN_ORDER.value, text=text)
    return _page(await archive.story(span, Reader(member, is_operator=question.member is None)), query.offset)


def _page(steps: list[Step], offset: int) -> Answer:
    end = offset + PAGE_STEPS
    return Answer("answered", steps[offset:end], end if end < len(steps) else None)


async def serve(partition: int) -> None:
    """Raises TimeoutError once it has been idle, and EOFError as soon as the engine has gone."""
    questions: asyncio.Queue[Question] = asyncio.Queue()
    async with connect(config.from_environment().access, layout.ENGINE) as bus, asyncio.TaskGroup() as tasks:
        tasks.create_task(bus.watch())
        tasks.create_task(_read(questions))
        archive = Archive(bus, partition, MAX_IDS)
        while True:
            answered = await answer(archive, await asyncio.wait_for(questions.get(), IDLE_SECONDS))
            sys.stdout.buffer.write(msgspec.json.encode(answered) + b"\n")
            sys.stdout.buffer.flush()


async def _read(questions: asyncio.Queue[Question]) -> None:
    lines = asyncio.StreamReader()
    await asyncio.get_running_loop().connect_read_pipe(lambda: asyncio.StreamReaderProtocol(lines), sys.stdin)
    while True:
        questions.put_nowait(msgspec.json.decode(await lines.readuntil(), type=Question))


def _give_way_to_trading() -> None:
    """For the processor, and on Linux also when memory runs out."""
    os.nice(19)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    _give_way_to_trading()
    try:
        asyncio.run(serve(int(sys.argv[1])))
    except* (TimeoutError, EOFError, BrokenPipeError):
        pass
    except* (Disconnected, StartOver, Halted) as faults:
        print(faults.exceptions[0], file=sys.stderr)
