"""A plan's new APs."""

from collections.abc import Iterable
from typing import NamedTuple

from ..problem import NOUNS, TECHNOLOGIES


class NewAp(NamedTuple):
    technology: str
    position_m: tuple[float, float, float]
    channel: int


# Sorted, since a drop's fading goes by the APs' order and one plan must have one value.
Layout = tuple[NewAp, ...]


def layout_of(aps: Iterable[NewAp]) -> Layout:
    return tuple(sorted(aps))


def counts_of(layout: Layout) -> dict[str, int]:
    return {kind: sum(ap.technology == kind for ap in layout) for kind in TECHNOLOGIES}


def counted(counts: dict[str, int]) -> str:
    """Such as "12 lamps and 1 WiFi AP"."""
    parts = [
        f"{count:,} {noun}{'s' * (count != 1)}"
        for kind, noun in NOUNS.items()
        if (count := counts[kind])
    ]
    return " and ".join(parts) or "no new AP"
