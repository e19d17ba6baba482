"""The command's flags."""

import argparse
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from .._utils import ENOUGH_DAYS, ENOUGH_WEAR
from .._version import __version__
from ..model_selection import TASKS
from ..pipelines import ANALYSIS_STEPS
from ..study import POPULATIONS


def _number_or_word(text: str) -> Any:
    """Parse a value such as 15, 0.9 or auto. The step that takes it judges a word."""
    for number_type in (int, float):
        with suppress(ValueError):
            return number_type(text)
    return text


def _names(text: str) -> Any:
    """Parse one name, or several with commas between them."""
    names = [name.strip() for name in text.split(",")]
    return names[0] if len(names) == 1 else tuple(names)


def _numbers(text: str) -> Any:
    """Parse numbers with commas between them, or a word such as paper."""
    if text.isalpha():
        return text
    return tuple(_number_or_word(part) for part in text.split(","))


def _condition(text: str) -> tuple[str, str]:
    """Parse COLUMN=VALUE."""
    column, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"needs a column and a value, as class=CGM; got {text!r}")
    return column, value


def _hours(text: str) -> Any:
    """Parse two clock times, as in 00:00-06:00."""
    return tuple(re.split("[-,]", text))


class AnalysisFlag(NamedTuple):
    """A flag that sets a parameter of the analysis."""

    step: str  # a key of `ANALYSIS_STEPS`
    parse: Callable[[str], Any]
    metavar: str
    help: str


# Each flag sets the parameter of its own name, in one step of the analysis.
ANALYSIS_FLAGS = {
    "interval": AnalysisFlag("segmenter", _number_or_word, "MIN", "minutes between a day's slots"),
    "max_missing": AnalysisFlag(
        "segmenter", int, "N", "longest run of empty slots in a complete day"
    ),
    "fill": AnalysisFlag("segmenter", str, "HOW", "fill empty slots with previous or linear"),
    "day_start": AnalysisFlag("segmenter", str, "HH:MM", "when a day starts"),
    "tolerance": AnalysisFlag("pla", float, "MG_DL", "tolerance of the PLA"),
    "method": AnalysisFlag("pla", str, "NAME", "sliding_window or optimal"),
    "thresholds": AnalysisFlag("classifier", _numbers, "A,B", "cut-offs of the PLA classes"),
    "wavelet": AnalysisFlag("signature", str, "NAME", "wavelet of the signature"),
    "mode": AnalysisFlag("signature", str, "NAME", "how the wavelet extends a day's edges"),
    "trim_fraction": AnalysisFlag(
        "trimmer", float, "SHARE", "share of each subject's days to trim"
    ),
    "n_neighbors": AnalysisFlag("embedding", int, "N", "neighbours on the map"),
    "max_days": AnalysisFlag("embedding", int, "N", "most days a subject on the map"),
    "n_landmarks": AnalysisFlag(
        "embedding", int, "N", "fit the map on this many subjects, and place the rest"
    ),
    "indices": AnalysisFlag(
        "indices", _names, "NAMES", "fabris, consensus, all, or names with commas"
    ),
    "low": AnalysisFlag("indices", float, "MG_DL", "low limit of the target range"),
    "high": AnalysisFlag("indices", float, "MG_DL", "high limit of the target range"),
    "hours": AnalysisFlag(
        "indices", _hours, "FROM-TO", "hours for indices and episodes, as 00:00-06:00"
    ),
    "day_closed": AnalysisFlag("indices", str, "SIDE", "left, or right to match iglu"),
    "convention": AnalysisFlag(
        "indices", str, "NAME", "time, or iglu to weigh every reading the same"
    ),
    "output_units": AnalysisFlag(
        "indices", str, "UNIT", "mg/dL or mmol/L, for indices, episodes and report"
    ),
    "n_components": AnalysisFlag(
        "sparse_pca", _number_or_word, "X", "share of variance, or a count"
    ),
    "n_nonzero": AnalysisFlag(
        "sparse_pca", _number_or_word, "N", "indices in each sparse component"
    ),
    "min_variance": AnalysisFlag(
        "sparse_pca", float, "SHARE", "variance for the chosen indices to keep"
    ),
}


def _column_or_none(text: str) -> Any:
    """Parse a column's name, where '' says that there is no such column."""
    return text or False


class TableFlag(NamedTuple):
    """A flag that overrules a guess about the meals, the visits or the labels."""

    parse: Callable[[str], Any]
    metavar: str
    help: str
    is_repeatable: bool = False


_WHERE = TableFlag(_condition, "COL=VALUE", "rows to keep", is_repeatable=True)
_SHEET = TableFlag(str, "NAME", "the one sheet to read")

# By the table's own flag, and then by the reader's argument: --meals-id-col sets the meals' id_col.
TABLE_FLAGS = {
    "meals": {
        "id_col": TableFlag(_column_or_none, "NAME", "column of ids; '' if there is none"),
        "time_col": TableFlag(_names, "NAME", "column of times, or DATE,TIME"),
        "carbs_col": TableFlag(_column_or_none, "NAME", "column of grams; '' if there is none"),
        "where": _WHERE,
        "sheet": _SHEET,
    },
    "visits": {
        "id_col": TableFlag(str, "NAME", "column of ids"),
        "visit_col": TableFlag(str, "NAME", "column of the visits' names"),
        "start_col": TableFlag(_names, "NAME", "column of starts, or DATE,TIME"),
        "end_col": TableFlag(_names, "NAME", "column of ends, or DATE,TIME"),
        "where": _WHERE,
        "sheet": _SHEET,
    },
    "labels": {
        "id_col": TableFlag(str, "NAME", "column of ids"),
        "na_values": TableFlag(str, "CELL", "a cell to read as missing", is_repeatable=True),
        "where": _WHERE,
        "sheet": _SHEET,
    },
}


