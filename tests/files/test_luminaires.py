"""Photometric files, and the signals of lamps that have them."""

from pathlib import Path

import numpy as np
import pytest

import flada
from flada.channel.emitters import Emitter
from flada.files.luminaires import parse_luminaire
from helpers import ies_text, lopsided_ies

GAMMA_DEG = np.arange(0, 91, 2.5)
UNEVEN_DEG = np.array([0, 10, 45, 46, 90])
ALL_DEG = np.unique([[c, 180 - c, 180 + c, 360 - c] for c in UNEVEN_DEG])[:-1]
# Each has just the mirror planes of one of EULUMDAT's symmetries.
SHAPES = {
    0: lambda c: 3 + np.cos(c) + np.sin(c),
    1: lambda c: 3 + 0 * c,
    2: lambda c: 3 + np.cos(c),
    3: lambda c: 3 + np.sin(c),
    4: lambda c: 3 + np.arcsin(np.cos(2 * c)),
}
LISTED_DEG = {
    0: ALL_DEG,
    1: ALL_DEG[:1],
    2: ALL_DEG[ALL_DEG <= 180],
    3: np.append(ALL_DEG[ALL_DEG >= 270], UNEVEN_DEG),
    4: UNEVEN_DEG,
}


def candela(symmetry, c_deg):
    return 50 * np.outer(SHAPES[symmetry](np.radians(c_deg)), np.cos(np.radians(GAMMA_DEG)))


def ldt_text(symmetry, sets=((1, 2000),), ratio=23.56, factor=1, tilt=0):
    header = ["Maker", 1, symmetry, len(ALL_DEG), 0, len(GAMMA_DEG), 2.5, *["Größe"] * 5, *[0] * 9]
    header += [100, ratio, factor, tilt, len(sets)]
    for count, flux_lm in sets:
        header += [count, "LED", flux_lm, 3000, 80, 20]
    values = candela(symmetry, LISTED_DEG[symmetry]).ravel() / 2 / factor
    return "\r\n".join(map(str, [*header, *[0] * 10, *ALL_DEG, *GAMMA_DEG, *values, ""]))


def read(text, name="a.ies"):
    return parse_luminaire.__wrapped__(Path(name), text.encode("latin-1"))


def intensities_cd(pattern, c_deg):
    c_rad, gamma_rad = np.meshgrid(np.radians(c_deg), np.radians(GAMMA_DEG[1:-1]), indexing="ij")
    aside = np.sin(gamma_rad)
    rays = np.stack([aside * np.cos(c_rad), aside * np.sin(c_rad), -np.cos(gamma_rad)], axis=-1)
    return pattern.relative(rays) * pattern.peak_cd


@pytest.mark.parametrize("symmetry", SHAPES)
def test_both_formats_give_the_whole_pattern_in_every_symmetry(symmetry, warned):
    c_deg = ALL_DEG[(ALL_DEG >= 90) & (ALL_DEG <= 270)] if symmetry == 3 else LISTED_DEG[symmetry]
    ies = read(ies_text(c_deg, GAMMA_DEG, candela(symmetry, c_deg)))
    for pattern in (ies, read(ldt_text(symmetry), "a.ldt")):
        assert intensities_cd(pattern, ALL_DEG) == pytest.approx(
            candela(symmetry, ALL_DEG)[:, 1:-1]
        )
        assert pattern.flux_lm == pytest.approx(150 * np.pi, rel=1e-3)
    assert not warned


@pytest.mark.parametrize(
    ("first_line", "factor"), [("IESNA91", 2 * 0.9 * 1.1), ("IES:LM-63-2019", 2 * 0.9)]
)
def test_the_multiplier_and_the_ballasts_factors(first_line, factor):
    text = ies_text([0], [0, 180], [[10, 10]], "3, 500, 2, {} {} 1 1 0 0 0\n0.9 1.1 30")
    text = text.replace("IESNA:LM-63-2002", f"{first_line}\n[LUMCAT]\xa0x") + "\nEND\n\x1a"
    assert read(text).flux_lm == pytest.approx(40 * np.pi * factor)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"factor": 4}, None),
        ({"sets": [(-1, 2000)]}, None),
        ({"sets": [(2, 2000), (2, 3000)]}, "the first is taken, of 2000 lm"),
        ({"tilt": 10}, "measured at a tilt of 10°"),
        ({"ratio": 100}, "add up to 471 lm, which is taken, but its light output ratio says 2,000"),
    ],
)
def test_the_header_of_eulumdat_with_decimal_commas(changes, warning, warned):
    pattern = read(ldt_text(1, **changes).replace(".", ","), "a.ldt")
    assert pattern.flux_lm == pytest.approx(150 * np.pi, rel=1e-3)
    assert [warning in message for message in warned] == [True] * bool(warning)


