"""The directory of classes, series and members, kept up to date from the journals."""

from legato_internal.directory import Directory
from legato_internal.stored import inputs
from legato_runtime.bus import layout, records, streams
from legato_runtime.bus.reader import Reader
from legato_runtime.bus.waiting import Progress
from legato_runtime.shell.service import Service


class Listings:
    def __init__(self, service: Service) -> None:
        self.directory = Directory(service.config.partitions)
        self.admissions: list[dict[str, inputs.Admit]] = [{} for _ in service.partitions]
        self.changes = 0  # how many records the directory has taken in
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
        with Reader(self._bus, layout.journal(partition), subject=layout.reference_subject(partition)) as reader:
            while True:
                for stored in await reader.next():
                    for input_ in records.read_inputs(stored.seq, stored.data):
                        self.directory.apply(partition, input_)
                        if isinstance(input_, inputs.Admit):
                            self.admissions[partition][input_.member] = input_
                    self.changes += 1
                    self._progress[partition].move_to(stored.seq)
