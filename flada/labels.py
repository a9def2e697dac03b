"""Inputs that carry more than numbers: the labels of tables and arrays, and NumPy's masks."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError, warn_once
from .frames import as_pandas, indexes_of

Labels = tuple[str, ...]
# What people call an index of each kind.
TITLES = {
    "user": re.compile(r"users?([ _]?(id|name)s?)?", re.IGNORECASE),
    "access point": re.compile(r"(ap|access[ _]?point)s?([ _]?(id|name)s?)?", re.IGNORECASE),
}
UNTITLED = re.compile(r"None|dim_\d+")  # as pandas and xarray call an index without a name


class Axis:
    """The order of the users or of the APs, to which each labelled argument is brought.

    It is that of the names if they are given, and else that of the first labelled argument.
    pandas' own count from 0 is matched only against another index with the same numbers.
    """

    def __init__(self, what: str, names: Iterable[object] | None) -> None:
        self.what = what
        names = as_pandas(names, 1)
        self.given = None if names is None else tuple(map(str, names))
        # Indexes that stand in this axis' order.
        self._indexes = [_Index.of(f"the {what} names", index) for index in indexes_of(names)]
        self._by_position: dict[str, Labels | None] = {}  # arguments, with their own labels
        self._reordered: dict[str, Labels] = {}  # arguments, with the labels that they follow
        self._tables: list[tuple[_Index, _Index]] = []  # indexes along this axis, and across it

    @property
    def names(self) -> Labels | None:
        """Those given, or else the labels, if they tell all entries apart."""
        if self.given is not None:
            return self.given
        labelled = (index.labels for index in self._indexes if not index.is_count)
        return next((labels for labels in labelled if len(set(labels)) == len(labels)), None)

    def order(self, argument: str, pandas_index: Any | None) -> list[int] | slice:
        """Which entries of an argument to take in turn; it has no index if it is plain."""
        index = None if pandas_index is None else _Index.of(argument, pandas_index)
        if index:
            self._refuse_transposed_tables(index)
        target = self._match(index) if index else None
        order: list[int] | slice = slice(None)
        if index is None or target is None:
            self._by_position[argument] = index.labels if index else None
        elif index.labels != target:
            place = {label: at for at, label in enumerate(index.labels)}
            order = [place[label] for label in target]
            self._reordered[argument] = target
        if index and target in (None, self.given):
            self._indexes.append(index._replace(labels=target or index.labels))
        if self.given is None:
            self._refuse_unclear_order()
        return order

    def note_table(self, argument: str, along: Any, across: Any) -> None:
        """With its pandas indexes, since only a later argument may show that it is transposed."""
        self._tables.append((_Index.of(argument, along), _Index.of(argument, across)))

    def _refuse_transposed_tables(self, index: "_Index") -> None:
        for along, across in self._tables:
            has_titles = bool(along.title and across.title)
            if index.likeness(across, has_titles) > index.likeness(along, has_titles):
                raise InputError(
                    f"{along.argument} has the {self.what}s of {index.argument} on its other "
                    "axis; transpose it, so that it has a row for each user"
                )

    def claims(self, index: Any) -> bool:
        """Whether a pandas index has this axis' title, or some of its names."""
        own = _Index.of("", index)
        has_names = not own.is_count and not set(own.labels).isdisjoint(self.names or ())
        return has_names or bool(TITLES[self.what].fullmatch(str(index.name)))

    def _refuse_unclear_order(self) -> None:
        for reordered, followed in self._reordered.items():
            for argument, labels in self._by_position.items():
                if labels != followed:
                    raise InputError(
                        f"{reordered} lists the {self.what}s in another order than an earlier "
                        f"argument, so the order of {argument} is unclear; label it alike, or "
                        f"give the {self.what} names"
                    )

    def _match(self, index: "_Index") -> Labels | None:
        """Its labels in this axis' order, or None if there is nothing to match them with."""
        known = [other.labels for other in self._indexes]
        names = [] if self.given is None or index.is_count else [self.given]
        unique = len(set(index.labels)) == len(index.labels)
        for labels in [*names, *known]:
            if labels == index.labels or (unique and sorted(labels) == sorted(index.labels)):
                return labels
        if index.is_count:
            return None
        rivals = [(other.argument, other.labels) for other in self._indexes if not other.is_count]
        rivals += [(f"the {self.what} names", n) for n in names if not _renames(n, index.labels)]
        if rivals:
            source, labels = rivals[0]
            raise InputError(
                f"{index.argument} labels the {self.what}s {_shown(index.labels)}, but {source} "
                f"{_shown(labels)}; use the same labels, each once, or pass .to_numpy()"
            )
        if names:
            warn_once(
                f"{index.argument} labels the {self.what}s {_shown(index.labels)}, but their "
                f"names are {_shown(names[0])}, so it is taken by position"
            )
        return None


