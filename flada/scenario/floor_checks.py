"""Whether the APs and users of a scenario are where its floor has room for them."""

import numpy as np
import shapely

from ..arrays import Bools
from ..errors import InputError, warn_once
from ..floor.floor import Floor
from ..floor.segments import SHORTEST_M
from ..models.mobility import Listed, Recorded, Walking
from .crowd import Crowd
from .site import Site

IN_A_PILLAR = "in a pillar or in the cavity of a wall"


def check_aps(floor: Floor, site: Site) -> None:
    walls = floor.walls
    if not len(walls.ends_m):
        return
    placed = ~np.isnan(site.position_m[:, 0])
    points = shapely.points(np.nan_to_num(site.position_m[:, :2]))
    on_opaque = shapely.dwithin(shapely.multilinestrings(walls.opaque_m), points, SHORTEST_M)
    if (lamps := on_opaque & ~site.is_wifi & placed).any():
        warn_once(
            f"{_some('lamps', site.names, lamps)} sit on a wall and light both sides; "
            "move them with ap.lifi.grid or ap.listed"
        )
    lossy = shapely.multilinestrings(walls.ends_m[walls.loss_db > 0])
    if (routers := shapely.dwithin(lossy, points, SHORTEST_M) & site.is_wifi & placed).any():
        warn_once(
            f"{_some('WiFi APs', site.names, routers)} sit on a wall and reach both sides without "
            "its loss; move them with ap.wifi.grid or ap.listed"
        )
    if (enclosed := ~floor.has_room_at(site.position_m) & placed).any():
        warn_once(f"{_some('listed APs', site.names, enclosed)} sit {IN_A_PILLAR}")


def check_users(floor: Floor, crowd: Crowd) -> None:
    mobility = crowd.mobility
    if isinstance(mobility, Listed):
        if (outside := ~floor.contains(mobility.position_m)).any():
            users = _some("users", crowd.names, outside)
            raise InputError(f"room.users_file: {users} are outside room.outline_m")
        if (enclosed := ~floor.has_room_at(mobility.position_m)).any():
            warn_once(f"{_some('listed users', crowd.names, enclosed)} stand {IN_A_PILLAR}")
    elif isinstance(mobility, Walking):
        _ = mobility.regions  # refuses a zone that has no room to walk
    elif isinstance(mobility, Recorded) and (count := floor.wall_passings(mobility.replayed_m)):
        warn_once(
            f"recorded tracks pass through walls {count} times; check movement.tracks.offset_m"
        )


def _some(what: str, names: tuple[str, ...], chosen: Bools) -> str:
    return f"{chosen.sum()} {what}, such as {names[chosen.argmax()]!r},"
