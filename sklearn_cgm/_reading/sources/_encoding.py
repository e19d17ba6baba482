"""From bytes to text."""

import codecs
import re
from typing import Any

from ..._utils import format_names, keyword, warn
from ..cells import NotGlucoseError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _unicode_form(start: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 that a mark, or zeros in every other byte, show."""
    if marked := next((name for mark, name in _MARKS if start.startswith(mark)), None):
        return marked
    halves = {"utf-16-le": start[1::2], "utf-16-be": start[::2]}
    return next((name for name, half in halves.items() if half.count(0) > len(start) / 4), None)


def _decoded(data: bytes, encoding: str, errors: str) -> str:
    # The incremental decoder forgives a file that is cut inside its last letter.
    return codecs.getincrementaldecoder(encoding)(errors).decode(data)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return a file's text, with one kind of line end. A byte-order mark overrules `encoding`."""
    form = _unicode_form(data[:2000])
    asked = None if data.startswith(codecs.BOM_UTF8) else encoding
    try:
        text = _decoded(data, form or asked or "utf-8", "replace" if form else "strict")
    except UnicodeError:
        if asked:
            raise ValueError(f"It is not in {asked}. Check {keyword('encoding')}.") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = text.lstrip("\ufeff").removeprefix("ï»¿").rstrip("\x00\x1a")
    is_zeros = bool(data) and not text and not data[:2000].strip(b"\0")
    if len(re.findall("[\x00-\x08\x0e-\x19]", text[:2000])) > 2 + len(text[:2000]) / 50 or is_zeros:
        raise NotGlucoseError(
            "It is not text, nor any other format that can be read. Export it as CSV."
        )
    if not text or text.isspace():
        raise NotGlucoseError("The file is empty. Export it again.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\x00", "\ufffd")


def as_utf8(data: bytes, encoding: str | None = None) -> bytes:
    """Return what `decode` does, in UTF-8. Most files are that already, and are not copied."""
    if data.isascii() and b"\0" not in data and not data.endswith(b"\x1a") and encoding is None:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data
        if data[:100].strip():
            return data
    return decode(data, encoding).encode()


def warn_if_garbled(ids: list[Any]) -> None:
    """Warn of ids that look like another code page read as the Western one."""
    western = re.escape(bytes(range(128, 256)).decode("cp1252", "replace"))
    pattern = re.compile(f"[{western}]{{3}}|Ã[{western}]|[\ufffd‚ƒ„…†‡ˆ‰‹“”•˜™›]")
    if garbled := [i for i in ids if pattern.search(str(i))]:
        warn(
            f"The ids {format_names(garbled, 3)} look garbled: a file that is not Unicode is read "
            "as Windows-1252. Save it as UTF-8, or name its encoding, as in "
            f"{keyword('encoding', 'gbk')}."
        )
