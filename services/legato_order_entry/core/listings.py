"""The operator's `list_series`: every symbol has one class, and every class a market data subject of its own."""

from legato import commands, limits, prices, subjects, symbols
from legato_internal.directory import CONVERTIBLE, OPTION, STOCK, Directory
from legato_internal.intake import fields
from legato_internal.intake.refused import malformed
from legato_internal.stored import inputs


def to_input(directory: Directory, command: commands.ListSeries) -> inputs.ListSeries:
    """Raises `Refused`, and then nothing of the command is listed."""
    class_ = fields.stock_name(command.class_, "class")
    _check_class(directory, class_)
    series: dict[str, int] = {}
    for index, entry in enumerate(command.series):
        symbol = _option(entry if isinstance(entry, str) else entry.symbol, index)
        _add(directory, class_, series, symbol, OPTION, None if isinstance(entry, str) else entry.deliverable)
    convertibles: dict[str, int] = {}
    for index, convertible in enumerate(command.convertibles):
        symbol = fields.stock_name(convertible.symbol, f"convertibles[{index}].symbol")
        if symbol == class_:
            raise malformed(f"{symbol} is the class's own stock, so it cannot be one of its convertibles")
        shares = fields.positive_price(convertible.shares_per_unit, f"convertibles[{index}].shares_per_unit")
        _add(directory, class_, convertibles, symbol, CONVERTIBLE, shares)
    new = sum([directory.find(symbol) is None for symbol in [*series, *convertibles]])
    total = max(directory.count_symbols(class_) - 1, 0) + new
    if total > limits.MAX_SERIES:
        raise malformed(f"{class_} would have {total:,} series and convertibles; the limit is {limits.MAX_SERIES:,}")
    return inputs.ListSeries(class_, tuple(series.items()), tuple(convertibles.items()), command.nms)


def _check_class(directory: Directory, class_: str) -> None:
    listing = directory.find(class_)
    if listing is not None:
        if listing.kind != STOCK:
            raise malformed(f"{class_} cannot be a class: it is listed as a convertible of {listing.class_}")
        return
    subject = subjects.market_data(class_)
    other = directory.class_on_subject(subject)
    if other is not None:
        raise malformed(f"{class_} cannot be listed beside {other}: both would be published on {subject}")
    if directory.count_classes() >= limits.MAX_CLASSES:
        raise malformed(f"{class_} cannot be listed: the limit of {limits.MAX_CLASSES:,} classes has been reached")


def _option(text: str, index: int) -> str:
    try:
        symbols.parse_option(text)
    except ValueError as error:
        raise malformed(f"`series[{index}]`: {error}") from None
    return symbols.compact(text)


def _add(directory: Directory, class_: str, sizes: dict[str, int], symbol: str, kind: int, size: int | None) -> None:
    """`size` is None for a bare symbol, which keeps the deliverable that it has."""
    listing = directory.find(symbol)
    if listing is not None and listing.class_ != class_:
        raise malformed(f"{symbol} is already listed in class {listing.class_}")
    known = sizes.get(symbol) if listing is None else listing.size
    if known is not None and size is not None and known != size:
        terms = f"a deliverable of {known}" if kind == OPTION else f"{prices.show(known)} shares per unit"
        raise malformed(f"{symbol} is already listed with {terms}, which cannot be changed")
    sizes[symbol] = known or size or 100
