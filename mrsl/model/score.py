"""The figures of a plan, recomputed from its instance."""

from collections.abc import Mapping

import attrs

from mrsl.model.ids import ClassId
from mrsl.model.violations import Violations


@attrs.frozen(kw_only=True)
class Cost:
    fixed: float
    capacity: float
    operating: float
    procurement: float
    vehicle: float
    transport: float

    @property
    def total(self) -> float:
        return float(sum(attrs.astuple(self)))


@attrs.frozen(kw_only=True)
class Coverage:
    """People served, of all the people in a class."""

    served: int
    patients: int


@attrs.frozen(kw_only=True)
class Score:
    """`served` and `patients` count people. `classes` runs from the most severe to the least."""

    objective: float
    cost: Cost
    served: int
    patients: int
    shelters: int
    sites: int
    classes: Mapping[ClassId, Coverage]
    violations: Violations

    @property
    def feasible(self) -> bool:
        return not self.violations


@attrs.frozen
class Feasible:
    """A plan broke no rule, and these are its figures."""

    score: Score
