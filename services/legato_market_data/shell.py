"""Market data on the bus: feeds go into the journals, and the event streams come out as the public tape."""

import asyncio
from typing import Final

from prometheus_client import Gauge

from legato import limits
from legato.queries import Answer
from legato_internal.intake.intake import Busy, Intake
from legato_internal.intake.refused import Refused
from legato_internal.stored.inputs import VenueQuote
from legato_market_data.core import feeds
from legato_market_data.core.stale_venues import StaleVenues
from legato_market_data.publisher import Publisher
from legato_runtime.bus import layout, outgoing
from legato_runtime.bus.frames import Message
from legato_runtime.bus.journal_writer import JournalWriter
from legato_runtime.process import config
from legato_runtime.shell import questions
from legato_runtime.shell.desk import Desk
from legato_runtime.shell.listings import Listings
from legato_runtime.shell.service import Service

WATCH_SECONDS: Final = 0.1

FEED_AGE: Final = Gauge("legato_feed_age_seconds", "Time since the last quote of a venue in the NBBO.", ["venue"])


async def serve(service: Service) -> None:
    stale = StaleVenues(config.number("LEGATO_STALE_MS", 0, 0, limits.MAX_MS))
    FEED_AGE.clear()
    journals = await service.go_on_duty()
    listings = Listings(service)
    publishers = [Publisher(service, partition) for partition in service.partitions]
    desk = FeedDesk(service, listings, journals, publishers, stale)
    for partition, publisher in enumerate(publishers):
        await publisher.start(desk.backlogs[partition])
    await listings.catch_up()
    questions.serve(service, layout.TAPE_QUERIES, desk.snapshot)
    await desk.open("legato.feed.*")
    service.ready()
    await desk.watch_venues()


class FeedDesk(Desk):
    def __init__(
        self,
        service: Service,
        listings: Listings,
        journals: list[JournalWriter],
        publishers: list[Publisher],
        stale: StaleVenues,
    ) -> None:
        super().__init__(service, listings, journals)
        self._publishers = publishers
        self._stale = stale
        self._now_us = service.clock.now_us
        self._heard_us: dict[str, int] = {}

    def read(self, message: Message, busy: Busy) -> Intake:
        venue = outgoing.sender_of(message) or ""
        return feeds.from_feed(
            self.directory, self._heard_us, venue, message.data, self._now_us(), busy, message.header
        )

    def settle(self, message: Message, intake: Intake) -> None:
        if any(type(input_) is VenueQuote for batch in intake.inputs.values() for input_ in batch):
            self._stale.received(outgoing.sender_of(message) or "", self._now_us())
        super().settle(message, intake)

    def turn_away(self, message: Message, refused: Refused) -> Intake:
        return feeds.turn_away(message.data, self._now_us(), refused)

    async def snapshot(self, question: questions.Question) -> Answer:
        partition = self.directory.partition_of(question.query.class_ or "")
        publisher = self._publishers[partition]
        await publisher.progress.reach(max(question.after, self.journals[partition].last_seq))
        return publisher.tape.snapshot(question.query)

    async def watch_venues(self) -> None:
        tapes = {partition: publisher.tape for partition, publisher in enumerate(self._publishers)}
        while True:
            heard = sorted((venue.heard_us, name) for tape in tapes.values() for name, venue in tape.venues.items())
            self._heard_us = {name: heard_us for heard_us, name in heard}
            FEED_AGE.clear()
            for name, heard_us in self._heard_us.items():
                FEED_AGE.labels(name).set(max(self._now_us() - heard_us, 0) / 1e6)
            known_until_us = {partition: self._known_until_us(partition) for partition in tapes}
            for partition, inputs in self._stale.due(tapes, known_until_us).items():
                self.journals[partition].append(inputs)
            await asyncio.sleep(WATCH_SECONDS)

    def _known_until_us(self, partition: int) -> int:
        """A venue whose quotes are held up on their way through an engine has not gone silent."""
        publisher, journal = self._publishers[partition], self.journals[partition]
        return self._now_us() if journal.is_idle and publisher.progress.seq >= journal.last_seq else publisher.time_us
