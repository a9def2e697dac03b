"""A user's own light and radio."""

import pickle
import random
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import shapely

import flada
from flada.scenario.scenario import setup_of
from helpers import EXAMPLES, config_of

WALLS = [{"from_m": [2, 0], "to_m": [2, 3.5]}, {"from_m": [3, 2], "to_m": [5, 2], "opaque": False}]
WALK = {"model": "waypoint", "duration_s": 0.3}
NEIGHBOURS = {
    "ap": {"wifi": {"grid": [2, 2]}},
    "channel": {"wifi": {"reuse": 1}},
    "mac": {"model": "ax", "carrier_sense_dbm": -82},
}
SCENARIOS = {
    "the paper's": {},
    "walls": {"room": {"walls": WALLS}, "channel": {"lifi": {"reflections": True, "patch_m": 1}}},
    "blockage": {"blockage": {"model": "sampled"}, "tilt": {"model": "random"}},
    "a walk": {"movement": WALK, "blockage": {"model": "expected"}},
    "carrier sense": NEIGHBOURS,
    "no lamps": {"ap": {"lifi": {"grid": [0, 0]}}},
    "no WiFi": {"ap": {"wifi": {"grid": [0, 0]}}},
}
MIRROR = f"{EXAMPLES}/mirror.py:mirror"


def with_light(scenario, function, **options):
    return scenario.replace(channel={"lifi": {"function": function, "options": options}})


def with_radio(scenario, function, **options):
    return scenario.replace(channel={"wifi": {"function": function, "options": options}})


def drawn(scenario, drops=range(3)):
    return setup_of(scenario).channel_model.draw(drops)


@pytest.mark.parametrize("name", SCENARIOS)
def test_handing_back_the_built_in_values_gives_the_built_in_drops(name):
    plain = flada.Scenario(**SCENARIOS[name])
    own = with_radio(with_light(plain, lambda gain: gain), lambda loss_db: loss_db)
    assert all(map(np.array_equal, drawn(own), drawn(plain)))
    assert own.problem(1).to_dict() == plain.problem(1).to_dict()


def test_twice_the_gain_is_twice_the_power_in_signal_and_interference():
    plain = flada.Scenario(channel={"lifi": {"reuse": 1}}, room={"walls": WALLS})
    brighter = plain.replace(ap={"lifi": {"power_w": 6}})
    assert with_light(plain, lambda gain: 2 * gain).sinr_db() == pytest.approx(brighter.sinr_db())


@pytest.mark.parametrize("more_db", [20, 60])
def test_more_loss_is_less_power_for_carrier_sense_too(more_db):
    plain = flada.Scenario(**NEIGHBOURS).replace(channel={"wifi": {"noise_dbm_per_mhz": -140}})
    own = with_radio(plain, lambda loss_db, by_db: loss_db + by_db, by_db=more_db)
    weaker = plain.replace(ap={"wifi": {"power_dbm": 20 - more_db}})
    assert own.problem().rate_per_ru_mbps == pytest.approx(weaker.problem().rate_per_ru_mbps)
    assert setup_of(own).rules.radio.defers.any() == (more_db == 20)


@pytest.mark.filterwarnings("error")
def test_a_formula_without_a_value_at_no_distance_serves_carrier_sense():
    def free_space(ap_m, device_m):
        return 40 + 20 * np.log10(np.linalg.norm(ap_m - device_m[:, None], axis=-1))

    own = with_radio(flada.Scenario(**NEIGHBOURS), free_space)
    assert setup_of(own).rules.airtime[:4] == pytest.approx(0.25, abs=0.02)


def test_the_arguments_are_those_of_the_present_devices(folder):
    Path("t.csv").write_text("id,time,x,y\na,0,1,1\na,0.2,2,1\nb,0.1,4,4\nb,0.2,4,3\n")
    plain = flada.Scenario(
        movement={"model": "tracks", "tracks": {"file": "t.csv"}},
        tilt={"model": "fixed", "polar_deg": 90},
    )
    seen = {}

    def look(gain, lamp_m, device_m, normal):
        seen.update(lamp_m=lamp_m, device_m=device_m, normal=normal)
        return gain

    position_m = drawn(with_light(plain, look), [0]).position_m.reshape(-1, 3)
    assert np.array_equal(seen["device_m"], position_m[~np.isnan(position_m[:, 0])])
    assert len(seen["device_m"]) == 6
    assert np.array_equal(seen["lamp_m"], plain.ap_positions_m[1:])
    assert seen["normal"] == pytest.approx(np.tile([1, 0, 0], (6, 1)))


