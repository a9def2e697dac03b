"""The metrics that a config adds."""

import re
from dataclasses import fields

from ..errors import InputError
from ..metrics import DELAY_METRICS
from ..plugins.slot import Slot
from .inputs import Inputs
from .settings import Config

# A name serves as a column, in the names of figures' files, and in MLflow.
NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,59}")
# The columns that flada's tables, reports and scores have besides those of the config's keys.
BUILT_IN_COLUMNS = frozenset((
    "aggregation_loss_share", "aps_in_use", "best", "best_bound", "bound_ratio", "cost",
    "demand_mbps", "drop", "drop_count", "energy_efficiency_mbit_per_j", "fell_back",
    "guarantees_met_share", "handovers_per_user_min", "illumination_w", "jain_index", "lifi_mbps",
    "lifi_share", "longest_outage_s", "mean_rate_mbps", "note", "objective_bound",
    "objective_value",
    "outage_share", "p5_rate_mbps", "point", "pooled_p5_rate_mbps", "power_w",
    "proven_optimal", "ratio", "runtime_s", "satisfaction", "share_of_bound", "share_of_optimum",
    "site", "sum_rate_mbps", "sweep", "unproven", "unrepeatable", "upper_bound_mbps", "wifi_share",
    "frame_count", *DELAY_METRICS,
))  # fmt: skip
TAKEN = BUILT_IN_COLUMNS | {key.name for key in fields(Config)}


def metric_names(config: Config) -> list[str]:
    return [name for name, metric in config.metrics.items() if metric.function]


def metric_slots(config: Config, inputs: Inputs) -> dict[str, Slot]:
    slots = {}
    for name, metric in config.metrics.items():
        if not NAME.fullmatch(name):
            raise InputError(
                f"metrics: the name is {name!r}; allowed: a letter, and up to 59 more letters, "
                "digits and _"
            )
        if name in TAKEN or name.endswith("_left_out"):
            raise InputError(f"metrics: flada uses the name {name!r} itself; choose another")
        if slot := inputs.slot(f"metrics.{name}", metric, config.seed):
            slots[name] = slot
    return slots
