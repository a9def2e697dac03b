"""Problems and clocks for the benchmarks."""

import json
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import flada
import flada_pipeline

T = TypeVar("T")
REFERENCES = Path(__file__).parent.parent / "tests/data/problems"
# No study uses this seed.
FRESH_SEED = 2026
OBJECTIVES = ("sum-rate", "satisfaction", "proportional")  # those that need no minimums
NS3_MODULES = (
    "core", "network", "internet", "mobility", "wifi", "applications", "propagation",
    "traffic-control",
)  # fmt: skip


def fresh_scenario(*overrides: str) -> flada.Scenario:
    return flada_pipeline.load_scenario(f"seed={FRESH_SEED}", *overrides)


def fresh_problems(settings: dict[str, Any], drops: int) -> list[flada.Problem]:
    scenario = fresh_scenario(*(f"{key}={value}" for key, value in settings.items()))
    return [scenario.problem(drop) for drop in range(drops)]


def reference_groups(prefix: str) -> dict[str, list[tuple[flada.Problem, float]]]:
    """The reference problems by group, each with its best known sum rate."""
    groups = defaultdict(list)
    for best in sorted(REFERENCES.glob(f"{prefix}*.best.json")):
        problem = flada.load_problem(str(best).replace(".best.json", ".json"))
        groups[best.name.split("_")[0]].append(
            (problem, json.loads(best.read_text())["sum_rate_mbps"])
        )
    return groups


def ns3_program(name: str, folder: Path) -> Path:
    """NAME.cc beside this file, compiled into the folder."""
    source, program = Path(__file__).with_name(f"{name}.cc"), folder / name
    libraries = [f"-lns3-{module}" for module in NS3_MODULES]
    subprocess.run(["g++", "-O1", "-std=c++17", source, "-o", program, *libraries], check=True)
    return program


def timed(call: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    """A call's result, and its time in seconds."""
    start_s = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - start_s


def row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)