def test_a_function_may_change_its_arguments():
    def careless(gain, lamp_m, device_m, normal):
        for array in (lamp_m, device_m, normal):
            array[:] = 0
        return gain

    plain = flada.Scenario()
    assert all(map(np.array_equal, drawn(with_light(plain, careless)), drawn(plain)))


@pytest.mark.parametrize("blockage", ["none", "expected", "sampled", "users"])
@pytest.mark.parametrize("movement", [{}, WALK])
def test_clear_gives_the_line_of_sight_what_the_built_in_model_does(blockage, movement):
    def lambertian(lamp_m, device_m, clear):
        ray_m = lamp_m - device_m[:, None]
        gain = 2.25e-4 / np.pi * ray_m[..., 2] ** 2 / (ray_m**2).sum(axis=-1) ** 2
        assert np.array_equal(clear(lamp_m, device_m[:, None]), clear(device_m[:, None], lamp_m))
        return gain * clear(lamp_m, device_m[:, None])

    room = {"walls": WALLS, "users": 25}
    plain = flada.Scenario(room=room, blockage={"model": blockage}, movement=movement)
    assert drawn(with_light(plain, lambertian)).sinr_db == pytest.approx(drawn(plain).sinr_db)


@pytest.mark.parametrize("seed", range(3))
def test_clear_agrees_with_points_along_any_path(seed):
    one_m, other_m = np.random.default_rng(seed).uniform(0, (5, 5, 3), (2, 300, 3))
    found = {}

    def ask(gain, clear):
        found["share"] = clear(one_m, other_m)
        return gain

    plain = flada.Scenario(room={"walls": WALLS}, blockage={"model": "users"}, seed=seed)
    bodies_m = with_light(plain, ask).positions_m()[:, :2]
    points_m = np.linspace(one_m, other_m, 4000, axis=1)[:, :, None]
    is_inside = np.linalg.norm(points_m[..., :2] - bodies_m, axis=-1) <= 0.15
    is_inside &= points_m[..., 2] < 1.75
    cut = (is_inside.any(axis=1) & ~is_inside[:, 0] & ~is_inside[:, -1]).any(axis=1)
    paths = shapely.linestrings(np.stack([one_m, other_m], axis=1)[..., :2])
    walled = shapely.intersects(paths, shapely.LineString([[2, 0], [2, 3.5]]))
    assert found["share"].tolist() == (~cut & ~walled).tolist()
    assert (cut & ~walled).sum() > 10


def test_a_path_may_end_on_a_wall_and_has_no_share_without_an_end():
    def ask(gain, clear):
        ends_m = [[2 + 1e-12, 1, 2], [2.01, 1, 2], [np.inf, 1, 2], [1, 1, 2.5]]
        assert clear([1, 1, 1], ends_m) == pytest.approx([1, 0, np.nan, 1], nan_ok=True)
        assert clear(np.empty((0, 3)), [1, 1, 1]).shape == (0,)
        return 0 * gain

    assert np.isinf(with_light(flada.Scenario(room={"walls": WALLS}), ask).sinr_db()[:, 1:]).all()


def test_the_mirror_adds_the_worked_gain(folder):
    """The manual's device and lamp."""
    Path("users.csv").write_text("x_m,y_m\n1.25,2.5\n")
    plain = flada.Scenario(room={"users_file": "users.csv"})
    direct = 2.25e-4 / np.pi * 2.15**2 / (1.25**2 + 2.15**2) ** 2
    for side_m, added in ((1, 0), (2, 2.034e-6)):
        gain_db = with_light(plain, MIRROR, side_m=side_m).sinr_db()[0, 1] - plain.sinr_db()[0, 1]
        assert direct * (10 ** (gain_db / 20) - 1) == pytest.approx(added, rel=2e-4)


