"""What walls are made of."""

import numpy as np
import pytest

import flada
from flada.channel.materials import MATERIALS, material_loss_db
from flada.scenario.scenario import config_of
from flada_pipeline import load_scenario
from flada_pipeline.config.planned import site_text

WALL = {"from_m": [3, 0], "to_m": [3, 5]}


def loss_db(wall, **wifi):
    """Of a wall between the AP and a point."""
    empty = flada.Scenario(channel={"wifi": wifi})
    walled = empty.replace(room={"walls": [WALL | wall]})
    return (empty.signal_dbm([4, 2]) - walled.signal_dbm([4, 2])).item()


def lets_light_through(scenario):
    return np.isfinite(scenario.sinr_db()[:, 1:]).all()


@pytest.mark.parametrize("frequency_ghz", [2.4, 5.5, 6.5])
def test_concrete_and_glass_are_close_to_3gpp_tr_38_901(frequency_ghz):
    concrete_db = loss_db({"material": "concrete"}, frequency_ghz=frequency_ghz)
    assert concrete_db == pytest.approx(5 + 4 * frequency_ghz, abs=1.1)
    glass_db = loss_db({"material": "glass"}, frequency_ghz=frequency_ghz)
    assert glass_db == pytest.approx(2 + 0.2 * frequency_ghz, abs=1)


@pytest.mark.parametrize("name", sorted(MATERIALS.keys() - {"metal"}))
def test_the_loss_is_that_of_a_coherent_slab_in_the_mean_over_its_phase(name):
    material = MATERIALS[name]
    conductivity = material.conductivity_s_per_m * 5**material.conductivity_exponent
    index = np.sqrt(material.permittivity - 17.98j * conductivity / 5)
    face = (1 - index) / (1 + index)
    phase = 2 * np.pi * material.thickness_m / 0.06 * index + np.linspace(0, np.pi, 90, False)
    field = (1 - face**2) * np.exp(-1j * phase) / (1 - face**2 * np.exp(-2j * phase))
    expected_db = -10 * material.slabs * np.log10(np.mean(abs(field) ** 2))
    assert material_loss_db(material, 5) == pytest.approx(expected_db, abs=0.05)
    assert material_loss_db(material, 2.4) < expected_db


def test_a_walls_own_loss_wins_and_then_that_of_its_material():
    given = {"material_loss_db": {"Brick": 9}, "wall_loss_db": 2}
    assert loss_db({"material": "brick", "loss_db": 1}, **given) == pytest.approx(1)
    assert loss_db({"material": "brick"}, **given) == pytest.approx(9)
    assert loss_db({"material": "metal"}, **given) == pytest.approx(40)
    assert loss_db({}, **given) == pytest.approx(2)


@pytest.mark.parametrize(
    ("wall", "is_clear"),
    [
        ({}, False),
        ({"material": "wood"}, False),
        ({"material": "glass"}, True),
        ({"material": "glass", "opaque": True}, False),
        ({"material": "metal", "opaque": False}, True),
    ],
)
def test_opacity_is_the_same_from_python_a_site_and_a_table(folder, wall, is_clear):
    scenario = flada.Scenario(room={"walls": [WALL | wall]})
    (folder / "conf/site").mkdir(parents=True)
    (folder / "conf/site/own.yaml").write_text(site_text(config_of(scenario), ""))
    cells = ",".join(str(wall.get(key, "")) for key in ("material", "opaque"))
    (folder / "w.csv").write_text(
        f"from_x_m,from_y_m,to_x_m,to_y_m,material,opaque\n3,0,3,5,{cells}"
    )
    same = [flada.Scenario(**scenario.settings), load_scenario("site=own")]
    for each in (scenario, *same, flada.Scenario(room={"walls_file": "w.csv"})):
        assert lets_light_through(each) == is_clear
        assert (each.sinr_db() == scenario.sinr_db()).all()


def test_the_settings_still_call_a_plain_wall_opaque():
    assert flada.Scenario(room={"walls": [WALL]}).settings["room"]["walls"][0]["opaque"] is True


def test_a_table_with_materials_of_its_own_still_opens(folder, warned):
    (folder / "w.csv").write_text("from_x_m,from_y_m,to_x_m,to_y_m,material\n3,0,3,5,straw")
    listed = flada.Scenario(room={"walls": [WALL]})
    assert (flada.Scenario(room={"walls_file": "w.csv"}).sinr_db() == listed.sinr_db()).all()
    assert "walls of 'straw' count as walls without a material" in warned.pop()


def test_materials_and_frequencies_that_the_table_lacks(warned):
    with pytest.raises(flada.InputError, match=r"'concret' \(did you mean 'concrete'"):
        loss_db({"material": "concret"})
    with pytest.raises(flada.InputError, match="material_loss_db: unknown material 'straw'"):
        loss_db({}, material_loss_db={"straw": 1})
    loss_db({"material": "wood"}, frequency_ghz=60)
    assert "hold from 1 to 40 GHz" in warned.pop()
