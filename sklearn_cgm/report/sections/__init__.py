"""The sections of a report. To add one, write its function and give it a place in a list here."""

from collections.abc import Callable

from .._content import Section
from .._data import ReportData
from ._cohort import subject_list, summary, time_in_ranges
from ._groups import group_figures, left_out, result_tables
from ._maps import spectrum_map, unmet_needs, wavelet_map
from ._meals import meals
from ._methods import methods
from ._prediction import held_out_predictions, scores
from ._results import sparse_indices, visits
from ._run import about_this_run, caution, headline, warnings
from ._wear import wear

# Each returns a section, several, or None if it has nothing to show.
Builder = Callable[[ReportData], Section | list[Section] | None]

# In the order of both reports. First come the answers to what the run was asked.
ANSWERS: list[Builder] = [
    result_tables,
    left_out,
    group_figures,
    methods,
    scores,
    held_out_predictions,
    visits,
    meals,
]
SECTIONS: list[Builder] = [
    warnings,
    summary,
    time_in_ranges,
    wear,
    subject_list,
    spectrum_map,
    wavelet_map,
    sparse_indices,
    unmet_needs,
    about_this_run,
]


def build_sections(builders: list[Builder], data: ReportData) -> list[Section]:
    """Return each section of these builders that has something to show, in order."""
    sections = []
    for build in builders:
        built = build(data)
        if isinstance(built, Section):
            sections.append(built)
        elif built is not None:
            sections.extend(built)
    return sections
