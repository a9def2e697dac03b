import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import flada
from flada_pipeline import load_scenario
from flada_pipeline.cli import main

pytestmark = pytest.mark.slow
ODD_NAMES = ["${oc.env:HOME} \\${x}", '=1+1 <b>"é": #']


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """In mm. A ground floor of 10 x 6 m, within outer walls that rise from the cellar."""
    from ifcopenshell.api import aggregate, context, feature, geometry, project, root, spatial, unit

    file = project.create_file("IFC4")
    whole = root.create_entity(file, "IfcProject")
    unit.assign_unit(file)
    parent = context.add_context(file, "Model")
    body = context.add_context(file, "Model", "Body", "MODEL_VIEW", parent)

    def placed(kind, name, x_m, y_m, z_m, angle_deg=0):
        element = root.create_entity(file, kind, name=name)
        cosine, sine = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
        matrix = np.eye(4)
        matrix[:2, :2], matrix[:3, 3] = [[cosine, -sine], [sine, cosine]], [x_m + 50, y_m, z_m]
        geometry.edit_object_placement(file, element, matrix)
        return element

    def box(kind, storey, corner_m, size_m, angle_deg=0, name=None):
        element = placed(kind, name, *corner_m, angle_deg)
        length_m, thickness_m, height_m = size_m
        shape = geometry.add_wall_representation(
            file, body, length=length_m, height=height_m, thickness=thickness_m
        )
        geometry.assign_representation(file, element, shape)
        if kind == "IfcSpace":
            aggregate.assign_object(file, [element], storey)
        elif storey:
            spatial.assign_container(file, [element], storey)
        return element

    cellar, ground = (
        placed("IfcBuildingStorey", n, 0, 0, z) for n, z in (("Cellar", -3), ("Ground", 0))
    )
    aggregate.assign_object(file, [cellar, ground], whole)
    for y_m in (-0.1, 5.9):
        box("IfcWall", cellar, (-0.1, y_m, -3), (10.2, 0.2, 6))
    for x_m in (0.1, 10.1):
        box("IfcWall", cellar, (x_m, 0, -3), (6, 0.2, 6), 90)
    wall = box("IfcWall", ground, (4.05, 0, 0), (6, 0.1, 3), 90)
    for y_m, z_m, filling in ((1, 0, "IfcDoor"), (2.5, 1, None), (4, 0, None)):
        opening = box("IfcOpeningElement", None, (4.5, y_m, z_m), (0.9, 1, 2), 90)
        feature.add_feature(file, opening, wall)
        if filling:
            feature.add_filling(file, opening, root.create_entity(file, filling))
    box("IfcCurtainWall", ground, (7, 2.98, 0), (3, 0.04, 3))
    box("IfcWall", ground, (1, 3, 0), (2, 0.1, 1))
    box("IfcColumn", ground, (6, 1, 0), (0.4, 0.4, 3))
    for x_m, width_m, name in (
        (0.1, 3.85, ODD_NAMES[0]),
        (4.05, 3, ODD_NAMES[1]),
        (7.05, 2.85, ODD_NAMES[1]),
    ):
        box("IfcSpace", ground, (x_m, 0.1, 0), (width_m, 5.8, 2.7), name=name)
    path = tmp_path_factory.mktemp("model") / "model.ifc"
    file.write(str(path))
    return path


def test_a_storeys_walls_doors_height_and_spaces(model, folder, capsys, warned):
    assert main(["import", str(model), "--name", "lab"]) == 0
    assert "*    0.00 m     2 Ground" in capsys.readouterr().out
    assert any("1 elements of the kind IfcWall are left out" in message for message in warned)
    scenario = load_scenario("site=lab", "room.users=40")
    room = scenario.settings["room"]
    assert room["size_m"] == [10, 6, 2.7]
    names = [*ODD_NAMES, f"{ODD_NAMES[1]} (2)"]
    assert [zone["name"] for zone in room["zones"]] == names
    assert set(flada.simulate(scenario, "greedy").users["zone"]) - {None} == set(names)
    walls = pd.read_csv("conf/site/lab-walls.csv")

    def lines(rows):
        return shapely.multilinestrings(rows.iloc[:, :4].to_numpy().reshape(-1, 2, 2))

    assert lines(walls[walls["door"]]).equals(shapely.LineString([(4, 1), (4, 1.9)]))
    assert lines(walls[~walls["opaque"]]).equals(shapely.LineString([(7, 3), (10, 3)]))
    solid = shapely.multilinestrings(
        [[(4, y0), (4, y1)] for y0, y1 in ((0, 1), (1.9, 4), (4.9, 6))]
    )
    expected = solid | shapely.box(6, 1, 6.4, 1.4).boundary
    assert lines(walls[walls["opaque"] & ~walls["door"]]).equals(expected)


