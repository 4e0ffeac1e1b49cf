"""Has a release store its own set of data, in a new folder of tests/released/ that is named after it.

    python -m tests.released.making COMMIT [FOLDER]

test_journal.py fails if a set does not reach all that its release can store, so first have days.py send what is new.
"""

import asyncio
import json
import lzma
import shutil
import sys
import tempfile
from pathlib import Path

import msgspec

from tests.released.making import crowds, days, exchange, lists, states
from tests.released.making.recording import Recording

SMALLEST = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "pb": 0, "lc": 4}]


def write(path, value):
    path.write_bytes(lzma.compress(msgspec.msgpack.encode(value), filters=SMALLEST))


def store_trading(folder):
    recording = Recording()
    days.trade_flows(recording)
    crowds.share_out(recording)
    days.play_scenarios(recording)
    days.add_rarities(recording)
    steps = recording.allocation_steps()
    journal, stream = recording.stored()
    snapshots, held = states.snapshots_along(journal, stream)
    write(folder / "trading-journal.xz", journal)
    write(folder / "trading-events.xz", stream)
    write(folder / "trading-snapshots.xz", snapshots)
    return {"allocation_steps": sorted(steps), "snapshots_hold": held}


def store_large_lots(folder):
    """In large lots, a share that is off by a fraction of a percent is off by whole contracts."""
    recording = Recording()
    days.show_the_defaults(recording)
    crowds.share_out(recording, crowds.BASES[1:3], lot=997)
    journal, stream = recording.stored()
    write(folder / "large-lots-journal.xz", journal)
    write(folder / "large-lots-events.xz", stream)


def store_full_book(folder):
    """Of its events only the last record's are kept: all of them would take a megabyte, compressed."""
    recording = Recording()
    days.fill_a_book(recording)
    journal, stream = recording.stored()
    write(folder / "full-book-journal.xz", journal)
    write(folder / "full-book-events.xz", stream[-1:])


def main(release, parent=Path(__file__).parents[1]):
    folder = Path(parent, release)
    if folder.exists():
        sys.exit(f"{folder} exists already, and what a release has stored is never written again")
    with tempfile.TemporaryDirectory() as scratch:
        (draft := Path(scratch, release)).mkdir()
        contents = lists.of_the_release() | store_trading(draft) | {"exchange": asyncio.run(exchange.store(draft))}
        store_large_lots(draft)
        store_full_book(draft)
        (draft / "contents.json").write_text(json.dumps(contents, indent=1) + "\n")
        shutil.copytree(draft, folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
