"""Whose record each subject is, and the signs that several records are one person's."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._reading import is_id_name
from .._utils import argument, format_names, keyed, object_array, warn
from ._artefacts import equal_records

if TYPE_CHECKING:
    from ._cohort import Cohort

# The key in a trace's ``attrs`` that holds its person, and whether a user named that person.
_PERSON_ATTR = "sklearn_cgm.person"
# A run of letters and digits: the id "2001_0_20201102" has three such fields.
_FIELD = re.compile(r"[^\W_]+")
# Ids that fall into fewer groups than this are taken to start with a site or an arm.
_FEWEST_PEOPLE = 5


def check_people(people: Any, subjects: Sequence[Any], name: str) -> np.ndarray:
    """Return an entry for each of the `subjects` as an array, and refuse any that is blank.

    The entries must be in the subjects' order already. `name` is what errors call them.
    """
    if isinstance(people, pd.DataFrame) and people.shape[1] == 1:
        people = people.iloc[:, 0]
    if isinstance(people, str | set | pd.DataFrame) or not isinstance(people, Iterable):
        raise TypeError(
            f"{name} must have one entry for each subject, as a column of the labels has; got "
            f"{type(people).__name__}."
        )
    entries = object_array(people.tolist() if hasattr(people, "tolist") else list(people))
    if len(entries) != len(subjects):
        raise ValueError(
            f"{name} has {len(entries)} entries for {len(subjects)} subjects. Key it by id."
        )
    is_blank = pd.isna(entries) | np.array([not str(entry).strip() for entry in entries], bool)
    if is_blank.any():
        unnamed = [subjects[position] for position in np.flatnonzero(is_blank).tolist()]
        raise ValueError(
            f"{name} names no person for {format_names(unnamed)}. Fill those in, or leave those "
            "subjects out."
        )
    return entries


def warn_of_retyped_people(people: np.ndarray) -> None:
    """Warn of names such as "P07" and "p7", which count as two people and may be one."""
    for spellings in keyed.look_alikes(people)[:1]:
        warn(
            f"{format_names(spellings)} count as different people, but look like one. If they "
            "are, spell each person in one way."
        )


def note_person(cohort: "Cohort", position: int, trace: pd.Series) -> None:
    """Have a subject's trace carry its person, so that a cohort made of it knows them again."""
    if cohort._people is not None:
        trace.attrs[_PERSON_ATTR] = (cohort._people[position], cohort._are_people_named)


def people_of_traces(traces: list[Any], ids: list[Any]) -> dict[str, Any]:
    """Return the attributes of a cohort that say who its people are, from what its traces carry."""
    notes = [getattr(trace, "attrs", {}).get(_PERSON_ATTR) for trace in traces]
    if all(note is None for note in notes):
        return {}
    people = []
    are_all_named = True
    for note, subject in zip(notes, ids, strict=True):
        person, is_named = (subject, False) if note is None else note
        people.append(person)
        are_all_named &= is_named
    return {"_people": object_array(people), "_are_people_named": are_all_named}


def number_people(people: Iterable[Any], *, sort: bool = False) -> np.ndarray:
    """Number people from 0, as they first appear or else by name. As with ids, 7 is "7"."""
    names = object_array(keyed.id_text(person) for person in people)
    return pd.factorize(names, sort=sort)[0]


def join_copies(cohort: "Cohort", numbers: np.ndarray) -> np.ndarray:
    """Number the subjects' people again from 0, with all who share a copied record as one."""
    numbers = numbers.copy()
    for copies in equal_records(cohort):
        is_same_person = np.isin(numbers, numbers[copies])
        numbers[is_same_person] = numbers[copies].min()
    return np.unique(numbers, return_inverse=True)[1]


