"""Points along a spline. ezdxf's paths leave the curve if its knots are not clamped."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from ...arrays import Floats
from ..sketch import optional_module

# Between two knots. Weights, or a degree over 3, let a span bend more.
PIECES_A_SPAN, PIECES_A_FREE_SPAN = 8, 32


def spline_points(spline: Any) -> Floats:
    """(points, 3)."""
    if spline.closed and not len(spline.control_points):
        return _closed_through_fit_points(spline)
    return _points(spline.construction_tool())


def straightened(rim: Any) -> Any:
    """A hatch's boundary, with lines in place of its splines."""
    boundaries = optional_module("ezdxf.entities.boundary_paths")
    if not isinstance(rim, boundaries.EdgePath):
        return rim
    straight = boundaries.EdgePath()
    for edge in rim:
        if isinstance(edge, boundaries.SplineEdge) and len(edge.control_points):
            for start, end in pairwise(_points(edge.construction_tool())[:, :2]):
                straight.add_line(start, end)
        else:
            straight.edges.append(edge)
    return straight


def _points(curve: Any) -> Floats:
    domain = curve.knots()[curve.degree : curve.count + 1]
    pieces = PIECES_A_FREE_SPAN if curve.is_rational or curve.degree > 3 else PIECES_A_SPAN
    parameters = _divided(np.unique(domain), 1 if curve.degree == 1 else pieces)
    return np.array([point.xyz for point in curve.points(parameters)])


def _closed_through_fit_points(spline: Any) -> Floats:
    """A cubic with knots by chord length, as CAD programs fit it. ezdxf leaves it open."""
    points = np.array([*spline.fit_points, spline.fit_points[0]])
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    knots, distinct = np.unique(np.append(0, chords.cumsum()), return_index=True)
    points = np.vstack([points[distinct[:-1]], points[0]])
    tangents = [spline.dxf.get(name) for name in ("start_tangent", "end_tangent")]
    ends: Any = [(1, each.normalize().xyz) for each in tangents] if all(tangents) else "periodic"
    return np.asarray(CubicSpline(knots, points, bc_type=ends)(_divided(knots, PIECES_A_SPAN)))


def _divided(knots: Floats, pieces: int) -> Floats:
    inner = np.linspace(knots[:-1], knots[1:], pieces, endpoint=False, axis=1)
    return np.append(inner, knots[-1])
