"""Every service's metrics on one page, each sample labelled with where it came from."""

import asyncio
import contextlib
from collections.abc import Iterable
from http import HTTPStatus
from typing import Final

from prometheus_client import Metric, generate_latest
from prometheus_client.parser import text_string_to_metric_families
from prometheus_client.registry import Collector

from legato_cli.up.children import Child, Family
from legato_runtime.process import probes

SCRAPE_SECONDS: Final = 3


class _Scraped(Collector):
    def __init__(self, pages: Iterable[tuple[Child, str]]) -> None:
        self._pages = pages

    def collect(self) -> Iterable[Metric]:
        families: dict[str, Metric] = {}
        for child, page in self._pages:
            source = {"service": child.service, "instance": child.name}
            for family in text_string_to_metric_families(page):
                merged = families.setdefault(family.name, Metric(family.name, family.documentation, family.type))
                merged.samples += [sample._replace(labels=sample.labels | source) for sample in family.samples]
        return families.values()


async def page(children: Family, path: str) -> tuple[HTTPStatus, bytes]:
    if path != "/metrics":
        return HTTPStatus.NOT_FOUND, b"the metrics are at /metrics\n"
    pages = await asyncio.gather(*map(_scrape, children.children))
    return HTTPStatus.OK, generate_latest(_Scraped(zip(children.children, pages, strict=True)))


async def _scrape(child: Child) -> str:
    """Nothing, from one that is being restarted."""
    if child.metrics_port is not None:
        with contextlib.suppress(OSError):
            async with asyncio.timeout(SCRAPE_SECONDS):
                return (await probes.fetch("127.0.0.1", child.metrics_port, "/metrics")).decode()
    return ""
