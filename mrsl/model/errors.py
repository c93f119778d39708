"""The reasons why loading, saving or solving can fail. `str()` of each is its message."""

from typing import TypeAlias

import attrs

from mrsl.model.ids import SiteId
from mrsl.model.wording import figure


@attrs.frozen
class Problem:
    """One thing wrong with an input: its kind, its place, and what to do."""

    code: str
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


@attrs.frozen
class Unreadable:
    """The file could not be opened or read."""

    path: str
    reason: str

    def __str__(self) -> str:
        return f"Cannot read {self.path}: {self.reason}"


@attrs.frozen
class InvalidInput:
    """The input was read, and is not what its format allows."""

    source: str
    problems: tuple[Problem, ...]

    def __str__(self) -> str:
        return "\n  ".join([f"{self.source} is not valid:", *map(str, self.problems)])


@attrs.frozen
class Unwritable:
    """The file could not be written. An earlier file at that path is unharmed."""

    path: str
    reason: str

    def __str__(self) -> str:
        return f"Cannot write {self.path}: {self.reason}"


@attrs.frozen
class RequiredSitesOverBudget:
    """No plan exists: the required sites alone cost more than the budget."""

    sites: tuple[SiteId, ...]
    cost: float
    budget: float

    def __str__(self) -> str:
        return (
            f"No plan exists: opening the required sites costs {figure(self.cost)}, and the "
            f"budget is {figure(self.budget)}. Raise the budget, or make a site a candidate."
        )


@attrs.frozen
class TooLargeForExact:
    """The exact method would need a model with too many patient-site pairs."""

    pairs: int
    limit: int

    def __str__(self) -> str:
        return (
            f"This instance is too large for the exact method: it has {self.pairs:,} "
            f"patient-site pairs, and the limit is {self.limit:,}. Use the method auto, "
            "which also proves its gap."
        )


LoadError: TypeAlias = Unreadable | InvalidInput
SolveError: TypeAlias = RequiredSitesOverBudget | TooLargeForExact
