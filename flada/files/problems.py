"""Problem files: one JSON or YAML document, or two spreadsheets."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Floats
from ..channel.mcs import rate_per_ru_mbps
from ..errors import InputError
from ..problem import (
    FAIRNESS_RULES,
    FORMAT_VERSION,
    LATER_RULES,
    OBJECTIVES,
    RATE_RANGE,
    TECHNOLOGIES,
    UNITS_RANGE,
    USER_DEFAULTS,
    WEIGHT_RANGE,
    Problem,
    is_valid_rate,
    is_valid_units,
    is_valid_weight,
)
from .delimited import read_table
from .document import known_keys, read_document
from .table import Table
from .text import Vocabulary, located, parse_number

AP_FIELDS = ("name", "technology", "resource_units", "backhaul_mbps")
USER_FIELDS = ("name", "demand_mbps", "rate_per_ru_mbps")
LISTS = ("access_points", "users")
TOP_FIELDS = ("format", "beta", "gamma", "aggregation", "fairness", *LATER_RULES, *LISTS)
TECHNOLOGY = Vocabulary("technology", TECHNOLOGIES)


def load_problem(
    path: str | PathLike[str],
    access_points: str | PathLike[str] | None = None,
    *,
    sinr_db: bool = False,
    encoding: str | None = None,
) -> Problem:
    """Read a `Problem` from one file, or from two tables.

    Args:
        path: a JSON or YAML problem, or a CSV table of users.
        access_points: the CSV table of APs that goes with a table of users.
        sinr_db: whether the users' table holds SINR in dB, and not Mbit/s per resource unit.
        encoding: needed only for a code page other than Windows-1252.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    if access_points is not None:
        return _from_tables(Path(path), Path(access_points), sinr_db, encoding)
    with located(path):
        if sinr_db or Path(path).suffix.lower() in (".csv", ".tsv"):
            raise InputError("a table of users needs a table of access points (--access-points)")
        return _from_document(read_document(Path(path), encoding))


def checked_rate(rate_mbps: float) -> float:
    if not is_valid_rate(rate_mbps):
        raise InputError(f"{rate_mbps:g} is out of range; allowed: {RATE_RANGE}")
    return rate_mbps


def _checked_weight(weight: float) -> float:
    if not is_valid_weight(weight):
        raise InputError(f"{weight:g} is out of range; allowed: {WEIGHT_RANGE}")
    return weight


USER_CHECKS: dict[str, Callable[[float], float]] = {
    "weight": _checked_weight,
    "min_rate_mbps": checked_rate,
}


def priorities_in(table: Table, columns: Mapping[str, str]) -> dict[str, Floats]:
    """Weights and minimums, from the table's columns that are given by name. Cells may be empty."""
    return {
        name: table.numbers(columns[name], USER_DEFAULTS[name], check)
        for name, check in USER_CHECKS.items()
        if name in columns
    }


def _checked_units(count: float) -> float:
    if not is_valid_units(count):
        raise InputError(f"{count:g} is not {UNITS_RANGE}")
    return count


def _from_tables(users_path: Path, aps_path: Path, sinr_db: bool, encoding: str | None) -> Problem:
    with located(aps_path):
        aps = read_table(aps_path, AP_FIELDS, encoding=encoding)
        limits.check_size(0, len(aps.rows))
        aps.allow_only(Vocabulary("column", AP_FIELDS), aps_path)
        ap_names = aps.names("name")
        technology = aps.convert("technology", TECHNOLOGY.find)
        units = aps.numbers("resource_units", check=_checked_units)
        backhaul = aps.numbers("backhaul_mbps", check=checked_rate)
    with located(users_path):
        users = read_table(users_path, USER_FIELDS[:2], encoding=encoding)
        limits.check_size(len(users.rows), len(ap_names))
        # An access point may be named "weight", and then the column is its own.
        optional = [name for name in USER_DEFAULTS if name not in Vocabulary("name", ap_names)]
        known = Vocabulary("access point", [*USER_FIELDS[:2], *optional, *ap_names])
        columns = users.allow_only(known, users_path)
        for name in USER_FIELDS[:2]:
            if name not in columns:
                raise InputError(f"line {users.header_line}: no column {name!r}")
        per_ru = np.zeros((len(users.rows), len(ap_names)))
        for j, name in enumerate(ap_names):
            if name not in columns or name in USER_FIELDS[:2]:
                raise InputError(
                    f"line {users.header_line}: no column for access point {name!r}; "
                    "add an empty one if nobody hears it"
                )
            if sinr_db:
                per_ru[:, j] = rate_per_ru_mbps(users.numbers(columns[name], -np.inf))
            else:
                per_ru[:, j] = users.numbers(columns[name], 0.0, checked_rate)
        further = {name: columns[name] for name in optional if name in columns}
        given: dict[str, Any] = priorities_in(users, further)
        return Problem(
            rate_per_ru_mbps=per_ru,
            demand_mbps=users.numbers(columns["demand_mbps"], check=checked_rate),
            resource_units=units,
            backhaul_mbps=backhaul,
            technology=technology,
            user_names=users.names(columns["name"]),
            ap_names=ap_names,
            **given,
        )


