"""The order in which an exchange comes up: NATS, the services, the market, and whatever serves its users."""

import argparse
import asyncio
import contextlib
import os
import signal
import socket
import sys
from functools import partial

from legato.client import ClientError, Operator
from legato.errors import InputError
from legato_cli import tour
from legato_cli.admin.applying import apply_market
from legato_cli.errors import CommandError
from legato_cli.up import metrics
from legato_cli.up.children import Child, Family, family
from legato_cli.up.folder import Folder, data_folder
from legato_cli.up.market import Market
from legato_cli.up.security import Security
from legato_cli.up.server import Server, check_free
from legato_runtime.bus import layout
from legato_runtime.process import probes
from legato_sim.demo import names


async def run_until_stopped(args: argparse.Namespace) -> None:
    security = Security(args)
    check_free(args.host, args.port, "--port")
    if args.http_port:
        check_free("127.0.0.1", args.http_port, "--http-port")
    if args.fix_port:
        check_free(args.host, args.fix_port, "--fix-port")
    market = Market(args)
    with data_folder(args.data) as folder:
        async with family(folder.run, folder.lock) as children:
            running = asyncio.create_task(Exchange(args, folder, children, security).run(market))
            for number in (signal.SIGINT, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(number, running.cancel)
            with contextlib.suppress(asyncio.CancelledError):
                await running


class Exchange:
    def __init__(self, args: argparse.Namespace, folder: Folder, children: Family, security: Security) -> None:
        self._args = args
        self._children = children
        self._security = security
        self._store = folder.path
        self._partitions = folder.partitions(args.partitions)
        self._server = Server(folder, args.host, args.port, security.server_blocks(self._partitions))

    @property
    def _url(self) -> str:
        return self._security.url(self._server.port)

    async def run(self, market: Market) -> None:
        await self._children.start(self._server)
        await self._check_the_way_in()
        addresses, services = [self._url], self._services()
        if self._args.http_port is not None or not self._args.empty:
            port = self._args.http_port or _free_port("127.0.0.1")
            addresses.append(f"http://127.0.0.1:{port}")
            services.append(await self._console(port))
        await self._children.start(*services)
        await self._open(market)
        addresses += await self._serve_fix()
        if self._args.logins:
            asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, self._reload_logins)
        print("ready", *addresses, flush=True)
        if self._args.tour:
            await tour.show(self._url, password=self._security.passwords.get(names.VISITOR), tls=self._security.tls)
        await self._server.restart_after_full_disks()

    def _services(self) -> list[Child]:
        engines = [
            self._service(layout.ENGINE, f"{partition}{copy.strip()}", LEGATO_PARTITION=str(partition))
            for partition in range(self._partitions)
            for copy in " bc"[: self._args.engines]
        ]
        return engines + [self._service(name) for name in layout.SERVICES if name != layout.ENGINE]

    def _service(self, name: str, instance: str = "", **more: str) -> Child:
        environment = self._security.environment(f"legato-{name}") | {
            "LEGATO_URL": self._url,
            "LEGATO_PARTITIONS": str(self._partitions),
            "LEGATO_REPLICAS": "1",
            "LEGATO_STORE_DIR": str(self._store),
            "LEGATO_HTTP": "127.0.0.1:0",
            "LEGATO_LOG_LEVEL": "info",
            "LEGATO_RULES_EDITION": os.environ.get("LEGATO_RULES_EDITION") or "latest",
        }
        return Child(name, _python(f"legato_{name.replace('-', '_')}"), environment | more, instance)

    def _operator(self) -> Operator:
        password = self._security.passwords.get(names.OPERATOR)
        return Operator(self._url, name=names.OPERATOR, password=password, tls=self._security.tls)

    async def _check_the_way_in(self) -> None:
        """The services would wait for ever on a certificate that they cannot trust."""
        try:
            async with self._operator():
                pass
        except ClientError as error:
            raise CommandError(f"the services would not be able to reach NATS: {error}", 1) from None

    async def _open(self, market: Market) -> None:
        if market.file is not None:
            try:
                async with self._operator() as operator:
                    await apply_market(operator, market.file)
            except ClientError as error:
                raise CommandError(f"the market file was not applied in full: {error}", 1) from None
        if market.demo_flags is not None:
            command = [*_python("legato_cli"), "demo", f"--url={self._url}", *market.demo_flags]
            await self._children.start(Child("demo", command, self._security.demo_environment()))

    async def _console(self, port: int) -> Child:
        """It passes /metrics on to this process, which gathers them from every service."""
        gatherer = await probes.serve("127.0.0.1", 0, partial(metrics.page, self._children))
        return self._service(
            "console",
            LEGATO_CONSOLE_HOST="127.0.0.1",
            LEGATO_CONSOLE_PORT=str(port),
            LEGATO_CONSOLE_METRICS_PORT=str(gatherer.sockets[0].getsockname()[1]),
            LEGATO_CONSOLE_TLS_CERT="",
            LEGATO_CONSOLE_TLS_KEY="",
        )

    async def _serve_fix(self) -> list[str]:
        args = self._args
        if args.fix_port is None:
            return []
        port = args.fix_port or _free_port(args.host)
        listening = {"LEGATO_FIX_HOST": args.host, "LEGATO_FIX_PORT": str(port)}
        if args.tls_cert:
            listening |= {"LEGATO_FIX_TLS_CERT": args.tls_cert, "LEGATO_FIX_TLS_KEY": args.tls_key}
        await self._children.start(self._service("fix", **listening))
        return [self._security.url(port).replace("nats", "fix", 1)]

    def _reload_logins(self) -> None:
        try:
            self._server.configure(self._security.server_blocks(self._partitions))
        except (CommandError, InputError) as error:
            print(f"the logins stay as they were: {error}", file=sys.stderr, flush=True)
        else:
            self._server.signal(signal.SIGHUP)


def _free_port(host: str) -> int:
    """Picked here and not by the service, so that it stays the same across restarts."""
    with socket.create_server((host, 0), family=socket.getaddrinfo(host, 0)[0][0]) as listener:
        return int(listener.getsockname()[1])


def _python(module: str) -> list[str]:
    """-P keeps files in the user's working folder from being imported in place of the libraries."""
    return [sys.executable, "-P", "-m", module]
