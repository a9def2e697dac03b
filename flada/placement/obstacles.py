"""What keeps a plan from the target: an ablation, which lifts each limit in turn."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..limits import MAX_RATE_MBPS
from ..metrics import drop_metrics
from ..problem import Problem, aggregation_pays, lone_rates_mbps
from ..scenario.method import method_of
from ..scenario.settings import Allocator, Blockage, Config, Tilt
from ..scenario.setup import Setup, with_aps
from .evaluator import Evaluator, satisfactions, with_less_effort
from .layout import Layout, counts_of
from .monitor import Monitor
from .space import PLANNING_ALLOCATOR, DesignSpace

WORTH_SAYING = 0.005


def obstacles(
    space: DesignSpace, evaluator: Evaluator, monitor: Monitor, layout: Layout
) -> Iterator[str]:
    """Sentences, the most important of each sort first."""
    drops = evaluator.first_drops(evaluator.screening_drops)
    setup = space.setup_with(layout)
    problems = (setup.rules.problem(setup.channel_model.draw([drop])) for drop in drops)
    unlinked, alone = np.mean([_when_alone(problem) for problem in problems], axis=0)
    counts = counts_of(layout)
    if all(counts[kind] == len(spots) for kind, spots in space.spots.items()):
        yield "Every spot is taken."
    if unlinked >= WORTH_SAYING:
        where = "" if space.is_anywhere else "; more spots may reach them"
        yield f"{100 * unlinked:.3g} % of the users get no link from any of its APs{where}."
    if 1 - alone - unlinked >= WORTH_SAYING:
        yield f"Even with the APs to itself, a user's links would carry {alone:.3f} of its demand."
    now = evaluator.screen(layout)
    gains = {}
    for lifted, variant in _lifted(setup, space.config_with(layout)):
        monitor.check()
        gains[lifted] = float(np.mean(list(satisfactions(with_less_effort(variant), drops)))) - now
    for lifted in sorted(gains, key=gains.__getitem__, reverse=True):
        if gains[lifted] >= WORTH_SAYING:
            yield f"{lifted}, it would gain {gains[lifted]:.3f}."


def _when_alone(problem: Problem) -> tuple[float, float]:
    """The share of users without a link, and their mean satisfaction if none had to share."""
    lone_mbps = lone_rates_mbps(
        problem.rate_per_ru_mbps, problem.resource_units, problem.backhaul_mbps
    )
    rate_mbps = lone_mbps.max(axis=1)
    if aggregation_pays(problem):
        lamps_mbps = np.sort(lone_mbps * ~problem.is_wifi)[:, -problem.lamps_per_user :].sum(axis=1)
        wifi_mbps = (lone_mbps * problem.is_wifi).max(axis=1)
        rate_mbps = np.maximum(rate_mbps, problem.beta * (lamps_mbps + wifi_mbps))
    rate_mbps = np.minimum(rate_mbps, problem.demand_mbps)
    metrics = drop_metrics({"demand_mbps": problem.demand_mbps, "rate_mbps": rate_mbps}, 0.0)
    return metrics["outage_share"], metrics["satisfaction"]


def _lifted(setup: Setup, config: Config) -> Iterator[tuple[str, Setup]]:
    """This config's setup without one of its limits, each with the beginning of a sentence."""
    if config.gamma:
        fairless = replace(setup.rules, gamma=0.0)
        yield "Without the fairness rule (gamma=0)", replace(setup, rules=fairless)
    wired = replace(config, ap=deepcopy(config.ap))
    for ap in [wired.ap.lifi, wired.ap.wifi, *wired.ap.listed]:
        ap.backhaul_mbps = MAX_RATE_MBPS  # type: ignore[attr-defined]
    yield "With unlimited backhaul", with_aps(setup, wired)
    apart = replace(config, ap=deepcopy(config.ap), channel=deepcopy(config.channel))
    apart.channel.wifi.channels = []
    for channel, listed in enumerate(apart.ap.listed):
        listed.channel = channel
    wifi_key = "channels" if config.channel.wifi.channels else "reuse"
    keys = f"channel.lifi.reuse, channel.wifi.{wifi_key}"
    yield f"With a channel for each AP ({keys})", with_aps(setup, apart)
    model = setup.channel_model
    if model.blockage.model != "none" or model.tilt.model != "flat":
        facing = replace(model, blockage=Blockage("none"), tilt=Tilt("flat"))
        yield "With flat devices and nobody in the way", replace(setup, channel_model=facing)
    best = Allocator(name=PLANNING_ALLOCATOR)
    if (config.objective, config.allocator) != ("satisfaction", best):
        rules = replace(setup.rules, objective="satisfaction")
        aimed = replace(setup, rules=rules, method=method_of(best))
        yield f"Under {PLANNING_ALLOCATOR} with objective=satisfaction", aimed
