"""Delimited text files: CSV in any spreadsheet's dialect, or columns apart by white space."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .text import MAYBE_THOUSANDS, NUMBER, Vocabulary, fold, parse_number, read_text

T = TypeVar("T")
Row = tuple[int, list[str]]  # line number, cells
DELIMITERS = ",;\t| "
HEADER_SEARCH_LINES = 50
TOTALS = ("total", "totals", "grandtotal", "sum")


@dataclass(frozen=True)
class Table:
    header: list[str]
    header_line: int
    rows: list[Row]
    decimal_mark: str

    def has(self, column: str) -> bool:
        return column in Vocabulary("column", self.header)

    def index(self, column: str) -> int:
        return self.header.index(Vocabulary("column", self.header).find(column))

    def convert(self, column: str, convert: Callable[[str], T]) -> list[T]:
        """A column's cells through a function, whose errors get the cell's place."""
        index, values = self.index(column), []
        for line, cells in self.rows:
            try:
                values.append(convert(cells[index]))
            except InputError as error:
                raise InputError(f"line {line}, column {self.header[index]!r}: {error}") from None
        return values

    def numbers(
        self, column: str, empty: float | None = None, check: Callable[[float], float] = float
    ) -> Floats:
        """A column of numbers; an empty cell is an error unless `empty` says what it means."""

        def number(cell: str) -> float:
            if not cell and empty is not None:
                return empty
            return check(parse_number(cell, self.decimal_mark))

        return np.array(self.convert(column, number), float)

    def names(self, column: str) -> list[str]:
        """A column of distinct names."""
        seen: set[str] = set()

        def name(cell: str) -> str:
            if not cell or cell in seen:
                raise InputError(f"duplicate name {cell!r}" if cell else "a name is missing")
            if len(seen) == len(self.rows) - 1 > 0:
                refuse_total(cell)
            seen.add(cell)
            return cell

        return self.convert(column, name)

    def allow_only(self, columns: Vocabulary) -> list[str]:
        """The known name of each column; any other column is an error."""
        try:
            found = [columns.find(column) for column in self.header]
        except InputError as error:
            raise InputError(f"line {self.header_line}: {error}") from None
        _refuse_repeats(found, self.header_line)
        return found


def refuse_total(name: str) -> None:
    if fold(name) in TOTALS:
        raise InputError(f"{name!r} looks like a row of totals; remove or rename it")


def read_table(
    path: Path, required: Sequence[str], *, has_header: bool = True, encoding: str | None = None
) -> Table:
    """Read a table. Its header is the first row with the `required` columns.

    Without a header the columns are named "1", "2" and so on. Errors do not name the file.
    """
    text = read_text(path, encoding)
    delimiter, start = _find_header(text, required) if has_header else _find_numbers(text)
    rows = list(_split(text, delimiter))
    for line, cells in rows[:start]:
        if sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > 1 and has_header:
            raise InputError(f"line {line}: data above the header")
    line, first = rows[start]
    header = first if has_header else [str(k + 1) for k in range(len(first))]
    rows = rows[start + has_header :]
    named = [k for k, name in enumerate(header) if name]
    _refuse_repeats([header[k] for k in named], line)
    for at, cells in rows:
        if len(cells) <= named[-1]:
            raise InputError(
                f"line {at}: {len(cells)} cells where {named[-1] + 1} are expected; "
                "is the file cut off?"
            )
        if sum(map(bool, cells)) > sum(bool(cells[k]) for k in named):
            raise InputError(f"line {at}: a value stands outside the named columns")
    rows = [(at, [cells[k] for k in named]) for at, cells in rows]
    return Table([header[k] for k in named], line, rows, _decimal_mark(rows, delimiter))


def _split(text: str, delimiter: str) -> Iterator[Row]:
    """Rows that hold anything, with trimmed cells."""
    if delimiter == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text))
    # Strict mode, which notices a cut-off quote, refuses padding after a closing one.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: broken or cut-off quoting ({error})") from None


def _openings(text: str) -> Iterator[tuple[str, int, Row]]:
    """The first rows under each delimiter."""
    head = "\n".join(text.split("\n", 4 * HEADER_SEARCH_LINES)[: 4 * HEADER_SEARCH_LINES])
    for delimiter in DELIMITERS:
        try:
            for index, row in enumerate(islice(_split(head, delimiter), HEADER_SEARCH_LINES)):
                yield delimiter, index, row
        except InputError:
            continue


def _find_header(text: str, required: Sequence[str]) -> tuple[str, int]:
    closest, problem = 0, f"no header row with the columns {', '.join(required)}"
    for delimiter, index, (line, cells) in _openings(text):
        columns = Vocabulary("column", cells)
        missing = [name for name in required if name not in columns]
        if not missing:
            return delimiter, index
        if len(required) - len(missing) > closest:
            closest = len(required) - len(missing)
            problem = f"line {line}: no column {missing[0]!r}; found: {', '.join(cells[:30])}"
    raise InputError(problem)


def _find_numbers(text: str) -> tuple[str, int]:
    """The delimiter and first row of a table without a header; only a title may come before."""
    options = [
        (index, DELIMITERS.index(delimiter) or len(DELIMITERS), delimiter)
        for delimiter, index, (_, cells) in _openings(text)
        if sum(bool(NUMBER.fullmatch(cell)) for cell in cells) >= max(2, len(cells) - 1)
    ]
    if not options:
        raise InputError("no row of numbers among the first lines")
    index, _, delimiter = min(options)
    return delimiter, index


def _refuse_repeats(columns: list[str], line: int) -> None:
    if len(set(columns)) < len(columns):
        repeated = next(name for k, name in enumerate(columns) if name in columns[:k])
        raise InputError(f"line {line}: duplicate column {repeated!r}")


def _decimal_mark(rows: list[Row], delimiter: str) -> str:
    """The mark of the first number that leaves no doubt, else the delimiter's usual partner."""
    for _, cells in rows:
        for cell in cells:
            marked = "," in cell or "." in cell
            if marked and NUMBER.fullmatch(cell) and not MAYBE_THOUSANDS.fullmatch(cell):
                return "," if "," in cell else "."
    return "," if delimiter == ";" else "."