def _renames(names: Labels, labels: Labels) -> bool:
    """Whether they share nothing, or differ only in spelling, as `U1` from `u1` or 3.0 from 3."""
    plain_names, plain_labels = (
        [text.strip().casefold().removesuffix(".0") for text in texts] for texts in (names, labels)
    )
    return plain_names == plain_labels or set(plain_names).isdisjoint(plain_labels)


class _Index(NamedTuple):
    argument: str
    labels: Labels
    is_count: bool  # 0, 1, 2, ..., which pandas gives to what has no labels
    title: str  # the name of the index, or of the dimension; empty without one

    @classmethod
    def of(cls, argument: str, index: Any) -> "_Index":
        labels = index.tolist()
        title = "" if UNTITLED.fullmatch(str(index.name)) else str(index.name)
        return cls(argument, tuple(map(str, labels)), labels == list(range(len(labels))), title)

    def likeness(self, other: "_Index", by_title: bool) -> tuple[bool, bool]:
        """Equal labels weigh more than an equal title. Numbers could stand for users or for APs."""
        is_text = not all(label.isdigit() for label in self.labels)
        has_labels = set(self.labels) == set(other.labels)
        return has_labels and (is_text or by_title), by_title and self.title == other.title


def aligned(argument: str, values: Any, *axes: Axis) -> Any:
    """What has labels as an array in the order of these axes; anything else as it is."""
    values = as_pandas(values, len(axes))
    indexes = indexes_of(values)
    if len(indexes) != len(axes):
        for axis in axes:
            axis.order(argument, None)
        return values
    if len(axes) == 2:
        _refuse_transposed(argument, indexes, *axes)
    orders = [axis.order(argument, index) for axis, index in zip(axes, indexes, strict=True)]
    if len(axes) == 2:
        axes[0].note_table(argument, *indexes)
        axes[1].note_table(argument, *indexes[::-1])
    return values.iloc[tuple(orders) if len(orders) > 1 else orders[0]].to_numpy()


def _refuse_transposed(argument: str, indexes: list[Any], rows: Axis, columns: Axis) -> None:
    """The shape of a square table would not show it."""
    for index, own, other in zip(indexes, (rows, columns), (columns, rows), strict=True):
        if other.claims(index) and not own.claims(index):
            raise InputError(
                f"{argument} has the {other.what}s where the {own.what}s belong; transpose it, "
                f"so that it has a row for each {rows.what}"
            )


def unmasked(argument: str, values: Any, fill: float | None) -> Any:
    """With `fill` for masked entries. None refuses them, where they have no meaning."""
    parts = values if isinstance(values, list | tuple) else [values]
    if not any(isinstance(part, np.ma.MaskedArray) for part in parts):
        return values
    masked: Any = np.ma.array(values, float)
    if fill is None and np.ma.is_masked(masked):
        raise InputError(f"{argument} has masked entries; only links may be masked")
    return masked.filled(fill)


def _shown(labels: Labels) -> str:
    return "[" + ", ".join([*map(repr, labels[:4]), *["..."] * (len(labels) > 4)]) + "]"