def _from_document(content: dict[str, Any]) -> Problem:
    # The version comes first: a newer file may have keys that this release does not know.
    for key, version in content.items():
        if key in Vocabulary("key", ["format"]):
            check_version(version, FORMAT_VERSION)
    top = known_keys(content, Vocabulary("key", TOP_FIELDS), LISTS)
    aps = _records(top, "access_points", AP_FIELDS, {})
    users = _records(top, "users", USER_FIELDS, USER_DEFAULTS)
    limits.check_size(len(users), len(aps))
    ap_names = _field(aps, "name", _name)
    known, column = Vocabulary("access point", ap_names), {n: j for j, n in enumerate(ap_names)}

    def link_rates(given: object) -> np.ndarray:
        row = np.zeros(len(aps))
        for name, rate in known_keys({} if given is None else given, known).items():
            with located(repr(name)):
                row[column[name]] = checked_rate(_number(rate))
        return row

    readers: dict[str, Callable[[Any], Any]] = {
        "beta": _number,
        "gamma": _number,
        "aggregation": lambda value: value,
        "fairness": Vocabulary("fairness", FAIRNESS_RULES).find,
        "objective": Vocabulary("objective", OBJECTIVES).find,
        "divisible": lambda value: value,
        "lamps_per_user": _count,
    }
    settings = {}
    for key in readers.keys() & top.keys():
        with located(key):
            settings[key] = readers[key](top[key])
    return Problem(
        technology=_field(aps, "technology", TECHNOLOGY.find),
        resource_units=_field(aps, "resource_units", _number),
        backhaul_mbps=_field(aps, "backhaul_mbps", _number),
        demand_mbps=_field(users, "demand_mbps", _number),
        rate_per_ru_mbps=_field(users, "rate_per_ru_mbps", link_rates),
        weight=_field(users, "weight", _number),
        min_rate_mbps=_field(users, "min_rate_mbps", _number),
        user_names=_field(users, "name", _name),
        ap_names=ap_names,
        **settings,
    )


def check_version(version: object, newest: int) -> None:
    with located("format"):
        number = _number(version)
    if number > newest:
        raise InputError(f"format {version} is newer than this flada reads ({newest}); upgrade it")
    if number not in range(1, newest + 1):
        raise InputError(f"format {version!r} does not exist; the current one is {newest}")


def _records(
    top: dict[str, Any], key: str, fields: tuple[str, ...], defaults: dict[str, float]
) -> dict[str, dict[str, Any]]:
    """The entries of a list, by their place in the file. A key with a default may be null."""
    if not isinstance(top[key], list):
        raise InputError(f"{key}: expected a list")
    keys, records = Vocabulary("key", [*fields, *defaults]), {}
    for index, record in enumerate(top[key]):
        with located(f"{key}[{index}]"):
            given = known_keys(record, keys, fields)
        usual = {name: value for name, value in defaults.items() if given.get(name) is None}
        records[f"{key}[{index}]"] = given | usual
    return records


def _field(records: dict[str, dict[str, Any]], key: str, read: Callable[[Any], Any]) -> list[Any]:
    values = []
    for place, record in records.items():
        with located(f"{place}.{key}"):
            values.append(read(record[key]))
    return values


def _name(value: object) -> str:
    if not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f"{value!r:.40} is not a name")
    return str(value).strip()


def _number(value: object) -> float:
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not np.isfinite(value):
        raise InputError(f"{value!r:.40} is not a number")
    return float(value)


def _count(value: object) -> int | float:
    """3.0 is how many programs write 3."""
    number = _number(value)
    return int(number) if number.is_integer() else number
