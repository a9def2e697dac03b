"""How well `flada import` finds known walls, in seeded DXF drawings of eight styles.

python benchmarks/imports.py [BUILDINGS]
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely
from common import FRESH_SEED, row

from flada.drawings.dxf import read_dxf
from flada.drawings.trace import trace

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import drafting

WITH_SYMBOLS = "doors and windows"


def measure(seed: int, style: str, path: Path) -> tuple[float, float]:
    """In %, the paths with the right number of walls, and the error of the area."""
    house = drafting.building(seed)
    if style == WITH_SYMBOLS:
        lines_m = drafting.drawn_lines_m(house, "faces")
        drafting.write_dxf(path, lines_m, symbols_m=drafting.symbols_m(house, seed))
        house = house._replace(inner=house.inner + drafting.doors_of(house))
    else:
        drafting.write_dxf(path, drafting.drawn_lines_m(house, style, seed))
    traced = trace(read_dxf(path, [], None, show=lambda line: None))
    right = drafting.share_of_right_counts(house, traced.walls.ends_m + traced.origin_m)
    area = shapely.Polygon(traced.outline_m).area / drafting.true_area_m2(house, style)
    return 100 * right, 100 * abs(area - 1)


if __name__ == "__main__":
    logging.getLogger("flada").setLevel(logging.ERROR)
    seeds = range(FRESH_SEED, FRESH_SEED + int(sys.argv[1] if sys.argv[1:] else 50))
    row("Style", "Paths right, %", "Worst", "Under 97 %", "Area off, worst, %", "Over 5 %")
    with tempfile.TemporaryDirectory() as folder:
        for style in (*drafting.STYLES, WITH_SYMBOLS):
            right, off = np.transpose([measure(s, style, Path(folder, "a.dxf")) for s in seeds])
            cells = [f"{right.mean():.1f}", f"{right.min():.1f}", (right < 97).sum()]
            row(style, *cells, f"{off.max():.1f}", (off > 5).sum())
