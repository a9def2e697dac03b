"""A small copy of Matplotlib's font, for drawing many figures.

Each PDF embeds the letters that it uses. Picking them out of the whole font takes longer than
drawing the figure does.
"""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from fontTools import subset
from matplotlib import font_manager

WHOLE_FONT, SMALL_FONT = "DejaVu Sans", "DejaVu Sans for flada"
LETTERS = "".join(map(chr, range(32, 127))) + "°±²·×βγ–…−→∞≤≥"
FAMILY_NAME_IDS = (1, 16)  # in a font's table of names


@contextmanager
def small_font() -> Iterator[None]:
    """Any other letter comes from the whole font. A font of the user's choice is left alone."""
    usual = font_manager.findfont(font_manager.FontProperties())
    if font_manager.get_font(usual).family_name != WHOLE_FONT:
        yield
        return
    fonts = font_manager.fontManager
    known = len(fonts.ttflist)
    families = [SMALL_FONT, *matplotlib.rcParams["font.family"]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "small.ttf")
        _write_subset(usual, path)
        fonts.addfont(path)
        try:
            with matplotlib.rc_context({"font.family": families}):
                yield
        finally:
            del fonts.ttflist[known:]


def _write_subset(source: str, target: Path) -> None:
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it names each table that it drops
    options = subset.Options(
        name_IDs=["*"], glyph_names=True, legacy_kern=True, notdef_outline=True
    )
    # A ligature would put a second font into each PDF. The table `kern` keeps the spacing.
    options.drop_tables += ["MATH", "GSUB", "GPOS", "GDEF"]
    with subset.load_font(source, options, dontLoadGlyphNames=False) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=LETTERS)
        subsetter.subset(font)
        for record in font["name"].names:
            if record.nameID in FAMILY_NAME_IDS:
                record.string = SMALL_FONT
        font.save(target)
