"""The result tables on disk."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from flada import InputError
from flada.files.problems import check_version
from flada.files.text import located

from ..config.manifest import Manifest
from .output import atomic, spreadsheet_safe

TABLE_FORMAT = 1
FORMAT_KEY = b"flada_format"
LEFT_OUT = "_left_out"  # after the name of a metric
# The C emitter is ten times as fast, but not part of every PyYAML.
DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def label_table(manifest: Manifest) -> pd.DataFrame:
    rows = [{"point": k, "sweep": p.sweep} | p.labels for k, p in enumerate(manifest.points)]
    labels = pd.DataFrame(rows)
    for name in labels.select_dtypes(object, exclude="string"):
        # Parquet columns have one type, but the options of a user's function may mix them.
        if labels[name].dropna().map(type).nunique() > 1:
            labels[name] = labels[name].map(str, na_action="ignore")
    return labels


def summarise(drops: pd.DataFrame) -> pd.DataFrame:
    """Each point's mean of every metric, and the number of drops behind it."""
    numbers = drops.drop(columns=["point", "drop", "note"], errors="ignore").astype(float)
    return means_of(numbers.groupby(drops["point"])).reset_index()


def means_of(groups: Any) -> pd.DataFrame:
    """Of pandas' groups of drops. A mean that leaves out undefined values says how many."""
    means = groups.mean()
    left_out = groups.count().rsub(groups.size(), axis="index") * means.notna()
    counts = left_out.loc[:, left_out.any()].add_suffix(LEFT_OUT)
    return means.assign(drop_count=groups.size()).join(counts)


def for_spreadsheets(table: pd.DataFrame) -> pd.DataFrame:
    texts = table.select_dtypes(exclude=["number", "bool"])
    return table.assign(**texts.map(spreadsheet_safe))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    with atomic(path) as scratch:
        for_spreadsheets(table).to_csv(scratch, index=False)


def yaml_text(data: object) -> str:
    return yaml.dump(data, Dumper=DUMPER, sort_keys=False)


def metric_columns(manifest: Manifest, drops: pd.DataFrame) -> pd.DataFrame:
    """A stored table of drops without its labels."""
    labels = {"sweep", *(key for point in manifest.points for key in point.labels)}
    return drops[[column for column in drops if column not in labels]]


def read_table(
    path: Path, columns: Collection[str] | None = None, /, **labels: Any
) -> pd.DataFrame:
    """A result table, or its rows with these labels; empty if the study has none of this kind.

    Of the `columns`, it gives those that the table has.
    """
    if not path.exists():
        return pd.DataFrame()
    with located(path), path.open("rb") as file:
        try:
            table = pq.ParquetFile(file).read(columns and list(columns))
        except (pa.ArrowException, OSError):
            raise InputError("not a whole Parquet file") from None
        check_version((table.schema.metadata or {}).get(FORMAT_KEY, b"").decode(), TABLE_FORMAT)
    for column, value in labels.items():
        table = table.filter(table[column].to_numpy() == value)
    return table.to_pandas()


def write_parquet(frame: pd.DataFrame, path: Path) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    metadata = table.schema.metadata | {FORMAT_KEY: str(TABLE_FORMAT).encode()}
    with atomic(path) as scratch, scratch.open("wb") as file:
        pq.write_table(table.replace_schema_metadata(metadata), file)
