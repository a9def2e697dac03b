"""What a study that `flada place` wrote knows beyond its configurations."""

from dataclasses import dataclass

from flada.placement.answer import Facts
from flada.problem import TECHNOLOGIES
from flada.scenario.site import Site

# A sweep with one of these names is the best of its sort. With a number after it, it is another.
PLAN, GRID, WIFI_ALONE = "plan", "regular grid", "WiFi alone"


@dataclass
class Placed(Facts):
    checksum: str = ""  # of the planned scenario, for which alone the search's findings hold

    def new_aps(self, site: Site) -> dict[str, int]:
        return {
            kind: max(0, site.technology.count(kind) - self.installed.get(kind, 0))
            for kind in TECHNOLOGIES
        }


def family_of(sweep: str) -> str:
    return sweep.rstrip("0123456789 ")
