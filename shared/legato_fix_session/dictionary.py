"""A data dictionary, read from the XML form that QuickFIX engines use."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Final
from xml.etree import ElementTree

from legato_fix_session import codec

LEGATO_XML: Final = Path(__file__).with_name("LEGATO44.xml")

_DECIMAL: Final = re.compile(r"-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)").fullmatch
_FORMATS: Final[dict[str, Callable[[str], object]]] = {
    **dict.fromkeys(("PRICE", "PRICEOFFSET", "QTY", "AMT", "FLOAT", "PERCENTAGE"), _DECIMAL),
    **dict.fromkeys(("SEQNUM", "LENGTH", "NUMINGROUP", "DAYOFMONTH"), re.compile(r"[0-9]{1,18}").fullmatch),
    "INT": re.compile(r"-?[0-9]{1,18}").fullmatch,
    "CHAR": lambda value: len(value) == 1,
    "BOOLEAN": lambda value: value in ("Y", "N"),
    "UTCTIMESTAMP": lambda value: codec.seconds_of(value) is not None,
}


@dataclass(frozen=True)
class FieldType:
    kind: str
    values: frozenset[str]

    def is_well_formed(self, value: str) -> bool:
        return self.kind not in _FORMATS or bool(_FORMATS[self.kind](value))

    def allows(self, value: str) -> bool:
        parts = value.split(" ") if self.kind == "MULTIPLEVALUESTRING" else [value]
        return not self.values or self.values.issuperset(parts)


@dataclass
class Layout:
    """The fields of a header, of a message's body or of one entry in a repeating group."""

    tags: set[int] = field(default_factory=set)
    required: list[int] = field(default_factory=list)
    groups: dict[int, "Layout"] = field(default_factory=dict)  # by the tag that counts the entries
    nested: dict[int, int] = field(default_factory=dict)  # each tag within those groups, and its group


class Dictionary:
    """A `lenient` one passes over tags and message types that it lacks, as order management systems add many."""

    def __init__(self, path: Path, *, lenient: bool = False) -> None:
        root = ElementTree.parse(path).getroot()
        self.lenient = lenient
        self.fields: dict[int, FieldType] = {}
        self._numbers: dict[str, int] = {}
        for element in root.iterfind("fields/field"):
            number = self._numbers[element.attrib["name"]] = int(element.attrib["number"])
            self.fields[number] = FieldType(element.attrib["type"], frozenset(each.attrib["enum"] for each in element))
        self._components = {element.attrib["name"]: element for element in root.iterfind("components/component")}
        self.header, self.trailer = (self._layout(next(root.iterfind(part))) for part in ("header", "trailer"))
        self.bodies = {element.attrib["msgtype"]: self._layout(element) for element in root.iterfind("messages/*")}

    def _layout(self, element: ElementTree.Element) -> Layout:
        layout = Layout()
        self._add(layout, element, binding=True)
        return layout

    def _add(self, layout: Layout, parent: ElementTree.Element, *, binding: bool) -> None:
        for element in parent:
            name, required = element.attrib["name"], binding and element.get("required") == "Y"
            if element.tag == "component":
                self._add(layout, self._components[name], binding=required)
                continue
            tag = self._numbers[name]
            layout.tags.add(tag)
            if required:
                layout.required.append(tag)
            if element.tag == "group":
                entry = layout.groups[tag] = self._layout(element)
                layout.nested |= dict.fromkeys((*entry.tags, *entry.nested), tag)


@cache
def legato() -> Dictionary:
    return Dictionary(LEGATO_XML, lenient=True)
