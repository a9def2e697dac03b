"""What a layer holds, going by the words of its name."""

import re
import unicodedata
from enum import IntEnum


class Role(IntEnum):
    WALL = 0
    GLASS = 1
    DOOR = 2
    OTHER = 3  # unknown, so it may hold a door's swing or the outer walls
    FURNITURE = 4
    EXCLUDED = 5  # notes, hatching, and what does not stand on this floor


def word_pattern(anywhere: str, alone: str) -> re.Pattern[str]:
    """Those that could be part of an unrelated word must stand alone."""
    return re.compile(rf"{anywhere}|(?<![^\W\d_])({alone})(?![^\W\d_])")


WALLS = word_pattern(
    r"(?<!corn)walls?(?!ow|ace|et)|(?<!auf)(?<!lein)wand(?!ler|erw)|wände?|waende?|mauer|cloison"
    r"|tabique|vägg|vegg|væg|seinä|ścian|scian|duvar|стен(?!д)|墙|牆|壁|벽|partitions?",
    r"murs?|muros?|muri|muur|muren|pared(es?)?|paret[eis]?",
)
PILLARS = word_pattern(r"columns?|pillars?|stützen?|stuetzen?|poteaux?", "cols")
GLASS = word_pattern(
    r"glaz|(?<!fiber)(?<!fibre)(?<!dou)glas(?!gow|wolle|s wool)|"
    r"curtain ?wall|vitr[aeé]|vidrio|витраж|幕墙",
    "verre",
)
# Short for a window, "wind" is an architect's field code or ends a name. Elsewhere it is weather.
WINDOWS = word_pattern(
    r"windows?|fenster|fen[eê]tre|ventana|finestr|janela|fönster|vindu|ikkun|pencere|窗|窓|창문",
    r"окно|окна|okn[ao]|raam|ramen|wi?ndw|wdw|wins?|(?<=^[ai] )wind|(?<!^s )wind$",
)
DOORS = word_pattern(
    r"(?<!in)(?<!out)doors?|(?<!na)tür|tuer|puerta|(?<!fon)deur|dörr|двер|门|門", "port[ae]s?"
)
OPENINGS = re.compile(r"(?<!slab )(?<!roof )(?<!shaft )openings?")
AND = word_pattern("[&+/,]", "and|und|et|y|e|и")
# The short ones are field codes of the AIA's layer guidelines.
EXCLUDED = word_pattern(
    r"hatch|schraff|abbruch|demoli|annot|dimension|bema(ss|ß)|beschrift|foundation|footing|footer"
    r"|footprint|overhead|wallpaper|defpoints",
    r"s?(stem|foot|found|fndn|patt(erns?)?|texte?s?|anno|iden|ident(ification|ifiers?)?|demo|below"
    r"|above|head(er)?s?|dims?|tags?|labels?|notes?|sills?|grids?)",
)
# Things that hang on a wall.
FITTINGS = word_pattern(
    r"leuchte|cabinet|socket|outlet|mounted|wallbox", r"e?light(s|ing)|elight|lamps?"
)
FURNITURE = word_pattern(
    r"furn(?!ace)|cupboard|wardrobe|casework|millwork|joinery|appliance|equipment|fixture|möbe?l"
    r"|moebel|schr[aä]nk|(?<!im)(?<!in)mobili|meuble|mueble|arredi|meubel|мебел|家具",
    "case|eqpm|fixt|pfix",
)
DEMOLISHED = re.compile(r"[a-z]{1,2}(-[a-z]{4})+-d")  # the AIA's status field
# What stands before a layer's own name if it came from another drawing.
PREFIX = re.compile(r".*(\$\d+\$|\|)")
CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")


def folded(name: str) -> str:
    """Layers' names are alike in any letter case."""
    return unicodedata.normalize("NFC", name).casefold()


def own_name(name: str) -> str:
    return PREFIX.sub("", name)


def names_walls(name: str) -> bool:
    return bool(WALLS.search(spaced(name)))


def names_glass(name: str) -> bool:
    """A layer of walls and windows holds walls, and one of glass walls holds glass."""
    words = spaced(name)
    return bool(GLASS.search(words) or (WINDOWS.search(words) and not names_walls(name)))


def names_doors_and_windows(name: str) -> bool:
    """So does a layer of openings that names neither. One of glazed doors holds only doors."""
    words = spaced(name)
    if DOORS.search(words):
        return bool(WINDOWS.search(words) or (GLASS.search(words) and AND.search(words)))
    return bool(OPENINGS.search(words)) and not names_glass(name)


def role_of(name: str) -> Role:
    words = spaced(name)
    # Taking out the main words splits compounds, such as WALLTEXT.
    rest = words
    for main in (WALLS, PILLARS, WINDOWS, DOORS, OPENINGS):
        rest = main.sub(" ", rest)
    is_excluded = any(each.search(f"{words} {rest}") for each in (EXCLUDED, FITTINGS))
    if is_excluded or DEMOLISHED.fullmatch(folded(own_name(name))):
        return Role.EXCLUDED
    is_built = names_walls(name) or PILLARS.search(words)
    if FURNITURE.search(words) and not is_built and not names_glass(name):
        return Role.FURNITURE
    # On a layer of glazing too, each swing becomes a door.
    if DOORS.search(words) and not names_walls(name):
        return Role.GLASS if names_doors_and_windows(name) else Role.DOOR
    if names_glass(name):
        return Role.GLASS
    if OPENINGS.search(words) and not names_walls(name):
        return Role.DOOR
    return Role.WALL if is_built else Role.OTHER


def spaced(name: str) -> str:
    return folded(CAMEL_CASE.sub(" ", own_name(name))).replace("_", " ").replace("-", " ")
