"""Many drops with an allocator's answers, as one file to learn from or to answer elsewhere."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from flada import InputError, Scenario
from flada.limits import FIRST_TRAINING_DROP, MAX_LINK_SAMPLES
from flada.problem import USER_DEFAULTS
from flada.scenario.scenario import setup_of
from flada.simulation.controller import Controller, warn_unrepeatable
from flada.simulation.outcome import allocate_once, objective_metrics

from ..store.sets import SET_FORMAT, write_set
from ..store.tables import write_parquet

SUFFIXES = (".npz", ".mat", ".parquet")
FIRST_DROP = {"train": FIRST_TRAINING_DROP, "test": 0}
BY_AP = ("sinr_db", "rate_per_ru_mbps", "resource_units", "link_rate_mbps")


def write_training_set(scenario: Scenario, split: str, count: int, step: int, path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a set of drops goes into a .npz, .mat or .parquet file")
    base = scenario.problem()
    if count > (most := MAX_LINK_SAMPLES // base.rate_per_ru_mbps.size):
        raise InputError(f"--drops is {count:,}; allowed: at most {most:,} for this many links")
    if split == "train":
        setup_of(scenario).crowd.warn_if_unfit_for_training()
    arrays = _solved(scenario, range(FIRST_DROP[split], FIRST_DROP[split] + count), step)
    about = {"format": SET_FORMAT, "split": split, "step": step, "settings": scenario.settings}
    if priorities := setup_of(scenario).rules.priorities.names:
        about["priorities"] = priorities
    if path.suffix.lower() == ".parquet":
        table = _as_table(arrays, base.user_names, base.ap_names)
        table.attrs = about
        write_parquet(table.assign(split=split), path)
        return
    arrays["links"] = arrays["resource_units"] > 0
    write_set(path, arrays, base, about)


def _solved(scenario: Scenario, drops: range, step: int) -> dict[str, Any]:
    controller = Controller(setup_of(scenario))
    columns = defaultdict(list)
    for drop in tqdm(drops, unit="drop", delay=1, disable=None):
        problem = scenario.problem(drop, step)
        position_m = scenario.positions_m(drop, step)
        answer = allocate_once(controller, problem, position_m, drop)
        for name, value in {
            "drop": drop,
            "position_m": position_m,
            **controller.setup.rules.user_columns(problem),
            "sinr_db": scenario.sinr_db(drop, step),
            "rate_per_ru_mbps": problem.rate_per_ru_mbps,
            "resource_units": answer.resource_units,
            "link_rate_mbps": answer.link_rate_mbps,
            "rate_mbps": answer.rate_mbps,
            **objective_metrics(answer),
        }.items():
            columns[name].append(np.nan if value is None else value)
    controller.check_repeatable()
    if not controller.repeatable:
        warn_unrepeatable(controller.setup.method.name)
    return {name: np.array(values) for name, values in columns.items()}


def _as_table(arrays: dict[str, Any], users: tuple[str, ...], aps: tuple[str, ...]) -> pd.DataFrame:
    """A row for each drop and user, and a column for each AP and quantity."""
    columns = {
        name: np.repeat(arrays[name], len(users))
        for name in ("drop", "objective_value", "objective_bound")
    }
    columns["user"] = np.tile(users, len(arrays["drop"]))
    columns |= {f"{axis}_m": arrays["position_m"][..., k].ravel() for k, axis in enumerate("xyz")}
    by_user = ("demand_mbps", *USER_DEFAULTS, "rate_mbps")
    columns |= {name: arrays[name].ravel() for name in by_user if name in arrays}
    columns |= {
        f"{name}.{ap}": arrays[name][..., k].ravel() for name in BY_AP for k, ap in enumerate(aps)
    }
    return pd.DataFrame(columns)
