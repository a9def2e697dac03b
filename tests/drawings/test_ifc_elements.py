"""Storeys, walls, openings and spaces, as IFC allows them to be written."""

import ifcopenshell
import pytest
import shapely

from drafting import length_of, measures
from flada import InputError
from flada.drawings.ifc import read_ifc
from flada.drawings.trace import trace

PARTITION = (5.9, 0, 6.1, 8)


class Builder:
    """Shapes are boxes of x0, y0, x1, y1, and optionally z0 and z1, in metres."""

    def __init__(self, path, schema="IFC4", unit_m=1.0):
        self.path, self.unit_m = path, unit_m
        self.file = ifcopenshell.file(schema=schema)
        self.context = self.new(
            "GeometricRepresentationContext", None, "Model", 3, 1e-5, self.axes()
        )
        self.metre = self.new("SIUnit", None, "LENGTHUNIT", None, "METRE")
        self.units = self.new("UnitAssignment", [self.metre])
        self.project = self.rooted(
            "Project", RepresentationContexts=[self.context], UnitsInContext=self.units
        )
        self.site = self.add("Site", self.project)
        self.building = self.add("Building", self.site)

    def new(self, kind, *values, **named):
        return self.file.create_entity(f"Ifc{kind}", *values, **named)

    def rooted(self, kind, **named):
        return self.new(kind, ifcopenshell.guid.new(), **named)

    def point(self, *at_m):
        return self.new("CartesianPoint", [each / self.unit_m for each in at_m])

    def line(self, *points_m):
        return self.new("Polyline", [self.point(*each) for each in points_m])

    def axes(self, at_m=(0, 0, 0)):
        return self.new("Axis2Placement3D", self.point(*at_m))

    def box(self, x0, y0, x1, y1, z0=0, z1=3, way=(0.0, 0.0, 1.0)):
        rim = self.line(*shapely.box(x0, y0, x1, y1).exterior.coords)
        profile = self.new("ArbitraryClosedProfileDef", "AREA", None, rim)
        depth = (z1 - z0) / self.unit_m
        base = self.axes((0, 0, z0))
        return self.new("ExtrudedAreaSolid", profile, base, self.new("Direction", way), depth)

    def shape(self, element, name, kind, items):
        shape = self.new("ShapeRepresentation", self.context, name, kind, items)
        element.Representation = self.new("ProductDefinitionShape", None, None, [shape])
        return shape

    def add(self, kind, parent, *boxes, at_m=(0, 0, 0), **named):
        placement = self.new(
            "LocalPlacement", getattr(parent, "ObjectPlacement", None), self.axes(at_m)
        )
        element = self.rooted(kind, ObjectPlacement=placement, **named)
        if boxes:
            self.shape(element, "Body", "SweptSolid", [self.box(*box) for box in boxes])
        if kind == "OpeningElement":
            self.rooted(
                "RelVoidsElement", RelatingBuildingElement=parent, RelatedOpeningElement=element
            )
        elif parent.is_a("IfcOpeningElement"):
            self.rooted(
                "RelFillsElement", RelatingOpeningElement=parent, RelatedBuildingElement=element
            )
        elif parent.is_a("IfcBuildingStorey") and kind != "Space":
            self.rooted(
                "RelContainedInSpatialStructure",
                RelatedElements=[element],
                RelatingStructure=parent,
            )
        else:
            self.rooted("RelAggregates", RelatingObject=parent, RelatedObjects=[element])
        return element

    def storey(self, name="Ground", at_m=(0, 0, 0), size_m=(12, 8), building=None, **named):
        """With its outer walls."""
        storey = self.add(
            "BuildingStorey", building or self.building, at_m=at_m, Name=name, **named
        )
        x, y = size_m
        for x0, y0, x1, y1 in ((0, 0, x, 0), (0, y, x, y), (0, 0, 0, y), (x, 0, x, y)):
            self.add("Wall", storey, (x0 - 0.1, y0 - 0.1, x1 + 0.1, y1 + 0.1))
        return storey

    def sketch(self, storey=None, units=None):
        self.file.write(str(self.path))
        return read_ifc(self.path, storey, units, print)

    def measures(self, *options):
        return pytest.approx(measures(trace(self.sketch(*options))), abs=0.02)


