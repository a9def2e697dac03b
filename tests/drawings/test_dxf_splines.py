"""Splines, against SciPy's."""

import numpy as np
import pytest
import shapely
from scipy.interpolate import BSpline, make_interp_spline

WALL = {"layer": "A-WALL"}
FRAME_M = np.array([(3, 2), (6, 1), (9, 2), (10, 6), (6, 7), (2, 5)], float)


def curve(form, degree, is_rational):
    """Its control points, knots and weights, and the true line."""
    frame_m, weights = FRAME_M, np.array([1, 2, 0.7, 1, 1.5, 1] if is_rational else [1] * 6)
    if form == "periodic":
        wrapped = np.arange(6 + degree) % 6
        frame_m, weights = frame_m[wrapped], weights[wrapped]
    knots = np.arange(len(frame_m) + degree + 1.0) - 2
    if form == "uneven":
        knots = 1.2**knots
    domain = knots[degree], knots[-degree - 1]
    if form == "clamped":
        knots = knots.clip(*domain)
    homogeneous = np.column_stack([frame_m * weights[:, None], weights])
    points = BSpline(knots, homogeneous, degree)(np.linspace(*domain, 601))
    true = shapely.LineString(points[:, :2] / points[:, 2:])
    return frame_m.tolist(), knots.tolist(), weights.tolist() * is_rational, true


def inner_lines(sketch):
    return shapely.multilinestrings(sketch.lines_m[4:])


@pytest.mark.parametrize("is_rational", [False, True])
@pytest.mark.parametrize("degree", [1, 2, 3, 5])
@pytest.mark.parametrize("form", ["clamped", "uniform", "uneven", "periodic"])
def test_a_spline_runs_over_its_knots_domain(plan, sketched, form, degree, is_rational):
    spline = plan.modelspace().add_spline(degree=degree, dxfattribs=WALL)
    frame_m, spline.knots, spline.weights, true = curve(form, degree, is_rational)
    spline.control_points = [(*point, 0) for point in frame_m]
    assert inner_lines(sketched()).hausdorff_distance(true) < 0.03


@pytest.mark.parametrize("is_rational", [False, True])
@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("form", ["uniform", "periodic"])
def test_a_spline_in_the_rim_of_a_mirrored_hatch(plan, sketched, form, degree, is_rational):
    frame_m, knots, weights, true = curve(form, degree, is_rational)
    hatch = plan.modelspace().add_hatch(dxfattribs=WALL | {"extrusion": (0, 0, -1)})
    mirrored_m = [(-x_m, y_m) for x_m, y_m in frame_m]
    hatch.paths.add_edge_path().add_spline(None, mirrored_m, knots, weights, degree)
    assert inner_lines(sketched()).hausdorff_distance(shapely.LinearRing(true.coords)) < 0.03


@pytest.mark.parametrize("tangent", [None, (1, 0, 0)])
@pytest.mark.parametrize("repeats_its_start", [False, True])
def test_a_closed_spline_of_fit_points(plan, sketched, repeats_its_start, tangent):
    ring_m = np.vstack([FRAME_M, FRAME_M[0]])
    spline = plan.modelspace().add_spline(ring_m if repeats_its_start else FRAME_M, dxfattribs=WALL)
    spline.closed = True
    if tangent:
        spline.dxf.start_tangent = spline.dxf.end_tangent = tangent
    along_m = np.append(0, np.linalg.norm(np.diff(ring_m, axis=0), axis=1).cumsum())
    ends = [[(1, tangent[:2])]] * 2 if tangent else "periodic"
    true = make_interp_spline(along_m, ring_m, bc_type=ends)(np.linspace(0, along_m[-1], 500))
    assert inner_lines(sketched()).hausdorff_distance(shapely.LineString(true)) < 0.03
