"""What each release stored, read with this tree's code. Nothing in those folders is ever written again."""

import functools
import json
import lzma
from pathlib import Path

import msgspec

from legato_engine.agreement import difference
from legato_runtime.bus import records
from legato_runtime.shell import snapshots

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/contents.json"))


def contents(release):
    """The release's own lists of inputs, events and reasons, and what its FIX peers kept on their side."""
    return json.loads((HERE / release / "contents.json").read_text())


def _unpacked(release, name):
    return msgspec.msgpack.decode(lzma.decompress((HERE / release / f"{name}.xz").read_bytes()))


class Journal:
    """A stored journal and its event stream: trading, large-lots or full-book. The last has only its stream's end."""

    def __init__(self, release, name):
        self.records = [
            records.JournalRecord(seq, time_us, records.read_inputs(seq, message))
            for seq, (time_us, message) in enumerate(_unpacked(release, f"{name}-journal"), 1)
        ]
        self.stream = {}  # event records, by the number of the journal record that gave each
        parts, hash_before = [], None if name == "full-book" else records.START.hash
        for seq, message in enumerate(_unpacked(release, f"{name}-events"), 1):
            position, part = records.read_part(seq, message, hash_before)
            parts.append(part)
            hash_before = position.hash
            if not part.more:
                self.stream[part.journal_seq], parts = records.EventRecord(position, parts), []

    def first_difference(self, engine, after=0, count=None):
        """Gives the engine `count` of the records beyond `after`, or all. None if it tells of what was stored."""
        for record in self.records[after:][:count]:
            outputs = engine.apply(record.time_us, record.inputs)
            if stored := self.stream.get(record.seq):
                messages = records.event_messages(records.START, record, outputs, engine.next_timer())
                own = [records.read_part(position.seq, message, None)[1] for position, message in messages]
                if found := difference(stored.parts, own):
                    return f"at journal record {record.seq}, {found}"
        return None


@functools.cache
def snapshots_of(release, service):
    """Those taken along the trading journal, each as its position and the core's state."""
    return [snapshots.decode(data) for data in _unpacked(release, "trading-snapshots")[service]]
