"""One browser tab's socket. Its first message signs in. Each later one is a request, answered under its number."""

import asyncio
import contextlib
import time
from typing import Annotated, Any, Final, TypeAlias

import msgspec
from aiohttp import WSMsgType, web
from msgspec import Meta, Struct

from legato import commands as cmd
from legato import symbols
from legato.client import ClientError, LoginRefused, Refused, Session
from legato_console import watching
from legato_console.seat import Bus, Role, Seat
from legato_runtime.bus.waiting import now_us

SIGN_IN_SECONDS: Final = 10
REFUSAL_SECONDS: Final = 1  # which slows the guessing of passwords
ANSWER_SECONDS: Final = 15
PAUSE_SECONDS: Final = 5
MAX_OPEN_REQUESTS: Final = 16

_OF_MEMBERS: TypeAlias = cmd.Order | cmd.ComplexOrder | cmd.Response | cmd.Cancel | cmd.Replace
_OF_FEEDS: TypeAlias = cmd.Halt | cmd.Resume | cmd.ShortSaleRestriction
_OF_OPERATORS: TypeAlias = cmd.Configure | cmd.SimulateBroker | cmd.ResolveStock


class SignIn(Struct):
    name: str | None = None
    password: str | None = None
    role: Role = "member"


class Request(Struct, tag_field="do", tag=str.lower, rename={"class_": "class"}):
    number: int


class Watch(Request):
    class_: str


class Name(Request):
    legs: Annotated[list[cmd.Leg], Meta(min_length=1)]


class Explain(Request):
    class_: str
    member: str
    id: str


class Send(Request):
    command: dict[str, Any]


class Tab:
    def __init__(self, socket: web.WebSocketResponse, bus: Bus) -> None:
        self._socket = socket
        self._bus = bus
        self._tasks = asyncio.TaskGroup()
        self._market: asyncio.Task[None] | None = None
        self._desks_changed = asyncio.Event()
        self._open_requests = 0
        self._awake_at = 0.0

    async def serve(self) -> None:
        """Whatever goes wrong closes the socket, and the page begins again from a clean slate."""
        try:
            async with contextlib.AsyncExitStack() as exits:
                if seat := await self._sign_in(exits):
                    await self._converse(seat)
        except* (ClientError, ConnectionError, TimeoutError, msgspec.DecodeError, RecursionError):
            pass
        await self._socket.close()

    async def _sign_in(self, exits: contextlib.AsyncExitStack) -> Seat | None:
        sent = msgspec.json.decode(await asyncio.wait_for(self._receive(), SIGN_IN_SECONDS), type=SignIn)
        try:
            seat = await self._bus.seat(exits, sent.name, sent.password, sent.role)
        except (LoginRefused, ValueError):
            await asyncio.sleep(0 if sent.password is None else REFUSAL_SECONDS)
            await self._push("refused", None if sent.password is None else "The name or the password is wrong.")
        except ClientError as error:
            await self._push("unreachable", str(error))
        else:
            await self._push("seat", seat.greeting() | {"now": now_us()})
            return seat
        return None

    async def _converse(self, seat: Seat) -> None:
        self._awake_at = time.monotonic()
        async with self._tasks:
            self._tasks.create_task(self._stay_awake())
            self._tasks.create_task(_fail_on_reconnect(seat.session()))
            self._tasks.create_task(watching.desks(seat, self._push, self._desks_changed))
            if seat.member is not None:
                self._tasks.create_task(watching.reports(seat.member, self._push, self._desks_changed))
            while True:
                request = msgspec.json.decode(await self._receive(), type=Watch | Name | Explain | Send)
                self._fail_if_paused()
                if self._open_requests < MAX_OPEN_REQUESTS:
                    self._open_requests += 1
                    self._tasks.create_task(self._answer(seat, request))
                else:
                    await self._push("answer", {"number": request.number, "error": "Too many requests at once."})

    async def _stay_awake(self) -> None:
        while True:
            await asyncio.sleep(PAUSE_SECONDS / 5)
            self._fail_if_paused()
            self._awake_at = time.monotonic()

    def _fail_if_paused(self) -> None:
        """What the tab sent during a pause has gone stale, and its user may long since have done it another way."""
        if time.monotonic() - self._awake_at > PAUSE_SECONDS:
            raise ConnectionResetError("the console was paused")

    async def _answer(self, seat: Seat, request: Request) -> None:
        answer: dict[str, object] = {"number": request.number}
        try:
            answer["result"] = await asyncio.wait_for(self._result(seat, request), ANSWER_SECONDS)
        except Refused as refusal:
            answer |= {"error": refusal.text, "reason": refusal.reason}
        except (ClientError, ValueError) as error:
            answer["error"] = str(error)
        except TimeoutError:
            why = seat.trouble() or "it has not answered"
            answer["error"] = f"The exchange has not confirmed this: {why}. What was sent may still have reached it."
        self._open_requests -= 1
        await self._push("answer", answer)

    async def _result(self, seat: Seat, request: Request) -> object:
        match request:
            case Watch():
                class_ = symbols.parse_stock(request.class_)
                if self._market is not None:
                    self._market.cancel()
                self._market = self._tasks.create_task(watching.market(seat.session(), class_, self._push))
            case Name():
                return watching.name_of(request.legs)
            case Explain():
                # An order of one's own is told as to its member, even where this tab is the operator too.
                is_own = seat.member is not None and seat.member.name == request.member
                session = seat.member if is_own and seat.member else seat.session()
                return await session.query("explain", request.class_, member=request.member, id=request.id)
            case Send():
                await _send(seat, request.command)
                self._desks_changed.set()
        return None

    async def _receive(self) -> str:
        message = await self._socket.receive()
        if message.type is not WSMsgType.TEXT:
            raise ConnectionResetError("the tab has gone")
        return str(message.data)

    async def _push(self, topic: str, body: object) -> None:
        await self._socket.send_frame(msgspec.json.encode((topic, body)), WSMsgType.TEXT)


async def _fail_on_reconnect(session: Session) -> None:
    """A new snapshot does not say what has left the books in the meantime, so the page must begin again."""
    await session.reconnected()
    raise ConnectionResetError("the bus was lost")


async def _send(seat: Seat, fields: dict[str, Any]) -> None:
    """Raises ValueError or Refused."""
    command = msgspec.convert(fields, _OF_MEMBERS | _OF_FEEDS | _OF_OPERATORS | cmd.Manual)
    is_on_par = isinstance(command, cmd.Manual) and command.member is not None
    if isinstance(command, _OF_FEEDS) and seat.feed:
        await seat.feed.require(command)
    elif (isinstance(command, _OF_OPERATORS) or is_on_par) and seat.operator:
        await seat.operator.require(command)
    elif isinstance(command, _OF_MEMBERS | cmd.Manual) and not is_on_par and seat.member:
        await seat.member.require(command)
    else:
        raise ValueError(f"This login may not send {fields['type']}.")
