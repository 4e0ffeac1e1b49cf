"""The console as a service. docs/console.md lists its environment variables."""

import asyncio
import logging
import re
from typing import Final

from aiohttp import web

from legato_console.seat import Bus
from legato_console.site import Site
from legato_runtime.process import config
from legato_runtime.process.config import BadConfig, Config
from legato_runtime.process.health import Health

DEFAULT_PORT: Final = 8080

_ORIGIN: Final = re.compile(r"https?://([a-z0-9._-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?")


async def live(settings: Config, health: Health, stopping: asyncio.Event) -> None:
    # Each tab is told when it loses the bus, and a log line for each would only repeat the other services'.
    logging.getLogger("legato.client").setLevel(logging.ERROR)
    host = config.text("LEGATO_CONSOLE_HOST") or "127.0.0.1"
    port = config.number("LEGATO_CONSOLE_PORT", DEFAULT_PORT, 1, 65535)
    # `address` has no password in it: with one, every visitor would be let in under it.
    bus = Bus(settings.access.address, settings.access.tls)
    site = Site(bus, _origins(), config.number("LEGATO_CONSOLE_METRICS_PORT", 0, 1, 65535))
    tls = config.listener_tls("LEGATO_CONSOLE")
    runner = web.AppRunner(site.application(), access_log=None, shutdown_timeout=2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port, ssl_context=tls).start()
        except OSError as error:
            raise BadConfig(f"LEGATO_CONSOLE_HOST and LEGATO_CONSOLE_PORT must be free to listen on: {error}") from None
        health.ready(on_duty=True)
        await stopping.wait()
        health.reset("stopping")
    finally:
        await runner.cleanup()


def _origins() -> list[str]:
    """As a browser writes them."""
    origins = []
    for text in (config.text("LEGATO_CONSOLE_ORIGINS") or "").replace(",", " ").split():
        origin = text.lower().removesuffix("/")
        if not _ORIGIN.fullmatch(origin):
            wanted = "must list addresses with no path, such as https://legato.example.com"
            raise BadConfig(f"LEGATO_CONSOLE_ORIGINS {wanted}, not {text!r:.80}")
        origins.append(origin.removesuffix(":443" if origin.startswith("https:") else ":80"))
    return origins
