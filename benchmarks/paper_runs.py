"""One solve, in the paper's columns."""

import attrs

import mrsl

COLUMNS = ("Cost", "CR", "Objective", "Time, s", "CM")


@attrs.frozen
class Run:
    instance: mrsl.Instance
    solution: mrsl.Solution
    score: mrsl.Score

    def columns(self) -> list[str]:
        """An objective that a time limit left unproven has a star."""
        score, info = self.score, self.solution.solver
        return [
            f"{score.cost.total:,.0f}",
            f"{score.served}/{score.patients}",
            f"{score.objective:,.1f}" + "*" * (info.status is mrsl.Status.TIME_LIMIT),
            f"{info.seconds:.3f}",
            f"{score.shelters}/{score.sites}",
        ]

    def in_brief(self) -> str:
        return f"{self.score.served}, {self.score.shelters}, {self.score.objective:,.1f}"


def run(instance: mrsl.Instance, method: mrsl.Method) -> Run:
    solution = mrsl.solve(instance, mrsl.SolveOptions(method=method, gap=0)).unwrap()
    return Run(instance, solution, mrsl.score(instance, solution))
