"""Which layers are taken, and as what."""

import ezdxf
import pytest

from drafting import draw, length_of, measures
from flada.drawings.dxf import read_dxf
from flada.drawings.dxf.document import decoded
from flada.drawings.dxf.names import Role, role_of
from flada.drawings.trace import trace

NAMES = {
    Role.WALL: "Walls-Residential; Partition System; Football hall walls; Headquarters_Walls; "
    "Indoor walls; Textile partitions; Walls (context); InnerWalls; Trennwände; Light walls; "
    "Walls and doors; Walls & Windows; Walls light weight; S-COLS; plan$0$A-WALL-N; Paredes; "
    "Wandelemente; Glasgow walls; Furniture partitions",
    Role.GLASS: "A-GLAZ; A-GLAZ-CURT; A-WALL-GLAZ; Glass partitions; Curtain Wall; "
    "Glaswand; Fenster; Doors/Windows; Doors & glazing; Glazed openings; A-WIND-NEW; WIN",
    Role.DOOR: "A-DOOR; A-DOOR-GLAZ; Innentüren; Door openings; Glazed doors; A-OPENING; Portes",
    Role.OTHER: "0; Outdoor; Imported; Prepared; Swallows; Fiberglass; Portal; Slab openings; "
    "Staircase; Wind load; S-WIND; Winding stairs",
    Role.FURNITURE: "A-FURN; Furniture; A-CASE-1; Wardrobe doors; Möbel; A-EQPM",
    Role.EXCLUDED: "A-WALL-PATT; S-STEM-WALL; WALLTEXT; WallDims; Wandschraffur; A-WALL-D; "
    "Walls demo; A-DOOR-IDEN; A-GLAZ-SILL; Column grid; Wall lights; Wallpaper; Foundation walls",
}


@pytest.mark.parametrize("role", NAMES)
def test_names(role):
    assert [name for name in NAMES[role].split("; ") if role_of(name) != role] == []


def test_a_layer_of_walls_that_is_passed_over_is_named(plan, sketched, warned):
    draw(plan.modelspace(), (6, 0), (6, 8), layer="A-WALL-DEMO")
    assert length_of(sketched().unused_m) == 8
    assert "'A-WALL-DEMO'" in warned.pop()


@pytest.mark.parametrize("patterns", [[], ["стены"]])
def test_escaped_letters_in_an_old_file(tmp_path, patterns):
    document = ezdxf.new("R2000", units=6)
    draw(document.modelspace(), (0, 0), (12, 0), (12, 8), (0, 8), (0, 0), layer="Стены")
    draw(document.modelspace(), (-5, -5), (25, -5), (25, 15), (-5, 15), (-5, -5), layer="0")
    document.layers.add("Стены 2").freeze()
    draw(document.modelspace(), (6, 0), (6, 8), layer="Стены 2")
    document.saveas(tmp_path / "a.dxf")
    assert length_of(read_dxf(tmp_path / "a.dxf", patterns, None, print).lines_m) == 40


def test_escapes_of_asian_code_pages():
    assert decoded("\\M+5C7BD-\\M+195C7") == "墙-壁"


PARTITIONS = {
    "one": [[(6, 0), (6, 8)]],
    "two faces": [[(6, 0), (6, 8)], [(6.1, 0), (6.1, 8)]],
    "a comb": [[(x, 0), (x, 8)] for x in (4, 5.5, 7)],
    "a closed room": [[(4, 0), (4, 6), (8, 6), (8, 2), (4, 2)]],
}


@pytest.mark.parametrize("kind", PARTITIONS)
def test_the_outer_walls_may_be_on_layer_0(plan, sketched, warned, kind):
    plan.modelspace()[0].dxf.layer = "0"
    for points in PARTITIONS[kind]:
        draw(plan.modelspace(), *points)
    assert measures(trace(sketched()))[0] == pytest.approx(96)
    # Partitions that enclose a floor could be a building with garden walls.
    assert bool(warned) == (kind in ("a comb", "a closed room"))


def test_the_outer_walls_may_be_on_a_layer_of_any_name(plan, sketched, warned):
    space = plan.modelspace()
    space[0].dxf.layer = "Base"
    draw(space, (6, 0), (6, 4), (8, 4), layer="Walls new")
    draw(space, (-9, 0), (20, 0), (20, 20), (-9, 20), (-9, 0), layer="Site")
    draw(space, (0, 0), (9, 0), (9, 8), (0, 8), (0, 0), layer="0")
    plan.layers.get("0").off()
    assert measures(trace(sketched())) == pytest.approx([96, 6, 0, 0], abs=0.01)
    assert any("layer 'Base', so it is taken too" in message for message in warned)


@pytest.mark.parametrize("bottom_m", [-5, 0], ids=["a frame", "a boundary along a wall"])
def test_what_surrounds_a_whole_building_is_left_out(plan, sketched, warned, bottom_m):
    corners = [(-5, bottom_m), (20, bottom_m), (20, 15), (-5, 15), (-5, bottom_m)]
    draw(plan.modelspace(), *corners, layer="0")
    assert measures(trace(sketched()))[0] == pytest.approx(96)
    assert "'0' surrounds the walls" in warned.pop()


def test_a_guess_without_a_name_is_told(plan, sketched, warned):
    plan.modelspace()[0].dxf.layer = "Base"
    draw(plan.modelspace(), (1, 1), (2, 1), layer="Desks")
    draw(plan.modelspace(), (-50, -1), (50, -1), layer="Dimensions")
    assert length_of(sketched().lines_m) == 40
    assert "'Base' is taken for its long lines" in warned.pop()


def test_a_layer_of_hatches_is_taken_if_there_is_no_other(plan, sketched, warned):
    plan.modelspace()[0].dxf.layer = "A-WALL-PATT"
    assert length_of(sketched().lines_m) == 40
    assert not warned


def test_glazing_is_found_by_name_unless_a_pattern_fits_some(plan, sketched):
    draw(plan.modelspace(), (4, 0), (4, 8), layer="Glazing 1")
    draw(plan.modelspace(), (8, 0), (8, 5), layer="Glazing 2")
    assert length_of(sketched().glass_m) == length_of(sketched("A-WALL").glass_m) == 13
    assert length_of(sketched("A-WALL", "Glazing 2").glass_m) == 5
