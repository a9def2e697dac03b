"""The store gives what the library gives, whatever was changed."""

import ast
import json
import sys
from copy import deepcopy
from dataclasses import asdict, dataclass, is_dataclass
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Annotated, Union, get_args, get_origin, get_type_hints

import numpy as np
import pytest

import flada
from flada.scenario.scenario import config_of
from flada.scenario.settings import Config
from flada.scenario.typed import OneOf
from flada.simulation.outcome import name_classes
from flada_pipeline.config.effects import check_effects
from flada_pipeline.config.points import Point
from flada_pipeline.stages.allocate import stored_outcomes
from flada_pipeline.store.blocks import StoreEntry
from flada_pipeline.store.code import LIBRARY, code_of_stages
from flada_pipeline.store.fingerprint import fingerprint
from flada_pipeline.store.inputs import manifest_of
from flada_pipeline.store.keys import allocation_key, setup_at
from helpers import lopsided_ies, setup_of

CORRECTIONS = "ap,ap_x_m,ap_y_m,x_m,y_m,range_m,range_deg,gain_db\nwifi-0,2.5,2.5,0,0,,,-9"
FILES = {
    "users.csv": "x_m,y_m\n1,1\n3,2\n4,4\n",
    "walls.csv": "from_x_m,from_y_m,to_x_m,to_y_m\n3,2,5,2\n",
    "survey.csv": "name,ap,x,y,other,a,b\n"
    + "".join(
        f"{name},{ap},{x},{y},{(3 * x + y) % 4},{level - 5 * x - 2 * y},{level - 9}\n"
        for name, level in (("laptop", -30), ("phone", -40))
        for ap, x, y in zip("ppqq", (0, 0, 3, 3), (0, 3, 0, 3), strict=True)
    ),
    "other-survey.csv": "name,x,y,a\nlaptop,0,0,-55\nlaptop,3,3,-50\n",
    "map.csv": "name,x,y,other,a,b,c\n"
    + "".join(
        f"{name},{x},{y},{(3 * x + y) % 4},{level - 5 * x},{level - 4 * y},{level - 9}\n"
        for name, level in (("laptop", 30), ("phone", 20))
        for x in (0, 3)
        for y in (0, 3)
    ),
    "other-map.csv": "name,x,y,a,b\nlaptop,2,2,5,6\n",
    "tracks.csv": "id,time,x,y,other\na,0,1,1,0\na,1,3,2,0.6\nb,0,3,3,1\nb,1,1,0,2\n",
    "other-tracks.csv": "id,time,x,y\nc,0,2,2\nc,1,3,3\n",
    # Its first row is a header only if that is asked for.
    "bare-tracks.csv": "1,2,3,4\n1,2.3,1,1\n1,2.6,2,2\n",
    "lamp.ies": lopsided_ies(np.random.default_rng(0)),
    "other-lamp.ies": lopsided_ies(np.random.default_rng(1)),
    "corrections.csv": CORRECTIONS,
    "stream.csv": "bytes,gap_s\n9000,0.01\n",
    "other-stream.csv": "bytes,gap_s\n5000,0.01\n",
    "own.py": "import flada\n"
    "def f(p, handover, name='greedy'):\n"
    "  return flada.allocate(p, 'iterative' if handover.standby else name)\n",
    "models.py": "import numpy as np\n"
    "def light(gain, by=0.1): return gain * by\n"
    "def radio(loss_db, by=30): return loss_db + by\n"
    "def move(users, times_s, by=1): return np.full((len(times_s), users, 2), by)\n"
    "def want(position_m, by=9): return by * position_m[:, 0]\n",
}
# Values that no type suggests.
CHANGES = {
    "room.users_file": ["users.csv"],
    "room.walls_file": ["walls.csv"],
    "room.walls.0.to_m": [[2, 1]],
    "room.outline_m": [[[0, 0], [5, 0], [5, 5], [1, 5], [0, 2]]],
    "room.zones.0.outline_m": [[[0, 0], [2, 0], [2, 2]]],
    "channel.lifi.refractive_index": [1.1],
    "channel.lifi.patch_m": [3],
    "channel.wifi.reuse": [1],
    "tilt.azimuth_deg": [90],
    "movement.step_s": [0.025],
    "movement.fading_distance_m": [5],
    "survey.file": ["other-survey.csv"],
    "survey.signal_columns": [["b"]],
    "survey.not_heard_dbm": [-30],
    "survey.ap_column": ["ap"],
    "survey.where": [{"name": "phone"}],
    "sinr_map.file": ["other-map.csv"],
    "sinr_map.wifi_columns": [["c"]],
    "sinr_map.lifi_columns": [["c"]],
    "sinr_map.where": [{"name": "phone"}],
    "lamps_per_user": [2],
    "demand.range_mbps": [[90, 110]],
    "room.zones.0.class_shares": [{"class-1": 1}],
    "movement.tracks.file": ["other-tracks.csv"],
    "mac.carrier_sense_dbm": [-82],
    "mac.guard_ns": [3200],
    "ap.lifi.grid": [[1, 1]],
    "ap.lifi.spacing_m": [5],
    "ap.wifi.spacing_m": [3],
    "ap.wifi.grid": [[2, 1]],
    "allocator.name": ["greedy"],
    "allocator.function": ["own.py:f"],
    "allocator.options": [{"name": "flada"}],
    "allocator.effort": [0.01],
    "allocator.time_limit_s": [1e-9],
    "allocator.threshold": [0.01, 1],
    "allocator.margin": [0],
    "allocator.trigger_s": [0.3],
    "handover.horizon_s": [1000],
    "movement.pause_s": [5],
    "movement.update_s": [0.2],
    "duration_s": [0.3],
    "ap.wifi.streams": [2],
    "ap.listed.0.streams": [2],
    "ap.listed.0.dimming": [0.2],
    "ap.lifi.luminaire_file": ["other-lamp.ies"],
    "ap.listed.0.luminaire_file": ["other-lamp.ies"],
    "channel.wifi.channels": [[1, 2]],
    "channel.wifi.material_loss_db": [{"wood": 20}],
    "channel.wifi.corrections": [CORRECTIONS],
    "channel.wifi.corrections_file": ["corrections.csv"],
    "room.walls.0.material": ["metal"],
}
for branch in ("ap.lifi", "ap.listed.0"):
    CHANGES |= {f"{branch}.{key}": [120] for key in ("turn_deg", "azimuth_deg")}
