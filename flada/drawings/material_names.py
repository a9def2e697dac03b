"""Which material a layer of a drawing, or a material of a model, stands for."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from ..channel.materials import MATERIALS
from ..errors import InputError, unknown
from ..files.text import Vocabulary, located
from .dxf.names import GLASS, folded, own_name, spaced, word_pattern

# The first that fits counts, so that Stahlbeton is no metal, and Kalksandstein no stone.
WORDS = {
    "concrete": word_pattern(
        r"concrete|b[eé]ton|hormig|calcestr|бетон|混凝土", "conc|cmu|rcc?|stb"
    ),
    "brick": word_pattern(
        r"brick|masonry|ziegel|mauerwerk|kalksand|backstein|klinker|brique|ladrillo|matton|кирпич|砖",
        "brck|masn",
    ),
    "plasterboard": word_pattern(
        r"plaster ?board|dry ?wall|gypsum|sheetrock|gips|trockenbau|placo|pladur|cartongesso|гипс"
        r"|石膏",
        "gyp|gwb|studs?",
    ),
    "stone": word_pattern(r"stone|marble|granit|marmor|naturstein|sandstein", "pierre|piedra"),
    "glass": GLASS,
    "wood": word_pattern(r"wood|timber|holz|madera|legno|дерев", "bois|clt|osb|mdf|oak|pine"),
    "metal": word_pattern(r"m[eé]tal|steel|stahl|alumin|acier|acero|acciaio|металл", "mtl|iron"),
}
# The layers of a wall that do little to a signal.
FILLING = word_pattern(
    r"insul|d[aä]e?mm|isola|aisla|wool|wolle|fib(er|re)|faser|furring|firring|fram(e|ing)|ossature"
    r"|st[aä]e?nder|cavity|membrane|luft",
    "air|studs?|batts?|battens?|void|laine|lana",
)
MASSIVE = ("concrete", "brick")  # even if they also insulate
SEPARATOR = " + "  # between the materials of an element that does not say how much it has of each
NONE = "none"


def is_filling(name: str) -> bool:
    return bool(FILLING.search(spaced(name))) and _first_fitting(name) not in MASSIVE


def materials_of(names: Iterable[str], choices: Sequence[str]) -> dict[str, str | None]:
    """By the words of each name. A choice, written as PATTERN=MATERIAL, wins over them."""
    found = {name: _by_words(name) for name in sorted(names)}
    for choice in choices:
        pattern, equals, given = choice.rpartition("=")
        with located("--materials"):
            if not equals:
                raise InputError(f"{choice!r} must be NAME=MATERIAL, such as 'A-WALL*=brick'")
            material = _by_words(given) or Vocabulary("material", [*MATERIALS, NONE]).find(given)
            if not (fitting := [name for name in found if _fits(name, pattern)]):
                raise InputError(unknown("name", pattern, found))
        found |= dict.fromkeys(fitting, None if material == NONE else material)
    return found


def listing(materials: dict[str, str | None]) -> list[str]:
    """A line for each name."""
    heading = (
        "Materials. A wall of an unknown one gets channel.wifi.wall_loss_db; "
        "--materials 'NAME=brick' changes that."
    )
    rows = [f"  {material or 'unknown':12} {name}" for name, material in materials.items()]
    return [heading, *rows] if rows else []


def _by_words(name: str) -> str | None:
    """Glass wool is no glass, and a metal frame no sheet. Studs stand for what covers them."""
    found = set()
    for part in name.split(SEPARATOR):
        material = _first_fitting(part)
        found.add(None if is_filling(part) and material != "plasterboard" else material)
    return found.pop() if len(found) == 1 else None


def _first_fitting(name: str) -> str | None:
    return next((material for material, words in WORDS.items() if words.search(spaced(name))), None)


def _fits(name: str, pattern: str) -> bool:
    wanted = folded(pattern).replace("[", "[[]")
    return any(fnmatchcase(folded(each), wanted) for each in (name, own_name(name)))
