"""What a report opens with: how the allocators compare."""

from collections.abc import Iterator

import pandas as pd

from .cells import Section, interval, number
from .results import (
    AIMS,
    METRICS,
    Results,
    difference_of,
    distinct,
    is_constant,
    mean_of,
    per_drop,
    walk_bound_caveat,
    where,
    with_caveat,
    writer_for,
)

OF_THE_PAPER = ("paper", "readings")


def answers(results: Results) -> Iterator[Section]:
    """A table for each sweep, within which every allocator meets the same problems."""
    sweeps = distinct(results.drops, "sweep")
    for sweep in sweeps:
        table = where(results.drops, sweep=sweep)
        objectives = distinct(table, "objective")
        for objective in objectives:
            varied = [sweep] * (len(sweeps) > 1) + [objective] * (len(objectives) > 1)
            title = ", ".join(["The allocators", *varied])
            yield _compare(where(table, objective=objective), title, AIMS[objective])


def _compare(table: pd.DataFrame, title: str, aim: str) -> Section:
    column = "objective_value"
    values = {n: per_drop(table, column, allocator=n) for n in distinct(table, "allocator")}
    ranked = sorted(values, key=lambda name: -values[name].mean())
    best, rows = ranked[0], []
    of_best = where(table, allocator=best)
    for name in ranked:
        own = where(table, allocator=name)
        mean = interval(mean_of(own, column))
        behind = "–" if name == best else interval(difference_of(own, of_best, column))
        shares = [number(100 * own[share].mean()) for share in ("ratio", "bound_ratio")]
        time_ms = number(1e3 * own["runtime_s"].mean())
        low = interval(mean_of(own, "p5_rate_mbps"))
        rows.append([with_caveat(name, own), mean, behind, *shares, time_ms, low])
    cases = of_best["point"].nunique()
    return Section(
        title,
        f"Means over {len(values[best])} drops"
        + (f" of {cases} settings" if cases > 1 else "")
        + ", best first, with 95 % intervals. Differences are paired by drop. The best known is "
        "the most that any allocator here reached on the same problem, and the best bound the "
        "lowest that any proved." + walk_bound_caveat(table),
        [
            *("Allocator", aim, f"Difference from {best}"),
            *("Share of the best known (%)", "Share of the best bound (%)", "Run time (ms)"),
            METRICS["p5_rate_mbps"],
        ],
        rows,
    )


def undefined_sentence(results: Results) -> str:
    """How many values the means in tables and figures leave out."""
    drops = results.drops
    labels = results.metrics | {"objective_value": "Objective", "ratio": "Share of the best"}
    by_count: dict[int, list[str]] = {}
    for column in (column for column in labels if column in drops):
        has_mean = drops[column].groupby(drops["point"]).transform("count") > 0
        if count := int((drops[column].isna() & has_mean).sum()):
            by_count.setdefault(count, []).append(labels[column].partition(" (")[0])
    sentences = [
        f"Undefined in {count:,} of all {len(drops):,} drops, which their means leave out: "
        f"{'; '.join(names)}."
        for count, names in by_count.items()
    ]
    why = "A value is undefined where it would divide by zero, as when every user is idle."
    return " ".join([*sentences, why]) if sentences else ""


def constant_sentence(results: Results) -> str:
    """The metrics that get no plot."""
    sentences, sweeps = [], distinct(results.drops, "sweep")
    for sweep in sweeps if results.manifest.report not in OF_THE_PAPER else ():
        table = where(results.drops, sweep=sweep)
        found = [
            f"{label} is {writer_for(column)(table[column].mean())}"
            for column, label in results.metrics.items()
            if table[column].notna().any() and is_constant(table, column)
        ]
        if found and len(table) > 1:
            place = f" of {sweep}" if len(sweeps) > 1 else ""
            sentences.append(f"The same in every drop{place}: {'; '.join(found)}.")
    return " ".join(sentences)
