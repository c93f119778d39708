"""Names for the three kinds of array in use."""

from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]


def freeze_arrays(record: Any) -> None:
    """Make every array of an attrs instance read-only."""
    for field in attrs.fields(type(record)):
        if isinstance(value := getattr(record, field.name), np.ndarray):
            value.setflags(write=False)


def total_by(group: Ints, amounts: Floats, groups: int) -> Floats:
    """The sum of the amounts in each group."""
    return np.bincount(group, amounts, groups).astype(np.float64, copy=False)
