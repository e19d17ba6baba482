"""A paragraph of methods, made from what a comparison of groups really did."""

from ..._version import __version__
from ...study import BEFORE_AND_AFTER, CROSSOVER, UNEVEN
from .._content import Paragraphs, Section
from .._data import ReportData
from ._group_results import GroupResults


def _measuring(data: ReportData) -> list[str]:
    sentences = [f"CGM data were analysed with sklearn_cgm {__version__}."]
    cleaner = data.model.cleaner
    if cleaner is not None and cleaner.restore:
        sentences.append("Interpolated readings were removed from upsampled records.")
    if cleaner is not None and cleaner.drop:
        kinds = [cleaner.drop] if isinstance(cleaner.drop, str) else cleaner.drop
        sentences.append(
            f"Stretches that were {' or '.join(kinds).replace('_', ' ')} were removed."
        )
    if cleaner is not None and cleaner.warm_up:
        sentences.append(f"The first {cleaner.warm_up} of each sensor were removed.")
    sentences += data.tables["groups.csv"].attrs.get("cutting", [])
    if data.model.steps_["indices"].convention == "iglu":
        sentences.append("Every reading weighed the same, as in iglu.")
    low, high = map(data.unit.format, data.target_range)
    sentences.append(f"The target range was {low} to {high} {data.unit.name}.")
    if "visits.csv" not in data.tables and data.model.steps_["indices"].hours is not None:
        sentences.append(f"The indices covered {data.hours_label}.")
    return sentences


def _choosing(data: ReportData, results: GroupResults) -> list[str]:
    sentences = []
    if data.tables["groups.csv"].attrs["design"]["judges_wear"]:
        noun = "Visits" if "visits.csv" in data.tables else "Records"
        sentences.append(f"{noun} with {data.protocol.too_little}, were excluded.")
    else:
        sentences.append("No record was excluded for being short.")
    if "targets_met" in set(results.rows["outcome"]):
        sentences.append(f"Targets were those for {data.population.who} (Battelino et al. 2019).")
    sentences.append(
        "Each measure was analysed in its complete cases, and each person counted once."
    )
    return sentences


def _testing(results: GroupResults) -> list[str]:
    methods = " ".join(results.rows["method"].unique())
    if results.kind == BEFORE_AND_AFTER:
        if results.baseline is None:
            return []
        sentences = [f"Mean changes from {results.baseline} were given paired t intervals."]
    elif results.kind == CROSSOVER:
        terms = "group, person and period" if "person and period" in methods else "group and person"
        sentences = [
            "Each person's visits were averaged within each group of the crossover, and compared "
            f"with {results.reference} by least squares on {terms}."
        ]
    else:
        others = list(map(str, results.covariates))
        if results.baseline is not None:
            others.insert(0, f"the measure at {results.baseline}")
        adjusted = f", adjusted for {' and '.join(others)}" if others else ""
        sentences = [
            f"Groups were compared with {results.reference} by least squares{adjusted}, with HC3 "
            "standard errors and t intervals."
        ]
    by_hc3 = [method for method in results.rows["method"].unique() if "HC3" in method]
    if results.baseline is not None and any("for baseline" not in method for method in by_hc3):
        sentences.append("A baseline that singled out one person was not adjusted for.")
    if UNEVEN in methods:
        sentences.append(
            "No interval or p value was given where a group had under ten people, and under half "
            "as many as the other."
        )
    if "Newcombe" in methods:
        sentences.append(
            "Shares were compared without adjustment, by Newcombe's interval and Fisher's exact "
            "test."
        )
    sentences.append(
        "Intervals are 95% and p values two-sided. Adjusted p values follow Benjamini and "
        "Hochberg, over the measures and groups that were compared at one time."
    )
    return sentences


def methods(data: ReportData) -> Section | None:
    """Show a paragraph that an author can start from."""
    if "groups.csv" not in data.tables:
        return None
    results = GroupResults(data)
    text = " ".join([*_measuring(data), *_choosing(data, results), *_testing(results)])
    note = "This says what was run. Check it against your protocol before you use it."
    return Section("Methods", note, [Paragraphs([text])])
