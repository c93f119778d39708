"""Our three methods, HiGHS and CBC, side by side: `make bench`.

This process imports little, since a child's peak memory starts from its parent's.
"""

import argparse
import csv
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.measuring import Measurement, measure
from benchmarks.tables import markdown

PEERS = ("highs", "cbc")
# Seconds for each run. A peer is killed soon after its limit, which HiGHS overruns.
LIMITS = {"auto": 90, "greedy": 90, "exact": 20, "highs": 150, "cbc": 5, "score": 90}
_GRACE = 15
_EVERY = ("auto", "greedy", "exact", *PEERS)
_LARGE = ("auto", "greedy", "score")


class Group(NamedTuple):
    """Instances whose times are added up."""

    instances: Sequence[str]
    gap: float
    solvers: Sequence[str]


GROUPS = {
    "e1-1..8": Group([f"e1-{n}" for n in range(1, 9)], 0, _EVERY),
    "e1-9..14": Group([f"e1-{n}" for n in range(9, 15)], 0, _EVERY),
    "e1-15": Group(["e1-15"], 0, (*_EVERY, "score")),
    **{name: Group([name], 0, _EVERY) for name in ("short-stock", "few-beds", "coast", "roads")},
    "2k": Group(["2k"], 1e-3, ("auto", "greedy", "highs")),
    **{name: Group([name], 1e-3, _LARGE[:2]) for name in ("10k", "100k", "100k-towns")},
    "100k-tight": Group(["100k-tight"], 5e-3, _LARGE[:2]),
    "1m": Group(["1m"], 1e-3, _LARGE),
}
Runs = dict[tuple[str, int, str], Measurement]  # by instance, seed and solver


def run_group(group: Group, seeds: int, folder: Path) -> Runs:
    runs: Runs = {}
    instance, plan = str(folder / "instance.json"), str(folder / "plan.json")
    for name in group.instances:
        for seed in range(1, seeds + 1):
            subprocess.run(
                [sys.executable, "-m", "benchmarks.instances", name, str(seed), instance],
                check=True,
            )
            for solver in group.solvers:
                command = _command(solver, instance, plan, group.gap)
                runs[name, seed, solver] = run = measure(command, LIMITS[solver] + _GRACE)
                print(
                    f"{name}, seed {seed}, {solver}: {run.command_seconds:.2f} s", file=sys.stderr
                )
    return runs


def _command(solver: str, instance: str, plan: str, gap: float) -> list[str]:
    limit = str(LIMITS[solver])
    if solver in PEERS:
        return ["benchmarks.peers", solver, instance, str(gap), limit]
    if solver == "score":
        return ["mrsl", "score", instance, plan, "--json"]
    output = plan if solver == "auto" else plan.replace(".json", ".other.json")
    options = ["--method", solver, "--gap", str(gap), "--time-limit", limit]
    return ["mrsl", "solve", instance, "-o", output, "--json", *options]


def summary(title: str, group: Group, runs: Runs, seeds: int) -> Iterator[list[str]]:
    """Times are means over the seeds. Gap and memory are the worst of any run."""
    cases = sorted({key[:2] for key in runs})
    best = {case: max(runs[*case, solver].objective for solver in group.solvers) for case in cases}
    peer = sum(run.solve_seconds for key, run in runs.items() if key[2] == "highs") / seeds
    for solver in group.solvers:
        own = [runs[*case, solver] for case in cases]
        solve, command = (
            sum(times) / seeds for times in zip(*(run[2:4] for run in own), strict=True)
        )
        gaps = [run.gap for run in own if run.gap is not None]
        yield [
            title if solver == group.solvers[0] else "",
            solver,
            f"{mean(runs[*case, solver].objective / best[case] for case in cases):.2%}",
            f"{max(gaps):.3%}" if gaps else "",
            f"{solve:.3f}" if solver != "score" else "",
            f"{command:.2f}",
            f"{max(run.peak_mb for run in own):,.0f}",
            f"{peer / solve:.0f}x / {peer / command:.1f}x" if peer and solver == "auto" else "",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--into", type=Path, default=Path("build/bench"))
    options = parser.parse_args()
    options.into.mkdir(parents=True, exist_ok=True)
    rows: list[list[str]] = []
    with (options.into / "runs.csv").open("w", newline="", buffering=1) as file:
        (log := csv.writer(file)).writerow(["instance", "seed", "solver", *Measurement._fields])
        for title in options.groups or GROUPS:
            runs = run_group(GROUPS[title], options.seeds, options.into)
            log.writerows([*key, *run] for key, run in runs.items())
            rows += summary(title, GROUPS[title], runs, options.seeds)
    header = ["Case", "Solver", "Objective", "Gap", "Solve, s", "Command, s", "MB", "Against HiGHS"]
    (options.into / "summary.md").write_text(table := markdown(header, rows, left=2))
    print(table)


if __name__ == "__main__":
    main()
