"""Results by class and by zone, as MLflow's metrics."""

import re
from collections import defaultdict
from pathlib import Path

from flada.metrics import DELAY_METRICS, GUARANTEES_MET

from ..config.manifest import Manifest
from ..store.groups import group_summary, grouped_users
from ..store.identity import digest
from ..store.tables import read_table

LOGGED = {
    "class": ("mean_rate_mbps", "satisfaction", "outage_share", GUARANTEES_MET, *DELAY_METRICS),
    "zone": DELAY_METRICS,
}
MOST_CHARACTERS = 60


def metrics_by_group(manifest: Manifest, folder: Path) -> dict[int, dict[str, float]]:
    """For each point, its means under names such as class.video.satisfaction."""
    metrics: dict[int, dict[str, float]] = defaultdict(dict)
    has_classes = any(point.config.demand.model == "mix" for point in manifest.points)
    for key, logged in LOGGED.items():
        delays = read_table(folder / f"{key}_delays.parquet")
        if delays.empty and not (key == "class" and has_classes):
            continue
        users = grouped_users(read_table(folder / "users.parquet"), manifest.points, key)
        for row in group_summary(users, key, delays).to_dict("records") if len(users) else ():
            prefix = f"{key}.{_plain(row[key] or '(in no zone)')}"
            metrics[row["point"]] |= {f"{prefix}.{n}": row[n] for n in logged if n in row}
    return metrics


def _plain(name: str) -> str:
    """MLflow allows few characters. A hash keeps apart the names that had to change."""
    plain = re.sub(r"[^\w -]", "_", name)[:MOST_CHARACTERS]
    return plain if plain == name else f"{plain}-{digest(name)[:6]}"
