"""How light passes between the lamps, the patches and the points of a floor."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from ..arrays import Floats
from ..channel.optical import Lamps, line_of_sight_gain
from ..channel.walls import is_clear
from ..floor.floor import Floor, covers
from ..floor.space import grown
from .patches import Patches, patches_of
from .rays import patch_shares, rays_of

UP = np.array([0.0, 0.0, 1.0])
# More rays give less noise, and take more time. Half of those of a patch or a point face away.
LAMP_RAYS = rays_of(azimuths=512, elevations=24)
PATCH_RAYS = rays_of(azimuths=96, elevations=4)
POINT_RAYS = rays_of(azimuths=256, elevations=8)
BRIGHT_FACTOR, MOST_BRIGHT_PATCHES = 4.0, 200  # times the mean exitance
NEAR_SIDES = 3.0  # of a patch
INSET_M = 1e-4  # of what lies on the outline, so that the outer wall is in front of it
REMEMBERED_FLOORS, REMEMBERED_BLOCKS = 2, 16


@dataclass(frozen=True, eq=False)
class Enclosure:
    """All that depends on the geometry alone, so that it outlasts a change to the lamps."""

    outline: shapely.Polygon
    opaque_m: Floats  # (walls, 2, 2) all that can hide one place from another
    patches: Patches

    @cached_property
    def form_factors(self) -> csr_array:
        """(patches, patches) the share of what the first sends that reaches the second."""
        normal = self.patches.normal
        return patch_shares(
            self.patches,
            self.patches.centre_m,
            PATCH_RAYS,
            lambda rows: np.maximum(normal[rows] @ PATCH_RAYS.direction.T, 0),
        )

    def _inside_m(self, points_m: Floats) -> Floats:
        inner = grown(self.outline, -INSET_M)
        moved_m = points_m.copy()
        on_rim = ~covers(inner, points_m)
        ways = shapely.shortest_line(inner, shapely.points(points_m[on_rim, :2]))
        moved_m[on_rim, :2] = shapely.get_coordinates(ways)[::2]
        return moved_m

    def first_shares(self, lamps: Lamps) -> Floats:
        """(lamps, patches) where their light falls.

        Rays say so near a lamp. They are too sparse further away, so there the formula for the
        patches' centres divides up what they carry.
        """
        patches = self.patches
        lamps = lamps._replace(position_m=self._inside_m(lamps.position_m))
        by_rays = patch_shares(
            patches,
            lamps.position_m,
            LAMP_RAYS,
            lambda rows: np.array([e.relative(LAMP_RAYS.direction) for e in lamps.emitters[rows]]),
        ).toarray()
        is_far = cdist(lamps.position_m, patches.centre_m) > NEAR_SIDES * patches.tiles.side_m
        gain = line_of_sight_gain(lamps, patches.centre_m, patches.normal, 1.0, 90.0)
        gain *= is_clear(self.opaque_m, patches.centre_m, lamps.position_m)
        by_formula = gain.T * patches.area_m2 * is_far
        total = by_formula.sum(axis=1, keepdims=True)
        by_formula *= (by_rays * is_far).sum(axis=1, keepdims=True) / np.where(total > 0, total, 1)
        return np.where(is_far & (total > 0), by_formula, by_rays)

    def gathered_lx(
        self, exitance_lx: Floats, points_m: Floats, normal: Floats, seen: csr_array
    ) -> Floats:
        """What patches send to (points, 3) that face along (points, 3) and have these form factors.

        Too few rays would meet a small bright spot, so its excess is summed by the formula.
        """
        patches = self.patches
        mean_lx = np.average(exitance_lx, weights=patches.area_m2)
        cap_lx = max(BRIGHT_FACTOR * mean_lx, np.sort(exitance_lx)[-MOST_BRIGHT_PATCHES:][0])
        bright = np.flatnonzero(exitance_lx > cap_lx)
        centre_m, area_m2 = patches.centre_m[bright], patches.area_m2[bright]
        ray_m = centre_m - points_m[:, None]
        squared_m2 = np.maximum(np.einsum("pbk,pbk->pb", ray_m, ray_m), INSET_M**2)
        leaving_m = np.maximum(-np.einsum("pbk,bk->pb", ray_m, patches.normal[bright]), 0)
        arriving_m = np.maximum(np.einsum("pbk,pk->pb", ray_m, normal), 0)
        cosines = leaving_m * arriving_m / squared_m2
        form_factor = cosines * area_m2 / (np.pi * squared_m2)
        form_factor *= is_clear(self.opaque_m, points_m, centre_m)
        # Nearby, a patch is no point, and enough rays meet it.
        is_near = squared_m2 < (NEAR_SIDES * patches.tiles.side_m) ** 2
        form_factor = np.where(is_near, seen[:, bright].toarray(), form_factor)
        excess_lx = exitance_lx[bright] - cap_lx
        return np.asarray(seen @ np.minimum(exitance_lx, cap_lx) + form_factor @ excess_lx)

    def at_points_lx(self, exitance_lx: Floats, points_m: Floats) -> Floats:
        """What patches send to (points, 3) that face up."""
        seen = _seen_shares(self, self._inside_m(points_m).tobytes())
        return self.gathered_lx(exitance_lx, points_m, np.tile(UP, (len(points_m), 1)), seen)


def enclosure_of(floor: Floor) -> Enclosure:
    """The same object for floors of the same geometry."""
    inner_m, all_m = floor.walls.opaque_m.tobytes(), floor.barriers.opaque_m.tobytes()
    return _enclosure(floor.outline, inner_m, all_m, floor.size_m[2])


@lru_cache(REMEMBERED_FLOORS)
def _enclosure(outline: shapely.Polygon, inner: bytes, opaque: bytes, height_m: float) -> Enclosure:
    inner_m, opaque_m = (np.frombuffer(each).reshape(-1, 2, 2) for each in (inner, opaque))
    return Enclosure(outline, opaque_m, patches_of(outline, inner_m, height_m))


@lru_cache(REMEMBERED_BLOCKS)
def _seen_shares(enclosure: Enclosure, points_m: bytes) -> csr_array:
    """(points, patches) the form factors. A map asks for the same points again and again."""
    origin_m = np.frombuffer(points_m).reshape(-1, 3)
    weight = np.maximum(POINT_RAYS.direction @ UP, 0)
    return patch_shares(
        enclosure.patches,
        origin_m,
        POINT_RAYS,
        lambda rows: np.broadcast_to(weight, (len(origin_m[rows]), len(weight))),
    )
