"""The command line: the commands, and what happens when one ends badly."""

import gc
import io
import sys
import traceback
from typing import Annotated, NoReturn

import typer

from mrsl import __version__
from mrsl.cli.console import ExitCode, say
from mrsl.cli.convert import convert
from mrsl.cli.create import generate, init, schema
from mrsl.cli.judge import score, validate
from mrsl.cli.report import report
from mrsl.cli.solve import solve
from mrsl.cli.sweep import sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"mrsl {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Plan medical relief shelters under one budget, with a proof of how good the plan is.

    Example: mrsl init town && mrsl solve town
    """


for _command in (init, solve, validate, score, convert, report, sweep, generate, schema):
    app.command()(_command)


def main() -> NoReturn:
    # A million rows hold no cycles, and the collector would go through them again and again.
    gc.set_threshold(200_000, 50, 1000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="mrsl")
    except MemoryError:
        say("error: There is not enough memory for this.", to_stderr=True)
    except Exception:
        say(
            "error: This is a fault in mrsl. Please report it, with the lines below.",
            to_stderr=True,
        )
        traceback.print_exc()
    sys.exit(ExitCode.OUR_FAILURE)