PLAIN = ies_text([0], [0, 45, 90], [[10, 8, 1]])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ies", PLAIN.replace("3 1 1 2", "3 1 2 2"), "of type B"),
        ("a.ies", PLAIN.replace("3 1 1 2", "3 1 3 2"), "of type A"),
        ("a.ies", PLAIN.replace("NONE", "INCLUDE"), "TILT=INCLUDE is for a lamp whose output"),
        ("a.ies", PLAIN.replace("NONE", "lamp.tlt"), "TILT=lamp.tlt"),
        ("a.ies", PLAIN[:-2], "has 6 angles and intensities, but its header asks for 7"),
        ("a.ies", PLAIN + " 5", "has 8 angles and intensities"),
        ("a.ies", PLAIN[:40], "ends within its header"),
        ("a.ies", PLAIN.replace("10 8", "nan 8"), "'nan' is not a number"),
        ("a.ies", PLAIN.replace("10 8 1", "0 0 0"), "not all 0"),
        ("a.ies", PLAIN.replace("10 8", "10 -8"), "run from -8 to 10 cd"),
        ("a.ies", PLAIN.replace("0 45 90", "0 90 45"), "vertical angles are out of order"),
        ("a.ies", ies_text([0, 45], [0, 90], np.ones((2, 2))), "run from 0 to 45"),
        ("a.ies", "x,y\n1,2", "no line that begins with TILT="),
        ("a.gldf", "PK\x03\x04", "this is an archive, such as GLDF"),
        ("a.xml", "<IESTM33/>", "this is XML"),
        ("a.ldt", ldt_text(2)[:-50], "as a EULUMDAT file: it has"),
        ("a.ldt", "Maker\n1\n5\n", "its symmetry is 5"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_file_that_is_not_modelled_or_is_damaged(folder, name, text, message):
    Path(name).write_text(text)
    with pytest.raises(flada.InputError, match=f"^{name}: .*{message}"):
        flada.Scenario(ap={"lifi": {"luminaire_file": name}})


def test_a_lambertian_file_gives_the_signals_and_reflections_of_the_formula(folder):
    gamma_deg = np.linspace(0, 90, 901)
    Path("a.ies").write_text(ies_text([0], gamma_deg, [777 * np.cos(np.radians(gamma_deg)) ** 2]))
    channel = {"lifi": {"reflections": True, "patch_m": 0.5, "half_power_angle_deg": 45}}
    aim = {"tilt_deg": 25, "azimuth_deg": 100}
    formula = flada.Scenario(channel=channel, ap={"lifi": aim}, tilt={"model": "random"})
    filed = formula.replace(ap={"lifi": {"luminaire_file": "a.ies"}})
    assert filed.sinr_db() == pytest.approx(formula.sinr_db(), abs=0.01)


@pytest.mark.parametrize(
    ("aim", "direction"),
    [
        ((0, 0, 0), (1, 0, -1)),
        ((90, 0, 0), (0, 1, -1)),
        ((0, 0, 70), (1, 0, -1)),
        ((0, 45, 0), (1, 0, 0)),
        ((0, 45, 180), (0, 0, -1)),
        ((0, 90, 90), (1, 1, 0)),
        ((90, 90, 90), (0, 1, 1)),
    ],
)
def test_where_a_beam_points_when_it_is_turned_and_tilted(aim, direction):
    beam_cd = np.zeros((4, 3))
    beam_cd[0, 1] = 1  # at C = 0 and γ = 45°
    emitter = Emitter(read(ies_text([0, 90, 180, 270], [0, 45, 90], beam_cd)), *aim)
    assert emitter.relative(direction / np.linalg.norm(direction)) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(10))
def test_no_direction_exceeds_the_upper_limit(seed):
    rng = np.random.default_rng(seed)
    emitter = Emitter(read(lopsided_ies(rng)), *rng.uniform(0, (360, 20 * seed, 360)))
    rays = rng.normal(size=(3000, 3))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    from_down_rad = np.arccos(-rays[:, 2]) * rng.choice([1, 0.7], len(rays))
    assert (emitter.relative(rays) <= emitter.highest_relative(from_down_rad) + 1e-12).all()
    # A mean of 1 over all directions.
    assert emitter.relative(rays).mean() * emitter.pattern.directivity == pytest.approx(1, abs=0.1)


def test_dimming_lowers_the_signal_and_the_power_for_lighting():
    lamps = [{"technology": "lifi", "position_m": [x_m, 2]} for x_m in (1, 2, 3)]
    full = flada.Scenario(ap={"listed": lamps}, power={"lifi": {"illumination_w": 20}})
    lamps[1]["dimming"], lamps[2]["dimming"] = 1, 0
    dimmed = full.replace(ap={"listed": lamps, "lifi": {"dimming": 0.1}})
    change_db = dimmed.sinr_db() - full.sinr_db()
    assert change_db == pytest.approx(np.tile([0, -20, 0, -np.inf], (10, 1)))
    assert flada.simulate(dimmed).metrics["illumination_w"] == pytest.approx(22)
