"""Delimited text files: CSV in any spreadsheet's dialect, or columns apart by white space."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..errors import InputError
from .table import MISSING, UNIT, Row, Table, count_numbers, matches, name_and_unit, refuse_repeats
from .text import MAYBE_THOUSANDS, NUMBER, read_text

DELIMITERS = ",;\t| "
HEADER_SEARCH_LINES = 50
INDEX_COLUMN = re.compile(r"Unnamed: \d+")  # pandas' name for an index that it read back
# "#1" may be a name, so a comment's mark is followed by a space.
COMMENT = re.compile(r'(?m)^[ \t]*"?(#+|%+|//)(?:[ \t].*|"?[,;|]*)$')


class NoTableError(InputError):
    """The file holds nothing like the table that was asked for."""


def read_table(path: Path, required: Sequence[str], *, encoding: str | None = None) -> Table:
    return parse_table(read_text(path, encoding), required)


def parse_table(whole: str, required: Sequence[str], *, has_header: bool = True) -> Table:
    """The table in a file's text. Its header is the first row with the `required` columns.

    Without a header the columns are named "1", "2" and so on. Errors do not name the file.
    """
    text = COMMENT.sub("", whole)
    if has_header:
        text, delimiter, start = _find_any_header(whole, text, required)
    else:
        delimiter, start = _find_numbers(text)
    rows = list(_split(text, delimiter))
    for line, cells in rows[:start]:
        if count_numbers(cells) > 1 and has_header:
            raise InputError(f"line {line}: data above the header")
    line, first = rows[start]
    header = first if has_header else [str(k + 1) for k in range(len(first))]
    rows = [row for row in rows[start + has_header :] if not _is_remark(row[1])]
    named = [k for k, name in enumerate(header) if name and not INDEX_COLUMN.fullmatch(name)]
    refuse_repeats([header[k] for k in named], line)
    units = {name: unit for name in header if (unit := name_and_unit(name)[1])}
    if has_header and rows and _is_units(rows[0][1]):
        given = zip(header, rows.pop(0)[1], strict=False)
        units |= {name: unit.strip("[]()") for name, unit in given if UNIT.fullmatch(unit)}
    # An index comes first. Any later value without a column points to a shifted row.
    allowed = {*range(named[0]), *(k for k, name in enumerate(header) if name)}
    for at, cells in rows:
        if len(cells) <= named[-1]:
            raise InputError(
                f"line {at}: {len(cells)} cells where {named[-1] + 1} are expected; "
                "is the file cut off?"
            )
        if any(cell for k, cell in enumerate(cells) if k not in allowed):
            raise InputError(f"line {at}: a value stands outside the named columns")
    rows = [(at, [cells[k] for k in named]) for at, cells in rows]
    return Table([header[k] for k in named], line, rows, _decimal_mark(rows, delimiter), units)


def has_title(whole: str) -> bool:
    """Whether a table without a header has any text above its numbers, other than comments."""
    return _find_numbers(COMMENT.sub("", whole))[1] > 0


def _is_remark(cells: list[str]) -> bool:
    first = cells[0].casefold()
    return first.startswith("#") and first not in MISSING and not count_numbers(cells[1:])


def _is_units(cells: list[str]) -> bool:
    dashes = set(cells) <= {"", "-"}
    return dashes or (not count_numbers(cells) and any(UNIT.fullmatch(cell) for cell in cells))


def _find_any_header(whole: str, text: str, required: Sequence[str]) -> tuple[str, str, int]:
    """The text to read, its delimiter and the header's row. The header may be a comment."""
    try:
        return text, *_find_header(text, required)
    except InputError:
        for comment in reversed(list(islice(COMMENT.finditer(whole), HEADER_SEARCH_LINES))):
            before = COMMENT.sub("", whole[: comment.start()])
            after = COMMENT.sub("", whole[comment.end() :])
            quote = '"' * whole[comment.start() : comment.start(1)].count('"')
            opened = before + quote + whole[comment.end(1) : comment.end()] + after
            with suppress(InputError):
                return opened, *_find_header(opened, required)
        raise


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
        with suppress(InputError):
            for index, row in enumerate(islice(_split(head, delimiter), HEADER_SEARCH_LINES)):
                yield delimiter, index, row


def _find_header(text: str, required: Sequence[str]) -> tuple[str, int]:
    closest, problem = 0, f"no header row with the columns {', '.join(required)}"
    for delimiter, index, (line, cells) in _openings(text):
        missing = [name for name in required if not matches(cells, name)]
        if not missing:
            return delimiter, index
        if len(required) - len(missing) > closest:
            closest = len(required) - len(missing)
            problem = f"line {line}: no column {missing[0]!r}; found: {', '.join(cells[:30])}"
    raise NoTableError(problem)


def _find_numbers(text: str) -> tuple[str, int]:
    """The delimiter and first row of a table without a header; only a title may come before."""
    options = [
        (index, DELIMITERS.index(delimiter) or len(DELIMITERS), delimiter)
        for delimiter, index, (_, cells) in _openings(text)
        if count_numbers(cells) >= max(2, len(cells) - 2)
    ]
    if not options:
        raise NoTableError("no row of numbers among the first lines")
    index, _, delimiter = min(options)
    return delimiter, index


def _decimal_mark(rows: list[Row], delimiter: str) -> str:
    """The mark of the first number that leaves no doubt, else the delimiter's usual partner."""
    for _, cells in rows:
        for cell in cells:
            marked = "," in cell or "." in cell
            if marked and NUMBER.fullmatch(cell) and not MAYBE_THOUSANDS.fullmatch(cell):
                return "," if "," in cell else "."
    return "," if delimiter == ";" else "."
