"""The gateway as a service. docs/fix.md lists its environment variables."""

import asyncio
from typing import Final

from legato import subjects
from legato_fix.gateway import Gateway
from legato_fix_session.store import Store, StoreFailed
from legato_fix_session.wire import log
from legato_runtime.process import config
from legato_runtime.process.config import BadConfig
from legato_runtime.process.halted import StartOver
from legato_runtime.shell.service import Service

DEFAULT_PORT: Final = 9878


async def serve(service: Service) -> None:
    host, port = config.text("LEGATO_FIX_HOST") or "127.0.0.1", config.number("LEGATO_FIX_PORT", DEFAULT_PORT, 0, 65535)
    access, tls = service.config.access, config.listener_tls("LEGATO_FIX")
    store = Store(service.bus.jetstream(), "members", service.config.replicas)
    # `address` has no password in it: with the gateway's own, any Logon would be let in.
    gateway = Gateway(store, access.address, access.tls, _cancelling())
    try:
        await store.create()
        server = await gateway.acceptor.listen(host, port, tls)
    except StoreFailed as error:
        raise StartOver(str(error)) from None
    except OSError as error:
        raise BadConfig(f"LEGATO_FIX_HOST and LEGATO_FIX_PORT must be free to listen on: {error}") from None

    async def stop() -> None:
        server.close()
        await gateway.log_everyone_out("The gateway is stopping")

    try:
        log.info("taking FIX connections", extra={"fields": {"fix_port": server.sockets[0].getsockname()[1]}})
        service.on_stop(stop)
        service.ready()
        await asyncio.Event().wait()
    finally:
        server.close()
        gateway.hang_up()


def _cancelling() -> list[str]:
    names = (config.text("LEGATO_FIX_CANCEL_ON_DISCONNECT") or "").replace(",", " ").split()
    try:
        return [subjects.checked_name(name) for name in names]
    except ValueError as error:
        raise BadConfig(f"LEGATO_FIX_CANCEL_ON_DISCONNECT must list members: {error}") from None
