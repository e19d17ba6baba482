"""What scikit-learn did before it called us, which only the stack of calls can tell."""

import inspect
import re
from collections.abc import Iterator
from types import FrameType
from typing import Any

from sklearn.preprocessing import LabelEncoder


def frames() -> Iterator[tuple[str, FrameType]]:
    """Yield each caller's module and frame, the nearest first."""
    frame = inspect.currentframe()
    while frame and (frame := frame.f_back):
        yield frame.f_globals.get("__name__", ""), frame


def in_cross_validation() -> bool:
    """Tell whether cross-validation has split the data that is being fitted."""
    return any(module == "sklearn.model_selection._validation" for module, _ in frames())


def encoded_classes() -> list[Any] | None:
    """Return the classes that an ensemble or ``cross_val_predict`` has replaced by 0, 1, 2...

    It is None if nothing has, and empty if they are out of sight, in another process or thread.
    """
    found: list[Any] | None = None
    for module, frame in frames():
        if module == "sklearn.model_selection._validation":
            encoders = [v for v in frame.f_locals.values() if isinstance(v, LabelEncoder)]
            found = encoders[0].classes_.tolist() if encoders else found
        elif re.match(r"sklearn\.ensemble\._(base|voting|stacking|bagging)", module):
            classes = getattr(frame.f_locals.get("self"), "classes_", None)
            found = found or ([] if classes is None else list(classes))
        # An outer one may have encoded them again, and these would be its codes.
        if found and found != list(range(len(found))):
            break
    return found
