"""The paper's four experiments on made-up instances of its sizes: `make paper`."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

import mrsl
from benchmarks import paper_figures, printed
from benchmarks.paper_runs import COLUMNS, Run, run
from benchmarks.tables import markdown
from mrsl.studies.cases import PAPER_CASES, coast

GREEDY, EXACT, AUTO = mrsl.Method.GREEDY, mrsl.Method.EXACT, mrsl.Method.AUTO


def _cases(series: int, seed: int) -> dict[str, mrsl.Instance]:
    names = [name for name in PAPER_CASES if name.startswith(f"e{series}-")]
    return {name: mrsl.generate(PAPER_CASES[name], seed) for name in names}


def _in_paper(figures: Sequence[float]) -> str:
    return ", ".join(f"{each:,}" for each in figures)


def budgets(seed: int) -> Iterator[str]:
    base = mrsl.generate(PAPER_CASES["e1-1"], seed)
    rows = [
        [f"{budget:,}", _in_paper(theirs), *run(attrs.evolve(base, budget=budget), AUTO).columns()]
        for budget, theirs in printed.TABLE_2.items()
    ]
    yield "## Experiment 1: three budgets\n"
    yield markdown(["Budget", "Printed", *COLUMNS], rows)


def severities(seed: int, folder: Path) -> Iterator[str]:
    runs = {f"{low} to {high}": run(coast(low, high, seed), AUTO) for low, high in printed.TABLE_3}
    paper_figures.coast(runs, folder / "figure-3.png")
    both = zip(runs.items(), printed.TABLE_3.values(), strict=True)
    yield "## Experiment 2: the coast of Busan\n"
    yield markdown(
        ["Severity", "Printed", *COLUMNS],
        ([name, _in_paper(theirs), *ours.columns()] for (name, ours), theirs in both),
    )


def methods(seed: int, folder: Path) -> Iterator[str]:
    cases = _cases(1, seed)
    runs = {
        method: [run(each, method) for each in cases.values()] for method in (GREEDY, EXACT, AUTO)
    }
    paper_figures.methods(list(cases), runs, folder / "figure-4.png")
    theirs = {GREEDY: printed.TABLE_5_GREEDY, EXACT: printed.TABLE_5_LINGO, AUTO: []}
    rows = [
        [
            name * (method is GREEDY),
            method,
            "".join(map(_in_paper, theirs[method][at : at + 1])),
            *runs[method][at].columns(),
        ]
        for at, name in enumerate(cases)
        for method in runs
    ]
    yield "## Experiment 3: greedy against exact against default\n"
    yield markdown(["Case", "Method", "Printed", *COLUMNS], rows, left=2)


def enough(seed: int, folder: Path) -> Iterator[str]:
    curves: dict[str, list[Run]] = {}
    for series, sites, table in ((2, 20, printed.TABLE_6), (3, 10, printed.TABLE_7)):
        cases = _cases(series, seed).values()
        greedy = curves[f"{sites} sites, greedy"] = [run(each, GREEDY) for each in cases]
        best = curves[f"{sites} sites, optimum"] = [run(each, AUTO) for each in cases]
        rows = (
            [f"{ours.instance.budget:,.0f}", _in_paper(theirs), quick.in_brief(), *ours.columns()]
            for theirs, quick, ours in zip(table, greedy, best, strict=True)
        )
        yield f"## Experiment 4: budgets with {sites} sites\n"
        yield markdown(["Budget", "Printed", "Our greedy", *COLUMNS], rows)
    paper_figures.budgets(curves, folder / "figure-5.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--into", type=Path, default=Path("build/paper"))
    options = parser.parse_args()
    seed, folder = options.seed, options.into
    folder.mkdir(parents=True, exist_ok=True)
    parts = (
        *budgets(seed),
        *severities(seed, folder),
        *methods(seed, folder),
        *enough(seed, folder),
    )
    (folder / "tables.md").write_text(text := "\n".join(parts))
    print(f"{text}\nThe tables and the figures are in {folder}")


if __name__ == "__main__":
    main()
