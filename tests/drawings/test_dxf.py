import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.addons import r12writer

from flada import InputError, limits
from flada.drawings.dxf import read_dxf
from flada.drawings.trace import trace
from helpers import EXAMPLES

CORNERS = [(0, 0), (1000, 0), (1000, 600), (0, 600)]
WALL = {"layer": "Walls"}


@pytest.fixture
def document():
    """A room of 10 x 6 m, in cm."""
    document = ezdxf.new(units=5)
    document.modelspace().add_lwpolyline(CORNERS, close=True, dxfattribs=WALL)
    return document


@pytest.fixture
def read(tmp_path, document):
    def read(*patterns, units=None, form="asc"):
        document.saveas(tmp_path / "a.dxf", fmt=form)
        return read_dxf(tmp_path / "a.dxf", patterns, units, print)

    return read


def length_m(sketch):
    return shapely.multilinestrings(sketch.lines_m).length


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_curves_hatches_and_arrays_of_blocks(document, read, form):
    space = document.modelspace()
    space.add_arc((500, 300), 200, 0, 180, dxfattribs=WALL)
    space.add_lwpolyline([(100, 100, 1), (300, 100, 0)], "xyb", dxfattribs=WALL)
    space.add_polyline2d([(700, 0), (700, 100)], dxfattribs=WALL)
    space.add_hatch(dxfattribs=WALL).paths.add_polyline_path([(0, 0), (30, 0), (30, 40)])
    space.add_line((0, 0), (900, 0), WALL | {"invisible": 1})
    space.add_text("Kitchen", dxfattribs=WALL)
    block = document.blocks.new("post")
    block.add_line((0, 0), (0, 50))
    block.add_line((0, 0), (70, 0), {"layer": "Notes"})
    space.add_blockref("post", (100, 400), {"layer": "WALLS"}).grid((2, 3), (60, 100))
    assert length_m(read(form=form)) == pytest.approx(32 + 3 * np.pi + 1 + 1.2 + 3, abs=0.02)


def test_a_mirrored_arc_lies_where_it_is_shown(document, read):
    document.modelspace().add_arc(
        (-500, 0), 200, 0, 90, dxfattribs=WALL | {"extrusion": (0, 0, -1)}
    )
    assert shapely.multilinestrings(read().lines_m[4:]).bounds == pytest.approx((3, 0, 5, 2))


@pytest.mark.parametrize("layer", ["Walls", "Doors"])
def test_a_swing_makes_a_door_in_an_unbroken_wall(document, read, layer):
    space = document.modelspace()
    space.add_line((500, 0), (500, 600), WALL)
    space.add_arc((505, 200), 90, 0, 90, dxfattribs={"layer": layer})
    space.add_line((505, 200), (595, 200), {"layer": layer})
    walls = trace(read()).walls
    assert len(walls.door) == 3
    assert sorted(walls.ends_m[walls.door][0].tolist()) == [[5, 2], [5, 2.9]]


def test_layers_are_listed_and_chosen(document, read, capsys):
    for layer in ("plan$0$S-STEM-WALL", "plan$0$A-WALL", "Möbel [alt]", "0"):
        document.modelspace().add_line((100, 100), (100, 200), {"layer": layer})
    assert length_m(read()) == 33
    starred = [line.split()[-1] for line in capsys.readouterr().out.splitlines() if line[0] == "*"]
    assert starred == ["Walls", "plan$0$A-WALL"]
    assert length_m(read("*wall*")) == 34
    assert length_m(read("walls", "a-wall", "Möbel [alt]")) == 34
    with pytest.raises(InputError, match=r"unknown layer 'Wals' \(did you mean 'Walls'"):
        read("Wals")


def test_layer_0_joins_named_walls_that_enclose_nothing(document, read):
    space = document.modelspace()
    space[0].dxf.layer = "0"
    space.add_lwpolyline([(300, 100), (300, 600), (700, 600), (700, 100)], dxfattribs=WALL)
    assert length_m(read()) == 32 + 14


@pytest.mark.parametrize(
    ("code", "message"), [(0, "does not state its unit"), (4, "1 x 0.6 m"), (6, "1,000 x 600 m")]
)
def test_a_missing_or_unlikely_unit_is_questioned(document, read, code, message):
    document.units = code
    with pytest.raises(InputError, match=f"{message}.*--units cm gives 10 x 6 m"):
        read()
    assert length_m(read(units="cm")) == 32


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_file_without_a_header_has_no_unit(tmp_path, form):
    with r12writer(tmp_path / "a.dxf", fmt=form) as writer:
        writer.add_polyline_2d([(0, 0), (40, 0), (40, 30)], closed=True, layer="WALL")
    with pytest.raises(InputError, match="does not state its unit"):
        read_dxf(tmp_path / "a.dxf", [], None, print)