@pytest.fixture
def model(tmp_path, warned):
    return Builder(tmp_path / "a.ifc")


@pytest.mark.parametrize(
    ("site_m", "placed_m", "stated_m"),
    [(45, 0, None), (45, 0, 45), (0, 45, 0), (-20, 0, 0)],
    ids=["site", "elevations from the sea", "placements from the sea", "below the sea"],
)
def test_the_ground_floor_at_any_height(model, site_m, placed_m, stated_m):
    model.site.ObjectPlacement.RelativePlacement = model.axes((0, 0, site_m))
    for name, level_m, size_m in (("A", -3.0, (6, 5)), ("B", 0.0, (12, 8)), ("C", 3.0, (7, 5))):
        elevation_m = None if stated_m is None else stated_m + level_m
        model.storey(name, (0, 0, placed_m + level_m), size_m, Elevation=elevation_m)
    assert model.measures() == [96, 0, 0, 0]


def test_a_cellar_at_level_0_goes_by_its_name(model):
    model.storey("Basement", size_m=(6, 5))
    model.storey("Ground", (0, 0, 3))
    assert model.measures() == [96, 0, 0, 0]


@pytest.mark.parametrize(("x_m", "is_own_building"), [(20, True), (12.2, True), (20, False)])
def test_a_storey_beside_another(model, warned, x_m, is_own_building):
    model.storey("Main")
    annex = model.add("Building", model.site) if is_own_building else None
    model.storey("Annex", (x_m, 0, 0), (6, 5), annex)
    assert model.measures("Annex") == [30, 0, 0, 0]
    assert model.measures() == [96, 0, 0, 0]
    expected = "1 other buildings" if is_own_building else "stand apart from this storey"
    assert any(expected in message for message in warned)


def test_walls_and_columns_that_rise_from_the_storey_below(model):
    below = model.storey("Below", (0, 0, -1))
    model.add("Column", below, (10, 4, 10.5, 4.5))
    model.add("Wall", model.add("BuildingStorey", model.building, Name="Ground"), (1.9, 0, 2.1, 8))
    assert model.measures("Ground") == [96, 10, 0, 0]


@pytest.mark.parametrize(("base_m", "walls_m"), [(-3, 8), (-0.5, 0)])
def test_a_wall_that_hangs_from_the_storey_above(model, warned, base_m, walls_m):
    model.storey()
    model.add("Wall", upstairs := model.storey("Up", (0, 0, 3)), (*PARTITION, base_m, 3))
    model.add("Wall", upstairs)
    assert model.measures() == [96, walls_m, 0, 0]
    assert not warned


@pytest.mark.parametrize(
    ("depth_m", "kind", "walls_m"),
    [(0.05, "RECESS", 8), (0.15, None, 8), (0.2, None, 5), (1, "OPENING", 5)],
)
def test_only_an_opening_that_cuts_through_is_a_doorway(model, depth_m, kind, walls_m):
    wall = model.add("Wall", model.storey(), PARTITION)
    model.add("OpeningElement", wall, (6.1 - depth_m, 2, 6.1, 5, 0, 2.1), PredefinedType=kind)
    assert model.measures() == [96, walls_m, 0, 0]


@pytest.mark.parametrize(
    ("second", "has_door", "expected"),
    [
        ((5, 6, 7, 7, 0, 2.1), False, [96, 6, 0, 0]),
        ((5, 6, 7, 7, 0, 2.1), True, [96, 6, 0, 1]),
        ((5, 6, 7, 7, 2.3, 2.8), False, [96, 7, 0, 0]),
        ((5, 0.5, 7, 7, 2.3, 2.8), False, [96, 7, 0, 0]),
    ],
    ids=["doorways", "one with a door", "a vent beside", "a vent above"],
)
def test_an_opening_of_two_solids(model, second, has_door, expected):
    wall = model.add("Wall", model.storey(), PARTITION)
    opening = model.add("OpeningElement", wall, (5, 1, 7, 2, 0, 2.1), second)
    if has_door:
        model.add("Door", opening, (5.95, 1, 6, 2, 0, 2.1))
    assert model.measures() == expected


