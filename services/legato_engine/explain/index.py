"""Which journal records hold each order's story, found from the reports that they caused."""

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Final

from legato import events as ev
from legato_internal.stored.outputs import REPORTS

_QUOTE: Final = "quote:"


@dataclass(slots=True, eq=False)
class Span:
    """`id` is the order's first. Its replacements and its legs share the span."""

    class_: str
    member: str
    id: str
    first_seq: int
    last_seq: int


class Index:
    """An id that is used again on a later day means the later order. With `most_ids`, the oldest are forgotten."""

    def __init__(self, most_ids: int | None = None) -> None:
        self._most_ids = most_ids
        self._spans: OrderedDict[tuple[str, str, str], Span] = OrderedDict()
        self._day_began: dict[str, int] = {}
        self.has_forgotten = False

    def find(self, class_: str, member: str, id_: str) -> Span | None:
        return self._spans.get((class_, member, id_))

    def named(self, id_: str) -> list[Span]:
        """In any class, and of any member."""
        return [span for key, span in self._spans.items() if key[2] == id_]

    def note(self, seq: int, outputs: Iterable[Any]) -> None:
        for event in outputs:
            kind = type(event)
            if kind is ev.DayClosed:
                self._day_began[event.class_] = seq
            elif kind in REPORTS and kind is not ev.OpenOrders and event.member and event.id and event.class_:
                self._note_report(seq, event)

    def _note_report(self, seq: int, report: Any) -> None:
        class_, member, id_, kind = report.class_, report.member, report.id, type(report)
        span = self.find(class_, member, id_)
        if kind is ev.Accepted and (parent := order_of_leg(id_)) is not None:
            span = self.find(class_, member, parent)
        elif self._begins_a_story(report, span):
            span = Span(class_, member, id_, seq, seq)
        if span is None:
            return
        # What is said of an order once it is done, such as a late cancel, is a part of its story too.
        span.last_seq = seq
        self._keep(span, id_)
        if kind is ev.Replaced:
            self._keep(span, report.new_id)

    def _begins_a_story(self, report: Any, span: Span | None) -> bool:
        kind = type(report)
        if kind is ev.Rejected:
            return span is None or span.last_seq < self._day_began.get(span.class_, 0)
        # A quote is never accepted and never ends, so its story is that of its latest fill.
        return kind is ev.Accepted or (kind is ev.Fill and report.id == f"{_QUOTE}{report.symbol}")

    def _keep(self, span: Span, id_: str) -> None:
        key = span.class_, span.member, id_
        self._spans[key] = span
        self._spans.move_to_end(key)
        if self._most_ids is not None and len(self._spans) > self._most_ids:
            self._spans.popitem(last=False)
            self.has_forgotten = True


def order_of_leg(id_: str) -> str | None:
    """Rulebook 7.5: leg n of an order goes on as `<id>/<n>`, which no member's own id may look like."""
    order, slash, number = id_.rpartition("/")
    return order if slash and number.isdigit() else None