@pytest.mark.parametrize(
    ("code", "unit_m"),
    [
        (3, 1609.344),
        (8, 2.54e-8),
        (9, 2.54e-5),
        (10, 0.9144),
        (14, 0.1),
        (15, 10),
        (21, 0.30480061),
        (22, 0.02540005),
        (23, 0.91440183),
        (24, 1609.34722),
    ],
)
def test_rare_units(document, read, code, unit_m):
    document.units = code
    document.modelspace()[0].scale_uniform(0.01 / unit_m)
    assert length_m(read()) == pytest.approx(32, rel=1e-7)


def test_the_word_section_may_stand_in_names_and_after_long_comments(document, tmp_path):
    document.header["$CLAYER"] = document.layers.add("SECTION LINES").dxf.name
    document.saveas(path := tmp_path / "a.dxf")
    text = path.read_text()
    for comments in (0, 1000):
        path.write_text("999\na comment\n" * comments + text)
        assert length_m(read_dxf(path, [], None, print)) == 32


def test_walls_as_thin_as_card_question_the_unit(document, read):
    document.units = 4
    for inset in (0, 20):
        corners = shapely.box(inset, inset, 5000 - inset, 3000 - inset).exterior.coords
        document.modelspace().add_lwpolyline(corners, dxfattribs=WALL)
    with pytest.raises(InputError, match=r"cm thick.*--units cm gives 50 x 30 m"):
        read()


def test_a_stray_line_does_not_decide_the_size(document, read, warned):
    for x in range(100, 1000, 50):
        document.modelspace().add_line((x, 0), (x, 300), WALL)
    document.modelspace().add_line((9e6, 0), (9e6, 10), WALL)
    assert read().lines_m.max() == 10
    assert "1 lines lie far" in warned.pop()


def test_a_long_stray_beside_one_polyline(document, read, warned):
    teeth = [(x, 300 + x % 20 * 10) for x in range(0, 1000, 10)]
    document.modelspace().add_lwpolyline(teeth, dxfattribs=WALL)
    document.modelspace().add_line((1e6, 0), (9e6, 0), WALL)
    assert read().lines_m.max() == 10
    assert "1 lines lie far" in warned.pop()


def test_a_curve_of_many_pieces_makes_no_strays_of_the_walls(document, read, warned):
    document.modelspace().add_lwpolyline([(100 + x / 4, 100) for x in range(401)], dxfattribs=WALL)
    assert length_m(read()) == pytest.approx(33)
    assert not warned


def test_curved_dashes_make_no_strays_of_the_walls(document, read, warned):
    for start_deg in range(0, 360, 20):
        document.modelspace().add_arc((500, 300), 40, start_deg, start_deg + 12, dxfattribs=WALL)
    assert length_m(read()) == pytest.approx(32 + 0.48 * np.pi, abs=0.01)
    assert not warned


def test_blocks_that_loop_or_multiply_are_refused(document, read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_DRAWING_LINES", 10_000)
    innermost = document.blocks.new("level 0")
    innermost.add_line((0, 0), (1, 1))
    for level in range(1, 13):
        block = document.blocks.new(f"level {level}")
        for _ in range(10):
            block.add_blockref(f"level {level - 1}", (0, 0))
    document.modelspace().add_blockref("level 12", (0, 0))
    with pytest.raises(InputError, match="over 10,000 lines"):
        read()
    innermost.add_blockref("level 3", (0, 0))
    with pytest.raises(InputError, match="'level 3' contains itself"):
        read()


WHOLE = (EXAMPLES / "studio.dxf").read_bytes()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"AC1032\0\0", "save it as DXF"),
        (b"%PDF-1.7", "not a DXF"),
        (WHOLE.decode().encode("utf-16")[:3000], "UTF-16"),
        (WHOLE.replace(b"\n", b" \n"), "end in spaces"),
        (WHOLE[:2000], "cut off"),
        (WHOLE.replace(b"\n10\n", b"\nten\n", 1), "damaged"),
        (WHOLE.replace(b"\n-150\n", b"\nnan\n", 1), "no numbers"),
        (b"0\nSECTION\n2\nENTITIES\n0\nENDSEC\n0\nEOF\n", "holds no lines"),
        (WHOLE * 3, "larger than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_cannot_be_read(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(limits, "MAX_DXF_BYTES", 2 * len(WHOLE))
    (tmp_path / "a.dxf").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_dxf(tmp_path / "a.dxf", [], None, print)