def test_an_opening_in_a_gap_of_its_walls_mesh(model):
    wall = model.add("Wall", model.storey(), (5.9, 0, 6.1, 2), (5.9, 3, 6.1, 8))
    model.add("Door", model.add("OpeningElement", wall, (5, 2, 7, 3)), (5.95, 2, 6.05, 3))
    assert model.measures() == [96, 7, 0, 1]


@pytest.mark.parametrize(("has_window", "glass_m"), [(True, 4), (False, 0)])
def test_an_opening_around_a_corner(model, has_window, glass_m):
    wall = model.add("Wall", model.storey(), (5.9, 0, 6.1, 4.1), (6.1, 3.9, 12, 4.1))
    opening = model.add("OpeningElement", wall, (5.8, 2, 8, 4.2, 0.9, 2.2))
    if has_window:
        model.add("Window", opening)
    assert model.measures() == [96, 6, glass_m, 0]


def test_a_window_in_a_curved_wall(model):
    wall = model.add("Wall", model.storey(), PARTITION)
    ring = shapely.Point(6, 0).buffer(4).exterior.buffer(0.1) & shapely.box(0, 0, 12, 8)
    wall.Representation.Representations[0].Items[0].SweptArea.OuterCurve = model.line(
        *ring.exterior.coords
    )
    model.add("Window", model.add("OpeningElement", wall, (4, 2, 8, 5, 0.9, 2.2)))
    assert measures(trace(model.sketch())) == pytest.approx([96, 8.38, 4.19, 0], abs=0.15)


def test_an_opening_in_one_of_two_leaves_is_a_niche(model):
    wall = model.add("Wall", storey := model.storey(), (5.8, 0, 5.95, 8))
    model.add("Wall", storey, (6.05, 0, 6.2, 8))
    model.add("OpeningElement", wall, (5.8, 2, 5.95, 5, 0, 2.1))
    assert model.measures() == [96, 8, 0, 0]


def test_a_window_and_a_curtain_wall_in_a_wall_are_glass(model):
    wall = model.add("Wall", storey := model.storey(), PARTITION)
    model.add("Window", model.add("OpeningElement", wall, (5, 1, 7, 2, 0.9, 2.1)))
    model.add("Window", model.add("OpeningElement", wall, (5, 3, 7, 4, 2.2, 2.8)))
    model.add("OpeningElement", wall, (5, 5, 7, 7))
    model.add("CurtainWall", storey, (6.05, 5, 6.1, 7))
    assert model.measures() == [96, 5, 3, 0]


PIERS = [(5.9, 0, 6.1, 2), (5.9, 5, 6.1, 8)]


@pytest.mark.parametrize(
    ("boxes", "heights_m"),
    [
        (PIERS, (0, 3)),
        ([*PIERS, (*PARTITION, 0, 0.9)], (0.9, 3)),
        ([*PIERS, (*PARTITION, 2.2, 3)], (0, 2.2)),
        ([*PIERS, (*PARTITION, 0, 0.9), (*PARTITION, 2.2, 3)], (0.9, 2.2)),
        ([PARTITION], (0.9, 2.2)),
    ],
    ids=["gap", "parapet", "lintel", "hole", "uncut"],
)
@pytest.mark.parametrize("opening", ["none", "unlinked", "filled"])
def test_a_window_is_glass_however_it_is_held(model, boxes, heights_m, opening):
    wall = model.add("Wall", parent := model.storey(), *boxes)
    if opening != "none":
        hole = model.add("OpeningElement", wall, (5.8, 2, 6.2, 5, *heights_m))
        parent = hole if opening == "filled" else parent
    model.add("Window", parent, (5.95, 2, 6.05, 5, *heights_m))
    assert model.measures() == [96, 5, 3, 0]


def test_a_window_of_the_building_on_a_parapet(model):
    model.add("Wall", model.storey(), (*PARTITION, 0, 1))
    model.add("Window", model.building, (5.97, 0, 6.03, 8, 1, 3))
    assert model.measures() == [96, 0, 8, 0]


