"""The command's outermost layer: what reaches the terminal, and the exit status."""

import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import TextIO

from .._utils import naming_arguments_with
from ..exceptions import CGMWarning
from ._arguments import make_parser, parse, spell_as_flags
from ._run import run


def _show(lines: list[str], stream: TextIO) -> None:
    """Print lines. An id may hold control characters, or letters that the terminal lacks."""
    encoding = stream.encoding or "utf-8"
    with suppress(BrokenPipeError):
        for line in lines:
            visible = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
            print(visible.encode(encoding, "backslashreplace").decode(encoding), file=stream)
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
    with (
        warnings.catch_warnings(record=True) as caught,
        naming_arguments_with(spell_as_flags(make_parser())),
    ):
        warnings.simplefilter("always", CGMWarning)

        def notes() -> list[str]:
            return list(dict.fromkeys(f"Warning: {w.message}" for w in caught))

        try:
            lines = run(parse(sys.argv[1:] if argv is None else argv), notes)
        except (ValueError, OSError, ImportError) as error:
            _show([f"sklearn-cgm: error: {error}"], sys.stderr)
            return 2
        except KeyboardInterrupt:
            _show(["sklearn-cgm: interrupted. Earlier results are as they were."], sys.stderr)
            return 130
    _show(lines, sys.stdout)
    return 0
