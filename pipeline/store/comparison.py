"""Whether two result folders hold the same tables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from flada.allocation import TIME_LIMIT, UNREPEATABLE
from flada.arrays import Bools

from .tables import read_table

COMPARED = (
    "drops.parquet", "users.parquet", "timeline.parquet", "summary.csv", "zones.csv",
    "classes.csv", "differences.csv", "zone_delays.parquet", "class_delays.parquet",
    "delay_histogram.parquet", "frame_timeline.parquet",
)  # fmt: skip
RUN_TIME = "runtime_s"
# Another processor may round differently.
TOLERANCE = 1e-9
MOST_NAMED_COLUMNS = 5


def table_differences(old_folder: Path, new_folder: Path) -> Iterator[str]:
    """A sentence for each of the old tables that differs. Run times and new columns may."""
    for name in (name for name in COMPARED if (old_folder / name).exists()):
        old = _steady_part(old_folder / name)
        new = _steady_part(new_folder / name)
        if len(old) != len(new):
            yield f"{name} differs: it had {len(old):,} rows, and now has {len(new):,}."
            continue
        changed = pd.DataFrame({key: _changed(old[key], new.get(key)) for key in old})
        if columns := [key for key in changed if changed[key].any()]:
            named = ", ".join(columns[:MOST_NAMED_COLUMNS])
            more = len(columns) - MOST_NAMED_COLUMNS
            yield (
                f"{name} differs in {changed.any(axis=1).sum():,} of {len(old):,} rows: {named}"
                + (f" and {more} more columns." if more > 0 else ".")
            )


def unrepeatable_drops(folder: Path) -> int:
    """Those that met a time limit, or whose allocator is known not to repeat itself."""
    notes = read_table(folder / "drops.parquet", ["note"])["note"]
    return int(notes.str.contains(f"{TIME_LIMIT}|{UNREPEATABLE}").sum())


def _steady_part(path: Path) -> pd.DataFrame:
    if path.suffix == ".csv" and path.exists():
        try:
            table = pd.read_csv(path, encoding_errors="replace")
        except ValueError:  # a damaged table differs like any other
            return pd.DataFrame()
    else:
        table = read_table(path)
    if path.name == "differences.csv" and "metric" in table:
        table = table[table["metric"] != RUN_TIME].reset_index(drop=True)
    return table.drop(columns=RUN_TIME, errors="ignore")


def _changed(old: pd.Series, new: pd.Series | None) -> Bools:
    if new is None:
        return np.ones(len(old), bool)
    if old.dtype.kind in "iuf" and new.dtype.kind in "iuf":
        return np.asarray(~np.isclose(old, new, rtol=TOLERANCE, atol=0, equal_nan=True))
    are_equal = old.astype(object) == new.astype(object)
    return np.asarray(~(are_equal | (old.isna() & new.isna())))