@pytest.mark.parametrize(
    ("heights_m", "glass_m"),
    [
        ([(0.9, 1.6), (1.6, 2.3)], 3),
        ([(1.8, 2.3), (1.45, 1.75), (0.9, 1.4)], 3),
        ([(0.9, 1.4), (1.8, 2.3)], 0),
    ],
)
@pytest.mark.parametrize("has_openings", [False, True])
def test_windows_on_top_of_each_other(model, warned, heights_m, glass_m, has_openings):
    wall = model.add("Wall", storey := model.storey(), PARTITION)
    for box in ((5.9, 2, 6.1, 5, *each) for each in heights_m):
        model.add("Window", model.add("OpeningElement", wall, box) if has_openings else storey, box)
    assert model.measures() == [96, 8 - glass_m, glass_m, 0]
    assert bool(warned) == (glass_m == 0)


@pytest.mark.parametrize("is_in_roof", [False, True])
def test_a_skylight_is_no_wall(model, warned, is_in_roof):
    parent = model.storey()
    if is_in_roof:
        parent = model.add("OpeningElement", model.add("Roof", parent))
    model.add("Window", parent, (5, 2, 5.2, 4, 1, 2.5, (0.2 if is_in_roof else 1.0, 0.0, 1.0)))
    assert model.measures() == [96, 0, 0, 0]
    assert "are skylights" in warned.pop()


@pytest.mark.parametrize(
    ("kind", "heights_m", "door_m", "is_counted"),
    [
        ("Door", (0.45, 2.55), 1, False),
        ("Door", (1.5, 2.5), 0, True),
        ("Door", (0, 0.8), 0, True),
        ("Door", (3, 5.1), 0, False),
        ("Window", (0.9, 1.8), 0, True),
        ("Window", (2.2, 2.8), 0, True),
        ("Window", (3.9, 5.2), 0, False),
    ],
)
@pytest.mark.parametrize("has_opening", [False, True])
def test_doors_and_windows_at_odd_heights(
    model, warned, kind, heights_m, door_m, is_counted, has_opening
):
    wall = model.add("Wall", storey := model.storey(), (*PARTITION, 0, 6))
    model.storey("Up", (0, 0, 3))
    box = (5.9, 2, 6.1, 3, *heights_m)
    model.add(kind, model.add("OpeningElement", wall, box) if has_opening else storey, box)
    assert model.measures() == [96, 8 - door_m, 0, door_m]
    assert [f"such as the Ifc{kind}" in each for each in warned] == [True] * is_counted


@pytest.mark.parametrize("heights_m", [(0, 1), (2.2, 3)], ids=["parapet", "bulkhead"])
def test_a_wall_counts_where_it_spans_the_heights(model, warned, heights_m):
    model.add("Wall", model.storey(), (5.9, 0, 6.1, 4), (5.9, 4, 6.1, 8, *heights_m))
    assert model.measures() == [96, 4, 0, 0]
    assert length_of(model.sketch().unused_m) == pytest.approx(8.4, abs=0.01)
    assert "1 elements are taken only where" in warned.pop()


def test_a_wide_opening_leaves_only_a_parapet(model):
    model.add("OpeningElement", model.add("Wall", model.storey(), PARTITION), (5, 4, 7, 7, 1, 3))
    assert model.measures() == [96, 5, 0, 0]


@pytest.mark.parametrize(
    ("end_m", "heights_m", "walls_m"),
    [(9, (1.5, 3.1), 0), (2.5, (1, 3), 5.5), (9, (2, 3), 8), (9, (1.5, 2.5), 8)],
    ids=["whole wall", "notch", "high enough", "slit"],
)
@pytest.mark.parametrize("top_m", [3, 6])
def test_an_opening_that_lowers_a_wall(model, end_m, heights_m, walls_m, top_m):
    wall = model.add("Wall", model.storey(), (*PARTITION, 0, top_m))
    model.storey("Up", (0, 0, 3))
    model.add("OpeningElement", wall, (5, -1, 7, end_m, *heights_m))
    assert model.measures() == [96, walls_m, 0, 0]


@pytest.mark.parametrize("heights_m", [(1, 2.2), (1, 3)])
def test_a_hatch_stays_wall_and_is_counted(model, warned, heights_m):
    wall = model.add("Wall", model.storey(), PARTITION)
    model.add("OpeningElement", wall, (5, 2, 7, 3.5, *heights_m))
    assert model.measures() == [96, 8, 0, 0]
    assert sum("1 elements" in message and "hatches" in message for message in warned) == 1


