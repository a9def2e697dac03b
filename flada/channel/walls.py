"""Which walls lie on the straight paths between two sets of points.

Walls reach from floor to ceiling, so all of their geometry is that of the floor plan. Seen from one
end of the paths, a wall covers a range of directions. With the paths sorted by direction, it is
tested only against those in its range. Shapely's index finds the same, but a long path's box holds
many walls that the path misses: benchmarks/floors.py times both.

A path that only begins or ends on a wall does not cross it. One through the very point where two
walls in a row meet crosses one of them.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from ..arrays import Bools, Floats, Ints

# Nearer to a wall's line than this counts as on it.
TOUCH_M = 1e-9
# The same for the end of a path that a user's code has worked out, with its rounding errors.
ON_A_WALL_M = 1e-6
# Directions are whole numbers, so that walls that share an end leave no crack between them.
TURN = 2**42
# Walls are tried in rounds by how much they cover. The wide ones hide most paths from the rest.
WIDTHS = (TURN, TURN // 6, TURN // 24, 1)
# How many paths, and how many pairs of a path and a wall, are held at a time.
BLOCK_PATHS, BLOCK_PAIRS = 30_000, 20_000


class Walls(NamedTuple):
    ends_m: Floats  # (walls, 2, 2) from and to
    loss_db: Floats  # (walls,)
    opaque: Bools  # (walls,)
    door: Bools  # (walls,)
    material: Ints  # (walls,) an index into MATERIAL_NAMES, or NO_MATERIAL
    has_own_loss: Bools  # (walls,) or else it follows from the material or the settings

    @property
    def opaque_m(self) -> Floats:
        return self.ends_m[self.opaque]

    @property
    def solid_m(self) -> Floats:
        """Those that stop people."""
        return self.ends_m[~self.door]

    def only(self, chosen: Bools | Ints) -> "Walls":
        return Walls._make(column[chosen] for column in self)


def joined(*groups: Walls) -> Walls:
    return Walls._make(map(np.concatenate, zip(*groups, strict=True)))


class _Rays(NamedTuple):
    """Paths from some origins, sorted by origin and then by direction."""

    key: Ints  # the origin's number times TURN, plus the direction
    path: Ints  # the index into (origins, targets), flattened
    x_m: Floats  # of the target, from the origin
    y_m: Floats


class _Spans(NamedTuple):
    """Walls as seen from those origins."""

    first_key: Ints
    stop_key: Ints
    wall: Ints
    away_x: Floats  # the wall's normal that points away from the origin
    away_y: Floats
    distance_m: Floats  # of the wall's line


Columns = TypeVar("Columns", _Rays, _Spans)


def is_clear(walls_m: Floats, start_m: Floats, end_m: Floats) -> Bools:
    """(..., ends) whether the paths from (..., 2 or more) starts cross none of (walls, 2, 2)."""
    starts_m = start_m.reshape(-1, start_m.shape[-1])
    # The work for each origin grows with the walls, so the fewer points are the origins.
    if len(starts_m) <= len(end_m):
        clear = _seen(walls_m, starts_m, end_m, from_end=False)
    else:
        clear = _seen(walls_m, end_m, starts_m, from_end=True).T
    return clear.reshape(*start_m.shape[:-1], len(end_m))


def are_paths_clear(walls_m: Floats, start_m: Floats, end_m: Floats) -> Bools:
    """(paths,) the same for (paths, 2 or more) starts that each have an end of their own."""
    along_m = end_m[:, :2] - start_m[:, :2]
    length_m = np.linalg.norm(along_m, axis=1, keepdims=True)
    clear = np.ones(len(start_m), bool)
    if len(walls_m) and len(long := np.flatnonzero(length_m > 2 * ON_A_WALL_M)):
        inset_m = ON_A_WALL_M * along_m[long] / length_m[long]
        ends_m = np.stack([start_m[long, :2] + inset_m, end_m[long, :2] - inset_m], axis=1)
        index = shapely.STRtree(shapely.linestrings(walls_m))
        clear[long[index.query(shapely.linestrings(ends_m), "intersects")[0]]] = False
    return clear


def wall_loss_db(walls: Walls, start_m: Floats, end_m: Floats) -> Floats:
    """(..., ends) the summed losses of the walls on the paths from (..., 2 or more) starts."""
    starts_m = start_m.reshape(-1, start_m.shape[-1])
    loss_db = np.zeros((len(end_m), len(starts_m)))
    for rows, rays, spans in _blocks(walls.ends_m, end_m, starts_m, from_end=True):
        for ray, wall in _crossings(rays, spans):
            np.add.at(loss_db[rows].ravel(), rays.path[ray], walls.loss_db[wall])
    return loss_db.T.reshape(*start_m.shape[:-1], len(end_m))


def _seen(walls_m: Floats, origins_m: Floats, targets_m: Floats, *, from_end: bool) -> Bools:
    seen = np.ones((len(origins_m), len(targets_m)), bool)
    for rows, rays, spans in _blocks(walls_m, origins_m, targets_m, from_end=from_end):
        block = seen[rows].ravel()
        width = spans.stop_key - spans.first_key
        for widest, narrowest in pairwise(WIDTHS):
            chosen = (narrowest <= width) & (width < widest)
            rays = _only(rays, block[rays.path])
            for ray, _ in _crossings(rays, _only(spans, chosen)):
                block[rays.path[ray]] = False
    return seen


def _blocks(
    walls_m: Floats, origins_m: Floats, targets_m: Floats, *, from_end: bool
) -> Iterator[tuple[slice, _Rays, _Spans]]:
    if not len(walls_m) or not len(targets_m):
        return
    size = max(1, BLOCK_PATHS // max(len(targets_m), len(walls_m)))
    for first in range(0, len(origins_m), size):
        rows = slice(first, first + size)
        yield rows, _rays(origins_m[rows], targets_m), _spans(origins_m[rows], walls_m, from_end)


def _rays(origins_m: Floats, targets_m: Floats) -> _Rays:
    x_m, y_m = _offsets_m(origins_m, targets_m)
    key = _direction(x_m, y_m)
    origin = np.arange(len(origins_m))[:, None]
    path = (np.argsort(key, axis=1) + origin * len(targets_m)).ravel()
    key += origin * TURN
    return _Rays(key.ravel()[path], path, x_m.ravel()[path], y_m.ravel()[path])


def _spans(origins_m: Floats, walls_m: Floats, from_end: bool) -> _Spans:
    along_m = walls_m[:, 1] - walls_m[:, 0]
    along_x, along_y = (along_m / np.linalg.norm(along_m, axis=1, keepdims=True)).T
    x_m, y_m = _offsets_m(origins_m, walls_m[:, 0])
    left_m = x_m * along_y - y_m * along_x  # how far the origin lies to the wall's left
    one_end = _direction(x_m, y_m)
    other_end = _direction(*_offsets_m(origins_m, walls_m[:, 1]))
    # A range holds its first direction and not its last. From the path's end, it is the reverse.
    first = np.where(left_m > 0, one_end, other_end) + from_end
    width = np.where(left_m > 0, other_end - one_end, one_end - other_end) % TURN
    # A wall covers at most half a turn, so a wider range is an empty one that was rounded.
    width[(abs(left_m) <= TOUCH_M) | (width > 3 * TURN // 4)] = 0
    origin, wall = np.mgrid[: len(origins_m), : len(walls_m)]
    side = np.sign(left_m)
    whole = _Spans(
        first_key=(origin * TURN + first).ravel(),
        stop_key=(origin * TURN + np.minimum(first + width, TURN)).ravel(),
        wall=wall.ravel(),
        away_x=(side * along_y).ravel(),
        away_y=(-side * along_x).ravel(),
        distance_m=abs(left_m).ravel(),
    )
    wraps = first + width > TURN
    rest = _only(whole, wraps.ravel())._replace(
        first_key=origin[wraps] * TURN,
        stop_key=origin[wraps] * TURN + first[wraps] + width[wraps] - TURN,
    )
    return _Spans._make(map(np.concatenate, zip(whole, rest, strict=True)))


def _crossings(rays: _Rays, spans: _Spans) -> Iterator[tuple[Ints, Ints]]:
    """Each ray with each wall that it crosses, in batches."""
    first = np.searchsorted(rays.key, spans.first_key)
    counts = np.searchsorted(rays.key, spans.stop_key) - first
    covering = np.flatnonzero(counts)
    batch_number = np.cumsum(counts[covering]) // BLOCK_PAIRS
    for batch in np.split(covering, np.flatnonzero(np.diff(batch_number)) + 1):
        count = counts[batch]
        span = np.repeat(batch, count)
        ray = np.arange(len(span)) + np.repeat(first[batch] - (np.cumsum(count) - count), count)
        beyond_m = rays.x_m[ray] * spans.away_x[span] + rays.y_m[ray] * spans.away_y[span]
        crossed = np.flatnonzero(beyond_m - spans.distance_m[span] > TOUCH_M)
        yield ray[crossed], spans.wall[span[crossed]]


def _offsets_m(origins_m: Floats, points_m: Floats) -> tuple[Floats, Floats]:
    """(origins, points) along x and along y."""
    return points_m[:, 0] - origins_m[:, :1], points_m[:, 1] - origins_m[:, 1:2]


def _direction(x_m: Floats, y_m: Floats) -> Ints:
    """A number below TURN that grows with the angle, and takes less time than the angle does."""
    share = x_m / np.maximum(abs(x_m) + abs(y_m), TOUCH_M)
    quarters = np.where(y_m >= 0, 1 - share, 3 + share)
    return np.asarray(np.rint(quarters * (TURN // 4)).astype(np.int64) & (TURN - 1))


def _only(columns: Columns, chosen: Bools) -> Columns:
    rows = np.flatnonzero(chosen)
    return type(columns)._make(column[rows] for column in columns)
