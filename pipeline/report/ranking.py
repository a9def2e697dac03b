"""Allocators ranked by their share of the proven bound, against the number of users."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from flada.metrics import GUARANTEES_MET

from ..config.points import text_of
from .cells import Section, number
from .results import (
    Results,
    distinct,
    has_minimums,
    per_drop,
    varied_axes_besides,
    walk_bound_caveat,
    where,
    with_caveat,
)

USERS = "room.users"


def other_axes(results: Results) -> list[str]:
    """Those that vary, besides the objective, γ and the number of users."""
    return varied_axes_besides(results, "objective", "gamma", USERS)


def cases(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    """The drops of each objective, γ and value of another axis, with a title."""
    axes = ["objective", "gamma", *other_axes(results)]
    for values in product(*(distinct(results.drops, axis) for axis in axes)):
        labels = dict(zip(axes, values, strict=True))
        if len(table := where(results.drops, **labels)):
            title = f"Objective {labels['objective']}, γ = {text_of(labels['gamma'])}"
            yield title + "".join(f", {axis} = {text_of(labels[axis])}" for axis in axes[2:]), table


def rankings(results: Results) -> Iterator[Section]:
    for title, table in cases(results):
        text = (
            f"Mean shares of the lowest proven bound, in %, best first.{walk_bound_caveat(table)}"
        )
        yield _ranking(table, "bound_ratio", title, text)
        if has_minimums(table):
            text = "Mean shares of the users' minimums that are met, in %, best first."
            yield _ranking(table, GUARANTEES_MET, f"{title}: minimums met", text)


def _ranking(table: pd.DataFrame, column: str, title: str, text: str) -> Section:
    counts, names = distinct(table, USERS), distinct(table, "allocator")
    shares = {name: per_drop(table, column, allocator=name).mean() for name in names}
    rows = []
    for name in sorted(names, key=lambda name: -shares[name]):
        own = where(table, allocator=name)
        by_users = [per_drop(own, column, **{USERS: count}).mean() for count in counts]
        cells = [number(100 * share) for share in (*by_users, shares[name])]
        rows.append([with_caveat(name, own), *cells, number(1e3 * own["runtime_s"].mean())])
    header = ["Allocator", *(f"{count} users" for count in counts), "All", "Run time (ms)"]
    return Section(title, text, header, rows)