def test_a_wall_under_a_slope(model):
    wall = model.add("Wall", model.storey())
    corners = [(x, y, z) for x in (5.9, 6.1) for y, z in ((0.0, 0.0), (8.0, 0.0), (0.0, 4.0))]
    faces = [(1, 3, 2), (4, 5, 6), (1, 2, 5), (1, 5, 4), (2, 3, 6), (2, 6, 5), (3, 1, 4), (3, 4, 6)]
    points = model.new("CartesianPointList3D", corners)
    mesh = model.new("TriangulatedFaceSet", points, CoordIndex=faces)
    model.shape(wall, "Body", "Tessellation", [mesh])
    assert model.measures() == [96, 4, 0, 0]


def test_a_leaning_wall_stays(model):
    model.add("Wall", model.storey(), (*PARTITION, 0, 3, (0.25, 0.0, 1.0)))
    assert model.measures() == [96, 8, 0, 0]


@pytest.mark.parametrize(("base_m", "walls_m"), [(1.5, 8), (1.9, 0)])
def test_a_wall_on_top_of_another(model, base_m, walls_m):
    model.add("Wall", storey := model.storey(), (*PARTITION, 0, 1.5))
    model.add("Wall", storey, (*PARTITION, base_m, 3))
    assert model.measures() == [96, walls_m, 0, 0]


def test_a_mesh_whose_doorways_are_cut_out_already(model):
    piers = [(5.9, y0, 6.1, y1) for y0, y1 in ((0, 1), (2, 4), (5, 8))]
    model.add("Wall", storey := model.storey(), *piers, (*PARTITION, 2.1, 3))
    model.add("Door", storey, (6.05, 1, 6.1, 2, 0, 2.1))
    assert model.measures() == [96, 6, 0, 1]


def test_a_door_that_belongs_to_no_storey(model, warned):
    model.storey()
    model.add("Wall", model.building, (5.9, 0, 6.1, 2), (5.9, 3, 6.1, 8))
    model.add("Door", model.building, (5.97, 2, 6.03, 3, 0, 2.1))
    model.storey("Up", (0, 0, 3))
    assert model.measures() == [96, 7, 0, 1]
    assert model.measures("Up") == [96, 0, 0, 0]
    assert not warned


def test_a_door_upstairs_in_a_tall_curtain_wall(model, warned):
    wall = model.add("CurtainWall", model.storey())
    model.storey("Up", (0, 0, 3))
    for y0, y1, z0, z1 in ((0, 2, 0, 6), (3, 8, 0, 6), (2, 3, 0, 3), (2, 3, 5.1, 6)):
        model.add("Plate", wall, (5.97, y0, 6.03, y1, z0, z1))
    model.add("Door", wall, (5.97, 2, 6.03, 3, 3, 5.1))
    assert model.measures() == [96, 0, 8, 0]
    assert model.measures("Up") == [96, 0, 7, 1]
    assert not warned


def test_a_curtain_wall_around_a_corner_with_a_door(model):
    wall = model.add("CurtainWall", model.storey())
    for box in ((5.97, 0, 6.03, 1), (5.97, 2, 6.03, 5), (0, 4.97, 6.03, 5.03)):
        model.add("Plate", wall, box)
    model.add("Door", wall, (5.97, 1, 6.03, 2, 0, 2.1))
    assert model.measures() == [96, 0, 10, 1]


@pytest.mark.parametrize("beside", ["Axis", "Box"])
def test_a_wall_whose_body_is_in_nested_parts(model, warned, beside):
    wall = model.add("Wall", model.storey())
    model.shape(wall, beside, "Curve2D", [model.line((6, 0), (6, 8))])
    part = model.add("BuildingElementPart", model.add("ElementAssembly", wall), PARTITION)
    model.add("Door", model.add("OpeningElement", part, (5, 2, 7, 3, 0, 2.1)))
    assert model.measures() == [96, 7, 0, 1]
    assert not warned


