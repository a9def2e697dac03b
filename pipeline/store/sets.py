"""A set of drops on disk, as arrays for NumPy or for MATLAB."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from flada import InputError, PowerModel, Problem
from flada.arrays import Floats, Ints
from flada.files.arrays import read_arrays
from flada.files.problems import check_version
from flada.files.text import located
from flada.problem import LATER_RULES, USER_DEFAULTS
from flada.scenario.settings import Config
from flada.scenario.setup import power_model
from flada.scenario.typed import build

from .output import atomic

SET_FORMAT = 1
RULES = ("beta", "gamma", "aggregation", "fairness", *LATER_RULES)
NEEDED = (
    "about", "drop", "user_names", "ap_names", "is_wifi", "ap_resource_units", "ap_backhaul_mbps",
    "demand_mbps", "rate_per_ru_mbps", "link_rate_mbps", "objective_value", "objective_bound",
)  # fmt: skip
BY_DROP = ("drop", "objective_value", "objective_bound")


def write_set(path: Path, arrays: dict[str, Any], base: Problem, about: dict[str, Any]) -> None:
    """`arrays` have the drops on their first axis, and `base` is any one's problem."""
    arrays = arrays | {
        "user_names": np.array(base.user_names),
        "ap_names": np.array(base.ap_names),
        "is_wifi": base.is_wifi,
        "ap_resource_units": base.resource_units,
        "ap_backhaul_mbps": base.backhaul_mbps,
        "about": np.array(json.dumps(about)),
    }
    arrays |= {rule: np.array(getattr(base, rule)) for rule in RULES}
    with atomic(path) as scratch:
        if path.suffix.lower() == ".mat":
            from scipy.io import savemat

            plain = {name: _for_matlab(name, value) for name, value in arrays.items()}
            savemat(scratch, plain, appendmat=False, do_compression=True)
        else:
            with scratch.open("wb") as file:
                np.savez_compressed(file, **arrays)


def _for_matlab(name: str, value: np.ndarray) -> Any:
    if value.dtype.kind == "U":
        return value.astype(object) if value.ndim else str(value)
    # MATLAB rounds whatever is computed from an integer array.
    value = value if value.dtype == bool else value.astype(float)
    return value[:, None] if name in BY_DROP else value


@dataclass(frozen=True, eq=False)
class DropSet:
    """All that answers to a set are judged by."""

    settings: dict[str, Any]  # of its scenario
    base: Problem  # of the first drop, without weights and minimums
    drops: Ints
    demand_mbps: Floats  # (drops, users)
    priorities: dict[str, Floats]  # (drops, users) its weights and minimums, if it has any
    rate_per_ru_mbps: Floats  # (drops, users, APs)
    power: PowerModel
    sleeps: bool  # whether APs that serve nobody are asleep
    # Of the allocator that it was exported with:
    link_rate_mbps: Floats  # (drops, users, APs)
    objective_value: Floats  # (drops,)
    objective_bound: Floats  # (drops,) NaN without one that flada has proved

    def problem(self, index: int) -> Problem:
        priorities: dict[str, Any] = {name: own[index] for name, own in self.priorities.items()}
        return replace(
            self.base,
            rate_per_ru_mbps=self.rate_per_ru_mbps[index],
            demand_mbps=self.demand_mbps[index],
            **priorities,
        )


def read_set(path: Path) -> DropSet:
    """It needs none of the files that its scenario was made from."""
    with located(path):
        if path.suffix.lower() == ".parquet":
            raise InputError("a Parquet set lacks the APs' limits; export it as .mat or .npz")
        values = read_arrays(path, NEEDED).values
        if missing := [name for name in NEEDED if name not in values]:
            raise InputError(f"not a set from flada export --drops, since it has no {missing[0]}")
        try:
            about = json.loads(values["about"])
            check_version(about["format"], SET_FORMAT)
            # Only those that it was written with: a user may have saved any other "weight" in it.
            priorities = [name for name in USER_DEFAULTS if name in about.get("priorities", ())]
            values |= read_arrays(path, priorities).values if priorities else {}
            return _drop_set(values, about["settings"], priorities)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"the set has been changed or damaged ({error!s:.100})") from None


def _drop_set(values: dict[str, Any], settings: dict[str, Any], priorities: list[str]) -> DropSet:
    config = build(Config, settings)
    users, aps = ([str(name) for name in values[key].ravel()] for key in ("user_names", "ap_names"))
    drops = values["drop"].ravel().astype(np.int64)
    shape = (len(drops), len(users), len(aps))
    per_ru_mbps = _shaped(values, "rate_per_ru_mbps", shape)
    demand_mbps = _shaped(values, "demand_mbps", shape[:2])
    base = Problem(
        rate_per_ru_mbps=per_ru_mbps[0],
        demand_mbps=demand_mbps[0],
        resource_units=values["ap_resource_units"].ravel(),
        backhaul_mbps=values["ap_backhaul_mbps"].ravel(),
        technology=["wifi" if is_wifi else "lifi" for is_wifi in values["is_wifi"].ravel()],
        user_names=users,
        ap_names=aps,
        **{rule: getattr(config, rule) for rule in RULES},
    )
    bounds = _shaped(values, "objective_bound", shape[:1])
    return DropSet(
        settings=settings,
        base=base,
        drops=drops,
        demand_mbps=demand_mbps,
        priorities={name: _shaped(values, name, shape[:2]) for name in priorities},
        rate_per_ru_mbps=per_ru_mbps,
        power=power_model(config.power, base.is_wifi),
        sleeps=config.sleep.keep_share is not None,
        link_rate_mbps=_shaped(values, "link_rate_mbps", shape),
        objective_value=_shaped(values, "objective_value", shape[:1]),
        objective_bound=bounds * np.nan if config.allocator.function else bounds,
    )


def _shaped(values: dict[str, Any], name: str, shape: tuple[int, ...]) -> Floats:
    value = np.asarray(values[name], float)
    if not value.size or not fits(value.shape, shape):
        raise InputError(f"{name} has the size {value.shape}, where the set's others need {shape}")
    return value.reshape(shape)


def fits(given: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    """Whether they differ only in axes of length 1, which MATLAB drops and adds."""
    return [size for size in given if size != 1] == [size for size in shape if size != 1]
