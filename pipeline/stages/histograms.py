"""Histograms of delay, added up drop by drop, so that their memory does not grow."""

from collections import Counter

import pandas as pd

from flada.simulation.outcome import Outcome

BIN = ("class", "deadline_ms", "delay_ms")


class Histograms:
    """The frames of all drops of each point, counted by their delay."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[object, ...]] = Counter()

    def add(self, point: int, outcome: Outcome) -> None:
        if bins := outcome["delays"].get("delay_histogram"):
            keys = (bins.get(name, [None] * len(bins["delay_ms"])) for name in BIN)
            for *key, count in zip(*keys, bins["frame_count"], strict=True):
                self._counts[point, *key] += count

    def table(self) -> pd.DataFrame:
        rows = [(*key, count) for key, count in self._counts.items()]
        table = pd.DataFrame(rows, columns=["point", *BIN, "frame_count"])
        table = table.sort_values(["point", "class", "delay_ms"], ignore_index=True)
        return table.dropna(axis="columns", how="all")