@pytest.mark.parametrize("is_mapped", [False, True])
@pytest.mark.parametrize(("count", "walls_m"), [(1, 5), (2, 0)])
def test_items_on_a_layer_that_is_off(model, warned, is_mapped, count, walls_m):
    wall = model.add("Wall", model.storey(), (5.9, 0, 6.1, 3), (5.9, 3, 6.1, 8))
    (shape,) = wall.Representation.Representations
    items = shape.Items[:count]
    model.new("PresentationLayerWithStyle", "B", None, items, None, False, False, False, [])
    if is_mapped:
        source = model.new("RepresentationMap", model.axes(), shape)
        target = model.new("CartesianTransformationOperator3D", LocalOrigin=model.point(0, 0, 0))
        model.shape(wall, "Body", "MappedRepresentation", [model.new("MappedItem", source, target)])
    assert model.measures() == [96, walls_m, 0, 0]
    assert "off or frozen" in warned.pop()


def test_a_hidden_door_leaves_its_opening_empty(model, warned):
    wall = model.add("Wall", model.storey(), PARTITION)
    box = (5.9, 2, 6.1, 3, 0, 2.1)
    shapes = model.add("Door", model.add("OpeningElement", wall, box), box).Representation
    model.new("PresentationLayerWithStyle", "B", None, shapes.Representations, None, False)
    assert model.measures() == [96, 7, 0, 0]
    assert "off or frozen" in warned.pop()


@pytest.mark.parametrize("kind", ["Plate", "Member", "Covering", "Railing", "ShadingDevice"])
@pytest.mark.parametrize("has_storey", [True, False])
def test_other_elements_that_stand_like_walls_are_counted(model, warned, kind, has_storey):
    storey = model.storey()
    model.add(kind, storey if has_storey else model.building, PARTITION)
    assert model.measures() == [96, 0, 0, 0]
    assert length_of(model.sketch().unused_m) == pytest.approx(16.4)
    assert f"Ifc{kind} None, stand like walls" in warned.pop()


def test_cladding_ceilings_posts_and_rafters_are_not_counted(model, warned):
    model.add("Covering", storey := model.storey(), (0.1, 0.1, 0.12, 7.9))
    model.add("Covering", storey, (0.1, 0.1, 11.9, 7.9, 2.5, 2.6))
    model.add("Member", storey, (3, 3, 3.1, 3.1))
    model.add("Member", storey, (5, 1, 5.2, 7, 0, 3, (1.0, 0.0, 1.0)))
    assert model.measures() == [96, 0, 0, 0]
    assert not warned


def test_hidden_shapeless_and_untyped_elements_are_counted(model, warned):
    storey = model.storey()
    (shape,) = model.add("Wall", storey, PARTITION).Representation.Representations
    model.new("PresentationLayerWithStyle", "B", None, [shape], None, False, False, False, [])
    model.add("Wall", storey)
    model.add("BuildingElementProxy", storey, PARTITION)
    assert model.measures() == [96, 0, 0, 0]
    for cause in ("off or frozen", "no shape", "do not say"):
        assert any(each.startswith("1 elements") and cause in each for each in warned)


@pytest.mark.parametrize(
    ("schema", "box", "named"),
    [
        ("IFC4", (-0.1, -0.1, 12.1, 8.1), {"PredefinedType": "GFA"}),
        ("IFC2X3", (-0.1, -0.1, 12.1, 8.1), {}),
        ("IFC4", (12.1, 0, 16, 8), {"PredefinedType": "EXTERNAL"}),
        ("IFC2X3", (12.1, 0, 16, 8), {"InteriorOrExteriorSpace": "EXTERNAL"}),
        ("IFC4", (0.1, 0.1, 5.9, 7.9, 2.6, 3), {}),
    ],
    ids=["gross area", "untyped gross area", "terrace", "old terrace", "plenum"],
)
def test_spaces_that_are_no_rooms(tmp_path, warned, schema, box, named):
    model = Builder(tmp_path / "a.ifc", schema)
    model.add("Wall", storey := model.storey(), PARTITION)
    model.add("Space", storey, (0.1, 0.1, 5.9, 7.9), Name="a")
    model.add("Space", storey, (6.1, 0.1, 11.9, 7.9), Name="b")
    model.add("Space", storey, box, Name="other", **named)
    traced = trace(model.sketch())
    assert list(traced.zones) == ["a", "b"]
    assert measures(traced) == pytest.approx([96, 8, 0, 0], abs=0.02)
    assert "such as the IfcSpace 'other'" in warned.pop()


