"""XML as sheets: one for each path to elements that hold data. The file is read as a stream.

An element's *cells* are its attributes, and the text of its children that hold only text. An
element with cells becomes a *record*, which is one row of the sheet. So these give the same row::

    <reading time="08:05" glucose="120"/>
    <reading><time>08:05</time><glucose>120</glucose></reading>
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any
from xml.parsers import expat

from ..cells import NotGlucoseError, time_text_kind
from ._files import File, check_size
from ._sheet import MAX_NESTING, RecordSheet, Sheet

# Apple Health keeps every measure in one file of gigabytes. Only its glucose records are held.
_APPLE_ROOT = "HealthData"
_APPLE_GLUCOSE_TYPE = "HKQuantityTypeIdentifierBloodGlucose"
_APPLE_DTD = re.compile(rb"(?s)<!DOCTYPE HealthData\s*\[.*?\]\s*>")
_SECOND_START_DATE = re.compile(rb'(<WorkoutStatistics [^<>]*? startDate="[^"]*" )startDate=')

# Pages, drawings and routes; and the clinical document in which Apple Health repeats its records.
_OTHER_DOCUMENT_ROOTS = ("html", "svg", "gpx", "kml", "plist", "clinicaldocument")

# What a record inherits from the elements around it: any id, its zone and its unit.
_INHERITED_CELL = re.compile(r"(?i).*id|time_?zone|units?")
_GLUCOSE_TAG = re.compile("(?i)gluco|cgm")

_LONGEST_TEXT = 200  # characters; an element's text stops growing at this length
_PIECE_BYTES = 1 << 20  # this much is handed to the parser at once


@dataclass
class _Element:
    """An element whose end tag has not yet been read."""

    tag: str
    cells: dict[str, str]
    text: str = ""
    has_children: bool = False
    records: list[dict[str, str]] = field(default_factory=list)  # those within it, at any depth
    changed: set[str] = field(default_factory=set)  # the cells that have had several values

    def set_cell(self, name: str, value: str) -> None:
        """Take a cell from a child, in place of any earlier one of that name."""
        if self.cells.get(name, value) != value:
            self.changed.add(name)
        self.cells[name] = value

    def passed_down(self, without: Collection[str] = ()) -> dict[str, str]:
        """Return the ids, zone and unit that it has given so far."""
        cells = {}
        for name, value in self.cells.items():
            if name in without:
                continue
            if name.lower() == "id":  # only its tag says whose it is, as in <patient id="1">
                cells[f"{self.tag} {name}"] = value
            elif _INHERITED_CELL.fullmatch(name):
                cells[name] = value
        return cells

    def complete_records(self) -> None:
        """Give its records what came only after them, as an <id> may follow the readings."""
        # Of several ids in turn, the last is not that of the records before the first.
        for name, value in self.passed_down(without=self.changed).items():
            for record in self.records:
                record.setdefault(name, value)


class _RecordCollector:
    """Takes the parser's events, and gathers the records by the path of tags that leads to them."""

    def __init__(self) -> None:
        self.root = ""  # the tag of the outermost element
        self.stack: list[_Element] = []  # the open elements, the outermost first
        self.records_by_path: dict[str, list[dict[str, str]]] = {}

    def start_element(self, tag: str, attributes: dict[str, str]) -> None:
        """Open an element, unless the document is of another kind or is nested too deeply."""
        tag = tag.rpartition(":")[2]  # without its namespace
        if not self.root:
            self.root = tag
        if self.root.lower() in _OTHER_DOCUMENT_ROOTS:
            raise NotGlucoseError("It is a page, drawing or other document, not a sensor's record.")
        if len(self.stack) >= MAX_NESTING:
            raise ValueError(
                f"The XML is nested deeper than the limit of {MAX_NESTING} levels, which no "
                "export is. Check that it is the right file."
            )
        self.stack.append(_Element(tag, attributes))

    def add_text(self, piece: str) -> None:
        """Add a piece of text to the innermost open element."""
        element = self.stack[-1]
        if len(element.text) < _LONGEST_TEXT:
            # A space at the end stays for now, since the text may go on in the next piece.
            element.text = (element.text + piece).lstrip()

    def end_element(self, tag: str) -> None:
        """Close an element, and keep it as cells of its parent, as a record, or as both."""
        element = self.stack.pop()
        element.text = element.text.rstrip()
        if element.records:
            element.complete_records()
        if not self.stack:  # the root is no record
            return
        if self.root == _APPLE_ROOT and element.cells.get("type") != _APPLE_GLUCOSE_TYPE:
            return
        parent = self.stack[-1]
        parent.has_children = True

        holds_only_text = element.text and not element.has_children
        if holds_only_text:
            # <value unit="mg/dL">120</value> gives its parent the cells "value unit" and "value".
            for name, value in element.cells.items():
                parent.set_cell(f"{element.tag} {name}", value)
            parent.set_cell(element.tag, element.text)
            # With a time of its own, it is a record too: <glucose time="...">120</glucose>.
            if any(map(time_text_kind, element.cells.values())):
                self._add_record(element.tag, element.cells | {element.tag: element.text})
        elif element.cells:
            self._add_record(element.tag, element.cells)

    def _add_record(self, tag: str, cells: dict[str, str]) -> None:
        """Keep the cells of the element that was just closed, with those that it inherits."""
        outer_tags = [outer.tag for outer in self.stack[1:]]
        path = "/".join([*outer_tags, tag])
        record: dict[str, str] = {}
        for outer in self.stack:
            record |= outer.passed_down()
            outer.records.append(record)
        record |= cells
        self.records_by_path.setdefault(path, []).append(record)

    def may_hold_glucose(self) -> bool:
        """Tell whether the tags that were read so far suggest a file of glucose."""
        tags = [*self.records_by_path, *(element.tag for element in self.stack)]
        return self.root == _APPLE_ROOT or any(_GLUCOSE_TAG.search(tag) for tag in tags)