def test_a_whole_wall_of_mirror_is_a_second_lamp_at_the_image():
    """The room and its image together, with the built-in model alone."""
    tilt = {"model": "fixed", "azimuth_deg": 160}
    lamp = {"technology": "lifi", "position_m": [1, 2]}
    room = flada.Scenario(ap={"listed": [lamp]}, tilt=tilt)
    mirrored = setup_of(with_light(room, MIRROR, side_m=99, reflectivity=1)).channel_model
    lamps = [lamp | {"position_m": [5 + x_m, 2]} for x_m in (1, -1)]
    double = setup_of(room.replace(room={"size_m": [10, 5, 3]}, ap={"listed": lamps})).channel_model
    device_m, normal = room.positions_m(), mirrored.normals([0])
    amplitudes = 10 ** (double.light.sinr_db(device_m + np.array([5, 0, 0]), normal) / 20)
    found_db = mirrored.light.sinr_db(device_m, normal)[:, 0]
    assert 10 ** (found_db / 20) == pytest.approx(amplitudes.sum(axis=1))


def test_the_mirror_lights_a_blocked_device_unless_its_own_path_is_cut(folder):
    def sinr_db(*others, side_m):
        Path("users.csv").write_text("\n".join(["x_m,y_m", "1.25,2.5", *others]))
        plain = flada.Scenario(room={"users_file": "users.csv"}, blockage={"model": "users"})
        return with_light(plain, MIRROR, side_m=side_m).sinr_db()[0, 1]

    assert sinr_db("1.25,2.2", side_m=0) == -np.inf
    assert sinr_db("1.25,2.2", side_m=2) > 0
    assert sinr_db("1.25,2.2", "0.85,2.3", side_m=2) == -np.inf


def test_the_example_has_at_most_30_lines():
    assert sum(len(path.read_text().splitlines()) for path in EXAMPLES.glob("mirror.*")) <= 30


NOISES = {
    "rng": lambda loss_db, rng: loss_db + rng.normal(size=loss_db.shape),
    "NumPy's": lambda loss_db: loss_db + np.random.normal(size=loss_db.shape),  # noqa: NPY002
    "Python's": lambda loss_db: loss_db + random.random(),
}


@pytest.mark.parametrize("noise", NOISES)
def test_random_numbers_depend_on_the_seed_and_the_drop_alone(noise, warned):
    plain = flada.Scenario()
    own = with_radio(plain, NOISES[noise])
    np.random.seed(len(noise))  # noqa: NPY002
    # An odd count leaves one normal number drawn in advance.
    np.random.normal(size=len(noise))  # noqa: NPY002
    states = random.getstate(), repr(np.random.get_state())  # noqa: NPY002
    together = drawn(own).sinr_db
    assert states == (random.getstate(), repr(np.random.get_state()))  # noqa: NPY002
    assert all(np.array_equal(own.sinr_db(drop), together[drop, 0]) for drop in (2, 0, 1))
    added_db = [*(together - drawn(plain).sinr_db)[:, 0, 0, 0]]
    added_db.append(own.replace(seed=2).sinr_db()[0, 0] - plain.replace(seed=2).sinr_db()[0, 0])
    assert len(set(np.round(added_db, 6))) == 4
    assert not warned


def test_a_generator_of_its_own_is_warned_of(warned):
    rng = np.random.default_rng(0)
    with_light(flada.Scenario(), lambda gain: gain * rng.random()).problem()
    assert any("cannot be repeated" in message for message in warned)


FAULTS = {
    "gain[0]": r"the shape \(4,\); allowed: real numbers in the shape \(10, 4\)",
    "gain.T": r"the shape \(4, 10\)",
    "None": "it returned None",
    "'bright'": "it returned 'bright'",
    "gain + 0j": "an array of complex128",
    "[[1], [1, 2]]": r"it returned \[\[1\], \[1, 2\]\]",
    "gain * np.nan": r"NaN at \[0, 0\]",
    "np.ma.masked_all(gain.shape)": "NaN",
    "gain * 0 - 1": "it returned -1 at .*a finite gain of 0 or more",
    "gain + np.inf": "it returned inf",
    "1 / 0": "own.py, line 3: ZeroDivisionError",
    "exit()": "SystemExit",
    "clear(gain[:, :3], [[1, 1, 1]] * 4)": "shapes that broadcast",
    "clear([1, 1], [2, 2])": "x, y and z along the last axis",
}


