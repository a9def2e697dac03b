"""The small font draws what the whole one does, apart from ligatures."""

import io
import re

import matplotlib
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure

from flada_pipeline.report.figures.font import small_font
from flada_pipeline.report.figures.style import STYLE


def saved(text, kind):
    figure, file = Figure((3, 0.5)), io.BytesIO()
    figure.text(0, 0.5, text)
    with matplotlib.rc_context(STYLE):
        figure.savefig(file, format=kind)
    return file.getvalue()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["AVATAR To room: γ ≤ 0.9 × 12 m²", "Зал", "ü"])
def test_every_pixel_stays_also_of_letters_that_it_lacks(text):
    whole, fonts = saved(text, "raw"), len(font_manager.fontManager.ttflist)
    with small_font():
        assert saved(text, "raw") == whole
        assert set(re.findall(rb"/BaseFont /\w+\+(\S+)", saved(text, "pdf"))) == {b"DejaVuSans"}
    assert len(font_manager.fontManager.ttflist) == fonts


def test_a_pdf_embeds_it_once():
    with small_font():
        assert len(set(re.findall(rb"/BaseFont /\S+", saved("flada's office", "pdf")))) == 1


def test_a_users_own_font_is_kept():
    usual = saved("Sum rate", "raw")
    with matplotlib.rc_context({"font.family": "DejaVu Serif"}):
        own = saved("Sum rate", "raw")
        with small_font():
            assert saved("Sum rate", "raw") == own != usual
