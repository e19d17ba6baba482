"""The command's outermost layer: what reaches the terminal, and the exit status."""

import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import TextIO

from .._utils import naming_arguments_with
from ..exceptions import CGMWarning
from ._arguments import parse
from ._run import run_command
from ._spelling import spell_as_flags

_BAD_INPUT = 2  # the exit status that argparse uses too
_INTERRUPTED = 130  # as a shell reports Ctrl-C


def _printable(line: str, encoding: str) -> str:
    """Escape control characters and letters that the terminal lacks, which an id may hold."""
    visible = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
    return visible.encode(encoding, "backslashreplace").decode(encoding)


def _show(lines: list[str], stream: TextIO) -> None:
    with suppress(BrokenPipeError):  # as when the output goes through `head`
        for line in lines:
            print(_printable(line, stream.encoding or "utf-8"), file=stream)
        stream.flush()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the ``sklearn-cgm`` command.

    Parameters
    ----------
    argv : list of str, optional
        The arguments; by default those of the process.

    Returns
    -------
    int
        0 on success, 2 for bad input or a folder that cannot be written, 130 after Ctrl-C.

    Examples
    --------
    >>> from sklearn_cgm.cli import main
    >>> main(["--out", "results", "--no-report"])
    No input was given, so this is a simulated cohort.
    ...
    0
    """
    as_flags = naming_arguments_with(spell_as_flags())
    with warnings.catch_warnings(record=True) as caught, as_flags:
        warnings.simplefilter("always", CGMWarning)

        def warning_lines() -> list[str]:
            """Return each distinct warning so far."""
            return list(dict.fromkeys(f"Warning: {warning.message}" for warning in caught))

        try:
            args = parse(sys.argv[1:] if argv is None else argv)
            lines = run_command(args, warning_lines)
        except (ValueError, OSError, ImportError) as error:
            _show([f"sklearn-cgm: error: {error}"], sys.stderr)
            return _BAD_INPUT
        except KeyboardInterrupt:
            _show(["sklearn-cgm: interrupted. Earlier results are as they were."], sys.stderr)
            return _INTERRUPTED
    _show(lines, sys.stdout)
    return 0
