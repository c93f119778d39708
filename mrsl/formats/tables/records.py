"""A table as the JSON objects of its rows."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mrsl.formats.documents import Document
from mrsl.formats.tables.grid import UNCOMPUTED, Grid, text_of
from mrsl.formats.tables.layout import Table, find_header, match_columns, recogniser, table_at
from mrsl.formats.tables.numerals import UNLIMITED, BadCell, Numerals, not_a_number
from mrsl.formats.tables.places import one_pair_of_axes, with_points_split
from mrsl.formats.tables.reader import Reader
from mrsl.formats.tables.vocabulary import PER_SUPPLY, Field, Kind, fields_of
from mrsl.model.errors import Problem
from mrsl.model.faults import Fault
from mrsl.model.parts import SiteStatus
from mrsl.model.wording import quoted, suggestion

PLACE_TABLES = ("patients", "sites", "depots")
_TEXT_KINDS = (Kind.TEXT, Kind.CHOICE)
_STOCK_WORD = "stock is"  # Holds the column `stock` until the amounts are in.
_ROW_REFERENCE = re.compile(r"(?<=used by )[a-z]+\[(\d+)\]")


@attrs.frozen(eq=False)
class Layout:
    """A table with its columns matched. It can say where in its file a fault lies."""

    name: str
    table: Table
    columns: Mapping[Field, int]

    def locate(self, fault: Fault) -> Problem:
        table, grid = self.table, self.table.grid
        if len(fault.path) < 2 or not isinstance(row := fault.path[1], int):
            return Problem(fault.code, grid.source, fault.message)
        path, message = fault.path[2:], fault.message
        fits = (
            at for field, at in self.columns.items() if path and field.path[: len(path)] == path
        )
        if (at := next(fits, None)) is None and fault.code == "missing_key":
            return self.lacking(str(path[-1]))
        if fault.code == "missing_key":
            fill = f", or give --set {self.name}.{path[-1]}=VALUE" * (
                self.name in PLACE_TABLES and path[0] != "location"
            )
            message = f"This cell is blank. Fill it in{fill}, or remove the row."
        elif fault.code == "mixed_coordinates":
            message += f" If x and y are degrees, map them: --column {self.name}.lon=X, and lat=Y."
        elif fault.code == "duplicate_id":
            message = _ROW_REFERENCE.sub(
                lambda to: f"{grid.unit} {grid.numbers[table.body[int(to[1])]]}", message
            )
        header = None if at is None else table.header[at]
        return Problem(fault.code, grid.place(table.body[row], header), message)

    def lacking(self, field: str) -> Problem:
        cure = f"Add one, or name its header with --column {self.name}.{field}=HEADER"
        if field == "location":
            field = "lon and lat, or x and y"
            cure = f"Name their headers with --column {self.name}.lon=HEADER, and so for lat"
        elif self.name in PLACE_TABLES and field not in ("lon", "lat", "x", "y"):
            cure += f", or give every row one value with --set {self.name}.{field}=VALUE"
        message = (
            f"There is no column for {field}. {cure}. The columns are {self.table.headers_but()}."
        )
        return Problem("missing_column", self.table.grid.place(self.table.header_row), message)

    def describe(self, reader: Reader) -> None:
        table = self.table
        used = ", ".join(
            field.name
            + ("" if table.header[at] == field.name else f" from {quoted(table.header[at])}")
            for field, at in self.columns.items()
        )
        ignored = table.headers_but(self.columns.values())
        reader.note(
            f"{table.grid.title}: {len(table.body):,} rows of {self.name}. Used {used or 'none'}."
            + (f" Ignored {ignored}." if ignored else "")
        )
        reader.warn_of_footnotes(table)


def lay_out(reader: Reader, grid: Grid, name: str, supplies: Sequence[str] = ()) -> Layout:
    chosen = reader.chosen_columns(name)
    if not chosen.keys() & {"lon", "lat", "x", "y"} and name in PLACE_TABLES:
        chosen |= grid.known_columns
    fields = fields_of(name, supplies)
    table = table_at(grid, find_header(grid, recogniser(fields, chosen)))
    fields = fields_of(name, dict.fromkeys([*supplies, *_named_supplies(name, table, chosen)]))
    columns = one_pair_of_axes(match_columns(table, name, fields, chosen), chosen)
    is_placed = name not in PLACE_TABLES or any(field.path[0] == "location" for field in columns)
    if not is_placed and (wider := with_points_split(table)):
        chosen |= {"lon": wider.header[-2], "lat": wider.header[-1]}
        table, columns = wider, match_columns(wider, name, fields, chosen)
    return Layout(name, table, _without_foreign_status(reader, table, columns, chosen))


def _named_supplies(name: str, table: Table, chosen: Mapping[str, str]) -> list[str]:
    """Those in headers such as `stock.water`: a misspelt one is to be refused, not ignored."""
    if (group := PER_SUPPLY.get(name)) is None:
        return []
    headers = [*chosen, *(header for header in table.header if header not in chosen.values())]
    return [each.removeprefix(f"{group}.") for each in headers if each.startswith(f"{group}.")]


def _without_foreign_status(
    reader: Reader, table: Table, columns: dict[Field, int], chosen: Mapping[str, str]
) -> dict[Field, int]:
    """Official lists often have a column "Status" of their own, with words such as "Open"."""
    for field, at in columns.items():
        if field.name == "status" and "status" not in chosen:
            found = {cell.strip().lower() for cell in table.column(at)} - {""}
            if found and not any(suggestion(word, list(SiteStatus)) for word in list(found)[:50]):
                reader.warn(
                    f"{table.grid.source}: the column {quoted(table.header[at])} never says "
                    "candidate, required or forbidden, so it is ignored."
                )
                return {other: place for other, place in columns.items() if other is not field}
    return columns


def read_records(
    reader: Reader,
    grid: Grid,
    name: str,
    supplies: Sequence[str] = (),
    filled: Sequence[str] = (),
) -> list[Document]:
    """`filled` names the fields that a setting will fill where they are lacking."""
    layout = lay_out(reader, grid, name, supplies)
    layout.describe(reader)
    reader.locators[(name,)] = layout.locate
    records: list[Document] = [{} for _ in layout.table.body]
    for field, values in _values(reader, layout).items():
        _store(reader, name, records, field, values)
    for field in fields_of(name, ()):
        if field.required and field not in layout.columns and field.name not in filled:
            reader.problems.append(layout.lacking(field.name))
            for record in records:  # A stand-in, so that one problem is not told for every row.
                record[field.name] = "?" if field.kind is Kind.TEXT else 1e9
    if name == "depots":
        _settle_stock(reader, layout, records, supplies)
    if name in PLACE_TABLES:
        _make_up_ids(reader, layout, records)
    return records


def _values(reader: Reader, layout: Layout) -> dict[Field, Sequence[object]]:
    cells = {field: layout.table.column(at) for field, at in layout.columns.items()}
    numerals = {
        field: Numerals(column, field.kind)
        for field, column in cells.items()
        if field.kind not in _TEXT_KINDS
    }
    for field, each in numerals.items():
        if each.placeholders:
            column = quoted(layout.table.header[layout.columns[field]])
            found = ", ".join(map(quoted, sorted(each.placeholders)[:5]))
            reader.warn(f"{layout.table.grid.source}, column {column}: {found} is read as blank.")
    marks = layout.table.grid.delimiter, reader.options.decimal
    return {
        field: numerals[field].read(numerals.values(), *marks)
        if field in numerals
        else [_text(cell, field) for cell in column]
        for field, column in cells.items()
    }


def _text(cell: str, field: Field) -> str | BadCell | None:
    if cell == UNCOMPUTED:
        return not_a_number(cell)
    text = text_of(cell)
    return text.lower() if text and field.kind is Kind.CHOICE else text


def _store(
    reader: Reader, name: str, records: list[Document], field: Field, values: Sequence[object]
) -> None:
    *groups, key = field.path
    may_be_unlimited = field.name == "max_capacity" or groups == ["stock"]
    if field.name == "stock":
        key = _STOCK_WORD
    for row, (record, value) in enumerate(zip(records, values, strict=True)):
        if value is None:
            continue
        if type(value) is BadCell:
            reader.bad_cells[name, row, *field.path] = value
            value = []
        elif value == math.inf and may_be_unlimited:
            value = None
        (record.setdefault(groups[0], {}) if groups else record)[key] = value


def _settle_stock(
    reader: Reader, layout: Layout, depots: list[Document], supplies: Sequence[str]
) -> None:
    """With columns of stock, a blank cell is none. With no such column, all is unlimited."""
    listed = [field.path[1] for field in layout.columns if field.path[:-1] == ("stock",)]
    if listed and (unlisted := [quoted(each) for each in supplies if each not in listed]):
        source = layout.table.grid.source
        reader.warn(
            f"{source} has no column for the stock of {', '.join(unlisted)}: there is none."
        )
    for row, depot in enumerate(depots):
        word: Any = depot.pop(_STOCK_WORD, None)
        if word == "limited" or (word is None and listed):
            depot.setdefault("stock", {})
        elif word is not None and (word == [] or word not in UNLIMITED or "stock" in depot):
            cure = "Amounts go in columns such as stock.SUPPLY."
            message = f'Expected "limited", or "unlimited" with no amounts. {cure}'
            reader.bad_cells["depots", row, "stock"] = BadCell("bad_value", message)
            depot["stock"] = []


def _make_up_ids(reader: Reader, layout: Layout, records: list[Document]) -> None:
    """From each row's own content, so that an id survives sorting and new rows.

    A place with a name of its own is known by it. A patient's name is kept out of the plan.
    """
    lacking = [record for record in records if "id" not in record]
    if not lacking:
        return
    tell = reader.note if len(lacking) == len(records) else reader.warn
    tell(f"{layout.table.grid.source}: made up ids for the {len(lacking):,} rows that have none.")
    taken = Counter(str(record["id"]) for record in records if "id" in record)
    names = Counter(str(record.get("name")) for record in lacking)
    for record in lacking:
        made = record.get("name") if layout.name != "patients" else None
        if not made or names[made] > 1 or made in taken:
            made = f"{layout.name[0]}-{_digest(record)}"
        record["id"] = made
        while record["id"] in taken:
            taken[made] += 1
            record["id"] = f"{made}-{taken[made]}"
        taken[record["id"]] += 1


def _digest(record: Document) -> str:
    numbers = [*record.get("location", {}).values(), record.get("severity")]
    content = [record.get("name"), *(float(n) for n in numbers if isinstance(n, int | float))]
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:8]