def test_another_storey(model, folder, capsys):
    assert main(["import", str(model), "--name", "lab", "--storey", "cellar"]) == 0
    assert load_scenario("site=lab").settings["room"]["walls_file"] is None
    assert main(["import", str(model), "--name", "lab", "--storey", "Roof"]) == 2
    assert "allowed: Cellar, Ground" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:3000], "cut off"),
        (lambda text: "\ufeff" + text, "byte-order mark"),
        (lambda text: re.sub(r".*IFCAXIS2PLACEMENT3D.*\n", "", text), "damaged"),
        (lambda text: "PK" + text[20:2000], "not an IFC model"),
        (lambda text: text.replace("'IFC4'", "'IFC9'"), "damaged"),
        (lambda text: text.replace("IFCBUILDINGSTOREY", "IFCBUILDING"), "no storey"),
    ],
)
def test_models_that_cannot_be_read(model, folder, capsys, change, message):
    Path("bad.ifc").write_text(change(model.read_text()))
    assert main(["import", "bad.ifc", "--name", "lab"]) == 2
    assert message in capsys.readouterr().err
    assert not Path("conf").exists()


def test_a_false_unit_is_questioned_and_can_be_set(model, folder, capsys):
    Path("false.ifc").write_text(model.read_text().replace(".MILLI.", "$"))
    assert main(["import", "false.ifc", "--name", "lab"]) == 2
    assert "--units mm gives" in capsys.readouterr().err
    assert main(["import", "false.ifc", "--name", "lab", "--units", "mm"]) == 0
    assert load_scenario("site=lab").settings["room"]["size_m"] == [10, 6, 2.7]


def test_a_model_that_lacks_an_entity_gets_a_warning(model, folder, warned):
    Path("part.ifc").write_text(re.sub(r".*IFCOPENINGELEMENT.*\n", "", model.read_text()))
    main(["import", "part.ifc", "--name", "lab"])
    assert any("elements may be missing" in message for message in warned)


def test_materials_come_from_the_thickest_solid_layer(model, folder, capsys):
    import ifcopenshell
    from ifcopenshell.api import material

    file = ifcopenshell.open(str(model))
    layers = material.add_material_set(file, "partition", "IfcMaterialLayerSet")
    for name, thickness_mm in (("Oak veneer", 3), ("Steel stud", 75), ("Gypsum board", 12)):
        layer = material.add_layer(file, layers, material.add_material(file, name))
        layer.LayerThickness = thickness_mm
    material.assign_material(file, file.by_type("IfcWall"), "IfcMaterialLayerSet", layers)
    for kind, name in (("IfcDoor", "Holz"), ("IfcColumn", "Unobtainium")):
        material.assign_material(
            file, file.by_type(kind), material=material.add_material(file, name)
        )
    file.write("made.ifc")
    assert main(["import", "made.ifc", "--name", "lab"]) == 0
    assert "  unknown      Unobtainium\n" in capsys.readouterr().out
    walls = pd.read_csv("conf/site/lab-walls.csv").fillna({"material": "none"})
    counts = {"none": 4, "plasterboard": 3, "wood": 1, "glass": 1}
    assert walls["material"].value_counts().to_dict() == counts


@pytest.mark.parametrize(
    ("kind", "members", "expected"),
    [
        ("Layer", [("Placo", 12), ("Laine de verre", 45), ("Metal Frame", 70)], "plasterboard"),
        ("Layer", [("Gypsum", 12), ("Insulated Concrete Form", 280)], "concrete"),
        ("Layer", [("Plaster board", 12), ("Hempcrete mix", 280)], None),
        ("Layer", [("Brick", 100)], "brick"),
        ("Constituent", [("Gypsum", 0.07), ("Concrete", 0.93)], "concrete"),
        ("Constituent", [("Gypsum", None), ("Concrete", None)], None),
        ("Constituent", [("Oak", None)], "wood"),
        ("Constituent", [], None),
    ],
)
def test_each_way_to_state_a_material(model, folder, kind, members, expected):
    """A single member stands without its set. All are stated on the walls' type."""
    import ifcopenshell
    from ifcopenshell.api import root

    file = ifcopenshell.open(str(model))
    amount = "LayerThickness" if kind == "Layer" else "Fraction"
    parts = [
        file.create_entity(
            f"IfcMaterial{kind}", Material=file.createIfcMaterial(name), **{amount: x}
        )
        for name, x in members
    ]
    whole = file.create_entity(f"IfcMaterial{kind}Set", **{f"Material{kind}s": parts or None})
    wall_type = root.create_entity(file, "IfcWallType")
    file.createIfcRelDefinesByType(RelatedObjects=file.by_type("IfcWall"), RelatingType=wall_type)
    stated = parts[0] if len(parts) == 1 else whole
    file.createIfcRelAssociatesMaterial(RelatedObjects=[wall_type], RelatingMaterial=stated)
    file.write("made.ifc")
    assert main(["import", "made.ifc", "--name", "lab"]) == 0
    walls = pd.read_csv("conf/site/lab-walls.csv")
    assert set(walls["material"].dropna()) == {"glass", expected} - {None}
