"""The command's outermost layer: what reaches the terminal, and the exit status."""

import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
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


@contextmanager
def _stopping_workers_on_signals(n_jobs: int) -> Iterator[None]:
    """Treat `kill` and a closed terminal as Ctrl-C, which ends the workers and their files too."""
    with ExitStack() as on_leaving:
        if n_jobs != 1 and threading.current_thread() is threading.main_thread():
            for name in ("SIGTERM", "SIGHUP"):
                number = getattr(signal, name, None)  # Windows has no SIGHUP
                if number and signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores it
                    signal.signal(number, signal.default_int_handler)
                    on_leaving.callback(signal.signal, number, signal.SIG_DFL)
        yield


def main(argv: Sequence[str] | None = None) -> int:
    """Run the ``sklearn-cgm`` command.

    Parameters
    ----------
    argv : list of str, optional
        The arguments; by default those of the process.

    Returns
    -------
    int
        0 on success, 130 after Ctrl-C, and 2 for any other failure, such as bad input.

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
            with _stopping_workers_on_signals(args.jobs):
                lines = run_command(
                    args, warning_lines, announce=lambda line: _show([line], sys.stderr)
                )
        except (ValueError, OSError, ImportError) as error:
            _show([f"sklearn-cgm: error: {error}"], sys.stderr)
            return _BAD_INPUT
        except KeyboardInterrupt:
            _show(["sklearn-cgm: interrupted. Earlier results are as they were."], sys.stderr)
            return _INTERRUPTED
    _show(lines, sys.stdout)
    return 0
