"""Decode a file's bytes as text, in the encoding that they show or that the caller names."""

import codecs
import re
from collections.abc import Iterable
from typing import Any

from ..._utils import format_names, keyword, warn
from ..cells import NotGlucoseError

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MISREAD_MARK = "ï»¿"  # UTF-8's mark, once a program has read it as Windows-1252 and saved it again
_DOS_END_OF_FILE = "\x1a"
_REPLACEMENT_CHARACTER = "\ufffd"

_SAMPLE_SIZE = 2000  # this many bytes or characters at the start tell what a file is
_SHORT_SAMPLE_SIZE = 100  # bytes; anything but white space among them shows that a file has content

# A file is not text if the control characters at its start exceed `_CONTROLS_ALLOWED` plus one in
# every `_CHARACTERS_PER_CONTROL` characters.
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19]")
_CONTROLS_ALLOWED = 2
_CHARACTERS_PER_CONTROL = 50

# What Windows-1252 makes of text in another encoding.
_BEYOND_ASCII = re.escape(bytes(range(128, 256)).decode("cp1252", "replace"))
_GARBLED_TEXT = re.compile(
    f"[{_BEYOND_ASCII}]{{3}}"  # three such characters in a row, as Èâàí for Иван
    f"|Ã[{_BEYOND_ASCII}]"  # an accented letter of UTF-8, as Ã© for é
    f"|[{_REPLACEMENT_CHARACTER}ƒ]"  # the second starts most of Japanese katakana
)
# A note may have quotation marks and bullets, but no id is likely to.
_GARBLED_ID = re.compile(f"{_GARBLED_TEXT.pattern}|[‚„…†‡ˆ‰‹“”•˜™›]")


def _wide_encoding(start: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 that a file's first bytes show, if they show one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in its zeros: one of the two bytes of each ASCII character.
    n_characters = len(start) / 2
    if start[1::2].count(0) > n_characters / 2:
        return "utf-16-le"
    if start[::2].count(0) > n_characters / 2:
        return "utf-16-be"
    return None


def _decode_bytes(data: bytes, asked: str | None) -> str:
    """Decode in the encoding that the bytes show, or else that asked for, or else UTF-8.

    Where nothing was asked for and UTF-8 fails, the bytes are taken for Windows-1252.
    """
    if data.startswith(codecs.BOM_UTF8):
        asked = None
    wide = _wide_encoding(data[:_SAMPLE_SIZE])
    encoding = wide or asked or "utf-8"
    errors = "replace" if wide else "strict"
    try:
        # The incremental decoder forgives a file that is cut inside its last letter.
        return codecs.getincrementaldecoder(encoding)(errors).decode(data)
    except UnicodeError:
        if asked:
            raise ValueError(f"It is not in {asked}. Check {keyword('encoding')}.") from None
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def _is_binary(data: bytes, text: str) -> bool:
    """Tell whether a file is not text, given its bytes and its text without any padding."""
    if not text:
        return bool(data) and not data[:_SAMPLE_SIZE].strip(b"\0")  # zeros, and no more
    start = text[:_SAMPLE_SIZE]
    n_controls = len(_CONTROL_CHARACTER.findall(start))
    return n_controls > _CONTROLS_ALLOWED + len(start) / _CHARACTERS_PER_CONTROL


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return a file's text, with one kind of line end. A byte-order mark overrules `encoding`."""
    text = _decode_bytes(data, encoding)
    text = text.lstrip("\ufeff").removeprefix(_MISREAD_MARK)
    text = text.rstrip("\0" + _DOS_END_OF_FILE)
    if _is_binary(data, text):
        raise NotGlucoseError(
            "It is not text, nor any other format that can be read. Export it as CSV."
        )
    if not text or text.isspace():
        raise NotGlucoseError("The file is empty. Export it again.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # A zero would end a cell early once the cells are held as fixed-width bytes.
    return text.replace("\0", _REPLACEMENT_CHARACTER)


def _is_plain_ascii(data: bytes) -> bool:
    """Tell whether bytes are ASCII, with none of the zeros or padding that `decode` removes."""
    return data.isascii() and b"\0" not in data and not data.endswith(_DOS_END_OF_FILE.encode())


def as_utf8(data: bytes, encoding: str | None = None) -> bytes:
    """Return the text that `decode` gives, in UTF-8. Most files are ASCII, and need no decoding."""
    if encoding is None and _is_plain_ascii(data):
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data[:_SHORT_SAMPLE_SIZE].strip():
            return data
    return decode(data, encoding).encode()


def _explain_garbling() -> str:
    return (
        "a file that is not Unicode is read as Windows-1252. Save it as UTF-8, or name its "
        f"encoding, as in {keyword('encoding', 'gbk')}."
    )


def warn_if_garbled(ids: list[Any]) -> None:
    """Warn of ids that look like text in another encoding which was read as Windows-1252."""
    garbled = [subject for subject in ids if _GARBLED_ID.search(str(subject))]
    if garbled:
        warn(f"The ids {format_names(garbled, 3)} look garbled: {_explain_garbling()}")


def warn_if_cells_garbled(rows: Iterable[Iterable[str]]) -> None:
    """Warn likewise of any cells, which are not shown since they may be personal."""
    lines = map(" ".join, rows)
    if any(_GARBLED_TEXT.search(line) for line in lines if not line.isascii()):
        warn(f"Some text in the table looks garbled: {_explain_garbling()}")
