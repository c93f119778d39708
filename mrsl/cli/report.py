"""`mrsl report`"""

from pathlib import Path
from typing import Annotated

import typer

from mrsl.cli.console import or_fail, say, tell, warn
from mrsl.cli.inputs import instance_and_plan, stem_of
from mrsl.cli.parameters import InstancePath, SolutionPath
from mrsl.core.scoring import score
from mrsl.report.saving import REPORT_SUFFIXES, check_drawable, save_report


def report(
    instance_path: InstancePath,
    solution_path: SolutionPath,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="A page (.html), or the map alone (.png, .svg, .pdf).",
            show_default="./NAME.html",
        ),
    ] = None,
) -> None:
    """Show a plan as one page that works offline, or as a map.

    Example: mrsl report harbour.json harbour.solution.json -o plan.html
    """
    output = output or Path(f"{stem_of(instance_path)}.html")
    or_fail(check_drawable(output, REPORT_SUFFIXES, [instance_path, solution_path]))
    instance, solution = instance_and_plan(instance_path, solution_path)
    or_fail(save_report(instance, solution, output, on_note=tell))
    if violations := score(instance, solution).violations:
        warn(f"The plan is not feasible: {violations[0]}. The page lists its violations first.")
    say(f"Wrote {output}")
