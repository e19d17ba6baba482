"""Comparing a run's groups: the table of measures, and the columns that the flags name."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import format_names, keyed, warn
from ..containers import known_people, person_numbers
from ..indices import SETS
from ..model_selection import LabelledCohort, sensor_evidence
from ..study import PARALLEL, Comparison, compare
from ._labels import adjusted_for, label_column, matching_columns
from ._state import Run

_PLA_INDICES = ["pla_index", "smooth_pla_index"]
# `compare` gives these columns a meaning, which a label such as a randomisation block must not get.
_NAMES_WITH_A_MEANING = ("visit", "block", "enough")


def _record_table(run: Run) -> pd.DataFrame:
    """Return a row a record, of the consensus indices, the chosen ones and the PLA indices."""
    args = run.args
    chosen = run.model.selected_indices()["index"].tolist()
    if args.indices is not None:
        chosen += list(run.analysis.indices)
    names = dict.fromkeys(["id", *SETS["consensus"], *chosen, *_PLA_INDICES])
    table = run.tables["subjects.csv"].filter(names).copy()

    # The default rule suits a trial's fortnight. It would empty many a cohort of short records.
    if args.min_days is not None or args.min_wear is not None:
        table["enough"] = ~run.tables["subjects.csv"]["short_record"]
    people = known_people(run.cohort)
    if people is not None:
        table["person"] = people
        table.attrs["people"] = "person"
    return table


def _column(run: Run, table: pd.DataFrame, wanted: str) -> str:
    """Return the name in the table of a column of the visits; or add one of the labels to it."""
    logged = table.attrs.get("logged", [])
    in_visits = matching_columns(logged, wanted) or matching_columns(logged, f"{wanted}_logged")
    if len(in_visits) == 1:
        return in_visits[0]
    labels = run.labels
    if labels is not None and (not run.args.visits or matching_columns(labels.table, wanted)):
        by_subject = label_column(run.args, labels, wanted)
        name = by_subject.name
        if name in table or name in _NAMES_WITH_A_MEANING:
            name = f"{name}_label"
        table[name] = by_subject.array[keyed.match(table["id"], run.cohort.ids)]
        return name
    names = [*logged, *([] if labels is None else labels.table)]
    raise ValueError(
        f"There is no column '{wanted}' among the visits or the labels. Their other columns are "
        f"{format_names(names, 40) or 'none'}."
    )


def _people(run: Run, table: pd.DataFrame) -> Any:
    """Return the argument `people`. With None, `compare` takes any that the table notes."""
    wanted = run.args.person
    logged = table.attrs.get("logged", [])
    is_from_labels = "people" in table.attrs and run.labels is not None
    if wanted is None or (is_from_labels and not matching_columns(logged, wanted)):
        return None
    if wanted == "id":
        return table.attrs.get("people", "id")
    return _column(run, table, wanted)


def people_of_visits(run: Run) -> np.ndarray:
    """Return whose each visit is: by --person, or else by what the cohort knows."""
    visits = run.whole_day_visits.copy()
    name = _people(run, visits)  # which adds the column, if it is one of the labels
    people = visits[name or visits.attrs.get("people", "id")].astype(object)
    return people.where(people.notna(), visits["id"]).to_numpy()


def _warn_if_groups_follow_sensor(run: Run, table: pd.DataFrame, used: pd.DataFrame) -> None:
    subjects = keyed.match(table["id"].iloc[used.index], run.cohort.ids)
    subjects, first_rows = np.unique(subjects, return_index=True)
    cohort = run.cohort[subjects]
    groups = used["group"].to_numpy(str)[first_rows]
    everyone = np.ones(len(cohort), dtype=bool)
    evidence = sensor_evidence(
        LabelledCohort(cohort, groups, True, person_numbers(cohort), everyone)
    )
    if evidence:
        warn(
            f"The group goes with the sensor or file format ({evidence}). Sensors read "
            "differently, so a difference may be theirs. Compare within one sensor."
        )


def _describe_cutting(run: Run) -> list[str]:
    """Return the sentences for the report's methods on how the records were cut."""
    sentences = {
        "start": "Readings before {} were removed.",
        "end": "Readings after {} were removed.",
        "first": "Only the first {} of each record were kept.",
    }
    given = vars(run.args)
    return [sentence.format(given[name]) for name, sentence in sentences.items() if given[name]]


def compare_run(run: Run) -> Comparison:
    """Compare the groups of a run's visits; or of its whole records, if it has no visits."""
    args = run.args
    table = run.tables["visits.csv"].copy() if args.visits else _record_table(run)
    groups = _column(run, table, args.group) if args.group else None
    known_names = [*table, *([] if run.labels is None else run.labels.table)]
    covariates = [_column(run, table, name) for name in adjusted_for(args, known_names)]
    comparison = compare(
        table, groups, args.baseline, covariates, args.reference, None, _people(run, table)
    )
    comparison.results.attrs["cutting"] = _describe_cutting(run)
    if comparison.results.attrs["design"]["kind"] == PARALLEL:
        _warn_if_groups_follow_sensor(run, table, comparison.used)
    return comparison
