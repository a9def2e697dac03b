import ezdxf
import pytest

from drafting import draw
from flada.drawings.dxf import read_dxf


@pytest.fixture
def plan():
    """The outer walls of 12 x 8 m, in metres."""
    document = ezdxf.new(units=6)
    draw(document.modelspace(), (0, 0), (12, 0), (12, 8), (0, 8), (0, 0))
    return document


@pytest.fixture
def sketched(tmp_path, plan, warned):
    def sketched(*patterns, units=None):
        plan.saveas(tmp_path / "plan.dxf")
        return read_dxf(tmp_path / "plan.dxf", patterns, units, print)

    return sketched
