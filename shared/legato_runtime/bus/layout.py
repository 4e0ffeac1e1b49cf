"""The names of the streams, object stores and subjects between the services. None of them is public."""

from typing import Final

ORDER_ENTRY: Final = "order-entry"
ENGINE: Final = "engine"
MARKET_DATA: Final = "market-data"
SCHEDULER: Final = "scheduler"
STOCK_EXECUTOR: Final = "stock-executor"
SERVICES: Final = (ORDER_ENTRY, ENGINE, MARKET_DATA, SCHEDULER, STOCK_EXECUTOR)

CURSORS: Final = "LEGATO_CURSORS"
TAPE_QUERIES: Final = "_legato.query.tape"


def journal(partition: int) -> str:
    return f"LEGATO_JOURNAL_{partition}"


def events(partition: int) -> str:
    return f"LEGATO_EVENTS_{partition}"


def snapshots(service: str, partition: int) -> str:
    return f"legato-{service}-{partition}"


def trading_subject(partition: int) -> str:
    return f"_legato.journal.{partition}.trading"


def reference_subject(partition: int) -> str:
    """Records that list, admit or delist have a subject of their own, so that they can be read without the rest."""
    return f"_legato.journal.{partition}.reference"


def events_subject(partition: int) -> str:
    return f"_legato.events.{partition}"


def cursor_subject(service: str, partition: int | str) -> str:
    return f"_legato.cursor.{service}.{partition}"


def engine_queries(partition: int) -> str:
    return f"_legato.query.{partition}"


def duty(service: str) -> str:
    return f"_legato.duty.{service}"


def fix_sessions(peers: str) -> str:
    return f"LEGATO_FIX_{peers.upper()}"


def inbox_prefix(service: str) -> str:
    return f"_legato.inbox.{service}"
