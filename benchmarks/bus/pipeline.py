"""The peer: the exchange's hops with none of its work. Each is a process: `python -m benchmarks.bus.pipeline HOP URL`.

    client -> entry -> journal -> engine -> events -> report -> client

A message becomes one record in each stream, and is never decoded. No hop waits for an acknowledgement before it goes
on. It has the services' own connection and event loop, and push consumers, which cost less than their pulls.
"""

import sys

import uvloop

from legato import subjects
from legato_runtime.bus import streams
from legato_runtime.bus.connection import Connection, connect
from legato_runtime.bus.frames import Message, Receiver
from legato_runtime.process.config import Access


async def entry(bus: Connection) -> None:
    """The sender's reply subject rides on the acknowledgement's, so a receipt follows the sync."""

    def journal(message: Message) -> None:
        bus.publish(f"journal.{_member(message)}", message.data, f"stored.{message.reply}")

    def give_receipt(acknowledgement: Message) -> None:
        _check(acknowledgement)
        bus.publish(acknowledgement.subject.removeprefix("stored."), b'[{"status":"received"}]')

    await _create(bus, "journal")
    bus.subscribe("stored.>", give_receipt)
    bus.subscribe("legato.order.*", journal)


async def engine(bus: Connection) -> None:
    """Renames each command to its report, so that the same client can read it."""

    def apply(record: Message) -> None:
        reports = record.data.replace(b'"order"', b'"accepted"').replace(b'"cancel",', b'"cancelled",')
        bus.publish(f"events.{_member(record)}", reports, "applied")

    await _create(bus, "events")
    bus.subscribe("applied", _check)
    await _follow(bus, "journal", apply)


async def report(bus: Connection) -> None:
    await _follow(bus, "events", lambda record: bus.publish(subjects.report(_member(record)), record.data))


HOPS = {"entry": entry, "engine": engine, "report": report}  # in the order in which they must start


def _member(message: Message) -> str:
    return message.subject.rpartition(".")[2]


def _check(acknowledgement: Message) -> None:
    if acknowledgement.status or b'"error"' in acknowledgement.data:
        raise RuntimeError(f"a record was not stored: {acknowledgement}")


async def _create(bus: Connection, stream: str) -> None:
    await streams.create(bus, stream, [f"{stream}.*"], num_replicas=1)


async def _follow(bus: Connection, stream: str, receiver: Receiver) -> None:
    inbox = bus.new_inbox()
    bus.subscribe(inbox, receiver)
    config = {"deliver_subject": inbox, "ack_policy": "none", "mem_storage": True}
    await streams.call(bus, f"CONSUMER.CREATE.{stream}", {"stream_name": stream, "config": config})


async def _serve(hop: str, url: str) -> None:
    async with connect(Access(url), f"pipeline-{hop}") as bus:
        await HOPS[hop](bus)
        await bus.flush()
        print("ready", flush=True)
        await bus.watch()


if __name__ == "__main__":
    uvloop.run(_serve(*sys.argv[1:]))