# A flag, and those of which it needs one.
_COMPANIONS = [
    ("adjust", ("target", "group", "check")),
    *((name, ("labels", "visits")) for name in ("person", "adjust", "group")),
    ("reference", ("group",)),
    ("baseline", ("visits",)),
    *((f"{table}_{name}", (table,)) for table, flags in TABLE_FLAGS.items() for name in flags),
]


class _Parser(argparse.ArgumentParser):
    """Raises its errors, where argparse would exit, so that they are reported like any other."""

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See sklearn-cgm --help.")


def flag(name: str) -> str:
    """Return the flag of a parameter."""
    return "--" + name.replace("_", "-")


def _add_main_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="*", metavar="INPUT", help="files, folders or zips; none: simulated data")
    add("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    add("--check", action="store_true", help="describe the input, and analyse nothing")
    add("--model", type=Path, metavar="FILE", help="apply a saved model that you trust")
    add("--period", metavar="LENGTH", help="also write periods.csv, for periods such as 90D")
    add("--meals", metavar="LOG", help="also write meals.csv, from diaries or exports")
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
        help="a page for each subject in the reports, however many there are",
    )
    add("--jobs", type=int, default=1, metavar="N", help="cores to use; -1 for all (default: 1)")
    add("--version", action="version", version=f"sklearn-cgm {__version__}")


def _add_label_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("predicting a label").add_argument
    add("--labels", type=Path, metavar="FILE", help="a table of facts, a row a subject")
    add("--target", metavar="COLUMN", help="the column of that table to predict")
    add("--task", choices=TASKS, help="default: auto, for which text or two values are classes")
    add(
        "--person",
        metavar="COLUMN",
        help="the column that names each record's person; id if no one repeats",
    )
    add(
        "--adjust",
        metavar="A,B",
        help="columns, such as age,sex, to adjust a prediction or groups for",
    )


def _add_study_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("comparing groups, and a study's protocol").add_argument
    add("--group", metavar="COLUMN", help="also write groups.csv, by a column of visits or labels")
    add("--reference", metavar="GROUP", help="default: control or placebo, or else the first")
    add("--baseline", metavar="VISIT", help="the visit to adjust for, or to measure change from")
    add(
        "--min-days",
        type=float,
        metavar="DAYS",
        help=f"days' worth that is enough (default: {ENOUGH_DAYS})",
    )
    add(
        "--min-wear",
        type=float,
        metavar="PERCENT",
        help=f"wear that is enough (default: {ENOUGH_WEAR})",
    )
    add("--population", choices=list(POPULATIONS), help="whose targets apply (default: adult)")


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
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


def _add_table_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading meals, visits and labels").add_argument
    for table, flags in TABLE_FLAGS.items():
        for name, declared in flags.items():
            add(
                flag(f"{table}_{name}"),
                type=declared.parse,
                action="append" if declared.is_repeatable else "store",
                metavar=declared.metavar,
                help=declared.help,
            )


def _add_cleaning_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("cleaning, and then cutting").add_argument
    add("--clean", action="store_true", help="undo upsampling; drop straight and flat stretches")
    add("--warm-up", metavar="LENGTH", help="drop this long, as 24h, from each sensor's start")
    add("--from", dest="start", metavar="DATE", help="keep readings from this date, as 2024-03-01")
    add("--to", dest="end", metavar="DATE", help="keep readings up to and on this date")
    add("--first", metavar="LENGTH", help="keep this long, as 14D, of each record")


def _add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("analysis").add_argument
    for name, declared in ANALYSIS_FLAGS.items():
        # The flag's own default stays None, so that --model can tell which flags were given.
        default = getattr(ANALYSIS_STEPS[declared.step](), name)
        meaning = declared.help if default is None else f"{declared.help} (default: {default})"
        add(flag(name), type=declared.parse, metavar=declared.metavar, help=meaning)


def make_parser() -> argparse.ArgumentParser:
    """Return the parser. Abbreviations are off, since a later flag could make one ambiguous."""
    parser = _Parser(
        prog="sklearn-cgm",
        description="Analyse CGM records: PLA classes, wavelet map and glucose indices. "
        "A research tool, not a medical device.",
        allow_abbrev=False,
    )
    _add_main_flags(parser)
    _add_label_flags(parser)
    _add_study_flags(parser)
    _add_reading_flags(parser)
    _add_table_flags(parser)
    _add_cleaning_flags(parser)
    _add_analysis_flags(parser)
    return parser


def _check_companions(parser: argparse.ArgumentParser, args: argparse.Namespace) -> None:
    """Refuse a flag that means nothing without another."""
    if (args.target or args.task) and not args.labels:
        parser.error("--target and --task need --labels, the table that holds the column")
    for name, companions in _COMPANIONS:
        is_alone = not any(getattr(args, companion) for companion in companions)
        if getattr(args, name) is not None and is_alone:
            parser.error(f"{flag(name)} needs {' or '.join(map(flag, companions))}")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the arguments."""
    words = list(argv)
    if "--tz" in words[:-1]:  # argparse would take an offset such as -05:00 for a flag
        at = words.index("--tz")
        words[at : at + 2] = ["=".join(words[at : at + 2])]
    parser = make_parser()
    args = parser.parse_intermixed_args(words)
    _check_companions(parser, args)
    return args
