"""Distance tables: long (from, to, distance), or a matrix with labels, either way round."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from mrsl.formats.documents import Document
from mrsl.formats.refusal import RefusedError, refuse
from mrsl.formats.tables.grid import Grid, text_of
from mrsl.formats.tables.layout import Table, find_header, match_columns, recogniser, table_at
from mrsl.formats.tables.numerals import BadCell, Numerals, Reading
from mrsl.formats.tables.reader import Reader
from mrsl.formats.tables.records import Layout
from mrsl.formats.tables.vocabulary import FIELDS, Kind
from mrsl.model.errors import Problem
from mrsl.model.faults import MOST_FAULTS
from mrsl.model.wording import figure, quoted, suggestion

ORIGINS = {"patient_site": "patients", "depot_site": "depots"}
FIELD_ALIASES = {"patient": "from", "depot": "from", "site": "to"}
Labels = Mapping[str, str]  # to ids


@attrs.frozen(eq=False)
class _End:
    """One end of every route, and the cell that names it."""

    labels: Sequence[str]
    rows: Sequence[int]
    columns: Sequence[int]


@attrs.frozen(eq=False)
class _Routes:
    table: Table
    start: _End
    end: _End
    cells: _End

    def place(self, end: _End, at: int) -> str:
        return self.table.grid.place(end.rows[at], self.table.header[end.columns[at]])


def read_routes(
    reader: Reader, grid: Grid, document: Document, kinds: Sequence[str]
) -> dict[str, dict[str, dict[str, float]]]:
    """The tables, of these kinds, that the grid holds."""
    labels = {
        table: _labels(document.get(table)) for table in ("sites", *map(ORIGINS.__getitem__, kinds))
    }
    chosen = reader.chosen_columns("distances", *kinds)
    chosen = {FIELD_ALIASES.get(field, field): header for field, header in chosen.items()}
    routes = _long(reader, grid, labels, chosen) or _matrix(reader, grid, labels)
    origins = {label for kind in kinds for label in labels[ORIGINS[kind]]}
    starts, ends, sites = set(routes.start.labels), set(routes.end.labels), labels["sites"].keys()
    if len(ends & origins) + len(starts & sites) > len(starts & origins) + len(ends & sites):
        routes, starts = attrs.evolve(routes, start=routes.end, end=routes.start), ends
    # Where patients and depots share ids, one kind may account for every label.
    kinds = [kind for kind in kinds if starts <= labels[ORIGINS[kind]].keys()][:1] or kinds
    tables = _gathered(reader, routes, labels, kinds)
    for kind, table in tables.items():
        count = sum(map(len, table.values()))
        reader.note(
            f"{grid.source}: {count:,} routes from {len(table):,} {ORIGINS[kind]} to sites."
        )
    return tables


def _labels(rows: Any) -> Labels:
    """A row is known by its id, or by a name that no other row has."""
    known = (
        [row for row in rows if isinstance(row, dict) and isinstance(row.get("id"), str)]
        if isinstance(rows, list)
        else []
    )
    named = [row for row in known if isinstance(row.get("name"), str)]
    times = Counter(row["name"] for row in named)
    by_name = {row["name"]: row["id"] for row in named if times[row["name"]] == 1}
    return by_name | {row["id"]: row["id"] for row in known}


def _texts(cells: Iterable[str]) -> list[str]:
    return [text_of(cell) or "" for cell in cells]


def _long(
    reader: Reader, grid: Grid, labels: Mapping[str, Labels], chosen: Mapping[str, str]
) -> _Routes | None:
    fields = start, end, distance = FIELDS["distances"]
    header_row = find_header(grid, recogniser(fields, chosen))
    header = _texts(grid.rows[header_row])
    is_matrix = all(any(cell in known for known in labels.values()) for cell in header[1:])
    if (
        not chosen
        and header != [field.name for field in fields]
        and (is_matrix or sum(map(bool, header)) < 3)
    ):
        return None
    table = table_at(grid, header_row)
    columns = match_columns(table, "distances", fields, chosen)
    if distance not in columns and not chosen and len(columns) < 2:
        return None
    origins = {label for name, known in labels.items() if name != "sites" for label in known}
    for field in (end, start):
        wanted = labels["sites"].keys() if field is end else origins
        spare = [at for at in range(len(header)) if at not in columns.values()]
        fitting = [
            at for at in spare if field not in columns and set(_texts(table.column(at))) <= wanted
        ]
        if len(fitting) == 1:
            columns[field] = fitting[0]
    layout = Layout("distances", table, columns)
    if lacking := [layout.lacking(field.name) for field in fields if field not in columns]:
        raise RefusedError(*lacking)
    layout.describe(reader)
    ends = (
        _End(read(table.column(columns[field])), table.body, [columns[field]] * len(table.body))
        for field, read in ((start, _texts), (end, _texts), (distance, list))
    )
    return _Routes(table, *ends)


def _matrix(reader: Reader, grid: Grid, labels: Mapping[str, Labels]) -> _Routes:
    def is_label(cell: str) -> bool:
        return any(text_of(cell) in known for known in labels.values())

    def is_header(row: list[str]) -> bool:
        return 2 * sum(map(is_label, row[1:])) >= max(sum(map(bool, row[1:])), 1)

    header_row = next((at for at, row in enumerate(grid.rows[:40]) if is_header(row)), None)
    if header_row is None:
        message = (
            "Expected the columns from, to and distance, or a matrix with ids along its top and "
            "left. Name other headers with --column distances.from=HEADER, and so on."
        )
        refuse("missing_column", grid.source, message)
    table = table_at(grid, header_row)
    used = [at for at in range(1, len(table.header)) if table.header[at] or not table.is_blank(at)]
    reader.note(f"{grid.title}: read as a matrix of {len(table.body):,} by {len(used):,}.")
    reader.warn_of_footnotes(table)
    rows = table.body * len(used)
    columns = [at for at in used for _ in table.body]
    return _Routes(
        table,
        _End(_texts(table.column(0)) * len(used), rows, [0] * len(rows)),
        _End([table.header[at] for at in columns], [header_row] * len(rows), columns),
        _End([cell for at in used for cell in table.column(at)], rows, columns),
    )


def _gathered(
    reader: Reader, routes: _Routes, labels: Mapping[str, Labels], kinds: Sequence[str]
) -> dict[str, dict[str, dict[str, float]]]:
    numerals = Numerals(routes.cells.labels, Kind.MEASURE)
    lengths = numerals.read([], routes.table.grid.delimiter, reader.options.decimal)
    tables: dict[str, dict[str, dict[str, float]]] = {kind: {} for kind in kinds}
    kinds_of = {
        start: [kind for kind in kinds if start in labels[ORIGINS[kind]]]
        for start in set(routes.start.labels)
    }
    problems = [
        *_unknown(
            routes,
            routes.start,
            {label for label, fits in kinds_of.items() if len(fits) == 1},
            [ORIGINS[kind] for kind in kinds],
            labels,
        ),
        *_unknown(routes, routes.end, labels["sites"].keys(), ["sites"], labels),
    ]
    for at, (start, end, length) in enumerate(
        zip(routes.start.labels, routes.end.labels, lengths, strict=True)
    ):
        if (
            length is None
            or length == math.inf
            or len(kinds_of[start]) != 1
            or end not in labels["sites"]
        ):
            continue
        kind = kinds_of[start][0]
        row = tables[kind].setdefault(labels[ORIGINS[kind]][start], {})
        if bad := _enter(row, labels["sites"][end], length):
            problems.append(Problem(bad.code, routes.place(routes.cells, at), bad.message))
            if len(problems) > MOST_FAULTS:
                break
    if problems:
        raise RefusedError(*problems)
    return tables


def _enter(row: dict[str, float], site: str, length: Reading) -> BadCell | None:
    if length is None or isinstance(length, BadCell):
        return length
    if length < 0:
        return BadCell(
            "bad_value", f"Expected 0 or more, but found {length}. Leave it blank for no route."
        )
    if (earlier := row.setdefault(site, length)) != length:
        return BadCell(
            "duplicate_id", f"This pair already has the distance {figure(earlier)}. Keep one."
        )
    return None


def _unknown(
    routes: _Routes,
    end: _End,
    good: Collection[str],
    tables: Sequence[str],
    labels: Mapping[str, Labels],
) -> Iterator[Problem]:
    """A problem at the first use of each label that names nothing, or two things."""
    first_use = {
        label: at for at, label in reversed(list(enumerate(end.labels))) if label not in good
    }
    known = {label for table in tables for label in labels[table]}
    for label in sorted(first_use, key=first_use.__getitem__)[: MOST_FAULTS + 1]:
        cure = (
            suggestion(label, known)
            or f" If the ids are in another column, give --column {tables[0]}.id=HEADER."
        )
        message = f"There is no {quoted(label)} among the {' or '.join(tables)}.{cure}"
        if not label:
            message = "This cell is blank. Fill it in, or remove the row."
        elif label in known:
            message = f"{quoted(label)} is both a patient and a depot. Use --depot-distances too."
        yield Problem("unknown_reference", routes.place(end, first_use[label]), message)
