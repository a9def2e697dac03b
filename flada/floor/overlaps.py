"""Making each stretch of wall count once, however often it is listed."""

import numpy as np
import shapely

from ..arrays import Bools, Floats
from ..channel.materials import NO_MATERIAL
from ..channel.walls import Walls
from ..errors import warn_once
from .segments import SHORTEST_M, Alongside, alongside, lengths_m, segments_of, split

# Pieces this near to each other, and this parallel, are on one line.
SAME_LINE_M, PARALLEL_DEG = 0.01, 3.0
# Beyond that and up to this distance, they look like the two faces of one wall.
FACES_APART_M = 0.45
FACES_SHORTEST_M = 1.0  # a pillar's sides are shorter


def inner_walls(walls: Walls, outline: shapely.Polygon) -> Walls:
    """Without overlaps, and without what lies on the outline. Other pieces stay as given.

    Where unlike pieces overlap, a door counts before a wall, and a short piece before a long one.
    """
    if not len(walls.ends_m):
        return walls
    walls = _uncovered(walls, _on_one_line(walls.ends_m, segments_of(outline)))
    pairs = _on_one_line(walls.ends_m, walls.ends_m)
    is_shorter = _outranked(pairs, -lengths_m(walls.ends_m))
    walls = _uncovered(walls, pairs.only(_alike(walls, pairs) & is_shorter))
    pairs = _on_one_line(walls.ends_m, walls.ends_m)
    pairs = pairs.only(_outranked(pairs, -walls.loss_db, lengths_m(walls.ends_m), ~walls.door))
    if len(unclear := pairs.other[~walls.door[pairs.other] & ~_alike(walls, pairs)]):
        warn_once(
            "walls with different loss_db or opaque overlap, such as "
            f"{_named(walls.ends_m[unclear[0]])}; the shorter one counts there"
        )
    return _uncovered(walls, pairs)


def recessed_walls(listed: Walls, outline: shapely.Polygon, usual_db: float) -> Walls:
    """The outer walls that a straight path across the floor can meet, as in the angle of an L.

    They are opaque, and have the loss and the material of the wall that is listed there, if any.
    """
    edges_m = segments_of(outline)
    middles = shapely.points(edges_m.mean(axis=1))
    edges_m = edges_m[shapely.distance(middles, outline.convex_hull.exterior) > SHORTEST_M]
    parts = split(edges_m, _on_one_line(edges_m, listed.ends_m))
    loss_db = np.append(listed.loss_db, usual_db)[parts.cover]
    material = np.append(listed.material, NO_MATERIAL)[parts.cover]
    has_own_loss = np.append(listed.has_own_loss, False)[parts.cover]
    is_opaque = np.ones(len(loss_db), bool)
    return Walls(parts.ends_m, loss_db, is_opaque, ~is_opaque, material, has_own_loss)


def warn_of_faces(walls: Walls) -> None:
    pairs = alongside(walls.solid_m, walls.solid_m, FACES_APART_M, PARALLEL_DEG)
    faces = pairs.only((pairs.own < pairs.other) & (pairs.length_m >= FACES_SHORTEST_M))
    if len(faces.own):
        warn_once(
            f"the walls {_named(walls.solid_m[faces.own[0]])} and "
            f"{_named(walls.solid_m[faces.other[0]])} look like the two faces of one wall, whose "
            f"loss then counts twice (such pairs: {len(faces.own)}); flada import makes them one"
        )


def _on_one_line(own_m: Floats, others_m: Floats) -> Alongside:
    return alongside(own_m, others_m, SAME_LINE_M, PARALLEL_DEG)


def _alike(walls: Walls, pairs: Alongside) -> Bools:
    properties = np.column_stack([walls.loss_db, walls.opaque, walls.door])
    return np.asarray((properties[pairs.own] == properties[pairs.other]).all(axis=1))


def _outranked(pairs: Alongside, *keys: Floats | Bools) -> Bools:
    """Whether the other piece comes first, when sorted by the last key, then the one before."""
    rank = np.argsort(np.lexsort(keys))
    return np.asarray(rank[pairs.other] < rank[pairs.own])


def _uncovered(walls: Walls, pairs: Alongside) -> Walls:
    parts = split(walls.ends_m, pairs)
    free = parts.cover < 0
    return walls.only(parts.whole[free])._replace(ends_m=parts.ends_m[free])


def _named(ends_m: Floats) -> str:
    return "from ({:g}, {:g}) to ({:g}, {:g})".format(*ends_m.ravel())
