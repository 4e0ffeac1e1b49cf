"""What a service says of itself at /healthz, /readyz and /metrics. It is judged afresh for each request."""

import asyncio
import logging
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import Final, Literal, NamedTuple, TypeAlias, get_args

from prometheus_client import generate_latest

from legato_runtime.process import halted, metrics

Cause: TypeAlias = Literal["disk_full", "no_majority", "stalled", "stuck"]

MAJORITY_SECONDS: Final = 4.0
LOOK_SECONDS: Final = 0.5
SILENCE_SECONDS: Final = 30.0

log: Final = logging.getLogger(__name__)


class Trouble(NamedTuple):
    """Why a service cannot do its job just now. Unlike a halt, it passes when its cause does."""

    cause: Cause
    text: str
    needs_a_restart: bool = False


class Health:
    def __init__(self) -> None:
        self.examine: Callable[[], Trouble | None] = lambda: None
        self._why_not_ready: str | None = None
        self._halt: halted.Halted | None = None
        self._answered_at: dict[str, float] = {}
        self._tried_at: float | None = None
        self.reset("starting")

    @property
    def has_majority(self) -> bool:
        return all(time.monotonic() - at < MAJORITY_SECONDS for at in self._answered_at.values())

    def reset(self, why: str) -> None:
        self._why_not_ready, self._halt = why, None
        metrics.ON_DUTY.set(0)
        for reason in halted.REASONS:
            metrics.HALTED.labels(reason).set(0)

    def ready(self, on_duty: bool) -> None:
        metrics.ON_DUTY.set(on_duty)
        if self._halt is None:
            self._why_not_ready = None
            log.info("ready" if on_duty else "standing by", extra={"fields": {"ready": True}})

    def halt(self, fault: halted.Halted) -> None:
        """The process stays up, since a restart would not help and an alert needs its metrics."""
        self._why_not_ready, self._halt = f"halted: {fault}", fault
        metrics.HALTED.labels(fault.reason).set(1)
        log.critical("halted: %s", fault, extra={"fields": {"reason": fault.reason}})

    def answered(self, connection: str) -> None:
        """A majority of JetStream has answered on this connection."""
        self._answered_at[connection] = time.monotonic()

    def forget(self, connection: str) -> None:
        self._answered_at.pop(connection, None)

    def tried(self) -> None:
        """NATS has answered a ping, or an attempt to reach it has ended. One or the other must keep happening."""
        self._tried_at = time.monotonic()

    async def log_troubles(self) -> None:
        """One that is gone at the second look, as when the process was only busy, is not worth a line."""
        seen: Cause | None = None
        logged: Cause | None = None
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            trouble, before = self.examine(), seen
            seen = trouble.cause if trouble else None
            if seen == before != logged:
                log.warning("%s", f"not ready: {trouble.text}" if trouble else f"the trouble has passed: {logged}")
                logged = seen

    async def page(self, path: str) -> tuple[HTTPStatus, bytes]:
        trouble = self.examine()
        why_not_ready = self._why_not_ready if self._halt or trouble is None else trouble.text
        if path == "/metrics":
            metrics.READY.set(why_not_ready is None)
            for cause in get_args(Cause):
                metrics.TROUBLE.labels(cause).set(trouble is not None and trouble.cause == cause)
            return HTTPStatus.OK, generate_latest()
        if path not in ("/healthz", "/readyz"):
            return HTTPStatus.NOT_FOUND, b"there are /metrics, /healthz and /readyz\n"
        why = self._why_not_live(trouble) or (why_not_ready if path == "/readyz" else None)
        return (HTTPStatus.OK, b"ok\n") if why is None else (HTTPStatus.SERVICE_UNAVAILABLE, f"{why}\n".encode())

    def _why_not_live(self, trouble: Trouble | None) -> str | None:
        if self._tried_at is not None and time.monotonic() - self._tried_at > SILENCE_SECONDS:
            return f"it has neither heard from NATS nor tried again for {SILENCE_SECONDS:g} s"
        return trouble.text if trouble is not None and trouble.needs_a_restart and self._halt is None else None
