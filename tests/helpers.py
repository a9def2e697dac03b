"""Problems to test on, and ways to run the product."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import flada
from flada import allocators
from flada.channel.emitters import Emitter, Lambertian
from flada.channel.mcs import EFFICIENCY_BIT_PER_S_HZ
from flada.channel.optical import Lamps
from flada.floor.positions import at_height_m
from flada.scenario.setup import prepare
from flada_pipeline.config.compose import Composer
from flada_pipeline.config.overrides import split_overrides

ROOT = Path(__file__).parent.parent
DATA, EXAMPLES = ROOT / "tests/data", ROOT / "examples"
ALGORITHMS = ("strongest-signal", "greedy", "base-flada", "flada", "ilp", "flada-plus", "exact")
# All the others, so that a new one is tested without a word here.
BASELINES = tuple(name for name in allocators.ALGORITHMS if name not in ALGORITHMS)


def references(*prefixes):
    """Names of reference problems."""
    names = sorted(p.name.removesuffix(".best.json") for p in DATA.glob("problems/*.best.json"))
    return [name for name in names if name.startswith(prefixes or "")]


def reference(name):
    """A reference problem, and its best known allocation."""
    best = json.loads((DATA / f"problems/{name}.best.json").read_text())
    return flada.load_problem(DATA / f"problems/{name}.json"), best


def make(per_ru, demand, units, backhaul, technology, **settings):
    return flada.Problem(
        rate_per_ru_mbps=per_ru,
        demand_mbps=demand,
        resource_units=units,
        backhaul_mbps=backhaul,
        technology=technology.split(),
        **settings,
    )


def lambertian(position_m, half_power_angle_deg):
    return Lamps(position_m, [Emitter(Lambertian(half_power_angle_deg))] * len(position_m))


def ies_text(c_deg, gamma_deg, intensity_cd, header="1 -1 1 {} {} 1 2 0 0 0\n1 1 30"):
    """With (planes, angles) intensities."""
    rows = [" ".join(f"{value:.8g}" for value in row) for row in (gamma_deg, c_deg, *intensity_cd)]
    return "\n".join(
        ["IESNA:LM-63-2002", "TILT=NONE", header.format(len(gamma_deg), len(c_deg)), *rows]
    )


def lopsided_ies(rng):
    """A made-up luminaire without any symmetry, which also shines upwards."""
    c_deg, gamma_deg = np.arange(0, 361, 15), np.arange(0, 181, 5)
    c_rad, gamma_rad = np.radians(c_deg)[:, None], np.radians(gamma_deg)
    down = np.maximum(np.cos(gamma_rad), 0) ** rng.uniform(0.5, 4)
    up = rng.uniform(0, 0.6) * np.maximum(-np.cos(gamma_rad), 0)
    sideways = 1 + rng.uniform(0.3, 1) * np.sin(gamma_rad) * np.cos(c_rad - rng.uniform(0, 6))
    return ies_text(c_deg, gamma_deg, 1000 * (down + up) * sideways)


def radiance_scenario(room, file):
    """Of a room in the shape of those in radiance_rooms.json."""
    Path(file).write_text(room["ies"])
    walls = [{"from_m": start, "to_m": end} for start, end in room["walls_m"]]
    lamps = [{"technology": "lifi"} | lamp for lamp in room["lamps"]]
    reflectivity = room["reflectivity"]
    return flada.Scenario(
        room={"size_m": room["size_m"], "outline_m": room["outline_m"], "walls": walls},
        ap={"listed": lamps, "lifi": {"luminaire_file": file}, "wifi": {"grid": [0, 0]}},
        channel={"lifi": {"wall_reflectivity": reflectivity["wall"]}},
        lighting={f"{key}_reflectivity": reflectivity[key] for key in ("ceiling", "floor")},
    )


def config_of(overrides=""):
    return Composer().single(split_overrides(overrides))


def setup_of(overrides=""):
    return prepare(config_of(overrides))


def command(*words, status=0):
    """Run `flada` in the working folder, and return all that it printed."""
    done = subprocess.run(
        [sys.executable, "-m", "flada_pipeline.cli", *map(str, words)],
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def mlflow_client():
    import mlflow

    return mlflow.MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")


def logged_runs(experiment):
    client = mlflow_client()
    return client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


def ns3_cells_mbps(cells_m, carrier_sense_dbm=-82):
    """Our goodput for the set-up of the ns-3 runs; a row is an AP's x and y, and its station's."""
    listed = [{"technology": "wifi", "position_m": cell_m[:2], "channel": 0} for cell_m in cells_m]
    scenario = flada.Scenario(
        room={"size_m": [140, 60, 3]},
        ap={"listed": listed, "wifi": {"power_dbm": 10}, "lifi": {"grid": [0, 0]}},
        channel={
            "wifi": {"frequency_ghz": 5, "breakpoint_m": 10, "noise_dbm_per_mhz": -107},
            "mcs": {"lowest_sinr_db": [11], "efficiency_bit_per_s_hz": [2]},
        },
        mac={"model": "ax", "carrier_sense_dbm": carrier_sense_dbm},
    )
    setup = prepare(scenario._config)
    sinr_db = setup.channel_model.radio.sinr_db(at_height_m(cells_m[:, 2:], 0.85))
    return np.diag(setup.rules.rates_per_ru_mbps(sinr_db)) * setup.site.resource_units


def cells(users, efficiency=5.0, aps=1, bandwidth_mhz=20, backhaul_mbps=1e6, streams=1, **settings):
    """WiFi APs on one channel, with one fixed scheme. Without `mac`, 20 MHz carry 90 Mbit/s."""
    wifi = {"backhaul_mbps": backhaul_mbps, "bandwidth_mhz": bandwidth_mhz, "grid": [aps, 1]}
    wifi["streams"] = streams
    usual = {
        "room": {"users": users},
        "ap": {"wifi": wifi, "lifi": {"grid": [0, 0]}},
        "channel": {
            "wifi": {"reuse": 1, "frequency_ghz": 5},
            "mcs": {"lowest_sinr_db": [-100], "efficiency_bit_per_s_hz": [efficiency]},
        },
    }
    return flada.Scenario(**usual | settings)


def in_turn(problem):
    """User k gets one RU of AP k mod APs."""
    users, aps = problem.rate_per_ru_mbps.shape
    units = np.arange(users)[:, None] % aps == np.arange(aps)
    most_mbps = np.minimum(problem.demand_mbps[:, None], problem.backhaul_mbps / users)
    return flada.Allocation(problem, units, units * np.minimum(problem.rate_per_ru_mbps, most_mbps))


def ns3_frames_ms(case, file, aps=1, streams=1):
    """Our delays for one case of the ns-3 runs, whose rows are in the order of time."""
    case.to_csv(file, index=False)
    scenario = cells(
        int(case["user"].max()) + 1,
        efficiency=EFFICIENCY_BIT_PER_S_HZ[case["mcs"].iloc[0]],
        aps=aps,
        streams=streams,
        bandwidth_mhz=int(case["bandwidth_mhz"].iloc[0]),
        mac={"model": "ax", "carrier_sense_dbm": -82},
        traffic={"model": "trace", "file": file},
        gamma=0 if aps > 1 else 0.5,
    )
    return flada.simulate(scenario, in_turn if aps > 1 else None).frames["delay_ms"]


def ns3_goodput_errors(cases):
    """How far a lone user's rate is from ns-3's in each row of a table, as a share of ns-3's."""
    errors = []
    for case in cases.to_dict("records"):
        mac = {key: case[key] for key in ("guard_ns", "payload_bytes", "block_ack_window")}
        problem = cells(
            1,
            efficiency=EFFICIENCY_BIT_PER_S_HZ[case["mcs"]],
            bandwidth_mhz=case["bandwidth_mhz"],
            streams=case.get("streams", 1),
            mac=mac | {"model": "ax"},
        ).problem()
        rate_mbps = problem.rate_per_ru_mbps[0, 0] * problem.resource_units[0]
        errors.append(abs(rate_mbps / case["goodput_mbps"] - 1))
    return np.array(errors)
