"""The sections of a report. To add one, write its function and give it a place in `SECTIONS`."""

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
from ._run import about_this_run, caution, headline
from ._wear import wear

# In the order of both reports. Each returns a section, several, or None if it has nothing to show.
SECTIONS: list[Callable[[ReportData], Section | list[Section] | None]] = [
    result_tables,
    left_out,
    group_figures,
    methods,
    summary,
    time_in_ranges,
    wear,
    subject_list,
    spectrum_map,
    wavelet_map,
    unmet_needs,
    scores,
    held_out_predictions,
    sparse_indices,
    visits,
    meals,
    about_this_run,
]


def build_sections(data: ReportData) -> list[Section]:
    """Return every section that has something to show, in order."""
    sections = []
    for build in SECTIONS:
        built = build(data)
        if isinstance(built, Section):
            sections.append(built)
        elif built is not None:
            sections.extend(built)
    return sections
