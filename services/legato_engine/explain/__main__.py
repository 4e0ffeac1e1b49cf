"""The process that `aside` starts: a question on each line of its input, and an answer on each line of its output."""

import asyncio
import contextlib
import logging
import os
import sys
from pathlib import Path
from typing import Final

import msgspec

from legato.queries import Answer
from legato.reasons import Reason
from legato_engine.explain.archive import Archive
from legato_engine.explain.story import Reader, Step
from legato_runtime import config, layout, logs
from legato_runtime.connection import Disconnected, connect
from legato_runtime.halted import Halted, StartOver
from legato_runtime.questions import Question

MAX_IDS: Final = 250_000
PAGE_STEPS: Final = 100  # which keeps the longest steps within one message
IDLE_SECONDS: Final = 1800

log: Final = logging.getLogger(__name__)


async def answer(archive: Archive, question: Question) -> Answer:
    query, member = question.query, question.member or question.query.member
    assert query.class_ is not None and query.id is not None and member is not None  # order entry has checked
    await archive.catch_up()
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
    questions = asyncio.StreamReader()
    await asyncio.get_running_loop().connect_read_pipe(lambda: asyncio.StreamReaderProtocol(questions), sys.stdin)
    async with connect(config.from_environment().access, layout.ENGINE) as bus:
        archive = Archive(bus, partition, MAX_IDS)
        while line := await asyncio.wait_for(questions.readline(), IDLE_SECONDS):
            answered = await answer(archive, msgspec.json.decode(line, type=Question))
            sys.stdout.buffer.write(msgspec.json.encode(answered) + b"\n")
            sys.stdout.buffer.flush()


def _give_way_to_trading() -> None:
    """For the processor, and on Linux also when memory runs out."""
    os.nice(19)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    _give_way_to_trading()
    logs.start("explain")
    try:
        asyncio.run(serve(int(sys.argv[1])))
    except (TimeoutError, BrokenPipeError, KeyboardInterrupt):
        pass
    except (Disconnected, StartOver, Halted) as error:
        log.warning("%s", error)