TRAFFIC = {"file": "other-stream.csv", "lifetime_ms": 2, "frame_rate_hz": 25, "file_bytes": 9000}
for branch in ("traffic", "demand.classes.0.traffic"):
    CHANGES |= {f"{branch}.{key}": [value] for key, value in TRAFFIC.items()}
MODELS = {"channel.lifi": "light", "channel.wifi": "radio", "movement": "move", "demand": "want"}
CHANGES |= {f"{slot}.function": [f"models.py:{name}"] for slot, name in MODELS.items()}
CHANGES |= {f"{slot}.options": [{"by": 2}] for slot in MODELS}
LABELS = {"room.name", "ap.name", "demand.name", "demand.classes.0.name", "channel.name"}
LABELS |= {"power.name", "drops"}
# Only reports follow these.
LABELS |= {f"lighting.{key}" for key in asdict(Config().lighting)}
# The key metrics is applied to stored results, which test_own_metrics.py checks.
THREADS = "allocator.threads"  # it changes what a time limit leaves, which no test can repeat
# Rates follow the SINR closely, so that a small change to a channel shows.
LEVELS_DB = np.arange(0.0, 60, 0.5)
FINE = {"lowest_sinr_db": LEVELS_DB, "efficiency_bit_per_s_hz": 0.1 + LEVELS_DB / 10}
HUNGRY = {"gamma": 0.1, "demand": {"mean_mbps": 300}, "allocator": {"name": "strongest-signal"}}
WALK = {"model": "waypoint", "duration_s": 0.6, "speed_m_per_s": 4}
BARE = {"id_column": 1, "time_column": 2, "x_column": 3, "y_column": 4}
SCENARIOS = {
    "the paper's": {},
    "a building": HUNGRY
    | {
        "room": {"walls": [{"from_m": [2, 0], "to_m": [2, 4]}]},
        "channel": {
            "mcs": FINE,
            "lifi": {"reflections": True, "patch_m": 0.5},
            "wifi": {"breakpoint_m": 2.5},
        },
        "ap": {"wifi": {"spacing_m": 2.5, "backhaul_mbps": 900}, "lifi": {"backhaul_mbps": 900}},
        "blockage": {"model": "expected"},
        "tilt": {"model": "fixed"},
    },
    "listed": HUNGRY
    | {
        "ap": {"listed": [{"technology": "wifi", "position_m": [1, 1]}], "lifi": {"grid": [1, 1]}},
        "demand": {"model": "mix", "classes": [{"rate_mbps": 5}, {"rate_mbps": 80}]},
        "channel": {"mcs": FINE},
        "mac": {"model": "ax", "payload_bytes": 200},
    },
    "a luminaire": HUNGRY
    | {
        "room": {"walls": [{"from_m": [2, 0], "to_m": [2, 4], "material": "wood"}]},
        "ap": {
            "listed": [{"technology": "lifi", "position_m": [3, 2]}],
            "lifi": {"luminaire_file": "lamp.ies", "tilt_deg": 30, "backhaul_mbps": 900},
        },
        "channel": {"mcs": FINE},
    },
    "a zone": {
        "room": {
            "walls": [{"from_m": [2, 0], "to_m": [2, 5]}],
            "zones": [{"name": "a", "outline_m": [[0, 0], [5, 0], [5, 5]], "users": 4}],
        },
        "movement": WALK,
        "allocator": {"name": "strongest-signal"},
    },
    "a zone of classes": {
        "room": {"zones": [{"name": "a", "outline_m": [[0, 0], [5, 0], [5, 5]], "users": 6}]},
        "demand": {"model": "mix", "classes": [{"rate_mbps": 5}, {"rate_mbps": 80}]},
        "allocator": {"name": "strongest-signal"},
    },
    "a pair": HUNGRY
    | {"ap": {"listed": [{"technology": "wifi", "position_m": [x, 2]} for x in (1, 4)]}},
    "neighbours": HUNGRY
    | {
        "ap": {"wifi": {"grid": [2, 1]}, "lifi": {"grid": [0, 0]}},
        "channel": {"wifi": {"reuse": 1}},
    },
    "asleep": {
        "room": {"users": 3},
        "demand": {"mean_mbps": 40},
        "sleep": {"keep_share": 0.9},
        "allocator": {"name": "iterative"},
    },
    "WiFi asleep": {"sleep": {"keep_share": 0.7}, "ap": {"wifi": {"backhaul_mbps": 5}}},
    "a survey": HUNGRY
    | {
        "survey": {"file": "survey.csv", "signal_columns": ["a"], "where": {"name": "laptop"}},
        "ap": {"lifi": {"grid": [0, 0]}},
    },
    "a map": HUNGRY
    | {
        "sinr_map": {
            "file": "map.csv",
            "wifi_columns": ["a"],
            "lifi_columns": ["b"],
            "where": {"name": "laptop"},
        }
    },
    "divisible": {
        "room": {"users": 2},
        "demand": {"model": "gamma", "mean_mbps": 900},
        "divisible": True,
        "allocator": {"name": "greedy"},
    },
    "a walk": HUNGRY
    | {
        "movement": WALK,
        "tilt": {"model": "random"},
        "channel": {"mcs": FINE},
        "allocator": {"name": "hysteresis", "margin": 0.1},
    },
    "a planned walk": {
        "room": {"users": 4},
        "movement": WALK,
        "allocator": {"name": "flada-plus", "handover_aware": True},
    },
    "tracks": HUNGRY
    | {
        "movement": {"model": "tracks", "tracks": {"file": "tracks.csv"}, "step_s": 0.1},
        "channel": {"mcs": FINE},
    },
    "bare tracks": HUNGRY
    | {"movement": {"model": "tracks", "tracks": {"file": "bare-tracks.csv"} | BARE}},
    "a function": {"allocator": {"function": "own.py:f"}},
    "own models": {
        "channel": {
            "lifi": {"function": "models.py:light"},
            "wifi": {"function": "models.py:radio"},
        },
        "movement": {"function": "models.py:move", "duration_s": 0},
        "demand": {"function": "models.py:want", "name": "own"},
        "allocator": {"name": "strongest-links"},
    },
    **{
        model: {
            "room": {"users": 4},
            "demand": {"model": "mix", "classes": [{"rate_mbps": 90}]},
            "traffic": {"model": model, "file": "stream.csv"},
            "allocator": {"name": "strongest-signal"},
        }
        for model in ("video", "files", "trace")
    },
    "standing hysteresis": {"room": {"users": 60}, "allocator": {"name": "hysteresis"}},
}
# Only their own keys are changed, since the others change these no differently.
ALLOCATORS = {
    name: {"allocator": {"name": name}, "room": {"users": users}}
    for name, users in (("greedy", 8), ("game-theory", 30), ("lifi-first", 10), ("exact", 6))
} | {"flada-plus": {"allocator": {"name": "flada-plus"}, "room": {"users": 25}, "gamma": 0.9}}


