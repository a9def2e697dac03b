"""What a report opens with: how the allocators compare."""

from collections.abc import Iterator

import pandas as pd

from flada.metrics import GUARANTEES_MET

from ..config.points import variant_names
from .cells import Section, interval, number
from .results import (
    AIMS,
    METRICS,
    Results,
    difference_of,
    distinct,
    has_minimums,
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
    # A mean over the values of an allocator's option would be that of no allocator.
    names = dict(enumerate(variant_names(results.points)))
    drops = results.drops.assign(allocator=results.drops["point"].map(names))
    sweeps = distinct(drops, "sweep")
    for sweep in sweeps:
        table = where(drops, sweep=sweep)
        objectives = distinct(table, "objective")
        for objective in objectives:
            varied = [sweep] * (len(sweeps) > 1) + [objective] * (len(objectives) > 1)
            title = ", ".join(["The allocators", *varied])
            aimed = where(table, objective=objective)
            yield _compare(aimed, title, AIMS[objective], results.manifest.reference)


def _compare(table: pd.DataFrame, title: str, aim: str, reference: str | None) -> Section:
    column = "objective_value"
    values = {n: per_drop(table, column, allocator=n) for n in distinct(table, "allocator")}
    ranked = sorted(values, key=lambda name: -values[name].mean())
    base = reference if reference in ranked else ranked[0]
    of_base = where(table, allocator=base)
    further = [*[GUARANTEES_MET] * has_minimums(table), "p5_rate_mbps"]
    rows = []
    for name in ranked:
        own = where(table, allocator=name)
        mean = interval(mean_of(own, column))
        behind = "–" if name == base else interval(difference_of(own, of_base, column))
        shares = [number(100 * own[share].mean()) for share in ("ratio", "bound_ratio")]
        time_ms = number(1e3 * own["runtime_s"].mean())
        others = [interval(mean_of(own, metric)) for metric in further]
        rows.append([with_caveat(name, own), mean, behind, *shares, *others, time_ms])
    cases = table.groupby("allocator")["point"].nunique().min()
    return Section(
        title,
        f"Means over {len(values[base])} drops"
        + (f" of {cases} settings" if cases > 1 else "")
        + ", best first, with 95 % intervals. Differences are paired by drop. The best known is "
        "the most that any allocator here reached on the same problem, and the best bound the "
        "lowest that any proved. The percentile is the mean of each drop's own."
        + walk_bound_caveat(table),
        [
            *("Allocator", aim, f"Difference from {base}"),
            *("Share of the best known (%)", "Share of the best bound (%)"),
            *(METRICS[metric] for metric in further),
            "Run time (ms)",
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
    if results.own_metrics:
        why += " One of the study's own is undefined where its function returns NaN."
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
