"""The processes that `legato up` runs: each is restarted if it dies, and none outlives its parent."""

import asyncio
import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import AsyncIterator, Mapping, Sequence
from pathlib import Path
from typing import Final

from legato._text.words import printable
from legato_cli.errors import CommandError

STOP_SECONDS: Final = 10
STEADY_SECONDS: Final = 10
LONGEST_PAUSE_SECONDS: Final = 2.0
MAX_LINE_BYTES: Final = 1024 * 1024


class Child:
    """A process that prints `ready`, or logs JSON Lines as the services do."""

    def __init__(
        self, service: str, command: Sequence[str], environment: Mapping[str, str] | None = None, instance: str = ""
    ) -> None:
        self.service = service
        self.name = f"{service}-{instance}" if instance else service
        self.command = command
        self.environment = environment or {}
        self.metrics_port: int | None = None
        self.is_stopping = False
        self.process: asyncio.subprocess.Process | None = None
        self.ready: asyncio.Future[str | None] = asyncio.get_running_loop().create_future()  # or why it never was
        self.last_words: deque[str] = deque(maxlen=5)

    def hear(self, line: str) -> None:
        try:
            entry = dict(json.loads(line))
        except (ValueError, TypeError):
            entry = {"ready": True} if line == "ready" else {"level": "warning", "message": line}
        self.metrics_port = entry.get("port", self.metrics_port)
        if entry.get("level") in ("warning", "error", "critical"):
            for text in f"{entry.get('message')}\n{entry.get('traceback', '')}".strip().splitlines():
                self.complain(text)
        if entry.get("ready"):
            self.settle(None)
        elif entry.get("reason") == "engine_raised" and not self.ready.done():
            # The way on is a command, which needs the rest of the exchange to stay up.
            text = f"{entry.get('message')}\nWaiting for that at {self.environment.get('LEGATO_URL')}"
            print(*(f"{self.name}: {printable(line)}" for line in text.splitlines()), sep="\n", file=sys.stderr)
        elif "reason" in entry:
            self.settle(f"{self.name} {entry.get('message')}")

    def complain(self, text: str) -> None:
        self.last_words.append(printable(text))
        if self.ready.done() and not self.is_stopping:
            print(f"{self.name}: {printable(text)}", file=sys.stderr, flush=True)

    def settle(self, failure: str | None) -> None:
        if not self.ready.done():
            self.ready.set_result(failure)

    def signal(self, number: signal.Signals) -> None:
        if self.process is not None and self.process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.process.pid, number)


class Family:
    def __init__(self, group: int, pids: Path) -> None:
        self.children: list[Child] = []
        self._group = group
        self._pids = pids
        self._generations: list[dict[Child, asyncio.Task[None]]] = []

    async def start(self, *children: Child) -> None:
        """Starts these together, and returns once all are ready. They will be stopped before those started earlier."""
        self.children += children
        self._generations.append({child: asyncio.create_task(self._keep_running(child)) for child in children})
        for ready in asyncio.as_completed([child.ready for child in children]):
            if (failure := await ready) is not None:
                raise CommandError(failure, 1)

    async def stop(self) -> None:
        for child in self.children:
            child.is_stopping = True
        for generation in filter(None, reversed(self._generations)):
            for number in (signal.SIGTERM, signal.SIGKILL):
                for child in generation:
                    child.signal(number)
                await asyncio.wait(generation.values(), timeout=STOP_SECONDS)

    async def _keep_running(self, child: Child) -> None:
        pause = 0.0
        while not child.is_stopping:
            began = time.monotonic()
            try:
                ending = await self._run(child)
            except OSError as error:
                ending = f"could not be started: {error}"
            if not child.ready.done():
                child.settle("\n  ".join([f"{child.name} {ending} before it was ready", *child.last_words]))
                return
            child.complain(f"{ending}; restarting it")
            pause = 0.0 if time.monotonic() - began > STEADY_SECONDS else min(2 * pause + 0.05, LONGEST_PAUSE_SECONDS)
            await asyncio.sleep(0 if child.is_stopping else pause)

    async def _run(self, child: Child) -> str:
        child.process = process = await asyncio.create_subprocess_exec(
            *child.command,
            env={**os.environ, **child.environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            limit=MAX_LINE_BYTES,
            process_group=self._group,
        )
        if child.is_stopping:
            child.signal(signal.SIGTERM)
        with contextlib.suppress(OSError):  # a full disk should not also stop the restarts
            (self._pids / f"{child.name}.pid").write_text(f"{process.pid}\n")
        assert process.stdout is not None
        while not process.stdout.at_eof():
            with contextlib.suppress(ValueError):  # a line beyond the limit
                if line := (await process.stdout.readline()).decode(errors="replace").rstrip():
                    child.hear(line)
        status = await process.wait()
        return f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"


@contextlib.asynccontextmanager
async def family(pids: Path, lock: int) -> AsyncIterator[Family]:
    """The children share a process group with a shell that waits on a pipe from this process.

    However this process ends, even by SIGKILL, the pipe closes and the shell kills that group. It holds the data
    folder's lock until then.
    """
    guard = subprocess.Popen(
        ["/bin/sh", "-c", "trap '' HUP INT TERM; read line; kill -KILL 0"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=[lock],
        process_group=0,
    )
    with guard:
        children = Family(guard.pid, pids)
        try:
            yield children
        finally:
            await children.stop()
