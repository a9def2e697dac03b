"""What the readers of a config's data files share."""

import hashlib
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from ...errors import InputError, warn_once
from ...files.delimited import parse_table
from ...files.table import METRES, Table, refuse_total
from ...files.text import Vocabulary, decoded, located
from ..inputs import Inputs

T = TypeVar("T")
Settings = ParamSpec("Settings")
LENGTHS_M = {"mm": 0.001, "cm": 0.01} | dict.fromkeys(METRES, 1.0)
REMEMBERED_FILES = 16  # of each kind


def from_file(
    parse: Callable[Concatenate[Path, str, Settings], T],
) -> Callable[Concatenate[Inputs, str, Settings], T]:
    """Turn a parser of a path, its text and some settings into a reader of a named file.

    Errors name the file. The points of a study share the result, if text and settings are equal.
    """
    known: dict[str, T] = {}

    def load(inputs: Inputs, file: str, /, *settings: Settings.args, **named: Settings.kwargs) -> T:
        path = Path(file)
        with located(path):
            text = decoded(path, inputs.read(path))
            key = repr((path.resolve(), hashlib.sha256(text.encode()).digest(), settings, named))
            if key not in known:
                known[key] = parse(path, text, *settings, **named)
        if len(known) > REMEMBERED_FILES:
            del known[next(iter(known))]
        return known[key]

    return load


def filled(table: Table) -> Table:
    if not table.rows:
        raise InputError(f"no rows below the header on line {table.header_line}")
    return table


def fixed_table(path: Path, text: str, required: Sequence[str], known: Sequence[str]) -> Table:
    """One whose columns have names that flada sets. The known ones include the required."""
    table = filled(parse_table(text, required))
    table.allow_only(Vocabulary("column", known), path)
    return table


def labels_in(table: Table, column: str, what: str) -> list[str]:
    """Of a column that says whose each row is, such as "an id"."""

    def label(cell: str) -> str:
        if not cell:
            raise InputError(f"{what} is missing")
        refuse_total(cell)
        return cell

    return table.convert(column, label)


def inside(side_m: float, scale_m: float = 1.0, offset_m: float = 0.0) -> Callable[[float], float]:
    def convert(value: float) -> float:
        place_m = value * scale_m + offset_m
        if not -1e-9 <= place_m <= side_m + 1e-9:
            raise InputError(f"{place_m:g} m is outside the room; allowed: 0 to {side_m:g}")
        return place_m

    return convert


def check_inside(points_m: list[list[float]], size_m: list[float]) -> None:
    for point_m in points_m:
        for value_m, side_m in zip(point_m, size_m, strict=False):
            inside(side_m)(value_m)


def check_length_unit(path: Path, unit: str, scale_m: float, key: str) -> None:
    if (stated_m := LENGTHS_M.get(unit.casefold(), scale_m)) != scale_m:
        warn_once(f"{path}: positions are in {unit}, but {key} is {scale_m:g}, not {stated_m:g}")


def warn_of_lookalikes(path: Path, names: Iterable[str]) -> None:
    spellings: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (first := spellings.setdefault(folded, name)) != name:
            warn_once(
                f"{path}: {first!r} and {name!r} count as two; spell them alike if they are one"
            )
            return
