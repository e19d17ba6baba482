"""What scikit-learn did before it called us, which only the stack of calls can tell."""

import inspect
import re
from collections.abc import Iterator
from types import FrameType
from typing import Any

from sklearn.preprocessing import LabelEncoder

_CROSS_VALIDATION = "sklearn.model_selection._validation"
_ENSEMBLES = re.compile(r"sklearn\.ensemble\._(base|voting|stacking|bagging)")


def frames() -> Iterator[tuple[str, FrameType]]:
    """Yield each caller's module and frame, the nearest first."""
    here = inspect.currentframe()
    frame = here.f_back if here else None
    while frame:
        yield frame.f_globals.get("__name__", ""), frame
        frame = frame.f_back


def in_cross_validation() -> bool:
    """Tell whether cross-validation has split the data that is being fitted."""
    return any(module == _CROSS_VALIDATION for module, _ in frames())


def in_multiclass_wrapper() -> bool:
    """Tell whether OneVsRestClassifier, or one of its kind, is fitting one of its members."""
    return any(module == "sklearn.multiclass" for module, _ in frames())


def _classes_of_encoder(frame: FrameType) -> list[Any] | None:
    """Return the classes that ``cross_val_predict`` has encoded in this frame, if it has."""
    for value in frame.f_locals.values():
        if isinstance(value, LabelEncoder):
            return value.classes_.tolist()
    return None


def encoded_classes() -> list[Any] | None:
    """Return the classes that an ensemble or ``cross_val_predict`` has replaced by 0, 1, 2...

    It is None if no caller shows a sign of having done so. It is empty if an ensemble has, but its
    classes are out of sight in another process or thread.
    """
    classes: list[Any] | None = None
    for module, frame in frames():
        if module == _CROSS_VALIDATION:
            classes = _classes_of_encoder(frame) or classes
        elif _ENSEMBLES.match(module) and not classes:
            classes = list(getattr(frame.f_locals.get("self"), "classes_", ()))
        # If these are 0, 1, 2..., an outer caller may have encoded them first, so look further.
        if classes and classes != list(range(len(classes))):
            break
    return classes
