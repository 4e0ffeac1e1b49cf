"""One message from a market data feed, turned into receipts and the journal's inputs."""

from collections.abc import Collection
from typing import Final

from legato import commands, limits
from legato_internal.directory import Directory
from legato_internal.intake import fields, numbering
from legato_internal.intake.decoding import Decoder, Unreadable
from legato_internal.intake.intake import Busy, Intake, bad_sender, refuse_all
from legato_internal.intake.refused import Refused, malformed
from legato_internal.stored import inputs

_FEED: Final = Decoder(commands.FeedCommand)


def from_feed(
    directory: Directory,
    quoting: Collection[str],
    venue: str,
    data: bytes,
    time_us: int,
    busy: Busy | None = None,
    header: bytes = b"",
) -> Intake:
    """A message on legato.feed.<venue>. `quoting` is the venues that have quotes now, as in `Tape.venues`."""
    if venue not in quoting and (bad_name := bad_sender(venue)) is not None:
        return turn_away(data, time_us, bad_name)
    try:
        number = numbering.read(header)
    except Refused as refused:
        return turn_away(data, time_us, refused)
    intake = Intake(busy)
    for command in intake.decode(_FEED, data, time_us, None):
        try:
            if isinstance(command, Unreadable):
                raise command.refused
            intake.take(directory, to_input(directory, quoting, venue, command))
        except Refused as refused:
            named = Refused(refused.reason, f"from {venue}: {refused.text}", refused.rule, refused.missed, refused.typo)
            intake.refuse(named, time_us, None, command)
    if number is not None:
        intake.number_as(numbering.FEEDS, (f"{venue}.{number[0]}", number[1]))
    return intake


def turn_away(data: bytes, time_us: int, refused: Refused) -> Intake:
    """Refuses every command of a message for one reason, such as `busy`."""
    return refuse_all(_FEED, data, time_us, None, refused)


def to_input(directory: Directory, quoting: Collection[str], venue: str, command: object) -> inputs.Input:
    """Raises `Refused`."""
    if isinstance(command, commands.AwayQuote):
        bid, bid_size = fields.quote_side(command.bid, command.bid_size, "bid")
        ask, ask_size = fields.quote_side(command.ask, command.ask_size, "ask")
        if venue not in quoting and len(quoting) >= limits.MAX_VENUES:
            raise malformed(f"{limits.MAX_VENUES} venues are quoting already, which is the limit")
        listing = fields.listed(directory, command.symbol)
        return inputs.VenueQuote(listing.class_, venue, listing.symbol, bid, bid_size, ask, ask_size)
    if isinstance(command, commands.Halt | commands.Resume):
        return inputs.Halt(fields.listed_class(directory, command.class_), isinstance(command, commands.Halt))
    if isinstance(command, commands.ShortSaleRestriction):
        return inputs.ShortSaleRestriction(fields.listed_class(directory, command.class_), command.active)
    raise TypeError(f"{type(command).__name__} is not a feed's input")
