"""The least that each service needs of NATS. No right here can purge or delete a journal or an event stream."""

from typing import Final, NamedTuple

from legato import subjects
from legato_runtime.bus import layout
from legato_runtime.bus.layout import ENGINE, MARKET_DATA, ORDER_ENTRY, SERVICES, STOCK_EXECUTOR

__all__ = ["KEEP_SNAPSHOTS", "SERVICES", "Rights", "of", "reader"]

KEEP_SNAPSHOTS: Final = (ENGINE, MARKET_DATA, STOCK_EXECUTOR)


class Rights(NamedTuple):
    publish: tuple[str, ...]
    subscribe: tuple[str, ...]


def of(service: str, partitions: int) -> Rights:
    """Order entry and market data must also be let publish to the inboxes of those whom they answer."""
    publish = [_answers_to(service), "$JS.API.INFO"]
    subscribe = [_answers_to(service)]
    if service == ORDER_ENTRY:
        publish += ["legato.report.*", subjects.OPS, layout.TAPE_QUERIES]
        subscribe += ["legato.order.*", "legato.query.*", subjects.ADMIN]
    if service == ENGINE:
        publish += [_answers_to(ORDER_ENTRY), *_create(layout.CURSORS)]
    if service == MARKET_DATA:
        publish += [subjects.market_data(), subjects.OPS, _answers_to(ORDER_ENTRY)]
        subscribe += ["legato.feed.*", layout.TAPE_QUERIES]
    if service in (ORDER_ENTRY, MARKET_DATA, STOCK_EXECUTOR):
        publish += [layout.duty(service), *map(layout.reference_subject, range(partitions))]
        subscribe.append(layout.duty(service))
    if service in (ORDER_ENTRY, MARKET_DATA):
        publish += [layout.cursor_subject(service, "*"), f"$JS.API.STREAM.MSG.GET.{layout.CURSORS}"]
    for partition in range(partitions):
        publish += _in_partition(service, partition)
        if service == ENGINE:
            subscribe.append(layout.engine_queries(partition))
    return Rights(tuple(dict.fromkeys(publish)), tuple(subscribe))


def reader(partitions: int) -> Rights:
    """What `history` needs, beside the login's own inbox."""
    streams = [name(partition) for partition in range(partitions) for name in (layout.journal, layout.events)]
    counts = [f"$JS.API.STREAM.INFO.{layout.journal(partition)}" for partition in range(partitions)]
    return Rights(("$JS.API.STREAM.NAMES", *counts, *(subject for stream in streams for subject in _read(stream))), ())


def _in_partition(service: str, partition: int) -> list[str]:
    journal, events = layout.journal(partition), layout.events(partition)
    publish = [layout.trading_subject(partition), f"$JS.API.STREAM.INFO.{journal}", *_read(events)]
    if service in (ORDER_ENTRY, ENGINE, MARKET_DATA):
        publish += _read(journal)
    else:
        publish.append(f"$JS.API.STREAM.MSG.GET.{journal}")
    if service in KEEP_SNAPSHOTS:
        publish += _keep(layout.snapshots(service, partition))
    if service == ORDER_ENTRY:
        publish.append(layout.engine_queries(partition))
    if service == ENGINE:
        publish += [layout.events_subject(partition), *_create(journal), *_create(events)]
    return publish


def _answers_to(service: str) -> str:
    return f"{layout.inbox_prefix(service)}.>"


def _create(stream: str) -> list[str]:
    return [f"$JS.API.STREAM.CREATE.{stream}", f"$JS.API.STREAM.INFO.{stream}"]


def _read(stream: str) -> list[str]:
    consumers = [f"$JS.API.CONSUMER.{verb}.{stream}.>" for verb in ("CREATE", "MSG.NEXT", "DELETE")]
    return [f"$JS.API.STREAM.MSG.GET.{stream}", *consumers]


def _keep(bucket: str) -> list[str]:
    stream = f"OBJ_{bucket}"
    # The first release fetches a snapshot through nats-py, and runs under these rights during an upgrade.
    by_nats_py = [f"$JS.API.CONSUMER.CREATE.{stream}", f"$JS.FC.{stream}.>", f"$JS.FC.*.*.{stream}.>"]
    return [f"$O.{bucket}.>", f"$JS.API.STREAM.PURGE.{stream}", *_create(stream), *_read(stream), *by_nats_py]
