"""The directory of classes, series and members, kept up to date from the journals."""

import asyncio

from legato_internal.directory import Directory
from legato_internal.stored import inputs
from legato_runtime.bus import layout, records, streams
from legato_runtime.bus.reader import Reader
from legato_runtime.bus.set_asides import LOOK_SECONDS, SetAsides
from legato_runtime.bus.waiting import Progress
from legato_runtime.process.halted import StartOver
from legato_runtime.shell.service import Service


class Listings:
    def __init__(self, service: Service) -> None:
        self.directory = Directory(service.config.partitions)
        self.admissions: list[dict[str, inputs.Admit]] = [{} for _ in service.partitions]
        self.changes = 0  # how many records the directory has taken in
        self._service = service
        self._bus = service.bus
        self._progress = [Progress() for _ in service.partitions]
        for partition in service.partitions:
            service.spawn(self._follow(partition))

    async def catch_up(self) -> None:
        """Returns once the directory has all that was stored when this was called."""
        for partition, progress in enumerate(self._progress):
            subject = layout.reference_subject(partition)
            await progress.reach(await streams.last_seq(self._bus, layout.journal(partition), subject))

    async def _follow(self, partition: int) -> None:
        set_asides, folded = SetAsides(self._bus, partition), set[int]()
        await self._heed(set_asides, folded)
        with Reader(self._bus, layout.journal(partition), subject=layout.reference_subject(partition)) as reader:
            while True:
                for stored in await reader.next():
                    read = records.read_inputs(stored.seq, stored.data)
                    if inputs.SetAside in map(type, read):
                        await self._heed(set_asides, folded)
                    folded.add(stored.seq)
                    for input_ in set_asides.applied_to(stored.seq, read):
                        self.directory.apply(partition, input_)
                    for input_ in read:  # one that is set aside must not look missed, or it would be journaled again
                        if isinstance(input_, inputs.Admit):
                            self.admissions[partition][input_.member] = input_
                    self.changes += 1
                    self._progress[partition].move_to(stored.seq)

    async def _heed(self, set_asides: SetAsides, folded: set[int], pause_seconds: float = 0) -> None:
        """A directory cannot take back what it has folded in. Until a set-aside is settled, it can still be void."""
        await asyncio.sleep(pause_seconds)
        if changed := await set_asides.refresh() & folded:
            raise StartOver(f"journal record {min(changed)}, which the directory has taken in, has a set-aside")
        if not set_asides.are_settled:
            self._service.spawn(self._heed(set_asides, folded, LOOK_SECONDS))