def leaves(schema, path=()):
    """Every key of the settings with its type; of a list of entries, the first entry's keys."""
    for name, hint in get_type_hints(schema, include_extras=True).items():
        if is_dataclass(hint):
            yield from leaves(hint, (*path, name))
        elif get_origin(hint) is list and is_dataclass(get_args(hint)[0]):
            yield from leaves(get_args(hint)[0], (*path, name, 0))
        else:
            yield (*path, name), hint


KEYS = {".".join(map(str, path)): (path, hint) for path, hint in leaves(Config)}


def other_values(hint, value):
    while get_origin(hint) in (Annotated, Union, UnionType):
        hint, *rules = get_args(hint)
        if choices := [rule.names for rule in rules if isinstance(rule, OneOf)]:
            # The time that ilp takes adds nothing here.
            return [name for name in choices[0] if name not in (value, "ilp", "exact")]
    if hint is bool:
        return [not value]
    if hint is str:
        return ["other"]
    if hint in (int, float):
        return [hint(0.3 * value) if value else 1]
    return [[0.7 * item + 0.9 for item in value]] if value and get_origin(hint) is list else []


def changed(settings, key):
    """Scenarios in which this key has another value."""
    path, hint = KEYS[key]
    for index in range(20):
        variant = holder = deepcopy(settings)
        try:
            for part in path[:-1]:
                holder = holder[part]
            holder[path[-1]] = (CHANGES.get(key) or other_values(hint, holder[path[-1]]))[index]
        except IndexError:
            return
        try:
            yield flada.Scenario(**variant)
        except flada.InputError:
            continue


