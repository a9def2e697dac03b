"""Other libraries' labelled arrays as pandas objects. None of those libraries is imported."""

import sys
from typing import Any

import numpy as np

from .errors import InputError


def as_pandas(values: Any, axes: int) -> Any:
    """A Series or DataFrame, if `values` has labels of any kind; anything else as it is."""
    if isinstance(values, list | tuple):
        return _from_rows(values) if axes == 2 else values
    if indexes_of(values) or not hasattr(values, "shape"):
        return values
    if hasattr(values, "dims") and hasattr(values, "coords"):
        return _from_xarray(values)
    if hasattr(values, "struct") and hasattr(values.dtype, "fields"):  # polars' Series of rows
        values = values.struct.unnest()
    if isinstance(values, np.ndarray):
        names = values.dtype.names
    else:  # Arrow, or polars and others like it
        names = getattr(values, "column_names", None) or getattr(values, "columns", None)
    return values if names is None else _from_columns(values, list(names), axes)


def indexes_of(values: object) -> list[Any]:
    """Of a pandas object, one for each axis; else none."""
    pandas = sys.modules.get("pandas")  # slow to load, and without it there are no such objects
    if pandas and isinstance(values, pandas.Series | pandas.DataFrame):
        return list(values.axes)
    return []


def _from_rows(rows: Any) -> Any:
    labelled = [as_pandas(row, 1) for row in rows]
    if not labelled or not all(len(indexes_of(row)) == 1 for row in labelled):
        return rows
    return sys.modules["pandas"].DataFrame(labelled).reset_index(drop=True)


def _from_xarray(array: Any) -> Any:
    import pandas as pd

    indexes = [_dimensions_index(array, dimension) for dimension in array.dims]
    kind = {1: pd.Series, 2: pd.DataFrame}.get(len(indexes))
    return array if kind is None else kind(np.asarray(array), *indexes)


def _dimensions_index(array: Any, dimension: str) -> Any:
    """Its own coordinate, else the one of distinct texts or integers, else a count from 0."""
    import pandas as pd

    along = {
        name: coordinate.to_numpy().astype(
            str if coordinate.dtype.kind == "S" else coordinate.dtype
        )
        for name, coordinate in array.coords.items()
        if coordinate.dims == (dimension,)
    }
    names = [dimension] if dimension in along else [n for n in along if _can_label(along[n])]
    if len(names) > 1:
        raise InputError(
            f"the coordinates {' and '.join(map(str, names))} could each label the dimension "
            f"{dimension}; choose one, as with .set_index({dimension}={names[0]!r})"
        )
    return pd.Index(along[names[0]] if names else range(array.sizes[dimension]), name=dimension)


def _can_label(cells: Any) -> bool:
    return (cells.dtype.kind in "iu" or _is_text(cells)) and len(set(cells)) == len(cells)


def _from_columns(table: Any, names: list[Any], axes: int) -> Any:
    """Such a table has no index, so a column of text beside others labels its rows."""
    import pandas as pd

    frame = pd.DataFrame({name: np.asarray(table[name]) for name in names})
    texts = [name for name in names if _is_text(frame[name])]
    is_text_by_name = axes == 1 and len(texts) == len(names) == 2  # as for `technology`
    if len(texts) == 1 < len(names) or is_text_by_name:
        frame = frame.set_index(texts[0])
    return frame.iloc[:, 0] if axes == frame.shape[1] == 1 else frame


def _is_text(cells: Any) -> bool:
    return len(cells) > 0 and all(isinstance(cell, str) for cell in cells)
