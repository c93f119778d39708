"""Runs a method against the clock, and lets only a checked plan out."""

from collections.abc import Callable, Iterator
from contextlib import closing

import attrs
import numpy as np

from mrsl.core.feasibility import broken_rules
from mrsl.core.measures import cost_of, objective_of
from mrsl.core.plan import Plan, as_resolved, to_solution
from mrsl.core.tolerance import OPTIMAL_GAP, exceeds, relative_gap
from mrsl.engine.interruption import deferred_interruption
from mrsl.engine.supervisor import StopSearch, Supervisor
from mrsl.model.errors import RequiredSitesOverBudget, SolveError, TooLargeForExact
from mrsl.model.instance import Instance, arrays_of
from mrsl.model.options import Method, Progress, SolveEvent, SolveOptions
from mrsl.model.solution import InstanceRef, Solution, SolverInfo, Status, Summary
from mrsl.result import Err, Ok, Result
from mrsl.solvers import methods
from mrsl.solvers.economy import Economy, economy_of
from mrsl.solvers.host import Best

Listener = Callable[[SolveEvent], object]
_METHODS = {Method.AUTO: methods.auto, Method.GREEDY: methods.greedy, Method.EXACT: methods.exact}


def solve(
    instance: Instance, options: SolveOptions, on_event: Listener, start: Plan | None = None
) -> Result[Solution, SolveError]:
    """`start` is a feasible plan that the result is to be no worse than, the greedy aside."""
    with deferred_interruption() as interruption:
        supervisor = Supervisor(options, interruption, on_event)
        if error := refusal(instance, options.method):
            return Err(error)
        economy = economy_of(arrays_of(instance))
        with closing(supervisor):
            best, cut_short = _search(economy, options, start, supervisor, on_event)
        solution = checked_solution(instance, best.plan)
        if interruption.requested:
            cut_short = Status.INTERRUPTED
        info = _solver_info(_progress(best, options, supervisor), options, cut_short)
        return Ok(attrs.evolve(solution, solver=info))


def refusal(instance: Instance, method: Method) -> SolveError | None:
    arrays = arrays_of(instance)
    required = np.flatnonzero(arrays.required)
    if exceeds(cost := float(arrays.fixed_cost[required].sum()), arrays.budget):
        sites = tuple(arrays.site_ids[site] for site in required)
        return RequiredSitesOverBudget(sites, cost, arrays.budget)
    if method is Method.EXACT and (pairs := methods.pairs_of(arrays)) > methods.MOST_EXACT_PAIRS:
        return TooLargeForExact(pairs, methods.MOST_EXACT_PAIRS)
    return None


def checked_solution(instance: Instance, plan: Plan) -> Solution:
    """The one way by which a plan of ours becomes a `Solution`."""
    arrays = arrays_of(instance)
    cost = cost_of(arrays, plan).total
    if violation := next(broken_rules(arrays, as_resolved(plan), cost), None):
        raise AssertionError(f"mrsl made a plan that breaks a rule: {violation}")
    summary = Summary(objective=objective_of(arrays, plan.assignments), cost=cost)
    return to_solution(arrays, plan, InstanceRef(name=instance.name), summary)


def _search(
    economy: Economy,
    options: SolveOptions,
    start: Plan | None,
    supervisor: Supervisor,
    on_event: Listener,
) -> tuple[Best, Status | None]:
    """The last state of the search, and what cut it short if anything did."""
    best = methods.baseline(economy, None if options.method is Method.GREEDY else start)
    states: Iterator[Best] = _METHODS[options.method](economy, best, options.gap, supervisor)
    try:
        for best in states:
            supervisor.has_real_plan = True
            on_event(_progress(best, options, supervisor))
            if best.closes(options.gap):
                break
    except StopSearch as stop:
        return best, stop.status
    return best, Status.TIME_LIMIT if supervisor.cbc_ran_out_of_time else None


def _progress(best: Best, options: SolveOptions, supervisor: Supervisor) -> Progress:
    bound = None if options.method is Method.GREEDY else best.bound
    gap = None if bound is None else relative_gap(best.objective, bound)
    return Progress(seconds=supervisor.seconds, objective=best.objective, bound=bound, gap=gap)


def _solver_info(final: Progress, options: SolveOptions, cut_short: Status | None) -> SolverInfo:
    status = cut_short or Status.FEASIBLE
    if status is not Status.INTERRUPTED and final.gap is not None:
        if final.gap <= OPTIMAL_GAP:
            status = Status.OPTIMAL
        elif final.gap <= options.gap:
            status = Status.WITHIN_GAP
    return SolverInfo(
        method=options.method.value,
        status=status,
        bound=final.bound,
        gap=final.gap,
        seconds=round(final.seconds, 3),
    )