def comparable(metrics, users):
    return json.dumps([metrics | {"runtime_s": 0}, users], sort_keys=True)


def from_the_store(scenario):
    point = Point(config_of(scenario), "main", {})
    (block,) = stored_outcomes(point, StoreEntry("allocations", allocation_key(point.setup)))
    name_classes(block[0], point.config.demand)
    return comparable(block[0]["metrics"], block[0]["users"])


def from_the_library(scenario):
    result = flada.simulate(scenario)
    return comparable(result.metrics, result.users)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """One folder for all keys, so that each meets what the others have stored."""
    folder = tmp_path_factory.mktemp("project")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


@cache
def unchanged(name):
    brief = {"drops": 1, "movement": {"duration_s": 0.1}}
    scenario = flada.Scenario(**brief | (SCENARIOS | ALLOCATORS)[name])
    assert from_the_store(scenario) == from_the_library(scenario)
    return scenario.settings, from_the_store(scenario)


@pytest.mark.long
@pytest.mark.parametrize("key", [key for key in KEYS if key not in {*LABELS, THREADS, "metrics"}])
def test_after_a_change_to_any_key_the_store_gives_what_the_library_gives(
    project, monkeypatch, key
):
    """A new key that changes no result here fails, until a scenario above gives it an effect."""
    monkeypatch.chdir(project)
    effects = 0
    for name in SCENARIOS | (ALLOCATORS if key.startswith("allocator.") else {}):
        settings, before = unchanged(name)
        for scenario in changed(settings, key):
            if (expected := from_the_library(scenario)) != before:
                effects += 1
                assert from_the_store(scenario) == expected, name
                assert not is_said_to_have_no_effect(scenario, key, monkeypatch), name
    assert effects


def is_said_to_have_no_effect(scenario, key, monkeypatch):
    said = []
    monkeypatch.setattr("flada_pipeline.config.effects.warn_once", said.append)
    check_effects([config_of(scenario)], {}, [key])
    return said


