"""`flada import`, and the site that it writes."""

import sys
from pathlib import Path

import ezdxf
import pytest

from drafting import draw, length_of
from flada_pipeline import load_scenario
from flada_pipeline.cli import main
from helpers import EXAMPLES, setup_of

STUDIO = ["import", str(EXAMPLES / "studio.dxf"), "--name", "studio"]


@pytest.fixture(autouse=True)
def _quick_pictures(monkeypatch, folder):
    monkeypatch.setattr("flada_pipeline.report.figures.imported.DPI", 20)


def test_an_imported_drawing_is_a_site_without_warnings(warned):
    assert main(STUDIO) == 0
    assert Path("conf/site/studio.png").read_bytes().startswith(b"\x89PNG")
    floor = setup_of("site=studio").floor
    assert floor.area_m2 == 20 * 8 + 11 * 5
    assert floor.space.area == pytest.approx(floor.area_m2 - 0.4**2, abs=1e-3)
    assert length_of(floor.walls.ends_m[floor.walls.door]) == pytest.approx(5 * 0.9)
    walk = load_scenario("site=studio", "movement=waypoint", "movement.duration_s=0.1")
    assert walk.problem().rate_per_ru_mbps.any()
    assert not warned


def test_the_picture_shows_the_lines_near_the_floor_that_were_not_taken(monkeypatch):
    document = ezdxf.new(units=6)
    draw(document.modelspace(), (0, 0), (10, 0), (10, 8), (0, 8), (0, 0))
    draw(document.modelspace(), (5, 4), (500, 4), layer="Furniture")
    document.saveas("a.dxf")
    figures = []
    monkeypatch.setattr("flada_pipeline.report.figures.imported.legend", figures.append)
    assert main(["import", "a.dxf", "--name", "lab"]) == 0
    drawn = {line.get_gid(): line.get_xydata() for line in figures[0].axes[0].lines}
    assert drawn["not taken"][:2].tolist() == [[5, 4], [12, 4]]


def test_a_table_of_faces_keeps_its_losses_and_doors(warned):
    rows = ["-300,100,700,100,,", "700,100,700,700,,", "700,700,-300,700,,", "-300,700,-300,100,,"]
    rows += [f"{x},110,{x},690,12," for x in (194, 206)] + ["194,300,194,390,2,yes"]
    Path("w.csv").write_text("\n".join(["from_x_m,from_y_m,to_x_m,to_y_m,loss_db,door", *rows]))
    assert main(["import", "w.csv", "--name", "lab"]) == 2
    assert main(["import", "w.csv", "--name", "lab", "--units", "cm"]) == 0
    assert Path("conf/site/lab-walls.csv").read_text().splitlines()[1:] == [
        "5,0,5,2,12,true,false",
        "5,2,5,2.9,2,true,true",
        "5,2.9,5,6,12,true,false",
    ]
    assert not warned


@pytest.mark.parametrize("file", ["studio.yaml", "studio-walls.csv"])
def test_a_second_import_replaces_only_what_nobody_edited(file, capsys):
    assert main(STUDIO) == main(STUDIO) == 0
    path = Path("conf/site", file)
    path.write_text(edited := path.read_text().replace("0", "1", 1))
    assert main(STUDIO) == 2
    assert "edited since" in capsys.readouterr().err
    assert path.read_text() == edited


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*STUDIO[:3], "../up"], "allowed: a word of letters"),
        ([*STUDIO, "--storey", "1"], "--storey is for a .ifc file"),
        (["import", "plan.pdf", "--name", "a"], "allowed: a .dxf, .ifc or .csv"),
        (["import", "gone.dxf", "--name", "a"], "gone.dxf: cannot be read"),
        ([*STUDIO, "--units", "m"], "--units mm gives 20.3 x 13.3 m"),
    ],
)
def test_wrong_words(words, message, capsys):
    assert main(words) == 2
    assert message in capsys.readouterr().err
    assert not Path("conf").exists()


def test_without_the_extra_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    assert main(STUDIO) == 2
    assert "pip install -e '.[import]'" in capsys.readouterr().err
