"""The command's flags, and the analysis that they describe."""

import argparse
import re
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from .._base import check_parameters
from .._version import __version__
from ..model_selection import TASKS
from ..pipelines import STEPS, CohortAnalysis
from ..preprocessing import ReadingCleaner

SUBJECT_PAGES_UP_TO = 200


def _number_or_word(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _names(text: str) -> Any:
    names = [name.strip() for name in text.split(",")]
    return names[0] if len(names) == 1 else tuple(names)


def _numbers(text: str) -> Any:
    return text if text.isalpha() else tuple(map(_number_or_word, text.split(",")))


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"needs a column and a value, as class=CGM; got {text!r}")
    return column, value


def _hours(text: str) -> Any:
    return tuple(re.split("[-,]", text))


# Each flag sets the parameter of its own name: (step, type, metavar, help).
ANALYSIS_FLAGS: dict[str, tuple[str, Callable[[str], Any], str, str]] = {
    "interval": ("segmenter", _number_or_word, "MIN", "minutes between a day's slots"),
    "max_missing": ("segmenter", int, "N", "longest run of empty slots in a complete day"),
    "fill": ("segmenter", str, "HOW", "fill empty slots with previous or linear"),
    "day_start": ("segmenter", str, "HH:MM", "when a day starts"),
    "tolerance": ("pla", float, "MG_DL", "tolerance of the PLA"),
    "method": ("pla", str, "NAME", "sliding_window or optimal"),
    "thresholds": ("classifier", _numbers, "A,B", "cut-offs of the PLA classes"),
    "wavelet": ("signature", str, "NAME", "wavelet of the signature"),
    "mode": ("signature", str, "NAME", "how the wavelet extends a day's edges"),
    "trim_fraction": ("trimmer", float, "SHARE", "share of each subject's days to trim"),
    "n_neighbors": ("embedding", int, "N", "neighbours on the map"),
    "max_days": ("embedding", int, "N", "most days a subject on the map"),
    "n_landmarks": ("embedding", int, "N", "fit the map on this many subjects, and place the rest"),
    "indices": ("indices", _names, "NAMES", "fabris, consensus, all, or names with commas"),
    "low": ("indices", float, "MG_DL", "low limit of the target range"),
    "high": ("indices", float, "MG_DL", "high limit of the target range"),
    "hours": ("indices", _hours, "FROM-TO", "hours for indices and episodes, as 00:00-06:00"),
    "day_closed": ("indices", str, "SIDE", "left, or right to match iglu"),
    "convention": ("indices", str, "NAME", "time, or iglu to weigh every reading the same"),
    "output_units": ("indices", str, "UNIT", "mg/dL or mmol/L, for indices, episodes and report"),
    "n_components": ("sparse_pca", _number_or_word, "X", "share of variance, or a count"),
    "n_nonzero": ("sparse_pca", _number_or_word, "N", "indices in each sparse component"),
    "min_variance": ("sparse_pca", float, "SHARE", "variance for the chosen indices to keep"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See sklearn-cgm --help.")


def flag(name: str) -> str:
    """Return the flag of a parameter."""
    return "--" + name.replace("_", "-")


def make_parser() -> argparse.ArgumentParser:
    """Return the parser. Abbreviations are off, since a later flag could make one ambiguous."""
    parser = _Parser(
        prog="sklearn-cgm",
        description="Analyse CGM records: PLA classes, wavelet map and glucose indices. "
        "A research tool, not a medical device.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("inputs", nargs="*", metavar="INPUT", help="files, folders or zips; none: simulated data")
    add("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    add("--check", action="store_true", help="describe the input, and analyse nothing")
    add("--model", type=Path, metavar="FILE", help="apply a saved model that you trust")
    add("--period", metavar="LENGTH", help="also write periods.csv, for periods such as 90D")
    add("--meals", metavar="LOG", help="also write meals.csv, from a log of ids and times")
    add(
        "--visits",
        type=Path,
        metavar="FILE",
        help="also write visits.csv, from id, visit, start, end",
    )
    add("--write-readings", action="store_true", help="also write readings.csv, as id, time, gl")
    add("--no-report", action="store_true", help="skip report.html and report.pdf")
    add("--no-pdf", action="store_true", help="skip report.pdf alone")
    add(
        "--subject-pages",
        action="store_true",
        help=f"in the PDF, even past {SUBJECT_PAGES_UP_TO} subjects",
    )
    add("--version", action="version", version=f"sklearn-cgm {__version__}")

    add = parser.add_argument_group("predicting a label").add_argument
    add("--labels", type=Path, metavar="FILE", help="a table of facts, a row a subject")
    add("--target", metavar="COLUMN", help="the column of that table to predict")
    add("--task", choices=TASKS, help="default: auto, for which text or two values are classes")

    add = parser.add_argument_group("reading").add_argument
    add("--id-col", metavar="NAME", help="column of ids; '' if each table holds one person")
    add("--time-col", type=_names, metavar="NAME", help="column of times, or DATE,TIME")
    add("--glucose-col", metavar="NAME", help="column of glucose")
    add("--units", metavar="UNIT", help="mg/dL or mmol/L, for files that do not tell")
    add("--tz", metavar="ZONE", help="the wearer's zone, as Europe/Berlin or +02:00")
    add("--dayfirst", action="store_const", const=True, help="01/02 is 1 February")
    add("--monthfirst", action="store_const", const=False, dest="dayfirst", help="it is 2 January")
    add("--where", type=_condition, action="append", metavar="COL=VALUE", help="rows to keep")
    add("--sheet", metavar="NAME", help="the one sheet of a workbook to read")
    add("--layout", choices=["long", "wide"], help="a row a reading, or a column a subject")
    add("--encoding", metavar="NAME", help="of text that is not Unicode, as gbk or cp1251")
    add("--id-from", choices=["file", "folder", "column"], default="file", help="what to merge by")
    add("--skip-bad", action="store_true", help="go on past glucose files that cannot be read")

    add = parser.add_argument_group("cleaning, and then cutting").add_argument
    add("--clean", action="store_true", help="undo upsampling; drop straight and flat stretches")
    add("--warm-up", metavar="LENGTH", help="drop this long, as 24h, at the start and after gaps")
    add("--from", dest="start", metavar="DATE", help="keep readings from this date, as 2024-03-01")
    add("--to", dest="end", metavar="DATE", help="keep readings up to and on this date")
    add("--first", metavar="LENGTH", help="keep this long, as 14D, of each record")

    add = parser.add_argument_group("analysis").add_argument
    for name, (step, kind, metavar, meaning) in ANALYSIS_FLAGS.items():
        default = getattr(STEPS[step](), name)
        shown = "" if default is None else f" (default: {default})"
        add(flag(name), type=kind, metavar=metavar, help=meaning + shown)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the arguments."""
    words = list(argv)
    if "--tz" in words[:-1]:  # argparse would take an offset such as -05:00 for a flag
        at = words.index("--tz")
        words[at : at + 2] = ["=".join(words[at : at + 2])]
    parser = make_parser()
    args = parser.parse_intermixed_args(words)
    if (args.target or args.task) and not args.labels:
        parser.error("--target and --task need --labels, the table that holds the column")
    return args


def chosen_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """Return the parameters of the analysis that flags set."""
    return {name: getattr(args, name) for name in ANALYSIS_FLAGS if getattr(args, name) is not None}


def make_analysis(args: argparse.Namespace) -> CohortAnalysis:
    """Return the unfitted analysis, with its parameters checked."""
    model = CohortAnalysis(**{name: kind() for name, kind in STEPS.items()})
    if args.clean or args.warm_up is not None:
        model.cleaner = ReadingCleaner() if args.clean else ReadingCleaner(drop=(), restore=False)
        model.cleaner.warm_up = args.warm_up
    chosen = chosen_parameters(args)
    model.set_params(**{f"{ANALYSIS_FLAGS[name][0]}__{name}": chosen[name] for name in chosen})
    check_parameters(model)
    return model


# What the command calls the arguments whose flags are not their own names.
_OTHER_FLAGS = {
    "ids": "--id-from",
    "start": "--from",
    "end": "--to",
    "summary()": "--check",
    "quality()": "quality.csv",
    "ReadingCleaner": "--clean",
}


def spell_as_flags(parser: argparse.ArgumentParser) -> Callable[[str, Any], str | None]:
    """Return what names the library's arguments, in its messages, as this parser's flags."""
    flags = {name: flag(name) for name in vars(parser.parse_args([]))} | _OTHER_FLAGS

    def spell(name: str, value: Any) -> str | None:
        if name == "dayfirst":
            return "--monthfirst" if value is False else "--dayfirst"
        if name not in flags or value is ...:
            return flags.get(name)
        if isinstance(value, dict):
            value = "{}={}".format(*next(iter(value.items())))
        words = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
        return f"{flags[name]} {shlex.quote('' if value is False else words)}"

    return spell