@pytest.mark.parametrize("key", sorted(LABELS))
def test_a_label_or_more_drops_keep_the_stored_work(key):
    before = flada.Scenario(**SCENARIOS["listed"])
    (after,) = changed(before.settings, key)
    assert asdict(config_of(before)) != asdict(config_of(after))
    keys = {allocation_key(Point(config_of(each), "main", {}).setup) for each in (before, after)}
    assert len(keys) == 1


def test_other_threads_are_solved_again():
    keys = {allocation_key(setup_of(f"allocator=exact {THREADS}={count}")) for count in (1, 2)}
    assert len(keys) == 2


def test_two_filters_of_one_survey_give_two_rates(folder):
    rows = [f"{name},{x},{x},{dbm}" for name, dbm in (("a", -40), ("b", -80)) for x in (1, 4)]
    Path("survey.csv").write_text("\n".join(["name,x,y,AP1", *rows]))
    rates_mbps = []
    for name in "ab":
        scenario = flada.Scenario(
            drops=1,
            channel={"wifi": {"noise_dbm_per_mhz": -114}},
            ap={"lifi": {"grid": [0, 0]}, "wifi": {"backhaul_mbps": 1000}},
            survey={"file": "survey.csv", "signal_columns": ["AP1"], "where": {"name": name}},
        )
        rates_mbps.append(json.loads(from_the_store(scenario))[0]["sum_rate_mbps"])
    # Nine RUs of 2 MHz, at 10 and at 4.5 bit/s/Hz.
    assert rates_mbps == pytest.approx([180, 81])


@pytest.mark.parametrize(
    "options", ["{a:w.txt}", "{a:[1,[w.txt]]}", "{a:{b:{name:w.txt}}}", "{a:[{w.txt:2}]}"]
)
def test_a_file_named_anywhere_in_the_options_is_watched(folder, options):
    Path("own.py").write_text("def f(p, a): ...")
    setup = setup_of(f"allocator={{function:'own.py:f',options:{options}}}")
    keys = {allocation_key(setup)}
    for text in ("first", "second"):
        Path("w.txt").write_text(text)
        keys.add(allocation_key(setup))
    assert len(keys) == 3


def test_a_folder_in_the_options_is_said_to_be_unwatched(folder, warned):
    Path("own.py").write_text("def f(p, model, text): ...")
    Path("model").mkdir()
    options = {"model": ["model"], "text": ["", "x" * 5000, "a\0b", "~nobody-here"]}
    scenario = flada.Scenario(allocator={"function": "own.py:f", "options": options})
    allocation_key(Point(config_of(scenario), "main", {}).setup)
    (message,) = warned
    assert "the folder model, whose files are not watched" in message


def test_nothing_is_stored_or_drawn_from_a_file_that_changed_since_the_manifest(folder):
    Path("users.csv").write_text("x_m,y_m\n1,1\n")
    config = config_of(flada.Scenario(room={"users_file": "users.csv"}))
    manifest = manifest_of("study", "sweep", [Point(config, "main", {})])
    Path("users.csv").write_text("x_m,y_m\n2,2\n")
    manifest.points = [Point(config, "main", {})]
    with pytest.raises(flada.FladaError, match="changed during this run"):
        next(stored_outcomes(manifest.points[0], StoreEntry("allocations", manifest.keys[0])))
    with pytest.raises(flada.FladaError, match="changed during this run"):
        setup_at(manifest, 0)


def test_a_fingerprint_leaves_nothing_out():
    @dataclass
    class Holder:
        value: object

    values = [1, 1.0, "1", True, np.ones(2), np.ones((2, 1)), np.ones(2, int), {"name": 1}]
    assert len({fingerprint([Holder(Holder(value))]) for value in values}) == len(values)
    with pytest.raises(TypeError, match="a set has no fingerprint"):
        fingerprint(Holder({1}))


def test_every_package_that_the_library_computes_with_counts_for_a_key():
    imported = set()
    for path in LIBRARY.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    counted = {name for code in code_of_stages().values() for name in code.packages}
    # A lock, a parser whose result is in the key, and what no study runs.
    uncounted = {"filelock", "yaml", "gymnasium", "h5py", "pandas", "threadpoolctl"}
    assert imported - sys.stdlib_module_names - counted == uncounted
