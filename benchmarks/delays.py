"""Frames' delays against ns-3, and the time and memory that queues take.

    python benchmarks/delays.py [CASES]

With a number, that many fresh cases are simulated too, for one AP and for several. That takes g++
and ns-3 3.37 (Debian's libns3-dev), and a few seconds for each.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import FRESH_SEED, fresh_scenario, ns3_program, row, timed

import flada
from flada.channel.mac import exchange
from flada.channel.mcs import EFFICIENCY_BIT_PER_S_HZ

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from helpers import DATA, ns3_frames_ms

CASE_S = 3.0
HALL = "room=large demand.mean_mbps=30"
CONTENDING = "mac=ax mac.carrier_sense_dbm=-82 channel.wifi.reuse=1"
TIMED = {
    "standing": HALL,
    "standing, mac=ax, carrier sense": f"{HALL} {CONTENDING}",
    "the same, overloaded": f"room=large {CONTENDING}",
    "walking, mac=ax, carrier sense": f"{HALL} {CONTENDING} movement=waypoint",
}
FRESH = {  # the numbers of APs to choose from, and of spatial streams
    "fresh": ([1], 1),
    "fresh, with carrier sense": ([2, 3], 1),
    "fresh, with two streams": ([1], 2),
}
Case = tuple[pd.DataFrame, int, int]  # its frames with ns-3's delays, its APs and their streams


def fresh_case(rng: np.random.Generator, program: Path, aps: int, streams: int) -> Case:
    """Video or files of random sizes, at 0.2 to 0.8 of the channel's goodput."""
    width_mhz, mcs = int(rng.choice([20, 40, 80, 160])), int(rng.integers(1, 12))
    users = int(rng.integers(max(2, aps), 9))
    efficiency = np.array(EFFICIENCY_BIT_PER_S_HZ[mcs])
    goodput_mbps = exchange(efficiency, width_mhz, 800, 1500, 256, streams).goodput_mbps
    rates_mbps = rng.uniform(0.2, 0.8) * goodput_mbps * rng.dirichlet(np.full(users, 5))
    is_video = rng.random() < 0.5
    frames_per_s = rng.choice([30, 60, 90, 120]) if is_video else rng.choice([10, 25, 100])
    count = int(CASE_S * frames_per_s)
    if is_video:
        time_s = (np.arange(count) + rng.random((users, 1))) / frames_per_s
        time_s = abs(time_s + rng.normal(0, 0.002, time_s.shape))
        size = rng.gamma(25, 1 / 25, time_s.shape)
    else:
        time_s = rng.uniform(0, CASE_S, (users, count))
        size = rng.exponential(1, time_s.shape)
    size_bytes = np.ceil(size * rates_mbps[:, None] * 1e6 / 8 / frames_per_s).astype(int)
    columns = {"user": np.arange(users).repeat(count), "time_s": time_s.ravel().round(6)}
    case = pd.DataFrame(columns | {"bytes": size_bytes.ravel()}).sort_values(["time_s", "user"])
    frames = case.to_csv(sep=" ", header=False, index=False)
    text = f"{width_mhz} {mcs} {streams} {aps} {users}\n{frames}"
    delay_ms = np.array(subprocess.check_output([program], input=text, text=True).split(), float)
    return case.assign(bandwidth_mhz=width_mhz, mcs=mcs, delay_ms=delay_ms), aps, streams


def compare(name: str, cases: list[Case], folder: Path) -> None:
    errors = []
    for case, aps, streams in cases:
        ours_ms = ns3_frames_ms(case, folder / "trace.csv", aps, streams)
        both_ms = np.array([ours_ms, case["delay_ms"]])
        means_ms, highs_ms = both_ms.mean(axis=1), np.percentile(both_ms, 95, axis=1)
        errors.append([100 * abs(ours / theirs - 1) for ours, theirs in (means_ms, highs_ms)])
    cells = (f"{np.median(own):.1f} | {np.max(own):.1f}" for own in np.transpose(errors))
    row(name, len(cases), *cells)


def added_s(overrides: str, duration_s: float) -> tuple[float, float]:
    """A drop's time without traffic, and what video adds; the least of three runs."""
    words = [*overrides.split(), "allocator=strongest-signal"]
    timing = [f"duration_s={duration_s}"]
    without = fresh_scenario(*words, *timing * ("movement" in overrides))
    scenarios = (without, fresh_scenario(*words, *timing, "traffic=video"))
    plain_s, whole_s = (min(timed(flada.simulate, each)[1] for _ in range(3)) for each in scenarios)
    return plain_s, whole_s - plain_s


def peak_mb(drops: int, folder: Path) -> float:
    command = [sys.executable, "-m", "flada_pipeline.cli", "run", *HALL.split(), "traffic=video"]
    process = subprocess.Popen([*command, f"drops={drops}"], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1e3


def main(fresh_count: int, folder: Path) -> None:
    row("Cases", "Count", "Mean: median error, %", "worst", "95th percentile: median", "worst")
    stored = pd.read_csv(DATA / "ns3_frames.csv").groupby("case")
    compare("stored", [(case, 1, 1) for _, case in stored], folder)
    if fresh_count:
        rng = np.random.default_rng(FRESH_SEED)
        program = ns3_program("frames", folder)
        for name, (choices, streams) in FRESH.items():
            counts = rng.choice(choices, fresh_count).tolist()
            compare(name, [fresh_case(rng, program, aps, streams) for aps in counts], folder)
    row("30 users for a minute", "Without traffic, s", "Added, s", "Added in 4 minutes, as a ratio")
    for name, overrides in TIMED.items():
        plain_s, minute_s = added_s(overrides, 60)
        row(
            name,
            f"{plain_s:.3f}",
            f"{minute_s:.2f}",
            f"{added_s(overrides, 240)[1] / minute_s:.1f}",
        )
    row("Drops", "Peak memory of flada run, MB")
    for drops in (20, 400):
        row(drops, f"{peak_mb(drops, folder):.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 0, Path(scratch))
