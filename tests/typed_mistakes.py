"""A program for mypy to read. It must object to the marked lines, and to no others."""

from typing import assert_never

import mrsl


def assign(patient: mrsl.Patient, site: mrsl.Site) -> list[mrsl.Assignment]:
    return [
        mrsl.Assignment(patient=patient.id, site=site.id),
        mrsl.Assignment(patient=site.id, site=site.id),  # mistake
    ]


def explain_solving(instance: mrsl.Instance) -> str:
    result = mrsl.solve(instance)
    if isinstance(result, mrsl.Ok):
        return str(result.value.summary.objective)
    match result.error:
        case mrsl.RequiredSitesOverBudget(cost=cost):
            return f"needs {cost}"
        case forgotten:
            assert_never(forgotten)  # mistake


def explain_loading(error: mrsl.LoadError) -> str:
    match error:
        case mrsl.Unreadable(reason=reason):
            return reason
        case mrsl.InvalidInput(problems=problems):
            return problems[0].message
        case nothing:
            assert_never(nothing)


def five_lines() -> float:
    instance = mrsl.load_instance("harbour.json").unwrap()
    solution = mrsl.solve(instance, mrsl.SolveOptions(gap=0)).unwrap()
    feasible = mrsl.validate(instance, solution).unwrap()
    mrsl.save_solution(solution, "plan.json", instance=instance).unwrap()
    return feasible.score.objective + mrsl.score(instance, solution).cost.total
