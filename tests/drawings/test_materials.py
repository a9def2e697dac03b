"""The materials that `flada import` gives to walls and doors."""

from pathlib import Path

import ezdxf
import pandas as pd
import pytest

from drafting import draw
from flada.drawings.material_names import materials_of
from flada_pipeline.cli import main
from flada_pipeline.report.figures.building import strokes
from helpers import setup_of


@pytest.fixture(autouse=True)
def _quick_pictures(monkeypatch, folder):
    monkeypatch.setattr("flada_pipeline.report.figures.imported.DPI", 20)


@pytest.mark.parametrize(
    ("material", "names"),
    [
        (
            "concrete",
            ["A-WALL-CONC", "Stahlbeton", "Masonry - Concrete Block", "Air-entrained concrete"],
        ),
        (
            "brick",
            [
                "Kalksandstein",
                "Wärmedämmziegel",
                "Masonry - Brick",
                "Wand Ziegel",
                "Brick + Klinker",
            ],
        ),
        ("plasterboard", ["Type-X Plasterboard", "Metal - Stud Layer", "DryWall", "Gipskarton"]),
        ("wood", ["Holz", "Door - Oak"]),
        ("metal", ["Steel 355", "Aluminium"]),
        (
            None,
            ["Glass fibre batt", "Laine de verre", "Lana de vidrio", "Metal Frame", "Stone wool"],
        ),
        (None, ["A-WALL", "Concept walls", "Studio", "Glass wool", "Steel + Oak", "Environs"]),
    ],
)
def test_materials_are_known_by_their_names(material, names):
    assert materials_of(names, []) == dict.fromkeys(names, material)


@pytest.fixture
def drawing():
    """An L of brick. Two partitions cross, and one of them is concrete in its last 2 m."""
    document = ezdxf.new(units=6)
    space = document.modelspace()
    corners = (0, 0), (12, 0), (12, 8), (4, 8), (4, 6), (0, 6), (0, 0)
    draw(space, *corners, layer="Wall brick")
    for side in (-0.1, 0.1):
        draw(space, (8 + side, 0), (8 + side, 3.9), layer="Wall gypsum")
        draw(space, (8 + side, 4.1), (8 + side, 6), layer="Wall gypsum")
        draw(space, (8 + side, 6), (8 + side, 8), layer="Wall concrete")
        for start, end in ((0, 7.9), (8.1, 12)):
            draw(space, (start, 4 + side), (end, 4 + side), layer="A-WALL")
    space.add_arc((8, 1), 0.9, 0, 90, dxfattribs={"layer": "A-DOOR"})
    draw(space, (8, 1), (8.9, 1), layer="A-DOOR")
    draw(space, (3, 0), (3, 3.9), layer="A-GLAZ")
    document.saveas("a.dxf")
    return ["import", "a.dxf", "--name", "lab"]


def lengths_m():
    walls = pd.read_csv("conf/site/lab-walls.csv").fillna({"material": "none"})
    length_m = walls.eval("((to_x_m - from_x_m) ** 2 + (to_y_m - from_y_m) ** 2) ** 0.5")
    return length_m.groupby(walls["material"]).sum().to_dict()


def test_layers_give_their_materials_and_the_unknown_are_listed(drawing, capsys):
    assert main(drawing) == 0
    listed = capsys.readouterr().out
    assert "  unknown      A-WALL\n" in listed
    assert "  plasterboard Wall gypsum\n" in listed
    # Of the outer walls, only the two in the angle count.
    expected_m = {"brick": 6, "concrete": 2, "glass": 4, "plasterboard": 5.1, "none": 12.9}
    assert lengths_m() == pytest.approx(expected_m, abs=0.02)
    floor = setup_of("site=lab").floor
    assert floor.recessed.loss_db == pytest.approx(5.5, abs=0.1)
    drawn = strokes(floor)
    labels = ["outline", "wall", "concrete", "plasterboard", "glass", "door"]
    assert [stroke.label for stroke in drawn] == labels
    assert len({stroke.colour for stroke in drawn}) == len(labels)


def test_choices_win_over_names_and_later_ones_over_earlier(drawing):
    choices = ["wall *=metal", "Wall brick=none", "A-WALL=Glass", "A-DOOR=timber"]
    assert main([*drawing, "--materials", *choices]) == 0
    assert lengths_m() == pytest.approx({"metal": 7.1, "glass": 16, "wood": 0.9}, abs=0.02)
    walls = pd.read_csv("conf/site/lab-walls.csv")
    assert (walls["opaque"] == (walls["material"] != "glass")).all()


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("brick", "must be NAME=MATERIAL"),
        ("A-WALL=straw", "unknown material 'straw'"),
        ("B-WALL=brick", "unknown name 'B-WALL' (did you mean 'A-WALL'?)"),
    ],
)
def test_a_choice_that_fits_nothing_writes_nothing(drawing, capsys, choice, message):
    assert main([*drawing, "--materials", choice]) == 2
    assert message in capsys.readouterr().err
    assert not Path("conf").exists()


def test_a_table_keeps_its_materials():
    rows = ["0,0,9,0,", "9,0,9,6,", "9,6,0,6,", "0,6,0,0,", "3,0,3,6,brick", "6,0,6,6,glass"]
    Path("w.csv").write_text("\n".join(["from_x_m,from_y_m,to_x_m,to_y_m,material", *rows]))
    assert main(["import", "w.csv", "--name", "lab"]) == 0
    assert Path("conf/site/lab-walls.csv").read_text().splitlines()[1:] == [
        "3,0,3,6,,true,false,brick",
        "6,0,6,6,,false,false,glass",
    ]
