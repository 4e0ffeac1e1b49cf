"""A received message: its fields checked against a dictionary, and its repeating groups taken apart."""

from collections import deque
from enum import Enum
from typing import Final

from legato_fix_session.codec import Field
from legato_fix_session.dictionary import Dictionary, Layout
from legato_fix_session.tags import MsgType, Tag

# Firms put tags of their own on orders and logons, but have no reason to on these.
_ALWAYS_STRICT: Final = (MsgType.HEARTBEAT, MsgType.TEST_REQUEST, MsgType.RESEND_REQUEST, MsgType.SEQUENCE_RESET)


class Problem(Enum):
    """A SessionRejectReason, with the standard's name for it."""

    INVALID_TAG = 0, "Invalid tag number"
    REQUIRED_TAG_MISSING = 1, "Required tag missing"
    TAG_NOT_FOR_MESSAGE = 2, "Tag not defined for this message type"
    NO_VALUE = 4, "Tag specified without a value"
    OUT_OF_RANGE = 5, "Value is incorrect (out of range) for this tag"
    BAD_FORMAT = 6, "Incorrect data format for value"
    COMP_ID = 9, "CompID problem"
    SENDING_TIME = 10, "SendingTime accuracy problem"
    INVALID_TYPE = 11, "Invalid MsgType"
    REPEATED_TAG = 13, "Tag appears more than once"
    OUT_OF_ORDER = 14, "Tag specified out of required order"
    GROUP_OUT_OF_ORDER = 15, "Repeating group fields out of order"
    GROUP_COUNT = 16, "Incorrect NumInGroup count for repeating group"

    def __init__(self, code: int, text: str) -> None:
        self.code = code
        self.text = text


class Fault(Exception):
    """What a session-level Reject reports."""

    def __init__(self, problem: Problem, tag: int | None = None) -> None:
        super().__init__(problem.text if tag is None else f"{problem.text}: {tag:d}")
        self.problem = problem
        self.tag = tag


class Block(dict[int, str]):
    """Values by tag, and the entries of each repeating group by the tag that counts them."""

    def __init__(self) -> None:
        self.groups: dict[int, list[Block]] = {}


class Message(Block):
    """One with a `fault` keeps the first value of each tag, which is enough to number it and to reject it."""

    def __init__(self, fields: list[Field], dictionary: Dictionary) -> None:
        super().__init__()
        self.type = fields[2][1]
        self.fault: Fault | None = None
        try:
            _fill(self, fields, dictionary)
        except Fault as fault:
            self.fault = fault.with_traceback(None)
            self.groups.clear()
            self.update(reversed(fields))

    def flag(self, tag: Tag) -> bool:
        return self.get(tag) == "Y"


def _fill(message: Message, fields: list[Field], dictionary: Dictionary) -> None:
    body = dictionary.bodies.get(message.type)
    if body is None and not (dictionary.lenient and len(message.type) <= 4 and message.type.isalnum()):
        raise Fault(Problem.INVALID_TYPE)
    parts = (dictionary.header, body or Layout(), dictionary.trailer)
    lenient = dictionary.lenient and message.type not in _ALWAYS_STRICT
    unread = deque(_defined(fields, parts, dictionary, lenient))
    for layout in parts:
        while unread and unread[0][0] in layout.tags:
            if unread[0][0] in message:
                raise Fault(Problem.REPEATED_TAG, unread[0][0])
            _take(message, layout, unread)
        if unread and unread[0][0] in layout.nested:  # an entry that no count covers
            raise Fault(Problem.GROUP_COUNT, layout.nested[unread[0][0]])
    if unread:
        raise Fault(Problem.OUT_OF_ORDER, unread[0][0])
    for layout in parts:
        _require(message, layout)


def _defined(fields: list[Field], parts: tuple[Layout, ...], dictionary: Dictionary, lenient: bool) -> list[Field]:
    known = {tag for layout in parts for tag in (*layout.tags, *layout.nested)}
    defined = []
    for tag, value in fields:
        if tag not in known:
            if lenient and tag > 0:
                continue
            raise Fault(Problem.TAG_NOT_FOR_MESSAGE if tag in dictionary.fields else Problem.INVALID_TAG, tag)
        if not value:
            raise Fault(Problem.NO_VALUE, tag)
        if not dictionary.fields[tag].is_well_formed(value):
            raise Fault(Problem.BAD_FORMAT, tag)
        if not dictionary.fields[tag].allows(value):
            raise Fault(Problem.OUT_OF_RANGE, tag)
        defined.append((tag, value))
    return defined


def _take(block: Block, layout: Layout, unread: deque[Field]) -> None:
    tag, value = unread.popleft()
    block[tag] = value
    if tag in layout.groups:
        entries = block.groups[tag] = _entries(layout.groups[tag], unread)
        if len(entries) != int(value):
            raise Fault(Problem.GROUP_COUNT, tag)
        for entry in entries:
            _require(entry, layout.groups[tag])


def _entries(layout: Layout, unread: deque[Field]) -> list[Block]:
    """The tag that opens the first entry opens them all: firms differ on which of a leg's tags comes first."""
    entries: list[Block] = []
    opener = unread[0][0] if unread else None
    while unread and unread[0][0] in layout.tags:
        if unread[0][0] == opener:
            entries.append(Block())
        elif unread[0][0] in entries[-1]:
            raise Fault(Problem.GROUP_OUT_OF_ORDER, unread[0][0])
        _take(entries[-1], layout, unread)
    return entries


def _require(block: Block, layout: Layout) -> None:
    for tag in layout.required:
        if tag not in block:
            raise Fault(Problem.REQUIRED_TAG_MISSING, tag)
