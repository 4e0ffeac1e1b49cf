"""A service's process: it connects, serves, starts over whenever it loses NATS, and drains on SIGTERM."""

import asyncio
import contextlib
import logging
import signal
import sys
import time
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, Final, TypeAlias

import uvloop

from legato_runtime.bus.connection import Disconnected
from legato_runtime.process import collector, config, logs, metrics, probes
from legato_runtime.process.halted import Deposed, StartOver
from legato_runtime.process.health import Health, Trouble
from legato_runtime.shell.service import Instance, Service

Serve: TypeAlias = Callable[[Service], Coroutine[Any, Any, None]]
Live: TypeAlias = Callable[[config.Config, Health, asyncio.Event], Coroutine[Any, Any, None]]

DRAIN_SECONDS: Final = 5
RECONNECT_SECONDS: Final = 0.1
# Two instances that cannot hear each other would otherwise depose each other as fast as they can start.
DEPOSED_SECONDS: Final = 1.0
SECONDS_BETWEEN_WARNINGS: Final = 10

log: Final = logging.getLogger(__name__)


class _Stopped(Exception):
    """Raised to cancel the service's tasks."""


def run(name: str, serve: Serve) -> int:
    """`serve` sets the service going, and may return once it has. The result is the process's exit status."""
    return run_alone(name, partial(_stay_on_the_bus, name, serve))


def run_alone(name: str, live: Live) -> int:
    """For a service with no connection of its own. `live` returns once the event is set, on SIGTERM."""
    if len(sys.argv) > 1:
        print(f"legato-{name} takes no arguments: see docs/running.md for its environment variables", file=sys.stderr)
        return 0 if sys.argv[1] in ("-h", "--help") else 2
    logs.start(name)
    collector.relax()
    try:
        settings = config.from_environment()
        logging.getLogger().setLevel(settings.log_level.upper())
        uvloop.run(_live(settings, live))
    except config.BadConfig as error:
        log.critical("%s", error)
        return 2
    except Exception:
        log.critical("stopped by a fault of its own", exc_info=True)
        return 1
    return 0


async def _live(settings: config.Config, live: Live) -> None:
    health, stopping = Health(), asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    try:
        server = await probes.serve(*settings.http, health.page)
    except OSError as error:
        raise config.BadConfig(f"LEGATO_HTTP must be an address that is free to listen on: {error}") from None
    log.info("serving metrics and probes", extra={"fields": {"port": server.sockets[0].getsockname()[1]}})
    await live(settings, health, stopping)


async def _stay_on_the_bus(
    name: str, serve: Serve, settings: config.Config, health: Health, stopping: asyncio.Event
) -> None:
    instance, warned = Instance(name, settings, health), -float("inf")
    health.answered("own")  # the time without an answer counts from now
    logging_troubles = asyncio.create_task(health.log_troubles())
    while not stopping.is_set():
        try:
            await _serve_once(instance, serve, stopping)
        except* _Stopped:
            log.info("stopped")
        except* config.BadConfig as faults:
            raise faults.exceptions[0] from None
        except* (Disconnected, StartOver) as faults:
            cause = _first_in(faults)
            health.reset(str(cause))
            health.tried()
            health.examine = partial(_while_away, health, str(cause))
            if time.monotonic() - warned > SECONDS_BETWEEN_WARNINGS:
                warned = time.monotonic()
                log.warning("%s; starting over", cause)
            if isinstance(cause, Deposed):
                await asyncio.sleep(DEPOSED_SECONDS)
                instance.rival.heard_at = time.monotonic()
            await asyncio.sleep(RECONNECT_SECONDS)
    logging_troubles.cancel()


def _first_in(fault: BaseException) -> BaseException:
    return _first_in(fault.exceptions[0]) if isinstance(fault, BaseExceptionGroup) else fault


def _while_away(health: Health, why: str) -> Trouble | None:
    return None if health.has_majority else Trouble("no_majority", why)


async def _serve_once(instance: Instance, serve: Serve, stopping: asyncio.Event) -> None:
    health = instance.health
    async with contextlib.AsyncExitStack() as exits, asyncio.TaskGroup() as tasks:
        service = Service(instance, tasks, exits)
        await service.open()
        exits.callback(metrics.RECONNECTS.inc)
        health.reset("catching up")
        service.spawn(serve(service))
        await stopping.wait()
        health.reset("stopping")
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(service.drain(), DRAIN_SECONDS)
        raise _Stopped
