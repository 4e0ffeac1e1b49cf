"""The page's files, and who may fetch them or open a socket.

Without logins, whoever opens a socket may trade. A browser lets any site open one, but says truthfully which site it is
(Origin) and what name it looked up (Host). The first check keeps other sites out. The second keeps out a site whose own
name has been made to resolve to this machine.
"""

import asyncio
import re
from collections.abc import Collection
from pathlib import Path
from typing import Final

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler
from prometheus_client import Gauge

from legato_console.seat import Bus
from legato_console.tab import Tab
from legato_runtime.process import probes

MAX_TABS: Final = 100
MAX_MESSAGE_BYTES: Final = 16 * 1024
PING_SECONDS: Final = 20

PAGE: Final = Path(__file__).parent / "page"
TYPES: Final = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
HEADERS: Final = {
    # With trusted types required and none allowed, the browser itself refuses to turn a string into markup.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none';"
        " form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}

_METRICS: Final = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
_LOOPBACK: Final = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:[0-9]{1,5})?")

SESSIONS: Final = Gauge("legato_console_sessions", "Browser tabs that are connected.")


class Site:
    def __init__(self, bus: Bus, origins: Collection[str], metrics_port: int) -> None:
        """`origins` are its addresses besides loopback. `metrics_port`, unless 0, has a /metrics to pass on."""
        self._bus = bus
        self._origins = origins
        self._hosts = {origin.partition("://")[2] for origin in origins}
        self._metrics_port = metrics_port
        self._files = {
            path.relative_to(PAGE).as_posix(): (path.read_bytes(), TYPES[path.suffix])
            for path in PAGE.rglob("*")
            if path.suffix in TYPES
        }
        self._sockets: set[web.WebSocketResponse] = set()
        SESSIONS.set_function(lambda: len(self._sockets))

    def application(self) -> web.Application:
        application = web.Application(middlewares=[self._check_host], client_max_size=MAX_MESSAGE_BYTES)
        application.router.add_get("/socket", self._socket)
        if self._metrics_port:
            application.router.add_get("/metrics", self._metrics)
        application.router.add_get("/{name:.*}", self._file)
        application.on_shutdown.append(self._close_sockets)
        return application

    @web.middleware
    async def _check_host(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        if not (_LOOPBACK.fullmatch(host) or host in self._hosts):
            raise web.HTTPForbidden(text="This is not one of the console's addresses: see LEGATO_CONSOLE_ORIGINS.\n")
        return await handler(request)

    async def _file(self, request: web.Request) -> web.Response:
        found = self._files.get(request.match_info["name"] or "index.html")
        if found is None:
            raise web.HTTPNotFound(text="The console is at /\n")
        return web.Response(body=found[0], content_type=found[1], charset="utf-8", headers=HEADERS)

    async def _metrics(self, _: web.Request) -> web.Response:
        try:
            return web.Response(body=await probes.fetch("127.0.0.1", self._metrics_port, "/metrics"), headers=_METRICS)
        except OSError:
            raise web.HTTPBadGateway(text="The metrics are not to be had.\n") from None

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        origin, host = request.headers.get("Origin", "").lower(), request.headers["Host"].lower()
        if origin not in self._origins and not (_LOOPBACK.fullmatch(host) and origin == f"{request.scheme}://{host}"):
            raise web.HTTPForbidden(text="Only the console's own page may connect.\n")
        if len(self._sockets) >= MAX_TABS:
            raise web.HTTPServiceUnavailable(text=f"The console has {MAX_TABS} tabs open.\n")
        socket = web.WebSocketResponse(heartbeat=PING_SECONDS, max_msg_size=MAX_MESSAGE_BYTES, compress=False)
        self._sockets.add(socket)
        try:
            await socket.prepare(request)
            await Tab(socket, self._bus).serve()
        finally:
            self._sockets.remove(socket)
        return socket

    async def _close_sockets(self, _: web.Application) -> None:
        await asyncio.gather(*(socket.close(code=WSCloseCode.GOING_AWAY) for socket in self._sockets))
