"""Carrier sense against ns-3, and its time for 200 APs on one channel.

    python benchmarks/neighbours.py [LAYOUTS]

With a number, that many fresh layouts are simulated too. That takes g++ and ns-3 3.37 (Debian's
libns3-dev), and a few seconds for each.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import FRESH_SEED, ns3_program, row, timed

import flada
from flada.channel.airtime import sending_chances
from flada.scenario.scenario import setup_of

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from helpers import DATA, ns3_cells_mbps

LONE_MBPS = 32.06
Layout = tuple[np.ndarray, np.ndarray]  # the places of its cells, and ns-3's goodputs


def stored_layouts() -> list[Layout]:
    table = pd.read_csv(DATA / "ns3_neighbours.csv")
    rows = [cells.to_numpy() for _, cells in table.groupby("layout")]
    return [(cells[:, 1:5], cells[:, 5]) for cells in rows]


def fresh_layouts(count: int) -> list[Layout]:
    rng = np.random.default_rng(FRESH_SEED)
    layouts = []
    with tempfile.TemporaryDirectory() as folder:
        program = ns3_program("neighbours", Path(folder))
        for _ in range(count):
            cells = rng.integers(2, 8)
            width_m = rng.choice([40, 80, 120])
            ap_m = 6 + rng.random((cells, 2)) * [width_m, 42]
            angle = rng.random(cells) * 2 * np.pi
            away_m = rng.uniform(1, 5.5, (cells, 1)) * np.column_stack(
                [np.cos(angle), np.sin(angle)]
            )
            cells_m = np.hstack([ap_m, ap_m + away_m]).round(1)
            lines = "\n".join(" ".join(map(str, cell_m)) for cell_m in cells_m)
            output = subprocess.check_output([program], input=lines, text=True)
            layouts.append((cells_m, np.array(output.split(), float)))
    return layouts


def compare(name: str, layouts: list[Layout]) -> None:
    for level_dbm in (None, -82):
        pairs = [(ns3_cells_mbps(cells_m, level_dbm), theirs) for cells_m, theirs in layouts]
        error = 100 * np.concatenate([abs(ours - theirs) for ours, theirs in pairs]) / LONE_MBPS
        total = np.median([ours.sum() / theirs.sum() for ours, theirs in pairs])
        median, high = np.percentile(error, [50, 90])
        row(name, len(error), level_dbm, f"{median:.1f}", f"{high:.1f}", f"{total:.2f}")


def many_aps(kind: str, spacing_m: float) -> None:
    rng = np.random.default_rng(FRESH_SEED)
    places_m = spacing_m * (np.array(list(np.ndindex(15, 14)))[:200] + 0.5)
    side_m = 15 * spacing_m
    if kind != "grid":
        places_m = rng.random((200, 2)) * side_m
    starts_m = (0.1 + 0.8 * rng.random((400 if kind == "among walls" else 0, 2))) * side_m
    ends_m = starts_m + rng.uniform(-0.1, 0.1, starts_m.shape) * side_m
    walls = [{"from_m": start, "to_m": end} for start, end in zip(starts_m, ends_m, strict=True)]
    listed = [{"technology": "wifi", "position_m": place_m, "channel": 0} for place_m in places_m]
    setup = setup_of(
        flada.Scenario(
            room={"size_m": [side_m, side_m, 3], "walls": walls},
            ap={"listed": listed, "lifi": {"grid": [0, 0]}},
            mac={"carrier_sense_dbm": -82},
        )
    )
    shares, time_s = timed(lambda: setup.rules.airtime)
    order = np.lexsort(places_m.T[::-1])
    hears = setup.rules.radio.defers[np.ix_(order, order)]
    intensity = 5484 / 67.5
    closer = sending_chances(hears, np.full(200, intensity), 100_000) * (1 + 1 / intensity)
    error = 100 * abs(shares[order] - closer)
    cells = [f"{hears.sum(axis=1).mean():.0f}", f"{time_s:.2f}"]
    row(kind, spacing_m, *cells, f"{error.mean():.1f}", f"{error.max():.1f}")


if __name__ == "__main__":
    row("Layouts", "Cells", "Carrier sense", "Median error, %", "90th percentile", "Total / ns-3's")
    compare("stored", stored_layouts())
    if sys.argv[1:]:
        compare("fresh", fresh_layouts(int(sys.argv[1])))
    row("200 APs", "Apart, m", "APs heard", "Time, s", "From a larger sample, %", "At most")
    for kind in ("grid", "scattered", "among walls"):
        for spacing_m in (5, 10, 20, 35, 55, 100):
            many_aps(kind, spacing_m)
