"""XML, streamed: a sheet for each kind of element that holds cells."""

import re
from dataclasses import dataclass
from typing import Any
from xml.parsers import expat

from ..cells import NotGlucoseError, kind_of
from ._files import File, check_size
from ._sheet import RecordSheet, Sheet

MAX_XML_DEPTH = 64
# Apple Health keeps every measure in one file of gigabytes. Only these records are held.
_APPLE, _APPLES_GLUCOSE = "HealthData", "HKQuantityTypeIdentifierBloodGlucose"
# Pages, drawings and routes; and the clinical document in which Apple Health repeats its records.
_OTHER_THINGS = ("html", "svg", "gpx", "kml", "plist", "clinicaldocument")
_CONTEXT = re.compile(r"(?i).*id|time_?zone|units?")


@dataclass
class _Element:
    tag: str
    cells: dict[str, str]
    text: str = ""
    has_children: bool = False


class _Collector:
    """Keeps each element's attributes, and the text of its plain children, as a record."""

    def __init__(self) -> None:
        self.open: list[_Element] = []
        self.records: dict[str, list[dict[str, str]]] = {}
        self.root = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.root = self.root or tag
        if self.root.lower() in _OTHER_THINGS:
            raise NotGlucoseError("It is a page, drawing or other document, not a sensor's record.")
        if len(self.open) >= MAX_XML_DEPTH:
            raise ValueError(
                f"The XML is nested deeper than the limit of {MAX_XML_DEPTH} levels, which no "
                "export is. Check that it is the right file."
            )
        self.open.append(_Element(tag, attributes))

    def text(self, piece: str) -> None:
        if self.open and len(self.open[-1].text) < 200:
            self.open[-1].text += piece.strip()

    def end(self, _: str) -> None:
        element = self.open.pop()
        if not self.open or (self.root == _APPLE and element.cells.get("type") != _APPLES_GLUCOSE):
            return
        parent = self.open[-1]
        parent.has_children = True
        if element.text and not element.has_children:
            parent.cells |= {f"{element.tag} {k}": v for k, v in element.cells.items()}
            parent.cells[element.tag] = element.text
            # With a time of its own, it is a record too: <glucose time="...">120</glucose>.
            is_timed = any(map(kind_of, element.cells.values()))
            element.cells = element.cells | {element.tag: element.text} if is_timed else {}
        if element.cells:
            around = {
                f"{outer.tag} {name}" if name.lower() == "id" else name: value
                for outer in self.open
                for name, value in outer.cells.items()
                if _CONTEXT.fullmatch(name)
            }
            path = "/".join([*(outer.tag for outer in self.open[1:]), element.tag])
            self.records.setdefault(path, []).append(around | element.cells)


def _refuse_entities(*_: Any) -> None:
    raise ValueError(
        "The XML declares entities, which can name other files or grow without limit. No export "
        "has them. Remove them, or export it again."
    )


def xml_sheets(file: File) -> list[Sheet]:
    """Return a sheet for each path to elements that hold cells."""
    collector, parser, seen = _Collector(), expat.ParserCreate(), 0
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = collector.start, collector.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = collector.text, _refuse_entities
    try:
        for piece in file.pieces(1 << 20):
            parser.Parse(piece, False)
            seen += len(piece)
            check_size(0 if collector.root == _APPLE else seen)
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError):
        is_glucose = re.search(
            "(?i)gluco|cgm", " ".join([*collector.records, *(e.tag for e in collector.open)])
        )
        error = ValueError if is_glucose or collector.root == _APPLE else NotGlucoseError
        raise error("The XML is damaged or cut short. Export it again.") from None
    if not collector.records:
        raise NotGlucoseError("The XML holds no readings. Check that it is the right file.")
    return [RecordSheet(records, path) for path, records in collector.records.items()]
