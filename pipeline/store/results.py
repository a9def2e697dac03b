"""A result folder, read back."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from flada import InputError

from ..config.manifest import Manifest
from .rates import with_pooled_p5
from .tables import label_table, metric_columns, read_table, summarise


@dataclass(frozen=True, repr=False)
class StoredResults:
    """What `load_results` returns. The column `point` numbers the configurations.

    Attributes:
        drops: a DataFrame with the metrics of each configuration and drop.
        users: a DataFrame with a row for each user of those. Rates are in Mbit/s.
        summary: a DataFrame with each configuration's means.
    """

    drops: pd.DataFrame
    users: pd.DataFrame
    summary: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Results: {len(self.summary)} configurations, {len(self.drops):,} drops>"


def load_results(folder: str | PathLike[str]) -> StoredResults:
    """Read the tables of a study, a run or a sweep, as any release stored them.

    Args:
        folder: a result folder, such as "results/quick".

    Returns:
        `StoredResults`, with three DataFrames.
    """
    path = Path(folder)
    for name in ("drops.parquet", "users.parquet"):
        if not (path / name).is_file():
            raise InputError(f"{path} is not a result folder: it has no {name}")
    manifest, drops = Manifest.load(path), read_table(path / "drops.parquet")
    # Not from summary.csv, where names may carry a spreadsheet's apostrophe.
    summary = label_table(manifest).merge(summarise(metric_columns(manifest, drops)), on="point")
    users = read_table(path / "users.parquet")
    return StoredResults(drops, users, with_pooled_p5(summary, users))
