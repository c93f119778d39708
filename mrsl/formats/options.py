"""What a caller can say about the files to be read, and what it is told about them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeAlias

import attrs

from mrsl.formats.files import PathLike
from mrsl.model.frozen_map import FrozenMap


@attrs.frozen(kw_only=True)
class ReadOptions:
    """The options of `mrsl convert`. A table that is given replaces that table of the source."""

    patients: PathLike | None = None
    sites: PathLike | None = None
    depots: PathLike | None = None
    distances: PathLike | None = None
    depot_distances: PathLike | None = None
    columns: Mapping[str, str] = attrs.field(default=FrozenMap(), converter=FrozenMap[str, str])
    settings: Mapping[str, str | float] = attrs.field(
        default=FrozenMap(), converter=FrozenMap[str, str | float]
    )
    encoding: str | None = None
    decimal: str | None = None


def given_files(options: ReadOptions) -> Mapping[str, Path]:
    """The tables that are given, by name."""
    names = ("patients", "sites", "depots", "distances", "depot_distances")
    return {name: Path(path) for name in names if (path := getattr(options, name)) is not None}


@attrs.frozen
class Note:
    """How a file was read. A warning is a note that calls for a second look."""

    message: str
    is_warning: bool = False


NoteListener: TypeAlias = Callable[[Note], object]


def ignore(event: object) -> None:
    """The listener of a caller who gave none."""