def _refuse_entities(*_: Any) -> None:
    raise ValueError(
        "The XML declares entities, which can name other files or grow without limit. No export "
        "has them. Remove them, or export it again."
    )


def _without_apples_faults(lines: bytes) -> bytes:
    return _SECOND_START_DATE.sub(rb"\1endDate=", lines).replace(b"\x0b", b" ")


def _mended_pieces(file: File) -> Iterator[bytes]:
    """Yield a file in pieces. Apple Health's is mended, as its version 12 is no well-formed XML.

    That has a broken DTD, which no value depends on; an attribute twice; and vertical tabs.
    """
    pieces = file.pieces(_PIECE_BYTES)
    first = next(pieces, b"")
    dtd = _APPLE_DTD.search(first)
    if dtd is None or b"<!ENTITY" in dtd[0]:
        yield from chain([first], pieces)
        return
    unfinished = b""  # the last tag of a piece may go on in the next
    for piece in chain([first.replace(dtd[0], b"", 1)], pieces):
        earlier, bracket, last_tag = piece.rpartition(b"<")
        yield _without_apples_faults(unfinished + earlier)
        unfinished = bracket + last_tag
    yield _without_apples_faults(unfinished)


def _parse(file: File, collector: _RecordCollector) -> None:
    """Run a file through the XML parser, which calls the collector's methods."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = collector.start_element
    parser.EndElementHandler = collector.end_element
    parser.CharacterDataHandler = collector.add_text
    parser.EntityDeclHandler = _refuse_entities

    n_read = 0
    for piece in _mended_pieces(file):
        parser.Parse(piece, False)
        n_read += len(piece)
        if collector.root != _APPLE_ROOT:  # most of Apple's file is never held, so it has no limit
            check_size(n_read)
    parser.Parse(b"", True)


def xml_sheets(file: File) -> list[Sheet]:
    """Return a sheet for each path to elements that hold cells."""
    collector = _RecordCollector()
    try:
        _parse(file, collector)
    except (expat.ExpatError, LookupError):  # the second is for an unknown encoding
        # Damaged readings must stop the run. Any other damaged XML may be skipped.
        error = ValueError if collector.may_hold_glucose() else NotGlucoseError
        raise error("The XML is damaged or cut short. Export it again.") from None
    if not collector.records_by_path:
        raise NotGlucoseError("The XML holds no readings. Check that it is the right file.")
    return [RecordSheet(records, path) for path, records in collector.records_by_path.items()]
