"""What a service says of itself at /healthz, /readyz and /metrics."""

import logging
from http import HTTPStatus
from typing import Final

from prometheus_client import generate_latest

from legato_runtime.process import halted, metrics

log: Final = logging.getLogger(__name__)


class Health:
    def __init__(self) -> None:
        self._why_not_ready: str | None = None
        self._halt: halted.Halted | None = None
        self.reset("starting")

    def reset(self, why: str) -> None:
        self._why_not_ready, self._halt = why, None
        metrics.READY.set(0)
        metrics.ON_DUTY.set(0)
        for reason in halted.REASONS:
            metrics.HALTED.labels(reason).set(0)

    def ready(self, on_duty: bool) -> None:
        metrics.ON_DUTY.set(on_duty)
        if self._halt is None:
            self._why_not_ready = None
            metrics.READY.set(1)
            log.info("ready" if on_duty else "standing by", extra={"fields": {"ready": True}})

    def halt(self, fault: halted.Halted) -> None:
        """The process stays up, since a restart would not help and an alert needs its metrics."""
        self._why_not_ready, self._halt = f"halted: {fault}", fault
        metrics.READY.set(0)
        metrics.HALTED.labels(fault.reason).set(1)
        log.critical("halted: %s", fault, extra={"fields": {"reason": fault.reason}})

    async def page(self, path: str) -> tuple[HTTPStatus, bytes]:
        if path == "/metrics":
            return HTTPStatus.OK, generate_latest()
        if path == "/readyz" and self._why_not_ready is not None:
            return HTTPStatus.SERVICE_UNAVAILABLE, f"{self._why_not_ready}\n".encode()
        if path in ("/healthz", "/readyz"):
            return HTTPStatus.OK, b"ok\n"
        return HTTPStatus.NOT_FOUND, b"there are /metrics, /healthz and /readyz\n"