@pytest.mark.parametrize("result", FAULTS)
def test_a_fault_names_the_file_the_function_and_the_drop(folder, result):
    Path("own.py").write_text(f"import numpy as np\ndef f(gain, clear):\n  return {result}")
    with pytest.raises(flada.FladaError, match=rf"\(own.py:f\), drop 7: .*{FAULTS[result]}"):
        with_light(flada.Scenario(), "own.py:f").problem(7)


def test_so_does_that_of_a_function_given_in_python():
    def broken(loss_db, value):
        return loss_db * value

    with pytest.raises(flada.FladaError, match=r"test_own_channels.py:broken\), drop 2: .*NaN"):
        with_radio(flada.Scenario(), partial(broken, value=np.nan)).problem(2)
    with pytest.raises(flada.FladaError, match=r"unknown parameter 'gains' \(did you mean 'gain'"):
        with_light(flada.Scenario(), lambda gains: gains).problem()


def test_on_a_walk_clear_refuses_paths_that_belong_to_no_step():
    def by_lamp(lamp_m, device_m, clear):
        return clear(lamp_m[:, None], device_m).T

    assert with_light(flada.Scenario(blockage={"model": "users"}), by_lamp).problem()
    with pytest.raises(flada.InputError, match="first axis must be that of the 60 devices"):
        with_light(flada.Scenario(movement=WALK), by_lamp).problem()


def test_values_in_the_wrong_unit_are_warned_of(warned):
    with_radio(
        with_light(flada.Scenario(), lambda gain: gain + 50), lambda loss_db: -loss_db
    ).problem()
    assert sum("above 1" in text or "under 0 dB" in text for text in warned) == 2


def test_an_infinite_loss_is_no_signal():
    own = with_radio(flada.Scenario(), lambda loss_db: loss_db + np.inf)
    assert not own.problem().rate_per_ru_mbps[:, 0].any()


def test_measurements_leave_a_function_nothing_to_act_on(folder):
    Path("m.csv").write_text("x,y,a\n1,1,-40\n4,4,-50\n")
    surveyed = flada.Scenario(survey={"file": "m.csv", "signal_columns": ["a"]})
    mapped = flada.Scenario(sinr_map={"file": "m.csv", "lifi_columns": ["a"]})
    assert with_light(surveyed, MIRROR).problem()
    for scenario, with_own in ((surveyed, with_radio), (mapped, with_radio), (mapped, with_light)):
        with pytest.raises(flada.InputError, match="function cannot act on"):
            with_own(scenario, MIRROR)


def test_the_environment_and_a_pickled_copy_use_the_function():
    own = with_light(flada.Scenario(movement=WALK), MIRROR, side_m=9)
    env = gymnasium.make("flada.gym:flada/Association-v0", scenario=own)
    observed = env.reset(options={"drop": 2})[0]["rate_per_ru_mbps"]
    assert observed == pytest.approx(pickle.loads(pickle.dumps(own)).problem(2).rate_per_ru_mbps)
    assert (observed > flada.Scenario(movement=WALK).problem(2).rate_per_ru_mbps).any()


def test_keys_that_cannot_reach_a_function_are_warned_of(folder, warned):
    Path("own.py").write_text("def f(lamp_m, device_m, clear): ...")
    own = with_radio(with_light(flada.Scenario(), "own.py:f"), lambda ap_m: ...)
    channel = {"lifi": {"fov_deg": 50, "kappa": 2}, "wifi": {"wall_loss_db": 1, "rician_k": [2, 2]}}
    own.replace(channel=channel, blockage={"model": "users"}, tilt={"model": "fixed"})
    with_light(flada.Scenario(), MIRROR).replace(channel=channel)
    keys = {message.partition(" has no effect")[0] for message in warned}
    assert keys == {"channel.lifi.fov_deg", "channel.wifi.wall_loss_db", "tilt.model"}
    warned.clear()
    config_of("channel.lifi.function=own.py:f channel.lifi.area_cm2=2")
    assert warned == {
        "channel.lifi.area_cm2 has no effect, since channel.lifi.function does not ask for gain"
    }
