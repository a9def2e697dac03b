"""`flada import`."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

import shapely

from flada import InputError
from flada.channel.materials import MATERIALS, material_name
from flada.drawings.dxf import read_dxf
from flada.drawings.ifc import read_ifc
from flada.drawings.material_names import listing, materials_of
from flada.drawings.materials import with_materials
from flada.drawings.sketch import Sketch
from flada.drawings.trace import Traced, trace
from flada.drawings.units import UNITS_M
from flada.drawings.wall_table import read_wall_table
from flada.files.text import located
from flada.floor.floor import Floor
from flada.scenario.building import floor_of
from flada.scenario.inputs import Inputs
from flada.scenario.settings import Room, Wall, WifiChannel, Zone

from ..config.imported import room_of, rows_of, site_text, walls_text
from ..config.site_files import SiteFiles, with_checksum
from ..store.output import atomic, printable, write_text
from . import parser_for

TABLES = (".csv", ".tsv", ".txt")
RECOMMENDED = "equipment=wifi6-office allocator=flada-plus"


def main(words: list[str]) -> None:
    args = _parser().parse_args(words)
    files = SiteFiles(args.name)
    files.refuse_if_edited()
    # Its remarks are on parts of a drawing that hold no walls.
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    sketch = _read(args)
    with located(args.file):
        traced = trace(sketch)
        if origins := sketch.origins:
            materials = materials_of({*origins.walls_m, *origins.doors_m}, args.materials)
            for line in listing(materials):
                _show(line)
            traced = with_materials(traced, origins, materials)
        area_m2 = shapely.Polygon(traced.outline_m).area
        room = room_of(traced, args.name, sketch.height_m, area_m2)
        floor = _floor(room, traced)
    from ..report.figures.imported import save_picture  # it loads Matplotlib

    walls = walls_text(traced.walls)
    config = site_text(room, traced, args.file, files.walls, assumed=sketch.height_m is None)
    with atomic(files.picture) as scratch:
        taken_m, unused_m = sketch.taken_m - traced.origin_m, sketch.unused_m - traced.origin_m
        save_picture(floor, taken_m, unused_m, scratch)
        write_text(files.config, with_checksum(config, walls))
        if walls:
            write_text(files.walls, walls)
        else:
            files.walls.unlink(missing_ok=True)
    doors = int(traced.walls.door.sum())
    print(
        f"A floor of {area_m2:,.0f} m² within {' x '.join(f'{side:g}' for side in room.size_m)} m. "
        f"Pieces of wall: {len(traced.walls.door) - doors}, doors: {doors}, "
        f"zones: {len(traced.zones)}.\n"
        f"Check it in {files.picture}, and edit {files.config}"
        f"{f' and {files.walls}' if walls else ''}.\n"
        "The defaults are the paper's equipment, so choose some that one can buy:\n"
        f"  flada run site={args.name} {RECOMMENDED}"
    )


def _parser() -> argparse.ArgumentParser:
    parser = parser_for("import")
    parser.add_argument("file", type=Path, metavar="FILE", help="a .dxf, .ifc or .csv file")
    parser.add_argument("--name", required=True, help="writes conf/site/NAME.yaml, for site=NAME")
    parser.add_argument(
        "--layers",
        nargs="+",
        action="extend",
        default=[],
        metavar="PATTERN",
        help="DXF: the layers of the walls, such as 'A-WALL*' (default: go by their names)",
    )
    parser.add_argument(
        "--materials",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME=MATERIAL",
        help="what a DXF layer or an IFC material is, such as 'A-WALL*=brick' (default: go by "
        f"their names): {', '.join(MATERIALS)} or none",
    )
    parser.add_argument("--units", choices=UNITS_M, help="of lengths (default: the file's own)")
    parser.add_argument("--storey", metavar="NAME", help="IFC (default: the ground floor)")
    return parser


def _read(args: argparse.Namespace) -> Sketch:
    path: Path = args.file
    kind = path.suffix.lower()
    if kind not in (".dxf", ".ifc", *TABLES):
        raise InputError(f"{path}: allowed: a .dxf, .ifc or .csv file; save or export it as one")
    for option, wanted in (("layers", ".dxf"), ("storey", ".ifc")):
        if getattr(args, option) and kind != wanted:
            raise InputError(f"--{option} is for a {wanted} file, and {path} is none")
    if kind in TABLES:
        if args.materials:
            raise InputError(f"--materials is for a .dxf or .ifc file; {path} has a column for it")
        return read_wall_table(path, args.units)
    with located(path):
        if kind == ".dxf":
            return read_dxf(path, args.layers, args.units, _show)
        return read_ifc(path, args.storey, args.units, _show)


def _show(line: str) -> None:
    print(printable(line), flush=True)


def _floor(room: Room, traced: Traced) -> Floor:
    """As a study will see it, so that nothing is written that a study would refuse."""
    walls = [
        Wall(start, end, opaque=opaque, door=door, material=material_name(material))
        for (start, end), _, opaque, door, material, _ in rows_of(traced.walls)
    ]
    zones = [Zone(name, corners_m.tolist()) for name, corners_m in traced.zones.items()]
    return floor_of(replace(room, walls=walls, zones=zones), WifiChannel(), Inputs())
