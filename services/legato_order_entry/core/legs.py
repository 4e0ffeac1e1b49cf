"""What can be told of a strategy's legs from the directory alone. The engine judges the strategy."""

from legato import commands, limits, symbols
from legato.reasons import Reason
from legato_internal.directory import OPTION, Directory
from legato_internal.intake import fields
from legato_internal.intake.refused import Refused, malformed
from legato_internal.stored import inputs


def check_form(directory: Directory, legs: tuple[commands.Leg, ...]) -> None:
    """Raises `malformed`. A symbol that is neither a listed stock nor shaped like an option is left to `resolve`."""
    for index, leg in enumerate(legs):
        listing = fields.find(directory, leg.symbol)
        if listing is not None and listing.kind != OPTION:
            if leg.ratio is None:
                raise malformed(f"`legs[{index}]` needs a `ratio`: the shares of {listing.symbol} in one unit")
        elif listing is not None or symbols.is_option(leg.symbol):
            if leg.side != "buy" and leg.side != "sell":
                raise malformed(f"`legs[{index}].side` of an option is buy or sell: only stock is sold {leg.side}")
            if (leg.ratio or 1) > limits.MAX_OPTION_RATIO:
                raise malformed(f"`legs[{index}].ratio` of an option must be at most {limits.MAX_OPTION_RATIO:,}")


def resolve(directory: Directory, legs: tuple[commands.Leg, ...]) -> tuple[str, tuple[inputs.Leg, ...]]:
    """The legs' class, and the legs as the journal stores them."""
    if not legs:
        raise Refused(Reason.BAD_LEGS.value, "a strategy needs at least 2 legs, and this has none", "2")
    listings = [fields.listed(directory, leg.symbol) for leg in legs]
    first = listings[0]
    for other in listings:
        if other.class_ != first.class_:
            text = f"{first.symbol} is in class {first.class_}, but {other.symbol} is in {other.class_}"
            raise Refused(Reason.MIXED_UNDERLYINGS.value, text, "2")
    stored = [inputs.Leg(listings[at].symbol, leg.side, leg.ratio or 1, leg.position) for at, leg in enumerate(legs)]
    return first.class_, tuple(stored)
