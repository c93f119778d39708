"""What a planner should know beyond the score: why people are left out, and who."""

from collections import Counter
from collections.abc import Mapping
from enum import StrEnum

import numpy as np

from mrsl.core.briefing import Briefing
from mrsl.core.neighbours import reaches_any
from mrsl.core.plan import Plan, heads_of, sent_of
from mrsl.core.tolerance import exceeds
from mrsl.model.arrays import Arrays
from mrsl.model.score import Score
from mrsl.model.solution import SolverInfo, Status
from mrsl.model.vectors import Bools
from mrsl.model.wording import percent, quoted, rounded


class Obstacle(StrEnum):
    """In the order in which they are tested. More money cures only the last."""

    REACH = "reach"
    CAPACITY = "capacity"
    STOCK = "stock"
    BUDGET = "budget"


_MEANINGS = {
    Obstacle.REACH: "no allowed site is near enough",
    Obstacle.CAPACITY: "every site in reach is full",
    Obstacle.STOCK: "the depots cannot supply them",
    Obstacle.BUDGET: "there is still room and stock",
}


def obstacles(briefing: Briefing) -> Mapping[Obstacle, int]:
    """How many unserved people each obstacle keeps out, the largest number first."""
    arrays, plan, waiting = briefing.arrays, briefing.plan, briefing.waiting()
    allowed = ~arrays.forbidden
    with_room = allowed & (heads_of(arrays, plan.assignments).sum(axis=1) < arrays.max_capacity)
    kept_out: Counter[Obstacle] = Counter()
    for at, suppliable in enumerate(_suppliable(arrays, plan)):
        patients = np.flatnonzero((waiting > 0) & (arrays.patient_class == at))
        for obstacle, sites in (
            (Obstacle.REACH, allowed),
            (Obstacle.CAPACITY, with_room),
            (Obstacle.STOCK, with_room & suppliable),
        ):
            passes = reaches_any(arrays, patients, sites)
            kept_out[obstacle] += int(waiting[patients[~passes]].sum())
            patients = patients[passes]
        kept_out[Obstacle.BUDGET] += int(waiting[patients].sum())
    return dict((+kept_out).most_common())


def describe_obstacles(briefing: Briefing) -> list[str]:
    return [
        f"{people:,} for lack of {obstacle}: {_MEANINGS[obstacle]}"
        for obstacle, people in obstacles(briefing).items()
    ]


def describe_status(info: SolverInfo) -> str:
    """How good a plan is known to be, and why the search ended."""
    if info.status is Status.OPTIMAL:
        return "optimal, proven (gap 0%)"
    proof = "no bound"
    if info.gap is not None and info.bound is not None:
        proof = f"proven gap {percent(info.gap)}, bound {rounded(info.bound)}"
    return f"{(info.status or Status.FEASIBLE).replace('_', ' ')}, {proof}"


def _suppliable(arrays: Arrays, plan: Plan) -> Bools:
    """(classes, sites): whether the depots with a route there could supply one more person."""
    depots, sites = np.arange(len(arrays.depot_ids)), np.arange(len(arrays.site_ids))
    routed = np.isfinite(arrays.depot_routes.between(depots[None, :], sites[:, None]))
    unsent = np.minimum(arrays.stock, np.finfo(np.float64).max) - sent_of(arrays, plan.shipments)
    within_route = routed @ np.clip(unsent, 0, arrays.needs.max(axis=0))  # (sites, supplies)
    return np.logical_not(exceeds(arrays.needs[:, None, :], within_route).any(axis=2))


def triage_warning(figures: Score) -> str | None:
    """A warning when the most severe class is served at a lower rate than another."""
    rates = {
        name: coverage.served / coverage.patients
        for name, coverage in figures.classes.items()
        if coverage.patients
    }
    if not rates:
        return None
    severest, favoured = next(iter(rates)), max(rates, key=rates.__getitem__)
    if rates[severest] >= rates[favoured]:
        return None
    return (
        f"Triage: the most severe class, {quoted(severest)}, is served at a lower rate "
        f"({rates[severest]:.1%}) than {quoted(favoured)} ({rates[favoured]:.1%}). Give it a "
        "bonus to put it first; mrsl sweep --bonus shows the trade."
    )
