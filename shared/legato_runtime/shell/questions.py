"""Queries between the services: order entry checks them, and an engine or market data answers."""

import asyncio
import contextlib
import math
from collections.abc import Awaitable, Callable
from typing import Final

import msgspec
from msgspec import Struct

from legato.queries import Answer, Query
from legato_runtime.bus import outgoing
from legato_runtime.bus.connection import Connection
from legato_runtime.bus.frames import Message
from legato_runtime.shell.service import Service

ANSWER_SECONDS: Final = 2.5
# One instance gets each question, and that may be one that is paused.
AGAIN_SECONDS: Final = 0.35


class Question(Struct, frozen=True):
    """The answer waits for the journal record `after`, so that it shows every command that has had its receipt."""

    query: Query
    member: str | None
    after: int


async def ask(bus: Connection, subject: str, question: Question) -> Answer:
    """Raises NoAnswer."""
    every = math.inf if question.query.of == "explain" else AGAIN_SECONDS  # a story is too much work to ask for twice
    answer = await bus.request(subject, outgoing.to_json(question), ANSWER_SECONDS, every=every)
    return msgspec.json.decode(answer, type=Answer)


def serve(service: Service, subject: str, answer: Callable[[Question], Awaitable[Answer]]) -> None:
    async def reply(message: Message) -> None:
        with contextlib.suppress(TimeoutError, msgspec.DecodeError):
            async with asyncio.timeout(ANSWER_SECONDS):
                answered = await answer(msgspec.json.decode(message.data, type=Question))
            outgoing.answer(service.bus, message.reply, answered)

    subscription = service.bus.subscribe(subject, lambda message: service.spawn(reply(message)), "legato")
    service.on_stop(lambda: service.bus.unsubscribe(subscription))