def test_a_space_in_two_pieces_is_counted(model, warned):
    model.add("Space", model.storey(), (0.1, 0.1, 5.9, 7.9), (6.1, 0.1, 11.9, 7), Name="a")
    assert model.sketch().rooms["a"].area == pytest.approx(5.8 * 7.8)
    assert "'a', are in several pieces" in warned.pop()


def test_a_space_of_no_storey_is_counted(model, warned):
    model.storey()
    model.add("Space", model.building, (0.1, 0.1, 11.9, 7.9))
    assert not model.sketch().rooms
    assert "belong to no storey" in warned.pop()


def test_a_space_that_reaches_over_the_outer_walls(model):
    model.add("Space", model.storey(), (-0.1, -0.1, 12.1, 8.1))
    assert model.measures() == [96, 0, 0, 0]


@pytest.mark.parametrize(
    ("same_sense", "aim", "bounds_m"),
    [
        (True, None, (6.3, 4.25, 6.7, 4.85)),
        (False, None, (7.3, 3.65, 7.7, 4.25)),
        (True, (1.0, 0.0), (6.5, 4.05, 7.1, 4.45)),
    ],
)
def test_a_column_on_a_grid_upstairs(tmp_path, warned, same_sense, aim, bounds_m):
    model = Builder(tmp_path / "a.ifc", unit_m=0.001)
    model.metre.Prefix = "MILLI"
    model.storey()
    upstairs = model.storey("Up", (0, 0, 3))
    first = model.new("GridAxis", "A", model.line((6, 0), (6, 8)), same_sense)
    second = model.new("GridAxis", "1", model.line((0, 4), (5, 4)), True)
    model.add("Grid", upstairs, at_m=(1, 0, 0), UAxes=[first], VAxes=[second])
    crossing = model.new("VirtualGridIntersection", [first, second], (500.0, 250.0))
    column = model.add("Column", upstairs, (0, -0.2, 0.6, 0.2))
    column.ObjectPlacement = model.new(
        "GridPlacement", crossing, aim and model.new("Direction", aim)
    )
    assert len(model.sketch().filled) == 4
    assert model.sketch("Up").filled[-1].bounds == pytest.approx(bounds_m)
    assert not warned


@pytest.mark.parametrize(
    ("prefix", "factors", "unit_m"),
    [
        ("DECI", [], 0.1),
        ("KILO", [], 1e3),
        ("MILLI", [914.4], 0.9144),
        (None, [0.0254, 12.0], 0.3048),
    ],
)
def test_prefixed_and_converted_units(tmp_path, prefix, factors, unit_m):
    model = Builder(tmp_path / "a.ifc", unit_m=unit_m)
    unit = model.metre
    unit.Prefix = prefix
    for factor in factors:
        measure = model.new("MeasureWithUnit", model.new("LengthMeasure", factor), unit)
        length = model.new("DimensionalExponents", 1, 0, 0, 0, 0, 0, 0)
        unit = model.new("ConversionBasedUnit", length, "LENGTHUNIT", "own", measure)
    model.units.Units = [unit]
    model.add("Wall", model.storey(), PARTITION)
    assert model.measures() == [96, 8, 0, 0]


@pytest.mark.parametrize("lack", ["all units", "length", "conversion"])
def test_a_missing_unit_is_asked_for(tmp_path, lack):
    model = Builder(tmp_path / "a.ifc", unit_m=0.3048)
    model.storey()
    if lack == "all units":
        model.project.UnitsInContext = None
    elif lack == "length":
        model.units.Units = [model.new("SIUnit", None, "AREAUNIT", None, "SQUARE_METRE")]
    else:
        length = model.new("DimensionalExponents", 1, 0, 0, 0, 0, 0, 0)
        model.units.Units = [model.new("ContextDependentUnit", length, "LENGTHUNIT", "module")]
    with pytest.raises(InputError, match=r"does not state its unit.*foot gives 12.2 x 8.2 m"):
        model.sketch()
    assert model.measures(None, "foot") == [96, 0, 0, 0]
