"""Results by class, as MLflow's metrics."""

import re
from collections import defaultdict
from pathlib import Path

from flada.metrics import GUARANTEES_MET

from ..config.manifest import Manifest
from ..store.groups import group_summary, grouped_users
from ..store.identity import digest
from ..store.tables import read_table

LOGGED = ("mean_rate_mbps", "satisfaction", "outage_share", GUARANTEES_MET)
MOST_CHARACTERS = 60


def class_metrics(manifest: Manifest, folder: Path) -> dict[int, dict[str, float]]:
    """For each point, its means under names such as class.video.satisfaction."""
    metrics: dict[int, dict[str, float]] = defaultdict(dict)
    if not any(point.config.demand.model == "mix" for point in manifest.points):
        return metrics
    users = grouped_users(read_table(folder / "users.parquet"), manifest.points, "class")
    for row in group_summary(users, "class").to_dict("records") if len(users) else ():
        prefix = f"class.{_plain(row['class'])}"
        metrics[row["point"]] |= {f"{prefix}.{name}": row[name] for name in LOGGED if name in row}
    return metrics


def _plain(name: str) -> str:
    """MLflow allows few characters. A hash keeps apart the names that had to change."""
    plain = re.sub(r"[^\w -]", "_", name)[:MOST_CHARACTERS]
    return plain if plain == name else f"{plain}-{digest(name)[:6]}"