def person_numbers(cohort: "Cohort") -> np.ndarray:
    """Return a number from 0 for each subject's person. Copies of a record are one person's."""
    # GroupKFold's folds hang on the order of its groups. It is to give the folds that it would
    # with the people's names or, where there are none, with the subjects' positions.
    has_names = cohort._people is not None
    return join_copies(cohort, number_people(cohort.people, sort=has_names))


def warn_if_windows_are_parted(cohort: "Cohort", people: np.ndarray) -> None:
    """Warn if the periods or visits of one record are about to be given to several people."""
    if "subject" not in cohort.notes:
        return
    n_people = pd.Series(number_people(people)).groupby(cohort.notes["subject"]).nunique()
    if (n_people > 1).any():
        warn(
            f"The periods or visits of {format_names(n_people.index[n_people > 1])} now belong to "
            "several people, whom folds will part. To say that the records were all different "
            "people's, pass their own .people."
        )


def warn_if_people_are_parted(cohort: "Cohort", chosen: Any) -> None:
    """Warn if a choice of subjects has only some of a person's records."""
    people = person_numbers(cohort)
    is_chosen = np.zeros(len(cohort), dtype=bool)
    is_chosen[chosen] = True
    if np.isin(people[is_chosen], people[~is_chosen]).any():
        warn(
            "This split may have put one person's records, or copies of a record, on both sides. "
            "A model then recognises the person, and scores too well. Split with PersonKFold()."
        )


def _ids_with_one_start(ids: Iterable[Any]) -> list[str]:
    """Return some ids whose first fields are the same, if such fields look like people."""
    fields = {text: tuple(_FIELD.findall(text)) for text in map(keyed.id_text, ids)}
    most_fields = max(map(len, fields.values()), default=0)
    # The longest start that repeats is the likeliest to be a person, and not a site.
    for n_first in reversed(range(1, most_fields)):
        starts = {text: own[:n_first] for text, own in fields.items() if len(own) > n_first}
        sizes = Counter(starts.values())
        [(commonest, size)] = sizes.most_common(1)
        if len(sizes) >= _FEWEST_PEOPLE and size > 1:
            return [text for text, start in starts.items() if start == commonest]
    return []


def _advice(remedy: str) -> str:
    return (
        "If so, the results will seem surer than they are. Say whose each record is with "
        f"{argument(remedy)}; naming the records' own ids there says that all are different."
    )


def warn_if_names_repeat(ids: Iterable[Any], remedy: str) -> None:
    """Warn if some ids look like several records of each person. `remedy` names the people."""
    alike = _ids_with_one_start(ids)
    if alike:
        warn(
            f"Ids such as {format_names(alike[:2])} start alike. They may be from one site, or "
            f"they may be one person's records. {_advice(remedy)}"
        )


def warn_if_facts_repeat(facts: pd.DataFrame, remedy: str) -> None:
    """Warn if a table with a row a subject has a column that is named for people, and repeats."""
    for name, column in facts.items():
        # One value throughout is the name of the study.
        if is_id_name(name) and 1 < column.nunique() < column.count():
            warn(
                f"Values repeat in the column '{name}', so some records may be one person's. "
                f"{_advice(remedy)}"
            )


def warn_if_ids_repeat(cohort: "Cohort") -> None:
    """Warn if nobody has named the people, and the ids look like several records of each."""
    if not cohort._are_people_named:
        warn_if_names_repeat(cohort.people, "with_people")


def warn_if_a_column_names_people(cohort: "Cohort", facts: pd.DataFrame) -> None:
    """Warn if nobody has named the people, and a column of the subjects' facts seems to."""
    if not cohort._are_people_named:
        warn_if_facts_repeat(facts, "with_people")


def known_people(cohort: "Cohort") -> np.ndarray | None:
    """Return one name for each subject's person; or None, if nothing is known beyond the ids."""
    numbers = person_numbers(cohort)
    first_records = np.unique(numbers, return_index=True)[1]
    if len(first_records) == len(cohort) and not cohort._are_people_named:
        return None
    return cohort.people[first_records[numbers]]
